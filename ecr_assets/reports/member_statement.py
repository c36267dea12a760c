"""A member's statement: what it is owed for the month's sales, with pumping apart."""

from dataclasses import replace

import pandas as pd

from ecr_assets.display.document import Document, Headline, Tie
from ecr_assets.display.fields import BUYER, COST, DELIVERY, ITEM_TITLES, SUPPLIED, UNIT_COST, usd
from ecr_assets.display.frames import tabulate
from ecr_assets.display.words import counted
from ecr_assets.reports import cost_tables
from ecr_assets.reports.covers import revision_cover, true_up
from ecr_assets.reports.figures import Figures
from ecr_core.money.cents import rounded
from ecr_core.money.statements import PUMPING_COMPANY

_SALES_NOTE = (
    "The member is owed its share of each sale's cost: for a unit by ownership, and for a purchase "
    "by member load ratio. Adders and margins are not divided among the members here."
)
_PUMPING_NOTE = "No buyer pays for pumping. Its cost comes back in the rate of the storage unit's output."


def members_of(figures: Figures) -> list[str]:
    """Those with a share of any source, and those whose billed share has since been taken away."""
    return sorted({*figures.retained["member"], *figures.costs["member"], *figures.corrections["member"]})


def member_statement(figures: Figures, member: str) -> Document:
    def own_sales(rows: pd.DataFrame) -> pd.DataFrame:
        return rows[(rows["member"] == member) & (rows["company"] != PUMPING_COMPANY)]

    basis, best = figures.revision.basis, figures.best_costs
    sales, on_both_bases, changes = own_sales(best), own_sales(figures.costs), own_sales(figures.corrections)
    pumping = best[(best["member"] == member) & (best["company"] == PUMPING_COMPANY)]
    owed_usd = rounded(sales["total_usd"].sum())
    estimated_usd = on_both_bases.loc[on_both_bases["basis"] == "estimated", "total_usd"].sum()
    headlines = [
        Headline(
            "Supplied to sales", sales["mwh"].sum(), "mwh", counted(len(sales), "delivery", "deliveries")
        ),
        Headline("Owed for sales", owed_usd, "usd", f"at {basis} rates", is_main=True),
        true_up(owed_usd - estimated_usd if figures.is_adjusted else None),
    ]

    owed = tabulate(
        "Sales", [DELIVERY, BUYER, SUPPLIED, usd("total_usd", "Owed"), UNIT_COST], sales, _SALES_NOTE
    )
    items = cost_tables.cost_items(on_both_bases, is_adjusted=figures.is_adjusted)
    by_item = cost_tables.itemized(sales, "Sales by cost item").without("member")
    others = []
    if len(changes):
        changed = cost_tables.corrections(changes, figures.billed_revision).without("member", *ITEM_TITLES)
        others.append(replace(changed, title="Change since billing"))
    if len(pumping):
        others.append(tabulate("Pumping", [DELIVERY, SUPPLIED, COST, UNIT_COST], pumping, _PUMPING_NOTE))
        headlines.append(
            Headline("Pumping", rounded(pumping["total_usd"].sum()), "usd", "not in what is owed")
        )
    return Document(
        revision_cover(f"Statement for {member}", figures.revision, figures.labels, headlines),
        sheets=[owed, items, by_item, *others],
        ties=[Tie(owed, "total_usd"), Tie(items, f"{basis}_usd"), Tie(by_item, "total_usd")],
        sections=[owed, items, *others],
    )
