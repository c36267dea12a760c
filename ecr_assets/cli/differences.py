"""Printing what moved between two costings of a month, as text or as JSON."""

import json
from dataclasses import asdict, astuple
from datetime import datetime
from decimal import Decimal
from typing import Any

import click

from ecr_assets.billing.comparison import ChargeMovement, Movement, RowChange, TableChange
from ecr_assets.billing.differences import Differences, RulesChange
from ecr_assets.clock import format_hour
from ecr_assets.display.table import Kind, Table
from ecr_assets.display.text import plain, print_table

ROWS_SHOWN = 20


def print_json(differences: Differences, **about: object) -> None:
    click.echo(json.dumps(about | vars(differences), indent=2, default=_as_json))


def _as_json(value: Any) -> object:
    if isinstance(value, datetime):
        return f"{value.isoformat()}Z"
    return float(value) if isinstance(value, Decimal) else asdict(value)


def print_differences(differences: Differences, timezone: str) -> None:
    """A basis that only one side has is shown against the other's best, and never against nothing."""
    _print_inputs(differences.inputs, timezone)
    if differences.rules:
        _print_rules(differences.rules, is_alone=not differences.inputs)
    for title, by_basis, best in (
        ("Delivery", differences.deliveries, differences.best_deliveries),
        ("Member", differences.members, differences.best_members),
    ):
        if not any(movement.basis == "estimated" for movement in best):
            _print_movements(
                f"{title} cost", [movement for movement in by_basis if movement.basis == "estimated"]
            )
        _print_movements(f"{title} cost", best)
    if not differences.deliveries:
        click.echo("\nNo delivery moved in cost.")
    _print_movements("Due from buyer", differences.buyers)
    if not differences.buyers:
        click.echo("\nNo buyer's amount due changed.")
    if differences.market_charges:
        _print_charges(differences.market_charges)


def _print_charges(moved: list[ChargeMovement]) -> None:
    changes = ("Change $", "To sales $", "To own load $", "In fuel clause $")
    columns: dict[str, Kind] = {"Market's charge": "text", "Before $": "usd", "After $": "usd"}
    columns |= dict.fromkeys(changes, "usd_change")
    rows = [astuple(charge) for charge in moved]
    sums = [sum(row[place] for row in rows) for place in range(-len(changes), 0)]
    click.echo()
    print_table(Table.of(columns, rows, total=["Net change", None, None, *sums]))


def _print_rules(rules: RulesChange, *, is_alone: bool) -> None:
    if rules.from_method != rules.to_method:
        click.echo(f"\nThe method changed from {rules.from_method} to {rules.to_method}.")
    if rules.from_edition != rules.to_edition:
        click.echo(f"\nThe rules changed from edition {rules.from_edition} to edition {rules.to_edition}.")
        click.echo(f"In edition {max(rules.from_edition, rules.to_edition)}: {' '.join(rules.corrections)}")
    if rules.deliveries is None:
        click.echo("The new inputs cannot be costed the old way, so that change has no figure of its own.")
    elif not rules.deliveries:
        click.echo("That alone moves no delivery.")
    elif not is_alone:
        click.echo("On the new inputs, that change alone is worth this much of what follows:")
        _print_movements("Delivery, by that alone", rules.deliveries)


def _print_inputs(tables: list[TableChange], timezone: str) -> None:
    if not tables:
        click.echo("\nThe inputs are the same.")
    for table in tables:
        what = {"added": "a new file", "removed": "the file is gone", "changed": "rows"}[table.change]
        counts = ", ".join(f"{count:,} {change}" for change, count in table.counts.items())
        click.echo(f"\n{table.table} ({what}): {counts or 'no rows'}")
        for row in table.rows:
            click.echo(f"  {plain(_describe(row, timezone))}")
        if hidden := sum(table.counts.values()) - len(table.rows):
            click.echo(f"  and {hidden:,} more, which --all lists")


def _describe(row: RowChange, timezone: str) -> str:
    def shown(value: object) -> str:
        if isinstance(value, datetime):
            return format_hour(value, timezone)
        if isinstance(value, bool):
            return "yes" if value else "no"
        return "blank" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)

    key = ", ".join(shown(value) for value in row.key.values() if value is not None)
    values = "; ".join(
        f"{name.removesuffix('_start_utc')} "
        + " -> ".join(shown(side[name]) for side in (row.before, row.after) if side)
        for name in row.before or row.after
    )
    return f"{row.change:<8}{key}{': ' if values else ''}{values}"


def _print_movements(title: str, moved: list[Movement]) -> None:
    """Movements of one basis."""
    if not moved:
        return
    columns: dict[str, Kind] = {
        f"{title}, {moved[0].basis}": "text",
        "Before $": "usd",
        "After $": "usd",
        "Change $": "usd_change",
        "Change MWh": "number",
    }
    rows = [(m.name, m.before_usd, m.after_usd, m.change_usd, _mwh(m.change_mwh)) for m in moved]
    usd, mwh = sum(m.change_usd for m in moved), sum(m.change_mwh for m in moved)
    click.echo()
    print_table(Table.of(columns, rows, total=["Net change", None, None, usd, _mwh(mwh)]))


def _mwh(change: float) -> str:
    return f"{change:+,.3f}" if round(change, 3) else "0.000"
