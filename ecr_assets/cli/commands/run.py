"""`ecr run`."""

from pathlib import Path
from typing import Literal

import click

from ecr_assets.cli.options import db_option, months_option
from ecr_assets.errors import UserError


@click.command()
@click.argument("pool", type=click.Path(path_type=Path))
@months_option
@db_option
@click.option(
    "--solver",
    type=click.Choice(["exact", "manual"]),
    default="exact",
    show_default=True,
    help="`manual` is the old system's procedure, for comparison with its figures.",
)
@click.option(
    "--restate",
    is_flag=True,
    help="Cost closed months from today's root files and rules, not from those that they were billed with.",
)
@click.option("--verbose", "-v", is_flag=True, help="Show Dagster's log.")
def command(
    pool: Path,
    months: tuple[str, ...],
    db: Path | None,
    solver: Literal["exact", "manual"],
    restate: bool,
    verbose: bool,
) -> None:
    """Cost a pool's months into its database, and print a summary.

    A month is dispatched again only if an input of its dispatch has changed; new actual fuel costs just
    reprice it. A month that is refused does not stop the others.
    """
    from ecr_assets.cli.running import folder_warnings, run_months
    from ecr_assets.launch.month_run import RunOptions
    from ecr_assets.pipeline.pool_paths import PoolPaths

    paths = PoolPaths.at(pool, db)
    opened = paths.pool()
    present, first = opened.months(), opened.settings.first_month
    if not present:
        raise UserError("\n".join(folder_warnings(paths)))
    skipped = sorted(set(months) - set(present))
    for month in skipped:
        is_early = first is not None and month < first
        why = f"it is before first_month, {first}" if is_early else f"the pool has no folder {month}"
        click.echo(f"{month} is skipped: {why}. Its months are {present[0]} to {present[-1]}.", err=True)
    chosen = [month for month in present if month in months or not months]
    status = run_months(RunOptions(paths, solver, restate, is_verbose=verbose), chosen)[0] if chosen else 1
    raise SystemExit(1 if skipped else status)
