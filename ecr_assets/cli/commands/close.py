"""`ecr close`."""

from pathlib import Path

import click

from ecr_assets.cli.options import choose_month, database_options, month_option, revision_option
from ecr_assets.cli.output import money


@click.command("close")
@database_options
@month_option
@revision_option
@click.option("--despite-errors", is_flag=True, help="Close even with exceptions of severity error.")
def command(database: Path, month: str | None, revision: int | None, despite_errors: bool) -> None:
    """Mark a revision as the one that was billed.

    A month is closed once, for good. It can still be run again: corrections become new revisions, and show
    against the closed one in `prior_period_adjustments` and `billing_corrections`.
    """
    from ecr_assets.warehouse.closing import close_revision
    from ecr_assets.warehouse.connections import reading
    from ecr_assets.warehouse.revisions import find_revision, latest_revision, load_statements

    with reading(database) as con:
        chosen = find_revision(con, choose_month(con, month), revision)
        latest, statements = latest_revision(con, chosen.month), load_statements(con, chosen)
    is_newly_closed = close_revision(database, chosen, despite_errors=despite_errors)
    total_usd = statements.loc[statements["basis"] == chosen.basis, "total_usd"].sum()
    click.echo(
        f"{chosen.month} {'is now' if is_newly_closed else 'was already'} closed at revision "
        f"{chosen.revision}: ${money(total_usd)} at {chosen.basis} rates."
    )
    if chosen.is_partial:
        click.echo(f"Note: it covers only part of the month ({chosen.hours} of its hours).")
    if chosen.basis == "estimated":
        click.echo("Note: it has no actual fuel costs. Their true-up will show in `billing_corrections`.")
    if latest != chosen.revision:
        click.echo(f"Note: the latest revision is {latest}. `billing_corrections` has what is left to bill.")
