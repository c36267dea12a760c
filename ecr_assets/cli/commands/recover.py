"""`ecr recover`."""

from pathlib import Path

import click

from ecr_assets.cli.options import database_options
from ecr_assets.display.text import plain
from ecr_assets.errors import UserError
from ecr_assets.warehouse.paths import register_folder


@click.command("recover")
@database_options
def command(database: Path) -> None:
    """Put back the billings that a restored or lost database lacks, from the register beside it.

    Each comes back with its invoices, its entries and the revision that it billed.
    """
    from ecr_assets.billing.recovery import recover

    folder = register_folder(database)
    if not (folder.is_dir() or database.exists()):
        raise UserError(f"There is no database at {database}, and no register at {folder}.")
    done = recover(database)
    for entry in done.put_back:
        click.echo(plain(f"Put back {entry}: {entry.summary}."))
    for entry in done.written:
        click.echo(f"Wrote {entry} to the register.")
    click.echo(plain(f"The database has every billing that is in {folder}."))
    if done.put_back:
        click.echo("Now use `ecr run`, to bring the months up to date with their files.")
