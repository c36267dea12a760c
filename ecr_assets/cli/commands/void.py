"""`ecr void`."""

from pathlib import Path

import click

from ecr_assets.cli.options import choose_month, database_options, month_option


@click.command("void")
@database_options
@month_option
@click.option("--note", metavar="TEXT", required=True, help="Why. It is kept with the void.")
def command(database: Path, month: str | None, note: str) -> None:
    """Cancel a month's last billing that stands."""
    from ecr_assets.billing.recording import void
    from ecr_assets.warehouse.closing import list_billings
    from ecr_assets.warehouse.connections import reading

    with reading(database) as con:
        month = choose_month(con, month)
        seen = len(list_billings(con, month))
    click.echo(f"Billing {void(database, month, note, seen).previous_billing} of {month} is void.")
