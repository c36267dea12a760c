"""`ecr close`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecr_assets.cli.options import choose_month, month_option, pool_and_database_options, revision_option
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
    from ecr_assets.billing.cautions import cautions
    from ecr_assets.billing.recording import Request, bill
    from ecr_assets.cli.billed import print_billing, print_next_steps
    from ecr_assets.warehouse.connections import reading

    with reading(database) as con:
        month = choose_month(con, month)
        request = Request.of(con, database, month, note)
    outcome = bill(request, pool, revision, is_correction=correction, despite_errors=despite_errors)
    billing, number = outcome.billing, outcome.revision.revision
    if billing is None:
        click.echo(f"{month} was already closed, with revision {number} billed. Nothing was recorded.")
        return
    state = "corrected to" if correction else "closed at"
    click.echo(
        f"{month} is now {state} revision {number}: {dollars(billing.amount_usd)} at {billing.basis} rates. "
        f"This is billing {billing.billing}."
    )
    with reading(database) as con:
        print_billing(con, billing)
        for caution in cautions(con, outcome):
            click.echo(plain(caution))
    print_next_steps(database, month)
