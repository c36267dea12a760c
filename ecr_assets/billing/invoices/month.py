"""All that a month's invoices and buyers' statements are made from."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import pandas as pd

from ecr_assets.billing.billings import (
    Addressee,
    Billing,
    Invoice,
    find_billing,
    list_billings,
    list_invoices,
)
from ecr_assets.billing.invoices.causes import causes, cost_causes
from ecr_assets.billing.invoices.charges import LEDGER_TABLES, RevisionCharges
from ecr_assets.billing.invoices.tables import BuyerTables
from ecr_assets.errors import UserError
from ecr_assets.stored_month import StoredMonth
from ecr_assets.warehouse.connections import reading


@dataclass(frozen=True)
class InvoicedMonth:
    """`stored` is the revision that was asked for. Any other is costed again, once, when it is needed."""

    database: Path
    stored: StoredMonth
    billings: list[Billing]
    invoices: list[Invoice]
    _charges: dict[int, RevisionCharges]
    _cost_causes: dict[tuple[int, int], list[str]] = field(default_factory=dict)

    @classmethod
    def read(cls, database: Path, stored: StoredMonth) -> Self:
        month, billings = stored.revision.month, list_billings(stored.con, stored.revision.month)
        charges = {stored.revision.revision: RevisionCharges.read(stored)}
        return cls(database, stored, billings, list_invoices(stored.con, month, billings), charges)

    @property
    def buyers(self) -> list[str]:
        """Those with a delivery to be invoiced, and those that have been invoiced."""
        invoiced = [] if self.stored.is_superseded else [each.to.company for each in self.invoices]
        return sorted({*self._shown.charges.deliveries["company"], *invoiced})

    def invoices_to(self, buyer: str) -> list[Invoice]:
        return [each for each in self.invoices if each.to.company == buyer]

    def chosen_invoices(self, buyer: str | None, billing: int | None) -> list[Invoice]:
        """Of every buyer and every billing, unless one is named. An earlier revision has only its own."""
        month, shown = self.stored.revision.month, self.stored.revision.revision
        chosen = self.invoices_to(buyer) if buyer else self.invoices
        if billing is None:
            return [
                each for each in chosen if each.billing.revision == shown or not self.stored.is_superseded
            ]
        wanted = find_billing(self.billings, month, billing, "invoices")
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

    def addressee(self, buyer: str) -> Addressee:
        """As the shown revision has the buyer, or else as its last invoice did."""
        listed = self._shown.inputs.buyers
        for row in listed.loc[listed["company"] == buyer, ["name", "address", "terms"]].to_numpy():
            name, address, terms = (None if pd.isna(value) else value for value in row)
            return Addressee(buyer, name or buyer, address, terms)
        if self._shown.charges.of(buyer).deliveries.empty:
            return self.invoices_to(buyer)[-1].to
        return Addressee(buyer, buyer, None, None)

    @property
    def _shown(self) -> RevisionCharges:
        return self._charges[self.stored.revision.revision]
