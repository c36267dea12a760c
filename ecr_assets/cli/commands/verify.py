"""`ecr verify`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecr_assets import __version__
from ecr_assets.cli.options import (
    choose_month,
    choose_months,
    database_options,
    months_option,
    revision_option,
)
from ecr_assets.display.table import Kind, Table
from ecr_assets.display.text import plain, print_table
from ecr_core.money.cents import dollars, money

if TYPE_CHECKING:
    from ecr_assets.pipeline.verification import Verification

_MOST_LINES = 40
_COLUMNS: dict[str, Kind] = {
    **dict.fromkeys(["Basis", "Delivery", "Member", "Item"], "text"),
    **dict.fromkeys(["Stored", "Recomputed", "Difference"], "number"),
}


@click.command("verify")
@database_options
@months_option
@revision_option
def command(database: Path, months: tuple[str, ...], revision: int | None) -> None:
    """Cost a revision again from its stored inputs, and confirm it to the cent.

    It also checks that each buyer's billings that stand, and what is left, add up to what is due.
    Only the database is needed, and it is not changed. The exit status is 1 if anything differs.
    """
    from ecr_assets.pipeline.verification import verify
    from ecr_assets.warehouse.connections import reading

    with reading(database) as con:
        chosen = [choose_month(con, None)] if revision and not months else choose_months(con, months)
    all_confirmed = True
    for each in chosen:
        result = verify(database, each, revision)
        (_print_confirmation if result.is_confirmed else _print_differences)(result)
        all_confirmed &= result.is_confirmed
    if not all_confirmed:
        raise SystemExit(1)


def _print_confirmation(result: "Verification") -> None:
    revision = result.revision
    best = result.stored.best_statements
    click.echo(
        f"{revision.month} revision {revision.revision} is confirmed to the cent: "
        f"{dollars(best['total_usd'].sum())} at {revision.basis} rates, by the {revision.solver} solver, "
        f"the {revision.method} method and edition {revision.edition} of the rules."
    )
    if result.is_billed:
        click.echo("  For every buyer, the month's billings and their journals tie to what is due.")


def _print_differences(result: "Verification") -> None:
    revision, running = result.revision, __version__
    click.echo(f"{revision.month} revision {revision.revision} differs, and is NOT confirmed.")
    if revision.product_version != running:
        click.echo(f"It was made by ECR {plain(revision.product_version)}, and this is {running}.")
    for fault in result.faults[:_MOST_LINES]:
        click.echo(f"  {plain(fault)}")
    rows = [
        (*key, item, *(f"{n:,.6f}" if item == "mwh" else money(n) for n in (stored, again, again - stored)))
        for *key, item, stored, again in result.differences.head(_MOST_LINES).itertuples(index=False)
    ]
    if rows:
        print_table(Table.of(_COLUMNS, rows))
    if hidden := sum(max(len(found) - _MOST_LINES, 0) for found in (result.faults, result.differences)):
        click.echo(f"There are {hidden:,} more differences.")
