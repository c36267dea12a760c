"""`ecr reissue`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecr_assets.cli.options import pool_and_database_options
from ecr_assets.display.text import plain

if TYPE_CHECKING:
    from ecr_assets.inputs import Pool


@click.command("reissue")
@pool_and_database_options
@click.option(
    "--invoice",
    "numbers",
    metavar="NUMBER",
    required=True,
    multiple=True,
    help="Such as 202507-1-01; may be repeated.",
)
@click.option("--note", metavar="TEXT", help="Why. It is kept with the new issue.")
def command(database: Path, pool: "Pool | None", numbers: tuple[str, ...], note: str | None) -> None:
    """Issue an invoice again, with the address, terms, reference and seller that the pool's files have now.

    Its number, date and amounts stay, and nothing is journaled. The earlier issue is kept.
    """
    from ecr_assets.billing.issuing import month_of, reissue
    from ecr_assets.billing.register import require_agreement
    from ecr_assets.cli.billed import open_request
    from ecr_assets.operating_system import quoted
    from ecr_assets.warehouse.connections import reading

    if pool is None:
        raise click.UsageError("Name POOL, whose files have the new address or reference.")
    require_agreement(database)
    with reading(database) as con:
        months = {number: month_of(con, number) for number in numbers}
    for number, month in months.items():
        old, new = reissue(open_request(database, month, note), pool, number)
        if new is None:
            click.echo(f"Invoice {number} already has what the pool's files say. Nothing was recorded.")
            continue
        click.echo(f"Invoice {number} is issued again, as issue {new.issue}, with:")
        before = old.particulars.by_column()
        for name, text in new.particulars.by_column().items():
            if text != before.get(name):
                shown = "none" if text in (None, "") else ", ".join(str(text).splitlines())
                click.echo(plain(f"  {name}: {shown}"))
        click.echo(plain(f"Write it with `ecr report --db {quoted(database)} --month {month}`."))
