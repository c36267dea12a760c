"""`ecr diff`."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecr_assets.cli.options import choose_month, database_options, month_option
from ecr_assets.cli.output import money, plain, print_table

if TYPE_CHECKING:
    from ecr_assets.warehouse.comparison import Movement, RowChange, TableChange
    from ecr_assets.warehouse.revisions import Revision

_ROWS_SHOWN = 20


@click.command("diff")
@database_options
@month_option
@click.option(
    "--revision",
    "numbers",
    type=click.IntRange(min=1),
    multiple=True,
    metavar="N",
    help="Twice: from the first to the second. Once: from it to the latest. Default: the last two.",
)
@click.option("--all", "show_all", is_flag=True, help=f"List every changed row, not {_ROWS_SHOWN} a table.")
@click.option("--json", "as_json", is_flag=True, help="Print all of it as JSON.")
def command(database: Path, month: str | None, numbers: Sequence[int], show_all: bool, as_json: bool) -> None:
    """Show which input rows changed between two revisions, and which deliveries moved."""
    from ecr_assets.warehouse.comparison import changed_inputs, movements
    from ecr_assets.warehouse.connections import reading
    from ecr_assets.warehouse.revisions import closed_revision, find_revision, load_statements

    if len(numbers) > 2:
        raise click.UsageError("Give --revision at most twice.")
    with reading(database) as con:
        month = choose_month(con, month)
        latest, closed = find_revision(con, month).revision, closed_revision(con, month)
        if not numbers or tuple(numbers) == (latest,):
            numbers = [max(latest - 1, 1)]
        old, new = (find_revision(con, month, number) for number in [*numbers, latest][:2])
        tables = changed_inputs(con, old, new, None if show_all or as_json else _ROWS_SHOWN)
        before, after = load_statements(con, old), load_statements(con, new)
    deliveries, members = movements(before, after, "transaction_id"), movements(before, after, "member")
    if as_json:
        parts = {"inputs": tables, "deliveries": deliveries, "members": members}
        click.echo(json.dumps({"month": month, "from": old, "to": new, **parts}, indent=2, default=_as_json))
    elif latest == 1:
        click.echo(f"{month} has only revision 1, so there is nothing to compare.")
    else:
        _print_revisions(old, new, closed)
        _print_inputs(tables, new.timezone)
        _print_movements("Delivery", deliveries)
        if members:
            _print_movements("Member", members)


def _as_json(value: "datetime | Decimal | Revision | TableChange | Movement") -> object:
    if isinstance(value, datetime):
        return f"{value.isoformat()}Z"
    return float(value) if isinstance(value, Decimal) else asdict(value)


def _print_revisions(old: "Revision", new: "Revision", closed: int | None) -> None:
    click.echo(f"{old.month}, from revision {old.revision} to revision {new.revision}\n")
    rows = [
        (
            f"{each.revision}{' (closed)' if each.revision == closed else ''}",
            f"{each.created_at_utc:%Y-%m-%d %H:%M}",
            each.status,
            each.solver,
            each.product_version,
            each.hours,
            each.errors,
            money(each.regulation_usd),
        )
        for each in (old, new)
    ]
    headers = ["Revision", "Made (UTC)", "Status", "Solver", "ECR", "Hours", "Errors", "Regulation $"]
    print_table(headers, rows, right={5, 6, 7})


def _print_inputs(tables: "list[TableChange]", timezone: str) -> None:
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


def _describe(row: "RowChange", timezone: str) -> str:
    from ecr_assets.clock import format_hour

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


def _print_movements(title: str, moved: "list[Movement]") -> None:
    if not moved:
        click.echo("\nNo delivery moved.")
    for basis in dict.fromkeys(movement.basis for movement in moved):
        chosen = [movement for movement in moved if movement.basis == basis]
        rows = [
            (
                m.name,
                money(m.before_usd),
                money(m.after_usd),
                money(m.change_usd, signed=True),
                _mwh(m.change_mwh),
            )
            for m in chosen
        ]
        usd, mwh = sum(m.change_usd for m in chosen), sum(m.change_mwh for m in chosen)
        click.echo()
        print_table(
            [f"{title}, {basis}", "Before $", "After $", "Change $", "Change MWh"],
            rows,
            total=["Net change", "", "", money(usd, signed=True), _mwh(mwh)],
            right={1, 2, 3, 4},
        )


def _mwh(change: float) -> str:
    return f"{change:+,.3f}" if round(change, 3) else "0.000"
