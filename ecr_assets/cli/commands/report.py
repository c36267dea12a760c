"""`ecr report`."""

from pathlib import Path

import click

from ecr_assets.cli.options import billing_option, database_options, month_option, revision_option
from ecr_assets.display.text import plain


@click.command("report")
@database_options
@month_option
@revision_option
@click.option("--buyer", metavar="NAME", help="Write only this buyer's invoices and statement.")
@billing_option("Write only this billing's invoices, as they were sent.")
@click.option("--show-members", is_flag=True, help="Show buyers that pay cost each member's part of it.")
@click.option(
    "--hour", metavar="HOUR", help="The hour whose stack the page opens on. Default: the most expensive."
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The folder to write to. Default: reports/MONTH in the database's work folder.",
)
def command(
    database: Path,
    month: str | None,
    revision: int | None,
    buyer: str | None,
    billing: int | None,
    show_members: bool,
    hour: str | None,
    out: Path | None,
) -> None:
    """Write a month's report, its invoices, and a statement for each buyer and member.

    Each is a page that needs no network, and a workbook. The report and the index of all months show every
    buyer, and are for the pool. An invoice or a buyer's statement shows nothing of any other buyer. Those
    of an earlier writing are removed from the folder.
    """
    from ecr_assets.cli.billed import warn_of_register
    from ecr_assets.cli.hour_option import choose_month_and_hour
    from ecr_assets.reports.files import write_reports
    from ecr_assets.warehouse.connections import reading

    if buyer is not None and hour is not None:
        raise click.UsageError("A buyer's statement has no stack, so --hour does not go with --buyer.")
    if billing is not None and (revision is not None or hour is not None):
        raise click.UsageError("--billing names its own revision, and does not go with --revision or --hour.")
    warn_of_register(database)
    with reading(database) as con:
        month, start = choose_month_and_hour(con, month, revision, hour)
    written = write_reports(
        database,
        month,
        revision=revision,
        buyer=buyer,
        billing=billing,
        show_members=show_members,
        hour=start,
        folder=out.expanduser() if out else None,
        notify=lambda message: click.echo(plain(message), err=True),
    )
    for path in written:
        click.echo(plain(path))
