"""A month's account with its buyers: the invoices of each billing, and each buyer's statement."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Self

import pandas as pd

from ecr_assets.reports.invoices.causes import causes, cost_causes
from ecr_assets.reports.invoices.charges import BuyerCharges
from ecr_assets.reports.invoices.issued import Addressee, Issued
from ecr_assets.reports.invoices.tables import BuyerTables
from ecr_assets.reports.stored_month import StoredMonth
from ecr_assets.warehouse.closing import Billing
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.revisions import Revision
from ecr_core.month import MonthInputs


class Charged(NamedTuple):
    """A revision, and what it charges."""

    revision: Revision
    inputs: MonthInputs
    charges: BuyerCharges

    @classmethod
    def read(cls, stored: StoredMonth) -> Self:
        return cls(stored.revision, stored.inputs, BuyerCharges.read(stored))


@dataclass(frozen=True)
class Account:
    """`shown` is the revision that was asked for. Any other is costed again, once, when it is needed."""

    database: Path
    shown: Charged
    latest_revision: int
    billed_revision: int | None
    due_revision: int
    billings: Sequence[Billing]
    invoices: Sequence[Issued]
    _charged: dict[int, Charged] = field(default_factory=dict)
    _causes: dict[tuple[int, int], list[str]] = field(default_factory=dict)

    @classmethod
    def read(cls, database: Path, stored: StoredMonth) -> Self:
        revisions = stored.latest_revision, stored.billed_revision, stored.due_revision
        return cls(database, Charged.read(stored), *revisions, stored.billings, stored.invoices)

    @property
    def is_superseded(self) -> bool:
        return self.shown.revision.revision < self.latest_revision

    @property
    def buyers(self) -> list[str]:
        """Those with a delivery to be invoiced, and those that have been invoiced."""
        invoiced = [] if self.is_superseded else [each.to.company for each in self.invoices]
        return sorted({*self.shown.charges.deliveries["company"], *invoiced})

    def charged(self, number: int) -> Charged:
        if number == self.shown.revision.revision:
            return self.shown
        if number not in self._charged:
            with reading(self.database) as con:
                self._charged[number] = Charged.read(StoredMonth.open(con, self.shown.revision.month, number))
        return self._charged[number]

    def revisions_of(self, billing: Billing) -> tuple[int | None, int | None]:
        """The revisions that stood billed before a billing and after it. None is an open month."""
        if billing.previous_billing is None:
            return None, billing.revision
        previous = self.billings[billing.previous_billing - 1]
        if billing.kind == "void":
            return previous.revision, self.revisions_of(previous)[0]
        return previous.revision, billing.revision

    def tables(self, buyer: str, before: int | None, after: int | None) -> BuyerTables:
        old, new = (
            self.shown.charges.of(None) if number is None else self.charged(number).charges.of(buyer)
            for number in (before, after)
        )
        return BuyerTables(old, new)

    def causes(self, tables: BuyerTables, before: int, after: int) -> list[str]:
        if (before, after) not in self._causes:
            old, new = self.charged(before), self.charged(after)
            self._causes[before, after] = cost_causes(old.revision, new.revision, old.inputs, new.inputs)
        return causes(tables.before, tables.after, self._causes[before, after])

    def invoices_to(self, buyer: str) -> list[Issued]:
        return [each for each in self.invoices if each.to.company == buyer]

    def addressee(self, buyer: str) -> Addressee:
        """As the shown revision has the buyer, or else as its last invoice did."""
        listed = self.shown.inputs.buyers.query("company == @buyer")[["name", "address", "terms"]]
        for row in listed.to_numpy():
            name, address, terms = (None if pd.isna(value) else value for value in row)
            return Addressee(buyer, name or buyer, address, terms)
        if self.shown.charges.of(buyer).deliveries.empty:
            return self.invoices_to(buyer)[-1].to
        return Addressee(buyer, buyer, None, None)
