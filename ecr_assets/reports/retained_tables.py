"""The month's report on the cost that is left with the pool's own customers."""

import pandas as pd

from ecr_assets.display.fields import ITEMS, MEMBER, SOURCE, usd
from ecr_assets.display.frames import list_of_amounts, summed, tabulate
from ecr_assets.display.table import Field, Table
from ecr_assets.reports.figures import Figures

_RETAINED = (
    Field("mwh", "Retained MWh", "mwh"),
    usd("output_usd", "Whole cost"),
    usd("allocated_usd", "Allocated"),
    usd("total_usd", "Retained"),
    Field("usd_per_mwh", "$/MWh retained", "rate", ("total_usd", "mwh")),
)
_RETAINED_NOTE = (
    "The whole cost of generation and purchases, less what was allocated to sales and pumping. "
    "Tax falls on sales, and is left out of both."
)


def retained_by_member(figures: Figures) -> Table:
    frame = summed(figures.retained, "member").sort_values("member")
    return tabulate("Retained by member", [MEMBER, *_RETAINED], frame, _RETAINED_NOTE)


def retained_by_source(figures: Figures) -> Table:
    frame = summed(_described(figures.retained), "source_id", "kind")
    return tabulate("Retained by source", [SOURCE, Field("kind", "Kind"), *_RETAINED], frame)


def retained(figures: Figures) -> Table:
    items = [item for item in ITEMS if item.name in figures.retained]
    fields = [SOURCE, Field("kind", "Kind"), MEMBER, *_RETAINED, *items]
    note = f"{_RETAINED_NOTE} {missing_cost_data(figures)}"
    return tabulate("Retained", fields, _described(figures.retained), note)


def missing_cost_data(figures: Figures) -> str:
    lacking = figures.retained[~figures.retained["has_cost_data"]]
    if lacking.empty:
        return "Every source has cost data."
    return (
        f"There is no cost data for {', '.join(lacking['source_id'].unique())}: "
        f"{lacking['mwh'].sum():,.0f} retained MWh are counted without their cost."
    )


def reconciliation(figures: Figures) -> Table:
    """From the deliveries' cost to the cost that was allocated, for those who hold one against the other."""
    costs = figures.best_costs
    cost_usd, tax_usd = costs["total_usd"].sum(), costs[["tax_usd", "oil_tax_usd"]].sum().sum()
    lines = {
        "Deliveries, pumping included": cost_usd,
        "Less tax": -tax_usd,
        "Rounding to whole cents": figures.retained["allocated_usd"].sum() - cost_usd + tax_usd,
        "Left with own customers": figures.retained["total_usd"].sum(),
    }
    return list_of_amounts("Reconciliation", "The whole cost", lines)


def _described(retained: pd.DataFrame) -> pd.DataFrame:
    kind = retained["kind"].astype("str").str.replace("_", " ")
    return retained.assign(kind=kind.where(retained["has_cost_data"], kind + ", no cost data"))
