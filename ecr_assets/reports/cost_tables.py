"""The month's report on what its deliveries cost. The page and the workbook each choose among them."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ecr_assets.display.fields import (
    BUYER,
    CLOCK,
    COST,
    DELIVERY,
    HOUR,
    ITEM_TITLES,
    ITEMS,
    MEMBER,
    PRICE,
    SCHEDULED,
    SUPPLIED,
    UNIT_COST,
    usd,
)
from ecr_assets.display.frames import summed, tabulate
from ecr_assets.display.table import Field, Table
from ecr_assets.display.words import counted
from ecr_assets.reports.figures import Figures
from ecr_core.money.cents import dollars
from ecr_core.money.statements import PUMPING_COMPANY

_SHOWN = 10
_MARGINS = (
    usd("revenue_usd", "Revenue"),
    usd("priced_cost_usd", "Cost with a price"),
    usd("margin_usd", "Margin"),
)
_UNPRICED = usd("unpriced_cost_usd", "Cost with no price")
_HOURLY = (
    DELIVERY,
    BUYER,
    SCHEDULED,
    SUPPLIED,
    usd("cost_usd", "Cost"),
    Field("usd_per_mwh", "$/MWh scheduled", "rate", ("cost_usd", "scheduled_mwh")),
    PRICE,
    *_MARGINS,
)
_BELOW_COST = tuple(field for field in _HOURLY if field.name not in ("mwh", "priced_cost_usd"))
_COMPARED = (
    usd("estimated_usd", "Estimated"),
    usd("actual_usd", "Actual"),
    usd("true_up_usd", "True-up"),
    Field("change", "Change", "percent", ("true_up_usd", "estimated_usd")),
)


def deliveries(figures: Figures) -> Table:
    note = "Supplied MWh are what the sources gave: the schedule, and any losses that it pays for."
    if figures.revision.method == "redispatch":
        note += " Those include any that redispatch saves."
    fields = [DELIVERY, BUYER, SCHEDULED, SUPPLIED, COST, UNIT_COST]
    return tabulate("Deliveries", fields, figures.deliveries, note)


def margins(figures: Figures) -> Table:
    note = (
        "Revenue is each hour's schedule times its price, even for a delivery that is billed at cost. "
        "The margin is that less the cost of the same hours. Neither is booked: Amounts due has what is."
    )
    fields = [DELIVERY, BUYER, *_MARGINS, Field("hours_below_cost", "Hours below cost", "count"), _UNPRICED]
    sales = figures.deliveries[figures.deliveries["is_sale"]]
    return tabulate("Margins", fields, sales, note).without_zeros(_UNPRICED.name)


def buyers(figures: Figures) -> Table:
    frame = summed(figures.deliveries.sort_values(["is_sale", "company"], ascending=[False, True]), "company")
    amounts = [COST, _UNPRICED, *_MARGINS] if figures.has_prices else [SUPPLIED, COST, UNIT_COST]
    note = (
        "Revenue and margin are at scheduled prices, and are not what is booked."
        if figures.has_prices
        else ""
    )
    return tabulate("Buyers", [BUYER, SCHEDULED, *amounts], frame, note).without_zeros(_UNPRICED.name)


def members(rows: pd.DataFrame, title: str = "Members") -> Table:
    """Rounded costs on one basis by member, with pumping apart."""
    is_sale, cost_usd = rows["company"] != PUMPING_COMPANY, rows["total_usd"]
    apart = rows[["member", "total_usd"]].assign(
        mwh=rows["mwh"].where(is_sale, 0),
        sales_usd=cost_usd.where(is_sale, 0),
        pumping_usd=cost_usd.mask(is_sale, 0),
    )
    frame = summed(apart, "member").sort_values("member")
    frame["share"] = frame["sales_usd"] / (frame["sales_usd"].sum() or float("nan"))
    fields = [
        MEMBER,
        Field("mwh", "MWh supplied to sales", "mwh"),
        replace(UNIT_COST, ratio=("sales_usd", "mwh")),
        Field("share", "Share", "share"),
        usd("sales_usd", "Cost of sales"),
    ]
    if not is_sale.all():
        fields += [usd("pumping_usd", "Pumping"), usd("total_usd", "Sales and pumping")]
    note = "A member bears a unit's cost by ownership, and a purchase's by load ratio. No margin is in this."
    return tabulate(title, fields, frame, note)


def emissions(figures: Figures) -> Table:
    tons = figures.tons.pivot_table("tons", "transaction_id", "pollutant", fill_value=0)
    fields = [Field(f"tons_{place}", f"{name}, tons", "tons") for place, name in enumerate(tons.columns)]
    frame = tons.set_axis([field.name for field in fields], axis=1).reset_index()
    note = "The pollutants that go with each delivery's heat, in tons of 2,000 lb."
    return tabulate("Emissions", [DELIVERY, *fields], frame, note)


def itemized(rows: pd.DataFrame, title: str, note: str = "") -> Table:
    return tabulate(title, [DELIVERY, BUYER, MEMBER, SUPPLIED, *ITEMS, usd("total_usd", "Total")], rows, note)


def cost_items(rows: pd.DataFrame, *, is_adjusted: bool) -> Table:
    """Rounded costs by cost item, on each basis."""
    by_basis = rows.groupby("basis")[list(ITEM_TITLES)].sum().round(2).T.rename(index=ITEM_TITLES)
    frame = by_basis.reindex(columns=["estimated", "actual"]).fillna(0).add_suffix("_usd")
    frame = frame[frame.any(axis=1)].rename_axis("item").reset_index()
    frame["true_up_usd"] = (frame["actual_usd"] - frame["estimated_usd"]).round(2)
    fields = _COMPARED if is_adjusted else _COMPARED[:1]
    note = "Each basis is rounded so that it adds up, which can move an unchanged item by a few cents."
    return tabulate("Cost items", [Field("item", "Cost item"), *fields], frame, note if is_adjusted else "")


def estimated_and_actual(rows: pd.DataFrame) -> Table:
    note = "The same MWh and MMBtu, priced again. The true-up is actual less estimated."
    return tabulate("Estimated and actual", [DELIVERY, *_COMPARED], _on_both_bases(rows), note)


def true_ups(rows: pd.DataFrame) -> Table:
    amounts = [*ITEM_TITLES, "total_usd"]
    signed = rows.assign(**rows[amounts].mul(rows["basis"].map({"actual": 1, "estimated": -1}), axis=0))
    frame = summed(signed, "transaction_id", "company", "member")
    return itemized(frame, "True-up", "Actual less estimated, by cost item.").without("mwh")


def corrections(rows: pd.DataFrame, billed_revision: int | None) -> Table:
    note = f"The cost in this revision, less that in revision {billed_revision}, which was the last billed."
    return itemized(rows, "Corrections", note)


def hours(figures: Figures) -> Table:
    note = "Hours are rounded so that they add up to the month, which can move one by a cent."
    return tabulate("Hours", [*CLOCK, *_HOURLY], figures.hours, note)


def hours_below_cost(figures: Figures) -> Table:
    note = "Hours in which a sale lost money, the greatest loss first."
    return tabulate("Below cost", [*CLOCK, *_BELOW_COST], _losing_hours(figures), note)


def worst_hours(figures: Figures) -> Table:
    """The first few of `hours_below_cost`."""
    every = _losing_hours(figures)
    note = f"{counted(len(every), 'delivery hour')} lost {dollars(-every['margin_usd'].sum())} in all."
    if len(every) > _SHOWN:
        note += f" These are the {_SHOWN} greatest losses; the workbook lists every one."
    worst = figures.with_written_hours(every.head(_SHOWN))
    return tabulate("Below cost", [HOUR, *_BELOW_COST], worst, note, has_total=False)


def regulation(figures: Figures) -> Table:
    return _regulation(CLOCK, figures.regulation, figures)


def regulation_by_week(figures: Figures) -> Table:
    days = figures.regulation["operating_date"].dt.day
    week = days.groupby((days - 1) // 7)
    first, last = week.transform("min").astype(str), week.transform("max").astype(str)
    weeks = summed(figures.regulation.assign(days=first.where(first == last, first + " to " + last)), "days")
    return _regulation([Field("days", "Days")], weeks, figures)


def _regulation(period: Sequence[Field], rows: pd.DataFrame, figures: Figures) -> Table:
    items = [item for item in ITEMS if item.name in rows and figures.regulation[item.name].any()]
    note = (
        "The cost of actual output less that of the best dispatch of the same load, at estimated rates. That "
        "is the whole gap from merit order: on a real fleet it also has ramping, transmission limits "
        "and testing in it, and not regulation alone. Its MWh are actual less dispatched losses. It is a "
        "measure, and is not added to any bill."
    )
    return tabulate(
        "Regulation", [*period, Field("mwh", "MWh", "mwh"), *items, usd("total_usd", "Total")], rows, note
    )


def redispatch(figures: Figures) -> Table:
    costs = figures.deliveries[["transaction_id", "total_usd"]].rename(columns={"total_usd": "cost_usd"})
    fields = [
        DELIVERY,
        Field("hours", "Hours", "count"),
        usd("total_usd", "Redispatch"),
        usd("cost_usd", "Whole cost"),
        Field("part", "Part of cost", "percent", ("total_usd", "cost_usd")),
    ]
    note = (
        "An hour's first dispatch starts from actual output, which is never quite optimal, and its delivery "
        "bears the difference. These amounts are already in the deliveries' costs."
    )
    return tabulate("Redispatch", fields, figures.redispatch.merge(costs, on="transaction_id"), note)


def _losing_hours(figures: Figures) -> pd.DataFrame:
    return figures.hours[figures.hours["is_below_cost"]].sort_values("margin_usd", kind="stable")


def _on_both_bases(rows: pd.DataFrame) -> pd.DataFrame:
    is_actual, cost_usd = rows["basis"] == "actual", rows["total_usd"]
    amounts = {
        "estimated_usd": cost_usd.mask(is_actual, 0),
        "actual_usd": cost_usd.where(is_actual, 0),
        "true_up_usd": cost_usd.where(is_actual, -cost_usd),
    }
    return summed(rows[["transaction_id"]].assign(**amounts), "transaction_id")
