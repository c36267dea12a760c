"""The tables that `ecr run` ends with."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import click
from duckdb import DuckDBPyConnection

from ecr_assets.cli.billed import print_left_to_bill, print_market_note
from ecr_assets.cli.exception_list import print_exceptions
from ecr_assets.cli.output import counted, money, plain, print_table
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
    rows = con.execute(read_sql("cli/run_deliveries"), [run.month]).fetchall()
    if rows:
        sums: list[Any] = [sum(row[n] for row in rows) if rows[0][n] is not None else None for n in (2, 3, 4)]
        print_table(
            ["Delivery", "Buyer", "Supplied MWh", "Estimated $", "$/MWh", "Actual $", "$/MWh"],
            [[*row[:2], *_amounts(*row[2:])] for row in rows],
            total=["Total", "", *_amounts(sums[0], sums[1], sums[2], is_scheduled=True)],
            right=range(2, 7),
        )
    else:
        click.echo("The month has no deliveries.")
    click.echo(f"Regulation cost: {dollars(revision.regulation_usd)}")
    _print_due(con, run.month)
    print_left_to_bill(con, run.month)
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


def _amounts(mwh: float, estimated: Decimal | None, actual: Decimal | None, is_scheduled: bool) -> list[str]:
    """With no schedule, energy only changes hands, and what is left of it is no basis for a rate."""
    has_rate = is_scheduled and abs(mwh) >= 0.05
    cells = [f"{round(mwh, 1) + 0.0:,.1f}"]
    for usd in (estimated, actual):
        cells += [money(usd), money(float(usd) / mwh) if usd is not None and has_rate else ""]
    return cells


def _print_due(con: DuckDBPyConnection, month: str) -> None:
    """For an open month in which some buyer owes other than the cost."""
    rows = con.execute(read_sql("cli/run_due"), [month]).fetchall()
    if any(cost != due for _, cost, due in rows):
        print_table(
            ["Buyer", "Cost $", "Due $"],
            [(company, money(cost), money(due)) for company, cost, due in rows],
            total=["Total", *(money(sum(row[n] for row in rows)) for n in (1, 2))],
        )
        print_market_note(con, [month])
