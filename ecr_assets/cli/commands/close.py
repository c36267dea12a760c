"""`ecr close`."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecr_assets.cli.options import date_option, month_option, pool_and_database_options, revision_option
from ecr_assets.display.text import plain
from ecr_core.money.cents import dollars

if TYPE_CHECKING:
    from ecr_assets.inputs import Pool


@click.command("close")
@pool_and_database_options
@month_option
@revision_option
@click.option("--correction", is_flag=True, help="Bill what is left in a month that is already closed.")
@click.option("--note", metavar="TEXT", help="Why. It is kept with the billing.")
@date_option
@click.option(
    "--by-hand", is_flag=True, help="Record what you have billed outside ECR, and issue no invoice."
)
@click.option("--despite-errors", is_flag=True, help="Close even with exceptions of severity error.")
def command(
    database: Path,
    pool: "Pool | None",
    month: str | None,
    revision: int | None,
    correction: bool,
    note: str | None,
    day: date | None,
    by_hand: bool,
    despite_errors: bool,
) -> None:
    """Record a month's first billing, or with --correction a later one.

    A closed month can still be run. What a run changes is left to bill, in `amounts_due`, until a correction
    bills it. A billing is refused if the files have changed since the last run, unless --revision says which
    is meant. `ecr void` cancels one.
    """
    from ecr_assets.billing.cautions import cautions
    from ecr_assets.billing.recording import bill
    from ecr_assets.cli.billed import open_request, print_billing, print_next_steps
    from ecr_assets.warehouse.connections import reading

    request = open_request(database, month, note, day)
    outcome = bill(
        request, pool, revision, is_correction=correction, despite_errors=despite_errors, is_by_hand=by_hand
    )
    month, billing, number = request.month, outcome.billing, outcome.revision.revision
    if not outcome.is_new:
        click.echo(f"{month} was already closed, with revision {number} billed. Nothing was recorded.")
        return
    state = "corrected to" if correction else "closed at"
    click.echo(
        f"{month} is now {state} revision {number}: {dollars(billing.amount_usd)} at {billing.basis} rates. "
        f"This is billing {billing.billing}, dated {billing.entry_date}."
    )
    with reading(database) as con:
        print_billing(con, billing)
        for caution in cautions(con, outcome):
            click.echo(plain(caution))
    print_next_steps(database, month)
