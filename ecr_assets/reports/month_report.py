"""What the month's page and workbook hold."""

from dataclasses import replace
from typing import Any

from ecr_assets.display.document import Cover, Document, Label, Tie, gravest_first
from ecr_assets.display.fields import ITEM_TITLES
from ecr_assets.display.html import render
from ecr_assets.display.table import Table
from ecr_assets.display.words import METHOD_NAMES, counted
from ecr_assets.reports import cost_tables, due_tables, exception_tables, load_tables, retained_tables
from ecr_assets.reports.charts import chart_scripts
from ecr_assets.reports.covers import month_headlines, revision_cover
from ecr_assets.reports.figures import Figures
from ecr_assets.reports.system_lambda import system_lambda
from ecr_core.money.cents import dollars

_METHOD_LABELS = {
    "redispatch": "Each hour is dispatched again, freely, without each sale.",
    "stack": "Each sale takes the most expensive MWh that were really made above the units' lows. What is "
    "below a low stays with the pool's own customers, unless the unit is costed at its average.",
}


def month_page(figures: Figures, chart_data: dict[str, Any]) -> str:
    corrections = cost_tables.corrections(figures.corrections, figures.billed_revision)
    return render(
        "reports/month.html",
        cover=_cover(figures),
        figures=figures,
        doubts=exception_tables.doubts(figures),
        deliveries=cost_tables.deliveries(figures),
        amounts_due=due_tables.amounts_due(figures),
        billings=due_tables.billings(figures),
        settlements=due_tables.settlements(figures),
        corrections=corrections.without(*ITEM_TITLES),
        margins=cost_tables.margins(figures),
        buyers=cost_tables.buyers(figures),
        cost_items=cost_tables.cost_items(figures.costs, is_adjusted=figures.is_adjusted),
        estimated_and_actual=cost_tables.estimated_and_actual(figures.costs),
        members=cost_tables.members(figures.best_costs),
        below_cost=cost_tables.worst_hours(figures),
        emissions=cost_tables.emissions(figures),
        market_balance=load_tables.market_balance(figures),
        market_trades=load_tables.market_trades(figures),
        retained_by_member=retained_tables.retained_by_member(figures),
        retained_by_source=retained_tables.retained_by_source(figures),
        missing_cost_data=retained_tables.missing_cost_data(figures),
        reconciliation=retained_tables.reconciliation(figures),
        fuel_clause=load_tables.fuel_clause(figures),
        fuel_clause_changes=load_tables.fuel_clause_changes(figures),
        fuel_rate=load_tables.fuel_rate(figures),
        fuel_clause_tie=load_tables.fuel_clause_tie(figures),
        studies=_studies(figures),
        regulation=cost_tables.regulation_by_week(figures),
        redispatch=cost_tables.redispatch(figures),
        exceptions=exception_tables.some_exceptions(figures),
        file_changes=exception_tables.file_changes(figures),
        input_files=exception_tables.input_files(figures),
        **chart_scripts(chart_data),
    )


def month_workbook(figures: Figures) -> Document:
    best = figures.revision.basis
    statements = cost_tables.itemized(
        figures.best_costs, "Statements", f"Each delivery's cost by member and item, at {best} rates."
    )
    deliveries, buyers = cost_tables.deliveries(figures), cost_tables.buyers(figures)
    members, hours = cost_tables.members(figures.best_costs), cost_tables.hours(figures)
    items = cost_tables.cost_items(figures.costs, is_adjusted=figures.is_adjusted)
    sheets = [*_any_of(exception_tables.doubts(figures)), deliveries, due_tables.amounts_due(figures)]
    sheets += _any_of(due_tables.billings(figures), due_tables.invoices(figures))
    if figures.has_prices:
        sheets.append(cost_tables.margins(figures))
    sheets += [buyers, members, due_tables.settlements(figures), items, statements]
    if figures.is_adjusted:
        estimated = figures.costs[figures.costs["basis"] == "estimated"]
        sheets.append(
            cost_tables.itemized(estimated, "Estimated statements", "The same, at estimated rates.")
        )
        sheets.append(cost_tables.true_ups(figures.costs))
    sheets += _any_of(cost_tables.corrections(figures.corrections, figures.billed_revision))
    sheets += [hours, cost_tables.hours_below_cost(figures)]
    sheets += _any_of(
        cost_tables.emissions(figures), load_tables.market_trades(figures), load_tables.market_hours(figures)
    )
    sheets += _any_of(*figures.by_nodes.values())
    paper = load_tables.fuel_clause(figures)
    note = f"{paper.note} {load_tables.fuel_rate(figures)} {retained_tables.missing_cost_data(figures)}"
    sheets += [
        retained_tables.retained(figures),
        replace(paper, note=note),
        load_tables.fuel_clause_tie(figures),
        *_any_of(load_tables.fuel_clause_changes(figures)),
    ]
    sheets += [*_studies(figures), cost_tables.regulation(figures), cost_tables.redispatch(figures)]
    sheets += _any_of(system_lambda(figures))
    sheets += [exception_tables.exceptions(figures), *_any_of(exception_tables.file_changes(figures))]
    sheets += [exception_tables.input_files(figures)]
    ties = [
        *(Tie(table, "total_usd") for table in (statements, deliveries, buyers)),
        Tie(members, members.fields[-1].name),
        Tie(items, f"{best}_usd"),
        Tie(hours, "cost_usd"),
    ]
    return Document(_cover(figures), sheets, ties)


def _any_of(*found: Table) -> list[Table]:
    return [table for table in found if table.rows]


def _studies(figures: Figures) -> list[Table]:
    studies = _any_of(load_tables.purchase_savings(figures), load_tables.outage_costs(figures))
    return [load_tables.studies_by_member(figures), *studies] if studies else []


def _cover(figures: Figures) -> Cover:
    revision = figures.revision
    method = f"By {METHOD_NAMES[revision.method]}, edition {revision.edition}"
    labels = [*figures.labels, Label("note", method, _METHOD_LABELS[revision.method])]
    if figures.averaged_units:
        text = f"A sale may take all of these, at their average cost: {', '.join(figures.averaged_units)}."
        labels.append(Label("note", f"{counted(len(figures.averaged_units), 'unit')} at average", text))
    if len(figures.doubts):
        most = dollars(figures.doubts["at_stake_usd"].max())
        text = f"{counted(len(figures.doubts), 'warning')} about the results, with up to {most} at stake."
        labels.append(Label("warning", "Figures in doubt", text))
    title = "Energy cost reconstruction"
    return revision_cover(title, revision, gravest_first(labels), month_headlines(figures))
