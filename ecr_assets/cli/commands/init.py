"""`ecr init`: a starter pool to put one's own data into."""

from pathlib import Path
from typing import Literal

import click

from ecr_assets.display.text import plain
from ecr_assets.operating_system import quoted


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--format",
    "file_format",
    type=click.Choice(["csv", "xlsx"], case_sensitive=False),
    default="csv",
    show_default=True,
    help="CSV files, or Excel workbooks with a note on each column.",
)
def command(folder: Path, file_format: Literal["csv", "xlsx"]) -> None:
    """Write a starter pool that runs as it is.

    DIR must be new or empty. It gets a file for every table, and one synthetic month to replace with yours.
    """
    from ecr_assets.samples.starter import MONTH, write_starter_pool

    write_starter_pool(folder, file_format)
    name = plain(quoted(folder))
    click.echo(
        f"Wrote a starter pool in {name}: three synthetic units, two sales and one month, {MONTH}.\n\n"
        f"Cost it as it is:\n  ecr run {name}\n\n"
        "To make it yours, set the name and time zone in pool.toml, rename the month's folder and replace\n"
        "the rows. Remove fuel_actual until that month's actual costs are known. Then:\n"
        f"  ecr check {name}"
    )
