"""`ecr close`."""

from pathlib import Path

import click

from ecr_assets.cli.options import choose_month, database_options, month_option, revision_option
from ecr_assets.cli.output import dollars


@click.command("close")
@database_options
@month_option
@revision_option
@click.option("--correction", is_flag=True, help="Bill what is left in a month that is already closed.")
@click.option("--note", metavar="TEXT", help="Why. It is kept with the billing.")
@click.option("--despite-errors", is_flag=True, help="Close even with exceptions of severity error.")
def command(
    database: Path,
    month: str | None,
    revision: int | None,
    correction: bool,
    note: str | None,
    despite_errors: bool,
) -> None:
    """Record that a month has been billed."""
    from ecr_assets.billing import recording
    from ecr_assets.warehouse.connections import reading
    from ecr_assets.warehouse.revisions import find_revision

    with reading(database) as con:
        chosen = find_revision(con, choose_month(con, month), revision)
    record = recording.correct if correction else recording.close
    billing = record(database, chosen, note=note, despite_errors=despite_errors)
    if billing is None:
        click.echo(f"{chosen.month} was already closed at revision {chosen.revision}.")
    else:
        click.echo(
            f"{chosen.month} is now closed at revision {chosen.revision}: {dollars(billing.amount_usd)}."
        )
