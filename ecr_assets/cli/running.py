"""Runs months for `ecr run` and `ecr demo`, showing progress and then a summary."""

import os
import signal
import sys
from collections.abc import Sequence
from contextlib import closing, suppress

import click
from rich.console import Console
from rich.progress import BarColumn, Progress, TimeElapsedColumn

from ecr_assets.display.text import plain
from ecr_assets.errors import UserError
from ecr_assets.launch.month_run import MonthRun, RunOptions
from ecr_assets.launch.months import cost_months
from ecr_assets.pipeline.pool_paths import PoolPaths


def run_months(options: RunOptions, months: Sequence[str]) -> tuple[int, list[MonthRun]]:
    """Returns the exit status, and how each month ended."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    runs = sorted(_with_progress(options, months), key=lambda run: run.month)
    from ecr_assets.cli.billed import warn_of_register
    from ecr_assets.cli.run_summary import print_summary  # pandas is loaded only now, to hold up no month
    from ecr_assets.watch import notices

    for text in folder_warnings(options.paths):
        click.echo(text, err=True)
    try:
        print_summary(options.paths.database, runs)
    except BrokenPipeError:  # as under `| head`, which must not change the exit status
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    for run in runs:
        if run.failure:
            named = run.failure if run.is_refused else f"{run.month} failed. {run.failure}"
            click.echo("\n".join(["", *map(plain, named.splitlines())]), err=True)
    if outdated := _outdated_reports(options.paths, [run.month for run in runs if run.is_published]):
        click.echo(
            f"\nThe reports of {', '.join(outdated)} are out of date. Write them again with `ecr report`, "
            "unless `ecr ui` is running.",
            err=True,
        )
    if untouched := [run.month for run in runs if not run.is_published]:
        click.echo(f"\nNot published: {', '.join(untouched)}. What was stored is untouched.", err=True)
    if any(run.is_published for run in runs):
        warn_of_register(options.paths.database, may_create=True)
    for reason in notices.deliver(options.paths.database):
        click.echo(plain(reason), err=True)
    if any(run.failure for run in runs):
        return 1, runs
    return 3 if any(run.errors or run.failed_checks for run in runs) else 0, runs


def folder_warnings(paths: PoolPaths) -> list[str]:
    """What is wrong with the pool as a whole, such as a month's folder with the wrong name."""
    from ecr_assets.inputs import check_folders

    return [plain(finding) for finding in check_folders(paths.pool())]


def _outdated_reports(paths: PoolPaths, months: Sequence[str]) -> list[str]:
    from ecr_assets.reports.written import are_current, has_reports, report_versions
    from ecr_assets.warehouse.connections import reading

    if written := [month for month in months if has_reports(paths.database, month)]:
        with suppress(UserError), reading(paths.database) as con:  # the summary has said if it cannot be read
            versions = report_versions(con)
            return [month for month in written if not are_current(paths.database, month, versions[month])]
    return []


def _with_progress(options: RunOptions, months: Sequence[str]) -> list[MonthRun]:
    """A bar on a terminal, and a line as each of several months ends."""
    console = Console(stderr=True, highlight=False)
    is_hidden = options.is_verbose or not console.is_terminal
    columns = ("{task.description}", BarColumn(), TimeElapsedColumn())
    progress = Progress(*columns, console=console, transient=True, refresh_per_second=4, disable=is_hidden)
    runs: list[MonthRun] = []
    with progress, closing(cost_months(options, months)) as ending:
        span = " to ".join(sorted({months[0], months[-1]}))
        bar = progress.add_task(f"Costing {span}", total=len(months) if len(months) > 1 else None)
        for run in ending:
            runs.append(run)
            progress.advance(bar)
            if len(months) > 1:
                how = "published" if run.is_published else "not published"
                console.print(f"{run.month} {how} ({len(runs)} of {len(months)})")
    return runs
