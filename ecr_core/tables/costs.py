"""What a cost is made of: quantity × rate = cost item.

This one declaration gives the pricing in Python and in SQL, the rates of the dispatch, and the columns of
every ledger, statement and report.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ecr_core.tables.declaration import Column


class Term(NamedTuple):
    """A column of the quantities × a column of the rates. With no rate, the quantity is in dollars."""

    quantity: str
    rate: str | None = None


@dataclass(frozen=True)
class CostItem:
    """The sum of its terms. A tax is that sum × the source's `tax_rate`, on the rows that are taxed.

    `account` is the FERC account in which a member usually books it.
    """

    name: str
    title: str
    account: str
    meaning: str
    terms: tuple[Term, ...]
    is_tax: bool = False
    since: int = 1

    @property
    def column(self) -> Column:
        """Rows that were stored before the item existed had none of it."""
        default = 0 if self.since > 1 else None
        return Column(self.name, "number", self.meaning, default=default, since=self.since)


_FUEL_151 = Term("fuel_mmbtu", "fuel_151_usd_per_mmbtu")
_FUEL_152 = Term("fuel_mmbtu", "fuel_152_usd_per_mmbtu")
_MAINTENANCE = Term("fuel_mmbtu", "maintenance_usd_per_mmbtu")
_OIL_151 = Term("oil_mmbtu", "oil_151_usd_per_mmbtu")
_OIL_152 = Term("oil_mmbtu", "oil_152_usd_per_mmbtu")
_OIL_MAINTENANCE = Term("oil_mmbtu", "oil_maintenance_usd_per_mmbtu")

ITEMS = (
    CostItem(
        "fuel_151_usd",
        "Fuel 151",
        "501",
        "Primary fuel, account 151, with fixed-rate energy and start-up fuel.",
        (_FUEL_151, Term("mwh", "fixed_151_usd_per_mwh"), Term("startup_fuel_usd")),
    ),
    CostItem(
        "fuel_152_usd",
        "Fuel 152",
        "501",
        "Primary fuel, account 152, with fixed-rate energy.",
        (_FUEL_152, Term("mwh", "fixed_152_usd_per_mwh")),
    ),
    CostItem(
        "oil_151_usd",
        "Oil 151",
        "501",
        "Oil, account 151, with start-up oil and minimum credits.",
        (_OIL_151, Term("oil_gallons", "oil_usd_per_gallon"), Term("startup_oil_usd")),
    ),
    CostItem("oil_152_usd", "Oil 152", "501", "Oil, account 152.", (_OIL_152,)),
    CostItem(
        "maintenance_usd", "Maintenance", "512", "Incremental maintenance on primary fuel.", (_MAINTENANCE,)
    ),
    CostItem(
        "oil_maintenance_usd",
        "Oil maintenance",
        "512",
        "Incremental maintenance on oil.",
        (_OIL_MAINTENANCE,),
    ),
    CostItem(
        "tax_usd",
        "Tax",
        "408.1",
        "Tax on primary fuel and its maintenance.",
        (_FUEL_151, _FUEL_152, _MAINTENANCE),
        is_tax=True,
    ),
    CostItem(
        "oil_tax_usd",
        "Oil tax",
        "408.1",
        "Tax on oil and its maintenance.",
        (_OIL_151, _OIL_152, _OIL_MAINTENANCE),
        is_tax=True,
    ),
    CostItem(
        "purchase_fuel_usd",
        "Purchased fuel",
        "555",
        "The fuel part of purchases.",
        (Term("purchase_fuel_usd"),),
    ),
    CostItem(
        "includable_usd",
        "Includable",
        "555",
        "The non-fuel part of economy purchases.",
        (Term("includable_usd"),),
    ),
    CostItem(
        "other_usd", "Other", "555", "The rest of purchases, and other start-up costs.", (Term("other_usd"),)
    ),
    CostItem(
        "allowance_usd",
        "Allowances",
        "509",
        "Emission allowances, on fuel and oil alike.",
        (Term("fuel_mmbtu", "allowance_usd_per_mmbtu"), Term("oil_mmbtu", "allowance_usd_per_mmbtu")),
        since=2,
    ),
    CostItem(
        "reagent_usd",
        "Reagents",
        "502",
        "Reagents for the pollution controls, on fuel and oil alike.",
        (Term("fuel_mmbtu", "reagent_usd_per_mmbtu"), Term("oil_mmbtu", "reagent_usd_per_mmbtu")),
        since=2,
    ),
)
