"""The tables of the month's report. The page and the workbook each choose among them."""

from dataclasses import replace

import pandas as pd

from ecr_assets.reports.exhibit import (
    BUYER,
    CLOCK,
    COST,
    DELIVERY,
    ITEM_TITLES,
    ITEMS,
    MEMBER,
    PRICE,
    SCHEDULED,
    SOURCE,
    SUPPLIED,
    UNIT_COST,
    Exhibit,
    Field,
    summed,
    usd,
)
from ecr_assets.reports.figures import Figures
from ecr_core.money.statements import PUMPING_COMPANY

_MARGINS = (
    usd("revenue_usd", "Revenue"),
    usd("priced_cost_usd", "Cost with a price"),
    usd("margin_usd", "Margin"),
)
_UNPRICED = usd("unpriced_cost_usd", "Cost with no price")
_AT_STAKE, _MESSAGE = usd("at_stake_usd", "At stake"), Field("message", "Message", "prose")
_COMPARED = (
    usd("estimated_usd", "Estimated"),
    usd("actual_usd", "Actual"),
    usd("true_up_usd", "True-up"),
    Field("change", "Change", "percent", ("true_up_usd", "estimated_usd")),
)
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


def deliveries(figures: Figures) -> Exhibit:
    note = "Supplied MWh are what the sources gave: the schedule, and any losses that it pays for."
    if figures.revision.method == "redispatch":
        note += " Those include any that redispatch saves."
    fields = [DELIVERY, BUYER, SCHEDULED, SUPPLIED, COST, UNIT_COST]
    return Exhibit("Deliveries", fields, figures.deliveries, note)


def margins(figures: Figures) -> Exhibit:
    note = (
        "Revenue is each hour's schedule times its price, even for a delivery that is billed at cost. "
        "The margin is that less the cost of the same hours."
    )
    fields = [DELIVERY, BUYER, *_MARGINS, Field("hours_below_cost", "Hours below cost", "count"), _UNPRICED]
    sales = figures.deliveries[figures.deliveries["is_sale"]]
    return Exhibit("Margins", fields, sales, note).without_zeros(_UNPRICED.name)


def buyers(figures: Figures) -> Exhibit:
    frame = summed(figures.deliveries.sort_values(["is_sale", "company"], ascending=[False, True]), "company")
    exhibit = Exhibit("Buyers", [BUYER, SCHEDULED, COST, _UNPRICED, *_MARGINS], frame)
    if figures.has_prices:
        return exhibit.without_zeros(_UNPRICED.name)
    return replace(exhibit, fields=[BUYER, SCHEDULED, SUPPLIED, COST, UNIT_COST])


def members(rows: pd.DataFrame, title: str = "Members") -> Exhibit:
    """The rows of statements on one basis by member, with pumping apart."""
    is_sale, cost_usd = rows["company"] != PUMPING_COMPANY, rows["total_usd"]
    apart = rows[["member", "total_usd"]].assign(
        mwh=rows["mwh"].where(is_sale, 0),
        owed_usd=cost_usd.where(is_sale, 0),
        pumping_usd=cost_usd.mask(is_sale, 0),
    )
    frame = summed(apart, "member").sort_values("member")
    frame["share"] = frame["owed_usd"] / (frame["owed_usd"].sum() or float("nan"))
    fields = [
        MEMBER,
        Field("mwh", "MWh supplied to sales", "mwh"),
        replace(UNIT_COST, ratio=("owed_usd", "mwh")),
        Field("share", "Share", "share"),
        usd("owed_usd", "Owed for sales"),
    ]
    if not is_sale.all():
        fields += [usd("pumping_usd", "Pumping"), usd("total_usd", "Sales and pumping")]
    note = "A member is owed its share of the cost: of a unit by ownership, of a purchase by load ratio."
    return Exhibit(title, fields, frame, note)


def emissions(figures: Figures) -> Exhibit:
    tons = figures.tons.pivot_table("tons", "transaction_id", "pollutant", fill_value=0)
    fields = [Field(f"tons_{place}", f"{name}, tons", "tons") for place, name in enumerate(tons.columns)]
    frame = tons.set_axis([field.name for field in fields], axis=1).reset_index()
    note = "The pollutants that go with each delivery's heat, in tons of 2,000 lb."
    return Exhibit("Emissions", [DELIVERY, *fields], frame, note)


def statements(rows: pd.DataFrame, title: str, note: str = "") -> Exhibit:
    return Exhibit(title, [DELIVERY, BUYER, MEMBER, SUPPLIED, *ITEMS, usd("total_usd", "Total")], rows, note)


def cost_items(rows: pd.DataFrame, *, is_adjusted: bool) -> Exhibit:
    """The rows of statements by cost item, on each basis."""
    by_basis = rows.groupby("basis")[list(ITEM_TITLES)].sum().round(2).T.rename(index=ITEM_TITLES)
    frame = by_basis.reindex(columns=["estimated", "actual"]).fillna(0).add_suffix("_usd")
    frame = frame[frame.any(axis=1)].rename_axis("item").reset_index()
    frame["true_up_usd"] = (frame["actual_usd"] - frame["estimated_usd"]).round(2)
    fields = _COMPARED if is_adjusted else _COMPARED[:1]
    note = "Each basis is rounded so that it adds up, which can move an unchanged item by a few cents."
    return Exhibit("Cost items", [Field("item", "Cost item"), *fields], frame, note if is_adjusted else "")


def estimated_and_actual(rows: pd.DataFrame) -> Exhibit:
    note = "The same MWh and MMBtu, priced again. The true-up is actual less estimated."
    return Exhibit("Estimated and actual", [DELIVERY, *_COMPARED], _on_both_bases(rows), note)


def true_ups(rows: pd.DataFrame) -> Exhibit:
    amounts = [*ITEM_TITLES, "total_usd"]
    signed = rows.assign(**rows[amounts].mul(rows["basis"].map({"actual": 1, "estimated": -1}), axis=0))
    frame = summed(signed, "transaction_id", "company", "member")
    return statements(frame, "True-up", "Actual less estimated, by cost item.").without("mwh")


def corrections(rows: pd.DataFrame, billed_revision: int | None) -> Exhibit:
    note = f"The cost in this revision, less that in revision {billed_revision}, which was the last billed."
    return statements(rows, "Corrections", note)


def hours(rows: pd.DataFrame) -> Exhibit:
    unit_cost = Field("usd_per_mwh", "$/MWh scheduled", "rate", ("cost_usd", "scheduled_mwh"))
    fields = [*CLOCK, DELIVERY, BUYER, SCHEDULED, SUPPLIED, usd("cost_usd", "Cost"), unit_cost]
    note = "Hours are rounded so that they add up to the statement, which can move one by a cent."
    return Exhibit("Hours", [*fields, PRICE, *_MARGINS], rows, note)


def hours_below_cost(figures: Figures) -> Exhibit:
    rows = figures.hours[figures.hours["is_below_cost"]].sort_values("margin_usd", kind="stable")
    fields = hours(rows).without("mwh", "priced_cost_usd").fields
    return Exhibit("Below cost", fields, rows, "Hours in which a sale lost money, the greatest loss first.")


def retained_by_member(figures: Figures) -> Exhibit:
    frame = summed(figures.retained, "member").sort_values("member")
    return Exhibit("Retained by member", [MEMBER, *_RETAINED], frame, _RETAINED_NOTE)


def retained_by_source(figures: Figures) -> Exhibit:
    frame = summed(_described(figures.retained), "source_id", "kind")
    return Exhibit("Retained by source", [SOURCE, Field("kind", "Kind"), *_RETAINED], frame)


def retained(figures: Figures) -> Exhibit:
    items = [item for item in ITEMS if item.name in figures.retained]
    fields = [SOURCE, Field("kind", "Kind"), MEMBER, *_RETAINED, *items]
    note = f"{_RETAINED_NOTE} {missing_cost_data(figures)}"
    return Exhibit("Retained", fields, _described(figures.retained), note)


def missing_cost_data(figures: Figures) -> str:
    lacking = figures.retained[~figures.retained["has_cost_data"]]
    if lacking.empty:
        return "Every source has cost data."
    return (
        f"There is no cost data for {', '.join(lacking['source_id'].unique())}: "
        f"{lacking['mwh'].sum():,.0f} retained MWh are counted without their cost."
    )


def regulation(figures: Figures) -> Exhibit:
    items = [item for item in ITEMS if item.name in figures.regulation]
    note = (
        "The cost of actual output less that of the best dispatch of the same load, at estimated rates. "
        "Its MWh are actual less dispatched losses. It is a measure, and is not added to any bill."
    )
    fields = [*CLOCK, Field("mwh", "MWh", "mwh"), *items, usd("total_usd", "Total")]
    return Exhibit("Regulation", fields, figures.regulation, note).without_zeros(*ITEM_TITLES)


def regulation_by_week(figures: Figures) -> Exhibit:
    hourly = regulation(figures)
    days = hourly.frame["operating_date"]
    week = days.groupby((days.dt.day - 1) // 7)
    first, last = week.transform("min").dt.day.astype(str), week.transform("max").dt.day.astype(str)
    frame = summed(hourly.frame.assign(days=first.where(first == last, first + " to " + last)), "days")
    return Exhibit(hourly.title, [Field("days", "Days"), *hourly.fields[len(CLOCK) :]], frame, hourly.note)


def redispatch(figures: Figures) -> Exhibit:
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
    return Exhibit("Redispatch", fields, figures.redispatch.merge(costs, on="transaction_id"), note)


def doubts(figures: Figures) -> Exhibit:
    note = "Look into these before you bill. The most dollars come first, and two may share the same dollars."
    fields = [DELIVERY, _AT_STAKE, Field("code", "Code"), _MESSAGE]
    return Exhibit("Figures in doubt", fields, figures.doubts, note, has_total=False)


def exceptions(figures: Figures) -> Exhibit:
    fields = [Field("severity", "Severity"), Field("code", "Code"), *CLOCK, DELIVERY, SOURCE, _AT_STAKE]
    note = "Warnings about an earlier revision's files are not kept." if figures.is_superseded else ""
    return Exhibit("Exceptions", [*fields, _MESSAGE], figures.exceptions, note, has_total=False)


def input_files(figures: Figures) -> Exhibit:
    fields = [Field("file", "File"), Field("row_count", "Rows", "count"), Field("file_sha256", "SHA-256")]
    note = "The files that this revision was first made from."
    return Exhibit("Inputs", fields, figures.input_files.sort_values("file"), note, has_total=False)


def _on_both_bases(rows: pd.DataFrame) -> pd.DataFrame:
    is_actual, cost_usd = rows["basis"] == "actual", rows["total_usd"]
    amounts = {
        "estimated_usd": cost_usd.mask(is_actual, 0),
        "actual_usd": cost_usd.where(is_actual, 0),
        "true_up_usd": cost_usd.where(is_actual, -cost_usd),
    }
    return summed(rows[["transaction_id"]].assign(**amounts), "transaction_id")


def _described(retained: pd.DataFrame) -> pd.DataFrame:
    kind = retained["kind"].astype("str").str.replace("_", " ")
    return retained.assign(kind=kind.where(retained["has_cost_data"], kind + ", no cost data"))
