"""`ecr what-if`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecr_assets.cli.options import all_rows_option, db_option, json_option, month_option, resolve_database
from ecr_assets.errors import UserError

if TYPE_CHECKING:
    from ecr_core.methods import Method


@click.command("what-if")
@click.argument("pool", type=click.Path(path_type=Path))
@click.argument("changes", required=False, type=click.Path(exists=True, file_okay=False, path_type=Path))
@db_option
@month_option
@click.option("--method", type=click.Choice(["redispatch", "stack"]), help="Cost the month by this method.")
@click.option(
    "--average",
    "averaged",
    metavar="UNIT",
    multiple=True,
    help="Cost this unit at its average. Repeat it for more.",
)
@all_rows_option
@json_option
def command(
    pool: Path,
    changes: Path | None,
    db: Path | None,
    month: str | None,
    method: "Method | None",
    averaged: tuple[str, ...],
    show_all: bool,
    as_json: bool,
) -> None:
    """Show what other tables, or another method, would change. Nothing is written.

    The tables in the folder CHANGES take the place of the month's own. A table of rates or of owners may list
    only the units that change.
    """
    from ecr_assets.billing.what_if import what_if
    from ecr_assets.cli.differences import ROWS_SHOWN, print_differences, print_json
    from ecr_assets.cli.exception_list import print_exceptions
    from ecr_assets.inputs import open_pool

    if changes is None and method is None and not averaged:
        raise click.UsageError("Name a folder of CHANGES, or give --method or --average.")
    opened = open_pool(pool)
    months = opened.months()
    if not months or month not in (None, *months):
        raise UserError(f"The pool has no month {month or 'yet'}. It has {', '.join(months) or 'none'}.")
    if month is None and len(months) > 1:
        raise click.UsageError(f"Choose a month with --month. The pool has {', '.join(months)}.")
    month, limit = month or months[0], None if show_all or as_json else ROWS_SHOWN
    result = what_if(resolve_database(pool, db), opened, month, changes, method, limit, averaged)
    if as_json:
        exceptions = result.exceptions[["severity", "code", "message"]].to_dict("records")
        about = {
            "month": month,
            "revision": result.revision,
            "method": result.method,
            "exceptions": exceptions,
        }
        print_json(result.differences, **about)
        return
    start = (
        f"revision {result.revision}"
        if result.revision
        else "its files as they are now, which have not been run"
    )
    click.echo(f"{month}, what if, by the {result.method} method, against {start}. Nothing is stored.")
    print_differences(result.differences, opened.timezone)
    click.echo()
    print_exceptions(result.exceptions, opened.timezone, "--json lists them all.")
