"""What the pool's own documents open with."""

from collections.abc import Sequence

from ecr_assets.display.document import Cover, Headline, Label
from ecr_assets.display.words import METHOD_NAMES, clock_name, counted, month_name
from ecr_assets.reports.figures import Figures
from ecr_assets.warehouse.revisions import Revision
from ecr_core.money.cents import dollars, rounded


def revision_cover(
    title: str, revision: Revision, labels: Sequence[Label], headlines: Sequence[Headline]
) -> Cover:
    period, method = month_name(revision.month), METHOD_NAMES[revision.method]
    return Cover(
        title=title,
        pool_name=revision.pool_name,
        period=period,
        reference=f"{revision.pool_name}, {period}, revision {revision.revision}, {revision.basis} rates",
        made_at_utc=revision.created_at_utc,
        labels=labels,
        headlines=headlines,
        provenance=(
            f"Revision {revision.revision} was made on {revision.created_at_utc:%Y-%m-%d at %H:%M} UTC by "
            f"ECR {revision.product_version}, by {method} under edition {revision.edition} of the rules, "
            f"with the {revision.solver} solver. Hours are hours ending, on the clock of "
            f"{clock_name(revision.timezone)}. A charge is positive and a credit negative."
        ),
        version=f"revision {revision.revision}",
    )


def month_headlines(figures: Figures) -> list[Headline]:
    sales = figures.deliveries[figures.deliveries["is_sale"]]
    pumping_usd = figures.deliveries.loc[~figures.deliveries["is_sale"], "total_usd"].sum()
    priced = sales[sales["revenue_usd"].notna()]
    unpriced_usd = rounded(sales["unpriced_cost_usd"].sum())
    lacking = figures.retained.loc[~figures.retained["has_cost_data"], "source_id"].nunique()
    rows = figures.costs[figures.costs["transaction_id"].isin(sales["transaction_id"])]
    estimated_usd = rows.loc[rows["basis"] == "estimated", "total_usd"].sum()
    cost_usd = rounded(sales["total_usd"].sum())
    buyers = counted(sales["company"].nunique(), "buyer")
    left_out = f"; leaves out {dollars(unpriced_usd)} of cost with no price"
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
        where_priced("Revenue", "revenue_usd", "at scheduled prices, not as booked"),
        where_priced(
            "Margin", "margin_usd", f"at scheduled prices, not as booked{left_out if unpriced_usd else ''}"
        ),
        _true_up(cost_usd - estimated_usd if figures.is_adjusted else None),
        *_due(figures),
        Headline(
            "Retained cost",
            rounded(figures.retained["total_usd"].sum()),
            "usd",
            f"no cost data for {counted(lacking, 'source')}" if lacking else "left with own customers",
        ),
        Headline(
            "Regulation",
            float(figures.revision.regulation_usd),
            "usd",
            "the whole gap from merit order, at estimates",
        ),
        Headline(
            "Redispatch",
            rounded(figures.redispatch["total_usd"].sum()),
            "usd",
            "stacking charges none" if is_stacked else "for output that was not optimal",
        ),
    ]


def _due(figures: Figures) -> list[Headline]:
    dues, remark = figures.dues, "the revenue that is booked"
    if market_usd := rounded(dues.loc[dues["is_invoiced"].isin([False]), "due_usd"].sum()):
        remark = f"the revenue that is booked; {dollars(market_usd)} is the market's"
    due = Headline("Due from buyers", rounded(dues["due_usd"].sum()), "usd", remark)
    if figures.is_superseded:
        return [due, Headline("Left to bill", None, "usd", "see the latest revision")]
    remark = f"{dollars(dues['billed_usd'].sum())} is billed"
    if to_book_usd := rounded(dues["to_book_usd"].sum()):
        remark = f"besides {dollars(to_book_usd)} to book for the market"
    return [due, Headline("Left to bill", rounded(dues["to_bill_usd"].sum()), "usd", remark)]


def _true_up(usd: float | None) -> Headline:
    title = "True-up of sales"
    if usd is None:
        return Headline(title, None, "usd", "not yet adjusted")
    return Headline(title, rounded(usd), "usd", "actual less estimated")
