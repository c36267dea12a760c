"""A member's statement: what each billing made it owed, and what that is made of."""

from dataclasses import replace

import pandas as pd

from ecr_assets.display.document import Document, Headline, Tie
from ecr_assets.display.fields import BUYER, COST, DELIVERY, ITEM_TITLES, SUPPLIED, UNIT_COST, usd
from ecr_assets.display.frames import list_of_amounts, tabulate
from ecr_assets.display.table import Field, Table
from ecr_assets.reports import cost_tables
from ecr_assets.reports.covers import revision_cover
from ecr_assets.reports.figures import Figures
from ecr_core.money.cents import rounded
from ecr_core.money.statements import PUMPING_COMPANY

_BILLINGS_NOTE = "Each billing's difference is paid once. The member pays back one that is negative."
_MONTH_NOTE = (
    "This includes anything that is not yet billed. The margin is what buyers owe less the cost of all the "
    "sales, and is shared by member load ratio."
)
_SALES_NOTE = "The member's share of each sale's cost: of a unit by ownership, of a purchase by load ratio."
_PUMPING_NOTE = "No buyer pays for pumping. Its cost comes back in the rate of the storage unit's output."


def members_of(figures: Figures) -> list[str]:
    """Those with a share of any source or of the margin, and those that a billing has settled with."""
    frames = figures.retained, figures.costs, figures.corrections, figures.member_dues, figures.settlements
    return sorted({member for frame in frames for member in frame["member"]})


def member_statement(figures: Figures, member: str, *, is_latest: bool) -> Document:
    """That of an earlier revision has only what the revision comes to, and no billings."""

    def own(rows: pd.DataFrame) -> pd.DataFrame:
        return rows[rows["member"] == member]

    costs, changes, due = own(figures.best_costs), own(figures.corrections), own(figures.member_dues)
    sales, pumping = costs[costs["company"] != PUMPING_COMPANY], costs[costs["company"] == PUMPING_COMPANY]
    by_sale = tabulate("Sales", [DELIVERY, BUYER, SUPPLIED, COST, UNIT_COST], sales, _SALES_NOTE)
    by_item = cost_tables.itemized(sales, "Sales by cost item").without("member")
    item_usd = {title: sales[name].sum() for name, title in ITEM_TITLES.items() if sales[name].any()}
    items = list_of_amounts("Cost items", "Item", item_usd)
    month = list_of_amounts(
        "The month as it now stands",
        "Item",
        {"Cost of sales": due["cost_usd"].sum(), "Share of the margin": due["margin_usd"].sum()},
        _MONTH_NOTE,
    )
    billings = _billings(figures, own(figures.settlements))
    tables = [*([billings] if is_latest and billings.rows else []), month, by_sale, items]
    if len(changes := changes[changes["company"] != PUMPING_COMPANY]):
        changed = cost_tables.corrections(changes, figures.billed_revision).without("member", *ITEM_TITLES)
        tables.append(replace(changed, title="Change since billing"))
    if len(pumping):
        tables.append(tabulate("Pumping", [DELIVERY, SUPPLIED, COST, UNIT_COST], pumping, _PUMPING_NOTE))

    owed_usd = month.total_of("total_usd")
    headlines = [Headline("The month comes to", owed_usd, "usd", f"at {figures.revision.basis} rates")]
    if is_latest:
        headlines = _headlines(figures, own(figures.settlements), owed_usd)
    return Document(
        revision_cover(f"Statement for {member}", figures.revision, figures.labels, headlines),
        sheets=[*tables, by_item],
        ties=[Tie(table, "total_usd") for table in (by_sale, items, by_item)],
        sections=tables,
    )


def _headlines(figures: Figures, settlements: pd.DataFrame, owed_usd: float) -> list[Headline]:
    settled_usd = rounded(settlements["owed_usd"].sum())
    left = Headline("Not yet billed", rounded(owed_usd - settled_usd), "usd", "not payable, and may change")
    if not figures.billings:
        return [left]
    last = figures.billings[-1]
    last_usd = rounded(settlements.loc[settlements["billing"] == last.billing, "owed_usd"].sum())
    title = "Owed back by the member" if last_usd < 0 else "Owed to the member"
    return [
        Headline("Billed before", rounded(settled_usd - last_usd), "usd", "for this month"),
        Headline("Billed in all", settled_usd, "usd", "for this month"),
        Headline(
            title, abs(last_usd), "usd", f"by billing {last.billing}, of {last.entry_date}", is_main=True
        ),
        *([left] if left.value else []),
    ]


def _billings(figures: Figures, settlements: pd.DataFrame) -> Table:
    billings = [figures.billings[number - 1] for number in settlements["billing"]]
    frame = settlements.assign(
        name=[f"{each.billing}, {each.kind_in_words}" for each in billings],
        date=[each.entry_date for each in billings],
    )
    fields = [
        Field("name", "Billing"),
        Field("date", "Date", "date"),
        Field("before_usd", "Before, $", "balance"),
        Field("after_usd", "Now, $", "balance"),
        usd("owed_usd", "Difference"),
        usd("cost_usd", "Of which cost"),
        usd("margin_usd", "Of which margin"),
    ]
    return tabulate("Billings", fields, frame, _BILLINGS_NOTE)
