"""`ecr close`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecr_assets.cli.options import choose_month, month_option, pool_and_database_options, revision_option
from ecr_assets.cli.output import counted, plain
from ecr_assets.errors import UserError
from ecr_core.money.cents import dollars

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from ecr_assets.inputs import Pool
    from ecr_assets.warehouse.revisions import Revision


@click.command("close")
@pool_and_database_options
@month_option
@revision_option
@click.option("--correction", is_flag=True, help="Bill what is left in a month that is already closed.")
@click.option("--note", metavar="TEXT", help="Why. It is kept with the billing.")
@click.option("--despite-errors", is_flag=True, help="Close even with exceptions of severity error.")
def command(
    database: Path,
    pool: "Pool | None",
    month: str | None,
    revision: int | None,
    correction: bool,
    note: str | None,
    despite_errors: bool,
) -> None:
    """Record a month's first billing, or with --correction a later one.

    A closed month can still be run. What a run changes is left to bill, in `amounts_due`, until a correction
    bills it. A correction is refused if nothing is left, or if the files have changed since the last run and
    --revision does not say which is meant. `ecr void` cancels a billing.
    """
    from ecr_assets.billing import recording
    from ecr_assets.cli.billed import print_billing, print_next_steps
    from ecr_assets.warehouse.closing import last_accounts, last_standing, list_billings
    from ecr_assets.warehouse.connections import reading
    from ecr_assets.warehouse.journal import Accounts
    from ecr_assets.warehouse.revisions import find_revision

    with reading(database) as con:
        month = choose_month(con, month)
        chosen, is_closed = find_revision(con, month, revision), last_standing(con, month) is not None
        request = recording.BillingRequest(database, month, len(list_billings(con, month)), note)
        accounts = Accounts.of(pool.settings.accounts) if pool else last_accounts(con)
    has_files = pool is not None and month in pool.months()
    difference = _difference(database, pool, chosen) if pool and has_files else None
    if difference and correction and is_closed and revision is None:
        raise UserError(
            f"The files of {month} have changed since its last run ({plain(difference)}), so nothing was "
            f"billed. Run the month again, or add --revision {chosen.revision} to bill it as it was last run."
        )
    record = recording.correct if correction else recording.close
    billing = record(request, chosen, accounts, despite_errors=despite_errors)
    if billing is None:
        click.echo(
            f"{month} was already closed, with revision {chosen.revision} billed. Nothing was recorded."
        )
        return
    state = "corrected to" if correction else "closed at"
    click.echo(
        f"{month} is now {state} revision {chosen.revision}: {dollars(billing.amount_usd)} at {chosen.basis} "
        f"rates. This is billing {billing.billing}."
    )
    with reading(database) as con:
        print_billing(con, billing)
        _print_cautions(con, chosen)
    if difference:
        click.echo(
            f"Warning: the month's files differ from revision {chosen.revision} ({plain(difference)})."
        )
    if not has_files:
        click.echo("Note: the month's files were not found, so they were not compared. Name POOL for that.")
    print_next_steps(database, month)


def _difference(database: Path, pool: "Pool", revision: "Revision") -> str:
    """How the files differ from the revision, in words; blank if they do not."""
    from ecr_assets.billing.changes import changed_since
    from ecr_assets.inputs import MonthRefused
    from ecr_assets.pipeline.loading import month_inputs

    try:
        changed = changed_since(month_inputs(database, pool, revision.month), revision)
    except MonthRefused:
        return "they now have errors, which `ecr check` lists"
    return ", ".join(changed if pool.timezone == revision.timezone else ["timezone"])


def _print_cautions(con: "DuckDBPyConnection", revision: "Revision") -> None:
    from ecr_assets.billing.changes import LOST_ROWS, LOST_TABLE

    key = [revision.month, revision.revision]
    if revision.is_partial:
        click.echo(f"Warning: the month is partial. The revision covers only {revision.hours} of its hours.")
    [(latest, warnings)] = con.execute(
        "SELECT revision, warnings FROM months WHERE month = ?", key[:1]
    ).fetchall()
    if latest != revision.revision:
        click.echo(f"Note: the latest revision is {latest}. `ecr status` shows what is left to bill.")
    elif warnings:
        lost = "SELECT message FROM exceptions WHERE month = ? AND code IN (?, ?) ORDER BY message"
        for (message,) in con.execute(lost, [revision.month, LOST_ROWS, LOST_TABLE]).fetchall():
            click.echo(f"Warning: {plain(message)}")
        click.echo(f"Note: the month has {counted(warnings, 'warning')} in the table exceptions.")
    if revision.basis == "estimated":
        click.echo(
            "Note: it has no actual fuel costs. Bill their true-up later with `ecr close --correction`."
        )
    market = "SELECT transaction_id FROM due_history WHERE month = ? AND revision = ? AND NOT is_invoiced"
    for (name,) in con.execute(f"{market} AND billed_at = 'cost'", key).fetchall():
        click.echo(
            f"Note: {plain(name)} goes to the market, and is booked as revenue at its cost. To book it at "
            "the market's price, set its billed_at to price."
        )
