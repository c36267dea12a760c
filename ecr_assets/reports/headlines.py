"""The few figures with which a report opens."""

from dataclasses import dataclass
from typing import Literal

from ecr_assets.reports.figures import Figures
from ecr_core.money.cents import dollars, rounded


@dataclass(frozen=True)
class Headline:
    """A figure that is None is not known, and the remark says why."""

    title: str
    value: float | None
    kind: Literal["usd", "mwh"]
    remark: str
    is_main: bool = False


def month_headlines(figures: Figures) -> list[Headline]:
    sales = figures.deliveries[figures.deliveries["is_sale"]]
    pumping_usd = figures.deliveries.loc[~figures.deliveries["is_sale"], "total_usd"].sum()
    priced = sales[sales["revenue_usd"].notna()]
    unpriced_usd = rounded(sales["unpriced_cost_usd"].sum())
    lacking = figures.retained.loc[~figures.retained["has_cost_data"], "source_id"].nunique()
    rows = figures.statements[figures.statements["transaction_id"].isin(sales["transaction_id"])]
    estimated_usd = rows.loc[rows["basis"] == "estimated", "total_usd"].sum()
    cost_usd = rounded(sales["total_usd"].sum())
    buyers = counted(sales["company"].nunique(), "buyer")
    left_out = f"leaves out {dollars(unpriced_usd)} of cost with no price"
    is_stacked = figures.revision.method == "stack"

    def where_priced(title: str, column: str, remark: str) -> Headline:
        if priced.empty:
            return Headline(title, None, "usd", "no schedule has a price")
        return Headline(title, rounded(priced[column].sum()), "usd", remark)

    return [
        Headline(
            "Energy sold",
            sales["scheduled_mwh"].sum(),
            "mwh",
            f"{counted(len(sales), 'delivery', 'deliveries')} to {buyers}",
        ),
        Headline(
            "Cost of sales",
            cost_usd,
            "usd",
            f"pumping adds {dollars(pumping_usd)}" if pumping_usd else f"at {figures.revision.basis} rates",
        ),
        where_priced("Revenue", "revenue_usd", "at scheduled prices, whatever the terms"),
        where_priced("Margin", "margin_usd", left_out if unpriced_usd else "revenue less cost"),
        true_up(cost_usd - estimated_usd if figures.is_adjusted else None, "True-up of sales"),
        *_due(figures),
        Headline(
            "Retained cost",
            rounded(figures.retained["total_usd"].sum()),
            "usd",
            f"no cost data for {counted(lacking, 'source')}" if lacking else "left with own customers",
        ),
        Headline("Regulation", float(figures.revision.regulation_usd), "usd", "at estimated rates"),
        Headline(
            "Redispatch",
            rounded(figures.redispatch["total_usd"].sum()),
            "usd",
            "stacking charges none" if is_stacked else "for output that was not optimal",
        ),
    ]


def _due(figures: Figures) -> list[Headline]:
    dues = figures.dues
    market = dues[dues["is_invoiced"].isin([False])]

    def amount(title: str, column: str, remark: str) -> Headline:
        if market_usd := rounded(market[column].sum()):
            remark = f"{dollars(market_usd)} of it is the market's, with no invoice"
        return Headline(title, rounded(dues[column].sum()), "usd", remark)

    due = amount("Due from buyers", "due_usd", "by each delivery's terms")
    if figures.is_superseded:
        return [due, Headline("Left to bill", None, "usd", "see the latest revision")]
    return [due, amount("Left to bill", "left_usd", f"{dollars(dues['billed_usd'].sum())} is billed")]


def true_up(usd: float | None, title: str = "True-up") -> Headline:
    if usd is None:
        return Headline(title, None, "usd", "not yet adjusted")
    return Headline(title, rounded(usd), "usd", "actual less estimated")


def counted(number: int, one: str, many: str | None = None) -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"
