"""What the month's page and workbook hold."""

from dataclasses import replace
from typing import Any

import pandas as pd

from ecr_assets.reports import month_exhibits as exhibits
from ecr_assets.reports.document import Cover, Tie, Workbook
from ecr_assets.reports.exhibit import ITEM_TITLES, Exhibit, Field, summed, usd
from ecr_assets.reports.figures import Figures
from ecr_assets.reports.headlines import counted, month_headlines
from ecr_assets.reports.page import chart_scripts, render

_WORST_HOURS_SHOWN = 10
_EXCEPTIONS_SHOWN = 10  # of each code


def month_page(figures: Figures, chart_data: dict[str, Any]) -> str:
    corrections = exhibits.corrections(figures.corrections, figures.closed_revision)
    closed = figures.closed_revision
    return render(
        "month.html",
        cover=_cover(figures),
        is_adjusted=figures.is_adjusted,
        is_corrected=closed is not None and closed < figures.revision.revision,
        corrections=corrections.without(*ITEM_TITLES),
        deliveries=exhibits.deliveries(figures),
        buyers=exhibits.buyers(figures),
        cost_items=exhibits.cost_items(figures.statements, is_adjusted=figures.is_adjusted),
        estimated_and_actual=exhibits.estimated_and_actual(figures.statements),
        members=exhibits.members(figures),
        has_prices=figures.hours["price_usd_per_mwh"].notna().any(),
        below_cost=_worst_hours(figures),
        retained_by_member=exhibits.retained_by_member(figures),
        retained_by_source=exhibits.retained_by_source(figures),
        missing_cost_data=exhibits.missing_cost_data(figures),
        reconciliation=_reconciliation(figures),
        regulation=exhibits.regulation_by_week(figures),
        redispatch=exhibits.redispatch(figures),
        exceptions=_some_exceptions(figures),
        input_files=exhibits.input_files(figures),
        **chart_scripts(chart_data),
    )


def month_workbook(figures: Figures) -> Workbook:
    best = figures.revision.basis
    statements = exhibits.statements(figures.best_statements, "Statements", f"At {best} rates.")
    deliveries, buyers = exhibits.deliveries(figures), exhibits.buyers(figures)
    members, hours = exhibits.members(figures), exhibits.hours(figures.hours)
    items = exhibits.cost_items(figures.statements, is_adjusted=figures.is_adjusted)
    sheets = [deliveries, buyers, members, items, statements]
    if figures.is_adjusted:
        estimated = figures.statements[figures.statements["basis"] == "estimated"]
        sheets.append(exhibits.statements(estimated, "Estimated statements", "At estimated rates."))
        sheets.append(exhibits.true_ups(figures.statements))
    if len(figures.corrections):
        sheets.append(exhibits.corrections(figures.corrections, figures.closed_revision))
    sheets += [hours, exhibits.hours_below_cost(figures), exhibits.retained(figures)]
    sheets += [exhibits.regulation(figures), exhibits.redispatch(figures)]
    sheets += [exhibits.exceptions(figures), exhibits.input_files(figures)]
    ties = [
        *(Tie(exhibit, "total_usd") for exhibit in (statements, deliveries, buyers)),
        Tie(members, "actual_usd" if figures.is_adjusted else "total_usd"),
        Tie(items, f"{best}_usd"),
        Tie(hours, "cost_usd"),
    ]
    return Workbook(_cover(figures), sheets, ties)


def _cover(figures: Figures) -> Cover:
    return Cover("Energy cost reconstruction", figures.revision, figures.labels, month_headlines(figures))


def _worst_hours(figures: Figures) -> Exhibit:
    every = exhibits.hours_below_cost(figures)
    note = (
        f"{counted(len(every.frame), 'delivery hour')} lost ${-every.frame['margin_usd'].sum():z,.2f} in all."
    )
    if len(every.frame) > _WORST_HOURS_SHOWN:
        note += f" These are the {_WORST_HOURS_SHOWN} greatest losses; the workbook lists every one."
    worst = replace(every, frame=every.frame.head(_WORST_HOURS_SHOWN), note=note, has_total=False)
    return _with_written_hours(figures, worst)


def _some_exceptions(figures: Figures) -> Exhibit:
    every = exhibits.exceptions(figures)
    counts = every.frame.groupby(["severity", "code"], sort=False).size()
    note = " ".join(
        f"Of {count:,} with the code {code}, the first {_EXCEPTIONS_SHOWN} are shown; the workbook has all."
        for code, count in zip(counts.index.get_level_values("code"), counts, strict=True)
        if count > _EXCEPTIONS_SHOWN
    )
    some = every.frame.groupby(["severity", "code"]).head(_EXCEPTIONS_SHOWN)
    return _with_written_hours(figures, replace(every, frame=some, note=f"{every.note} {note}".strip()))


def _with_written_hours(figures: Figures, exhibit: Exhibit) -> Exhibit:
    """One column such as `2025-11-02 2*`, in place of the three that a spreadsheet wants."""
    frame = exhibit.frame.merge(figures.calendar[["hour_start_utc", "hour"]], how="left")
    fields = [Field("hour", "Hour") if field.kind == "date" else field for field in exhibit.fields]
    return replace(exhibit, fields=fields, frame=frame).without("hour_ending", "is_repeated_hour")


def _reconciliation(figures: Figures) -> Exhibit:
    """From the statements to the cost that was allocated, for those who hold one against the other."""
    stated = figures.best_statements
    stated_usd, tax_usd = stated["total_usd"].sum(), stated[["tax_usd", "oil_tax_usd"]].sum().sum()
    lines = {
        "Statements, pumping included": stated_usd,
        "Less tax": -tax_usd,
        "Rounding to whole cents": figures.retained["allocated_usd"].sum() - stated_usd + tax_usd,
        "Left with own customers": figures.retained["total_usd"].sum(),
    }
    frame = summed(pd.DataFrame({"line": list(lines), "total_usd": list(lines.values())}), "line")
    return Exhibit("Reconciliation", [Field("line", "The whole cost"), usd("total_usd", "Amount")], frame)
