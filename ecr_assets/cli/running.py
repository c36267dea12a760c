"""Runs months for `ecr run` and `ecr demo`, showing progress and then a summary."""

import os
import signal
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

from ecr_assets.cli.output import plain
from ecr_assets.defs.site import Site
from ecr_assets.defs.workers import Job, Listener, Workers, quick_imports

if TYPE_CHECKING:
    from ecr_assets.defs.recording import MonthRun

_DOING = {
    "raw": ("reading the files", 0.0),
    "hourly_sequence": ("ordering the deliveries", 0.1),
    "regulation_cost": ("costing regulation", 0.1),
    "reconstruction": ("dispatching", 0.15),
    "actual_cost_adjustment": ("pricing", 0.75),
    "statements": ("making the statements", 0.8),
    "published_month": ("publishing", 0.85),
    "reports": ("writing the reports", 0.9),
}
_DISPATCH_PART = 0.6


def run_months(job: Job, months: Sequence[str], *, log: bool = False) -> tuple[int, list["MonthRun"]]:
    """Returns the exit status, and how each month ended."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with _Display(len(months), is_live=not log) as display, Workers(job, months, display.listener) as workers:
        with quick_imports():  # the workers are already busy while Dagster loads
            from ecr_assets.cli.run_summary import print_summary
            from ecr_assets.defs.recording import materialize_months
        job.site.prepare()
        for text in folder_warnings(job.site):
            display.listener.notice(text)
        runs = []
        for run in materialize_months(job, months, workers, log=log):
            runs.append(run)
            display.finish(run.month, "published" if run.is_published else "not published")
    try:
        print_summary(job.site.database, runs)
    except BrokenPipeError:  # as under `| head`, which must not change the exit status
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    for run in runs:
        if run.failure:
            named = run.failure if run.failure.startswith(run.month) else f"{run.month} failed. {run.failure}"
            click.echo("\n".join(["", *map(plain, named.splitlines())]), err=True)
    if untouched := [run.month for run in runs if not run.is_published]:
        click.echo(f"\nNot published: {', '.join(untouched)}. What was stored is untouched.", err=True)
    if any(run.failure for run in runs):
        return 1, runs
    return 3 if any(run.errors or run.failed_checks for run in runs) else 0, runs


def folder_warnings(site: Site) -> list[str]:
    """What is amiss with the pool as a whole, such as a month's folder with the wrong name."""
    from ecr_assets.inputs import check_folders

    return [plain(finding) for finding in check_folders(site.pool())]


class _Display(Progress):
    """A bar for each month in hand, on a terminal. Elsewhere, a line as each of several months ends."""

    def __init__(self, months: int, *, is_live: bool) -> None:
        console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
        super().__init__(
            TextColumn("{task.description:<32}", markup=False),
            BarColumn(),
            TimeElapsedColumn(),
            console=console,
            transient=True,
            refresh_per_second=4,
            disable=not (is_live and console.is_terminal),
        )
        self._months = months
        self._bars: dict[str, TaskID] = {}
        self._finished: set[str] = set()
        self.listener = Listener(self._advance, lambda text: console.print(plain(text)))

    def _advance(self, month: str, step: str, part: float) -> None:
        if month in self._finished:
            return
        if month not in self._bars:
            self._bars[month] = self.add_task(month, total=1)
        doing, start = _DOING[step]
        self.update(
            self._bars[month], description=f"{month} {doing}", completed=start + part * _DISPATCH_PART
        )

    def finish(self, month: str, how: str) -> None:
        self._finished.add(month)
        if month in self._bars:
            self.update(self._bars[month], visible=False)
        if self._months > 1:
            self.console.print(f"{month} {how} ({len(self._finished)} of {self._months})")
