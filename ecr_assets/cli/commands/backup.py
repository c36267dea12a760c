"""`ecr backup`."""

from pathlib import Path

import click

from ecr_assets.cli.options import db_option, resolve_database
from ecr_assets.errors import UserError


@click.command()
@click.argument("places", nargs=-1, required=True, metavar="[POOL] FILE", type=click.Path(path_type=Path))
@db_option
@click.option("--force", is_flag=True, help="Replace FILE if it is there.")
def command(places: tuple[Path, ...], db: Path | None, force: bool) -> None:
    """Copy the database to FILE, whole and checked, while runs go on.

    With neither POOL nor --db, the pool is the current folder.
    """
    from ecr_assets.cli.billed import warn_of_register
    from ecr_assets.display.text import plain
    from ecr_assets.display.words import counted
    from ecr_assets.warehouse.backup import back_up

    if len(places) > 2:
        raise click.UsageError("Give the pool's folder and then the backup's file, and nothing more.")
    database = resolve_database(places[0] if len(places) == 2 else Path(), db)
    target = places[-1].expanduser()
    if target.is_dir():
        raise click.UsageError(f"{target} is a folder. End the command with the backup's file.")
    if not target.parent.is_dir():
        raise UserError(f"There is no folder {target.parent} to write {target.name} in.")
    if target.exists() and database.exists() and target.samefile(database):
        raise click.UsageError(f"{target} is the database itself. Name another file.")
    if target.exists() and not force:
        raise UserError(f"{target} is already there. Name another file, or replace it with --force.")
    warn_of_register(database)
    months, revisions = back_up(database, target.resolve())
    click.echo(f"Wrote and checked {plain(target)}")
    click.echo(f"It has {counted(months, 'month')} and {counted(revisions, 'revision')}.")
