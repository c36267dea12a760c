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

_REVENUE, _MARGIN = usd("revenue_usd", "Revenue"), usd("margin_usd", "Margin")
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
SUPPLIED_NOTE = "Supplied MWh are what the sources gave: the schedule, and any losses that it pays for."


def deliveries(figures: Figures) -> Exhibit:
    frame = figures.deliveries
    fields = [DELIVERY, BUYER, SCHEDULED, SUPPLIED, COST, UNIT_COST]
    if frame["revenue_usd"].isna().all():
        note = f"{SUPPLIED_NOTE} No schedule has a price, so there is no revenue or margin."
        return Exhibit("Deliveries", fields, frame, note)
    fields += [_REVENUE, _MARGIN, Field("hours_below_cost", "Hours below cost", "count")]
    if frame["unpriced_cost_usd"].any():
        fields.insert(-3, usd("unpriced_cost_usd", "Cost with no price"))
    note = f"{SUPPLIED_NOTE} Margin is revenue less the cost of the hours that have a price."
    return Exhibit("Deliveries", fields, frame, note)


def buyers(figures: Figures) -> Exhibit:
    frame = summed(figures.deliveries, "company")
    exhibit = Exhibit("Buyers", [BUYER, SCHEDULED, SUPPLIED, COST, UNIT_COST, _REVENUE, _MARGIN], frame)
    return exhibit if frame["revenue_usd"].notna().any() else exhibit.without("revenue_usd", "margin_usd")


def members(figures: Figures) -> Exhibit:
    frame = _on_both_bases(figures.statements, "member").sort_values("member")
    frame["share"] = frame["total_usd"] / (frame["total_usd"].sum() or float("nan"))
    costs = _COMPARED[:3] if figures.is_adjusted else [COST]
    note = "What each member is owed: for a unit by ownership, and for a purchase by member load ratio."
    unit_cost = replace(UNIT_COST, ratio=("actual_usd", "mwh")) if figures.is_adjusted else UNIT_COST
    fields = [MEMBER, SUPPLIED, *costs, unit_cost, Field("share", "Share of cost", "share")]
    return Exhibit("Members", fields, frame, note)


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
    return Exhibit(
        "Estimated and actual", [DELIVERY, *_COMPARED], _on_both_bases(rows, "transaction_id"), note
    )


def true_ups(rows: pd.DataFrame) -> Exhibit:
    amounts = [*ITEM_TITLES, "total_usd"]
    signed = rows.assign(**rows[amounts].mul(rows["basis"].map({"actual": 1, "estimated": -1}), axis=0))
    frame = summed(signed, "transaction_id", "company", "member")
    return statements(frame, "True-up", "Actual less estimated, by cost item.").without("mwh")


def corrections(rows: pd.DataFrame, closed_revision: int | None) -> Exhibit:
    note = f"This revision less revision {closed_revision}, which was billed: what is left to bill or refund."
    return statements(rows, "Corrections", note)


def hours(rows: pd.DataFrame) -> Exhibit:
    unit_cost = Field("usd_per_mwh", "$/MWh scheduled", "rate", ("cost_usd", "scheduled_mwh"))
    fields = [*CLOCK, DELIVERY, BUYER, SCHEDULED, SUPPLIED, usd("cost_usd", "Cost"), unit_cost]
    note = "Hours are rounded so that they add up to the statement, which can move one by a cent."
    return Exhibit("Hours", [*fields, PRICE, _REVENUE, _MARGIN], rows, note)


def hours_below_cost(figures: Figures) -> Exhibit:
    rows = figures.hours[figures.hours["is_below_cost"]].sort_values("margin_usd", kind="stable")
    fields = hours(rows).without("mwh").fields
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
        "Its MWh are actual less dispatched losses."
    )
    fields = [*CLOCK, Field("mwh", "MWh", "mwh"), *items, usd("total_usd", "Total")]
    return Exhibit("Regulation", fields, figures.regulation, note)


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


def exceptions(figures: Figures) -> Exhibit:
    fields = [Field("severity", "Severity"), Field("code", "Code"), *CLOCK, DELIVERY, SOURCE]
    note = "Warnings about an earlier revision's files are not kept." if figures.is_superseded else ""
    return Exhibit("Exceptions", [*fields, Field("message", "Message")], figures.exceptions, note, False)


def input_files(figures: Figures) -> Exhibit:
    fields = [Field("file", "File"), Field("row_count", "Rows", "count"), Field("file_sha256", "SHA-256")]
    note = "The files that this revision was first made from."
    return Exhibit("Inputs", fields, figures.input_files.sort_values("file"), note, has_total=False)


def _on_both_bases(rows: pd.DataFrame, key: str) -> pd.DataFrame:
    """Statements by `key`, with `mwh` and `total_usd` on the best basis."""
    is_actual = rows["basis"] == "actual"
    is_best = is_actual if is_actual.any() else ~is_actual
    usd = rows["total_usd"]
    amounts = {
        "mwh": rows["mwh"] * is_best,
        "total_usd": usd * is_best,
        "estimated_usd": usd * ~is_actual,
        "actual_usd": usd * is_actual,
        "true_up_usd": usd.where(is_actual, -usd),
    }
    return summed(rows[[key]].assign(**amounts), key)


def _described(retained: pd.DataFrame) -> pd.DataFrame:
    kind = retained["kind"].astype("str").str.replace("_", " ")
    return retained.assign(kind=kind.where(retained["has_cost_data"], kind + ", no cost data"))
