"""All that a month's invoices and buyers' statements are made from."""

import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from ecr_assets.billing.billings import (
    Billing,
    Invoice,
    buyer_totals,
    find_billing,
    list_billings,
    list_invoices,
)
from ecr_assets.billing.invoices.causes import causes, cost_causes
from ecr_assets.billing.invoices.charges import LEDGER_TABLES, RevisionCharges
from ecr_assets.billing.invoices.particulars import Particulars, Seller
from ecr_assets.billing.invoices.tables import BuyerTables
from ecr_assets.errors import UserError
from ecr_assets.stored_month import StoredMonth
from ecr_assets.warehouse.connections import reading


@dataclass(frozen=True)
class InvoicedMonth:
    """`stored` is the revision that was asked for. Any other is costed again, once, when it is needed.

    `by_hand` has each buyer's amount in the billings that have no invoices. `seller` is that last printed.
    """

    database: Path
    stored: StoredMonth
    billings: list[Billing]
    invoices: list[Invoice]
    by_hand: list[tuple[Billing, str, float]]
    seller: Seller
    _charges: dict[int, RevisionCharges]
    _cost_causes: dict[tuple[int, int], list[str]] = field(default_factory=dict)

    @classmethod
    def read(cls, database: Path, stored: StoredMonth) -> Self:
        month, billings = stored.revision.month, list_billings(stored.con, stored.revision.month)
        charges = {stored.revision.revision: RevisionCharges.read(stored)}
        invoices = list_invoices(stored.con, month, billings)
        by_hand = [
            (billing, total.company, float(total.amount_usd))
            for billing in billings
            if billing.is_by_hand
            for total in buyer_totals(stored.con, billing)
        ]
        query = (
            "SELECT seller FROM invoice_documents ORDER BY issued_at_utc DESC, invoice DESC, issue DESC "
            "LIMIT 1"
        )
        [(seller,)] = stored.con.execute(query).fetchall() or [("{}",)]
        return cls(database, stored, billings, invoices, by_hand, Seller(**json.loads(seller)), charges)

    @property
    def buyers(self) -> list[str]:
        """Those with a delivery to be invoiced, and those that have been invoiced."""
        invoiced = [] if self.stored.is_superseded else [each.company for each in self.invoices]
        return sorted({*self._shown.charges.deliveries["company"], *invoiced})

    def invoices_to(self, buyer: str) -> list[Invoice]:
        return [each for each in self.invoices if each.company == buyer]

    def chosen_invoices(self, buyer: str | None, billing: int | None) -> list[Invoice]:
        """Of every buyer and every billing, unless one is named. An earlier revision has only its own."""
        month, shown = self.stored.revision.month, self.stored.revision.revision
        chosen = self.invoices_to(buyer) if buyer else self.invoices
        if billing is None:
            return [
                each for each in chosen if each.billing.revision == shown or not self.stored.is_superseded
            ]
        wanted = find_billing(self.billings, month, billing, "invoices")
        if wanted.is_by_hand:
            raise UserError(f"Billing {billing} of {month} was billed by hand, so it has no invoices.")
        if not (chosen := [each for each in chosen if each.billing == wanted]):
            whose = f"the amounts of {buyer}" if buyer else "any buyer's amounts"
            raise UserError(f"Billing {billing} of {month} did not change {whose}, so there is no invoice.")
        return chosen

    def at_revision(self, number: int) -> RevisionCharges:
        if number not in self._charges:
            with reading(self.database) as con:
                stored = StoredMonth.open(con, self.stored.revision.month, number, LEDGER_TABLES)
                self._charges[number] = RevisionCharges.read(stored)
        return self._charges[number]

    def tables(self, buyer: str, before: int | None, after: int | None) -> BuyerTables:
        """The buyer's charges at two revisions. None is an open month, which has none."""
        old, new = (
            self._shown.charges.of(None) if number is None else self.at_revision(number).charges.of(buyer)
            for number in (before, after)
        )
        return BuyerTables(old, new)

    def causes(self, tables: BuyerTables, before: int, after: int) -> list[str]:
        if (before, after) not in self._cost_causes:
            self._cost_causes[before, after] = cost_causes(self.at_revision(before), self.at_revision(after))
        return causes(tables.before, tables.after, self._cost_causes[before, after])

    def particulars(self, buyer: str, revision: int, tables: BuyerTables) -> Particulars:
        """As the revision has them, or else as the buyer's last invoice did. A later issue of one wins."""
        inputs, issued = self.at_revision(revision).inputs, self.invoices_to(buyer)
        deliveries = set(tables.by_delivery["transaction_id"])
        found = issued[-1].particulars if issued else Particulars(buyer)
        found = found.addressed_by(inputs.buyers, buyer).referenced_by(inputs.transactions, buyer, deliveries)
        for again in (each.particulars for each in issued if each.issue > 1):
            found = replace(again, contracts=found.contracts | again.contracts)
        contracts = {name: text for name, text in found.contracts.items() if name in deliveries}
        return replace(found, contracts=contracts, seller=self.seller)

    @property
    def _shown(self) -> RevisionCharges:
        return self._charges[self.stored.revision.revision]
