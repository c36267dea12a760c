"""`ecr run`."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from ecr_assets.cli.options import db_option, months_option
from ecr_assets.errors import UserError

if TYPE_CHECKING:
    from ecr_assets.pipeline.pool_paths import PoolPaths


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
@click.option(
    "--undo-restate",
    is_flag=True,
    help="Take closed months back to the root files and rules that they were last billed with.",
)
@click.option("--verbose", "-v", is_flag=True, help="Show Dagster's log.")
def command(
    pool: Path,
    months: tuple[str, ...],
    db: Path | None,
    solver: Literal["exact", "manual"],
    restate: bool,
    undo_restate: bool,
    verbose: bool,
) -> None:
    """Cost a pool's months into its database, and print a summary.

    A month is dispatched again only if an input of its dispatch has changed; new actual fuel costs just
    reprice it. A month that is refused does not stop the others.
    """
    from ecr_assets.cli.running import folder_warnings, run_months
    from ecr_assets.launch.month_run import RunOptions
    from ecr_assets.pipeline.pool_paths import PoolPaths

    if restate and undo_restate:
        raise click.UsageError("Give --restate or --undo-restate, not both.")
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
    if not chosen:
        raise SystemExit(1)
    with _restating(paths, chosen, is_undone=undo_restate) if restate or undo_restate else nullcontext():
        status, _ = run_months(RunOptions(paths, solver, restate, is_verbose=verbose), chosen)
    raise SystemExit(1 if skipped else status)


@contextmanager
def _restating(paths: "PoolPaths", months: list[str], *, is_undone: bool) -> Iterator[None]:
    """Around a run, to say what it moved in each billed month."""
    from ecr_assets.billing import restating

    before = restating.billed_months(paths.database, months)
    if is_undone:
        restating.undo_restatements(paths.database, paths.pool(), months)
    yield
    if before:
        click.echo(
            "\nWhat going back moved:" if is_undone else "\nWhat restating moved (--undo-restate goes back):"
        )
        for sentence in restating.what_moved(paths.database, before):
            click.echo(f"  {sentence}")
