"""What the month's page and workbook hold."""

from dataclasses import replace
from typing import Any

import pandas as pd

from ecr_assets.reports import billing_exhibits as billing
from ecr_assets.reports import load_exhibits as load
from ecr_assets.reports import month_exhibits as exhibits
from ecr_assets.reports.document import Cover, Tie, Workbook, revision_cover
from ecr_assets.reports.exhibit import ITEM_TITLES, Exhibit, Field, summed, usd
from ecr_assets.reports.figures import Figures
from ecr_assets.reports.headlines import counted, month_headlines
from ecr_assets.reports.page import chart_scripts, render
from ecr_assets.reports.status_labels import METHOD_NAMES, Label, gravest_first
from ecr_core.money.cents import dollars

_WORST_HOURS_SHOWN = 10
_EXCEPTIONS_SHOWN = 10  # of each code
_METHOD_LABELS = {
    "redispatch": "Each hour is dispatched again, freely, without each sale.",
    "stack": "Each sale takes the most expensive MWh that were really made.",
}


def month_page(figures: Figures, chart_data: dict[str, Any]) -> str:
    corrections = exhibits.corrections(figures.corrections, figures.billed_revision)
    return render(
        "month.html",
        cover=_cover(figures),
        figures=figures,
        doubts=exhibits.doubts(figures),
        deliveries=exhibits.deliveries(figures),
        amounts_due=billing.amounts_due(figures),
        billings=billing.billings(figures),
        corrections=corrections.without(*ITEM_TITLES),
        margins=exhibits.margins(figures),
        buyers=exhibits.buyers(figures),
        cost_items=exhibits.cost_items(figures.statements, is_adjusted=figures.is_adjusted),
        estimated_and_actual=exhibits.estimated_and_actual(figures.statements),
        members=exhibits.members(figures.best_statements),
        below_cost=_worst_hours(figures),
        emissions=exhibits.emissions(figures),
        market_balance=load.market_balance(figures),
        market_trades=load.market_trades(figures),
        retained_by_member=exhibits.retained_by_member(figures),
        retained_by_source=exhibits.retained_by_source(figures),
        missing_cost_data=exhibits.missing_cost_data(figures),
        reconciliation=_reconciliation(figures),
        fuel_clause=load.fuel_clause(figures),
        fuel_rate=load.fuel_rate(figures),
        fuel_clause_tie=load.fuel_clause_tie(figures),
        studies=_studies(figures),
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
    members, hours = exhibits.members(figures.best_statements), exhibits.hours(figures.hours)
    items = exhibits.cost_items(figures.statements, is_adjusted=figures.is_adjusted)
    sheets = [*_any_of(exhibits.doubts(figures)), deliveries, billing.amounts_due(figures)]
    sheets += _any_of(billing.billings(figures), billing.invoices(figures))
    if figures.has_prices:
        sheets.append(exhibits.margins(figures))
    sheets += [buyers, members, items, statements]
    if figures.is_adjusted:
        estimated = figures.statements[figures.statements["basis"] == "estimated"]
        sheets.append(exhibits.statements(estimated, "Estimated statements", "At estimated rates."))
        sheets.append(exhibits.true_ups(figures.statements))
    sheets += _any_of(exhibits.corrections(figures.corrections, figures.billed_revision))
    sheets += [hours, exhibits.hours_below_cost(figures)]
    sheets += _any_of(exhibits.emissions(figures), load.market_trades(figures), load.market_hours(figures))
    paper = load.fuel_clause(figures)
    note = f"{paper.note} {load.fuel_rate(figures)} {exhibits.missing_cost_data(figures)}"
    sheets += [exhibits.retained(figures), replace(paper, note=note), load.fuel_clause_tie(figures)]
    sheets += [*_studies(figures), exhibits.regulation(figures), exhibits.redispatch(figures)]
    sheets += [exhibits.exceptions(figures), exhibits.input_files(figures)]
    ties = [
        *(Tie(exhibit, "total_usd") for exhibit in (statements, deliveries, buyers)),
        Tie(members, members.fields[-1].name),
        Tie(items, f"{best}_usd"),
        Tie(hours, "cost_usd"),
    ]
    return Workbook(_cover(figures), sheets, ties)


def _any_of(*found: Exhibit) -> list[Exhibit]:
    return [exhibit for exhibit in found if len(exhibit.frame)]


def _studies(figures: Figures) -> list[Exhibit]:
    studies = _any_of(load.purchase_savings(figures), load.outage_costs(figures))
    return [load.studies_by_member(figures), *studies] if studies else []


def _cover(figures: Figures) -> Cover:
    revision = figures.revision
    method = f"By {METHOD_NAMES[revision.method]}, edition {revision.edition}"
    labels = [*figures.labels, Label("note", method, _METHOD_LABELS[revision.method])]
    if len(figures.doubts):
        most = dollars(figures.doubts["at_stake_usd"].max())
        text = f"{counted(len(figures.doubts), 'warning')} about the results, with up to {most} at stake."
        labels.append(Label("warning", "Figures in doubt", text))
    title = "Energy cost reconstruction"
    return revision_cover(title, revision, gravest_first(labels), month_headlines(figures))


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
    """Those that are not among the figures in doubt, which the page has already."""
    every = exhibits.exceptions(figures)
    every = replace(every, frame=every.frame.drop(figures.doubts.index))
    counts = every.frame.groupby(["severity", "code"], sort=False).size()
    note = " ".join(
        f"Of {count:,} with the code {code}, the first {_EXCEPTIONS_SHOWN} are shown; the workbook has all."
        for code, count in zip(counts.index.get_level_values("code"), counts, strict=True)
        if count > _EXCEPTIONS_SHOWN
    )
    some = every.frame.groupby(["severity", "code"]).head(_EXCEPTIONS_SHOWN)
    shown = _with_written_hours(figures, replace(every, frame=some, note=f"{every.note} {note}".strip()))
    return shown.without_zeros("hour", "transaction_id", "source_id", "at_stake_usd")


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
