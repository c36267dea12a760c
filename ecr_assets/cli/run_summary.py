"""The tables that `ecr run` ends with."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

import click
from duckdb import DuckDBPyConnection

from ecr_assets.cli.billed import print_left_to_bill, print_market_note
from ecr_assets.cli.exception_list import print_exceptions
from ecr_assets.display.table import Field, Table
from ecr_assets.display.text import plain, print_table
from ecr_assets.display.words import counted
from ecr_assets.errors import UserError
from ecr_assets.launch.month_run import MonthRun
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.revisions import Revision, find_revision
from ecr_assets.warehouse.sqltext import read_sql
from ecr_core.editions import NEWEST_EDITION
from ecr_core.money.cents import dollars

_STATUS = {
    "adjusted": "adjusted to actual fuel cost",
    "waiting": "at estimates, waiting for the actual fuel file",
    "withheld": "at estimates; the adjustment is withheld",
}
_DELIVERY_FIELDS = (
    Field("delivery", "Delivery"),
    Field("buyer", "Buyer"),
    Field("mwh", "Supplied MWh", "number"),
    Field("estimated_usd", "Estimated $", "usd"),
    Field("estimated_rate", "$/MWh", "rate"),
    Field("actual_usd", "Actual $", "usd"),
    Field("actual_rate", "$/MWh", "rate"),
)


def print_summary(database: Path, runs: Sequence[MonthRun]) -> None:
    published = [run for run in runs if run.is_published]
    if not published:
        return
    try:
        with reading(database) as con:
            for run in published:
                _print_month(con, run)
    except UserError as error:  # someone has opened it for writing since
        click.echo(f"There is no summary: {error}", err=True)
    click.echo(f"\nThe database is {plain(database)}")


def _print_month(con: DuckDBPyConnection, run: MonthRun) -> None:
    revision = find_revision(con, run.month)
    click.echo()
    click.secho(_heading(revision), bold=True)
    if not run.is_dispatched:
        click.echo("Nothing was dispatched again, since the inputs of the dispatch have not changed.")
    _print_deliveries(con, run.month)
    click.echo(
        f"Regulation cost: {dollars(revision.regulation_usd)} (the whole gap from merit order; in no bill)"
    )
    _print_due(con, run.month)
    print_left_to_bill(con, run.month)
    for file, change in con.execute(read_sql("warehouse/file_changes"), {"month": run.month}).fetchall():
        click.echo(f"In {plain(file)}: {plain(change)}")
    exceptions = con.execute("FROM exceptions WHERE month = ?", [run.month]).df()
    print_exceptions(exceptions, revision.timezone, "The table exceptions has them all.")
    for check in run.failed_checks:
        click.echo(f"Failed check {check}")


def _heading(revision: Revision) -> str:
    parts = [f"revision {revision.revision}", _STATUS[revision.status], f"{revision.method} method"]
    if revision.edition != NEWEST_EDITION:
        parts.append(f"edition {revision.edition} of the rules")
    if revision.is_partial:
        parts.append(f"a partial month of {counted(revision.hours, 'hour')}")
    if revision.solver != "exact":
        parts.append(f"{revision.solver} solver")
    return f"{revision.month}  {plain(revision.pool_name)}: {', '.join(parts)}"


def _print_deliveries(con: DuckDBPyConnection, month: str) -> None:
    deliveries = con.execute(read_sql("cli/run_deliveries"), [month]).fetchall()
    if not deliveries:
        click.echo("The month has no deliveries.")
        return
    mwh, estimated, actual = ([row[place] for row in deliveries] for place in (2, 3, 4))
    sums = _amounts(sum(mwh), Decimal(sum(estimated)), None if None in actual else Decimal(sum(actual)), True)
    rows = [[name, buyer, *_amounts(*amounts)] for name, buyer, *amounts in deliveries]
    print_table(Table(_DELIVERY_FIELDS, rows, total=["Total", None, *sums]))


def _amounts(mwh: float, estimated: Decimal, actual: Decimal | None, is_scheduled: bool) -> list[object]:
    """With no schedule, energy only changes hands, and what is left of it is no basis for a rate."""
    has_rate = is_scheduled and abs(mwh) >= 0.05
    cells: list[object] = [f"{mwh:z,.1f}"]
    for usd in (estimated, actual):
        cells += [usd, float(usd) / mwh if usd is not None and has_rate else None]
    return cells


def _print_due(con: DuckDBPyConnection, month: str) -> None:
    """For an open month in which some buyer owes other than the cost."""
    rows = con.execute(read_sql("cli/run_due"), [month]).fetchall()
    if any(cost != due for _, cost, due in rows):
        total = ["Total", sum(cost for _, cost, _ in rows), sum(due for _, _, due in rows)]
        print_table(Table.of({"Buyer": "text", "Cost $": "usd", "Due $": "usd"}, rows, total))
        print_market_note(con, [month])
