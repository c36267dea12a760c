"""Costs months side by side, in a pool of processes. Importing this loads neither Dagster nor pandas."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, TypeVar

from ecr_assets.importing import quick_imports
from ecr_assets.launch.month_run import MonthRun, RunOptions
from ecr_assets.operating_system import usable_cores

if TYPE_CHECKING:
    from ecr_assets.launch.head_start import HeadStart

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


def cost_months(options: RunOptions, months: Sequence[str]) -> Generator[MonthRun, None, None]:
    """Runs each month, whatever becomes of the others, and yields them in the order in which they end."""
    if len(months) == 1:
        yield _run_with_head_start(options, months[0])
        return
    with _processes(len(months)) as executor:
        runs = [_submit(executor, _run, options, month) for month in months]
        executor.shutdown(wait=False)  # each process ends, and frees its memory, when no month is left
        for future in as_completed(runs):
            try:
                yield future.result()
            except BrokenProcessPool:
                died = "A process that was costing the months has died, perhaps for lack of memory."
                yield MonthRun(months[runs.index(future)], failure=died)


def prepare_environment() -> None:
    """Tunes the processes that are started from now on, wherever the user has not."""
    os.environ.update(_ENVIRONMENT | dict(os.environ))


def _run(options: RunOptions, month: str) -> MonthRun:
    return _publish_if_unchanged(options, month) or _materialize(options, month)


def _run_with_head_start(options: RunOptions, month: str) -> MonthRun:
    with TemporaryDirectory(prefix="ecr-", ignore_cleanup_errors=True) as folder, _processes(1) as executor:
        _submit(executor, _import_stages)
        if run := _publish_if_unchanged(options, month):
            return run
        from ecr_assets.launch.head_start import HeadStart, work_ahead

        ahead, scratch = None, Path(folder)
        with suppress(BrokenProcessPool):  # the run then works the stages itself
            ahead = HeadStart(scratch, _submit(executor, work_ahead, options, month, scratch))
        executor.shutdown(wait=False)
        return _materialize(options, month, ahead)


def _import_stages() -> None:
    with quick_imports():
        import ecr_assets.launch.head_start  # noqa: F401


def _publish_if_unchanged(options: RunOptions, month: str) -> MonthRun | None:
    with quick_imports():
        from ecr_assets.launch.unchanged import publish_if_unchanged
    return publish_if_unchanged(options, month)


def _materialize(options: RunOptions, month: str, ahead: "HeadStart | None" = None) -> MonthRun:
    with quick_imports():
        from ecr_assets.launch.runs import materialize_month
    return materialize_month(options, month, ahead)


@contextmanager
def _processes(count: int) -> Iterator[ProcessPoolExecutor]:
    """The processes are killed on leaving, which is safe: intermediates and publishing are transactions."""
    prepare_environment()
    count, others = min(count, usable_cores(), _MOST_PROCESSES), set(multiprocessing.active_children())
    with ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _end_with_parent) as executor:
        try:
            yield executor
        finally:
            for process in set(multiprocessing.active_children()) - others:
                process.kill()


def _submit(executor: ProcessPoolExecutor, task: Callable[..., _Value], *arguments: object) -> Future[_Value]:
    """A process that this starts inherits the ignoring of Ctrl-C, which so reaches only its parent."""
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        return executor.submit(task, *arguments)
    finally:
        signal.signal(signal.SIGINT, handler)


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
