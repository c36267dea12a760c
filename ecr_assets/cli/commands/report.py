"""`ecr report`."""

from pathlib import Path

import click

from ecr_assets.cli.options import database_options, month_option, revision_option
from ecr_assets.cli.output import plain


@click.command("report")
@database_options
@month_option
@revision_option
@click.option("--buyer", metavar="NAME", help="Write only this buyer's statement.")
@click.option("--hour", metavar="HOUR", help="The hour whose stack the page opens on. Default: the dearest.")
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
    hour: str | None,
    out: Path | None,
) -> None:
    """Write a month's report and workbook, and each buyer's statement.

    The report is one HTML file that needs no network. It and the workbook show every buyer, and are for the
    pool. A statement, also a page and a workbook, shows nothing of any other buyer.
    """
    from ecr_assets.cli.hour_option import choose_month_and_hour
    from ecr_assets.reports.files import write_reports
    from ecr_assets.warehouse.connections import reading

    if buyer is not None and hour is not None:
        raise click.UsageError("A buyer's statement has no stack, so --hour does not go with --buyer.")
    with reading(database) as con:
        month, start = choose_month_and_hour(con, month, revision, hour)
    folder = out.expanduser() if out else None
    for path in write_reports(database, month, revision=revision, buyer=buyer, hour=start, folder=folder):
        click.echo(plain(path))
