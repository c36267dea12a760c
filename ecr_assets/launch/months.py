"""Costs months side by side, in a pool of processes. Importing this loads neither Dagster nor pandas."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from ecr_assets.operating_system import usable_cores
from ecr_assets.pipeline.pool_paths import PoolPaths

if TYPE_CHECKING:
    from ecr_assets.pipeline.loading import InputFile
    from ecr_core.solvers import SolverName

_MOST_PROCESSES = 4
_ENVIRONMENT = {
    # The matrices are too small to gain by threads, and the other cores have months of their own.
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    # glibc would give each freed array back to the system, and fault its pages in again for the next.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(128 << 20),
}
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class RunOptions:
    paths: PoolPaths
    solver: "SolverName" = "exact"
    restate: bool = False
    with_reports: bool = False
    is_verbose: bool = False


@dataclass(frozen=True)
class MonthRun:
    """How a month's run ended. A failure can also come after publishing, from the reports."""

    month: str
    is_published: bool = False
    is_dispatched: bool = False
    errors: int = 0
    failure: str | None = None
    failed_checks: Sequence[str] = ()
    report: str | None = None


@dataclass(frozen=True)
class HeadStart:
    """A month whose stages are all stored, short of publishing."""

    files: "dict[str, InputFile]"
    is_dispatched: bool


def cost_months(options: RunOptions, months: Sequence[str]) -> Generator[MonthRun, None, None]:
    """One Dagster run for each month, whatever becomes of the others, in the order in which they end.

    A single month would leave a core idle, so its stages are worked there while Dagster loads here. The run
    then finds them current, and only has to check and publish.
    """
    if len(months) == 1:
        with _in_processes(_work_ahead, options, months) as (ahead,):
            yield _run(options, months[0], ahead)
        return
    with _in_processes(_run, options, months) as runs:
        for future in as_completed(runs):
            try:
                yield future.result()
            except BrokenProcessPool:
                died = "A process that was costing the months has died, perhaps for lack of memory."
                yield MonthRun(months[runs.index(future)], failure=died)


def prepare_environment() -> None:
    """Tunes the processes that are started from now on, wherever the user has not."""
    os.environ.update(_ENVIRONMENT | dict(os.environ))


def _run(options: RunOptions, month: str, ahead: Future[HeadStart] | None = None) -> MonthRun:
    with _quick_imports():
        from ecr_assets.launch.runs import materialize_month
    return materialize_month(options, month, ahead)


def _work_ahead(options: RunOptions, month: str) -> HeadStart:
    with _quick_imports():
        from ecr_assets.pipeline import loading, stages
        from ecr_assets.pipeline.intermediates import open_intermediates
    with open_intermediates(options.paths.database, month) as work:
        files = loading.load_inputs(work, options.paths.pool(), restate=options.restate)
        stages.sequence(work)
        stages.regulate(work, options.solver)
        is_dispatched = not stages.reconstruct(work).is_reused
        for stage in (stages.adjust, stages.make_statements, stages.study):
            stage(work)
    return HeadStart(files, is_dispatched)


@contextmanager
def _in_processes(
    task: Callable[[RunOptions, str], _Value], options: RunOptions, months: Sequence[str]
) -> Iterator[list[Future[_Value]]]:
    """The processes are killed on leaving, which is safe: intermediates and publishing are transactions."""
    prepare_environment()
    count, others = min(len(months), usable_cores(), _MOST_PROCESSES), set(multiprocessing.active_children())
    with ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _end_with_parent) as executor:
        # The processes inherit this, so Ctrl-C reaches only their parent, even while they are starting.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            futures = [executor.submit(task, options, month) for month in months]
            signal.signal(signal.SIGINT, handler)
            executor.shutdown(wait=False)  # each process ends, and frees its memory, when no month is left
            yield futures
        finally:
            for process in set(multiprocessing.active_children()) - others:
                process.kill()


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _quick_imports() -> Iterator[None]:
    """Imports make many objects and no garbage, so looking for it only slows them."""
    gc.collect()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
