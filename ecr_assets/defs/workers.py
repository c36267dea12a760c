"""Worker processes for `ecr run`, which cost months side by side while Dagster starts and keeps the record.

Starting Dagster and recording a run take about as long as costing a large month. So a worker goes ahead
through a month's steps, which only write intermediates, and each asset collects its outcome. A worker
publishes nothing until the run reaches `published_month`.
"""

import gc
import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from multiprocessing.connection import Connection
from typing import Any, Self

from ecr_assets.defs.outcomes import PUBLISH, Outcome
from ecr_assets.defs.site import Site
from ecr_assets.errors import UserError

MAX_WORKERS = 4

_ENVIRONMENT = {
    # The matrices are too small to gain by threads, and the other cores have months of their own.
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    # glibc would give each freed array back to the system, and fault its pages in again for the next.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(128 << 20),
}


@dataclass(frozen=True)
class Job:
    site: Site
    steps: Sequence[str]
    solver: str


@dataclass(frozen=True)
class Listener:
    """What is told of the work as it goes on: a month, its step and the part of it done; or a notice."""

    progress: Callable[[str, str, float], None]
    notice: Callable[[str], None]


class Workers:
    """Months are dealt out in turn, so they are to be asked for in the order given."""

    def __init__(self, job: Job, months: Sequence[str], listener: Listener) -> None:
        prepare_environment()
        count = min(len(months), _usable_cores(), MAX_WORKERS)
        self._lanes = [_Lane(job, months[first::count], listener) for first in range(count)]
        self._lane_of = {month: self._lanes[place % count] for place, month in enumerate(months)}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for lane in self._lanes:
            lane.stop()

    def do(self, month: str, step: str, solver: str | None = None) -> dict[str, Outcome]:
        lane = self._lane_of[month]
        if step == PUBLISH:
            lane.decide(month, publish=True)
        return lane.outcomes[month, step].result()

    def release(self, month: str) -> None:
        """Frees the month's worker for its next one, if the run ended without asking it to publish."""
        self._lane_of[month].decide(month, publish=False)


class _Lane:
    """One process and the months that it costs, one after another."""

    def __init__(self, job: Job, months: Sequence[str], listener: Listener) -> None:
        self._listener = listener
        self._undecided = list(months)
        self.outcomes: dict[tuple[str, str], Future[dict[str, Outcome]]] = {
            (month, step): Future() for month in months for step in job.steps
        }
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_work, args=(job, months, far_end), daemon=True)
        # The process inherits this, so Ctrl-C reaches only its parent, even while it is starting.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self._process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        far_end.close()
        threading.Thread(target=self._listen, daemon=True).start()

    def decide(self, month: str, *, publish: bool) -> None:
        if month in self._undecided:
            self._undecided.remove(month)
            with suppress(OSError):  # the process has died, which the outcomes say
                self._pipe.send(publish)

    def stop(self) -> None:
        """Killing is safe at any moment: intermediates and publishing are transactions."""
        if not self._undecided:
            self._process.join(5)
        self._process.kill()
        self._process.join()

    def _listen(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                match self._pipe.recv():
                    case "progress", month, step, part:
                        self._listener.progress(month, step, part)
                    case "notice", text:
                        self._listener.notice(text)
                    case "done", month, step, outcomes:
                        self.outcomes[month, step].set_result(outcomes)
                    case "failed", month, error:
                        self._fail(error, month)
        self._fail(UserError("The process that was costing it has died, perhaps for want of memory."))

    def _fail(self, error: Exception, only: str | None = None) -> None:
        for (month, _), future in self.outcomes.items():
            if only in (None, month) and not future.done():
                future.set_exception(error)


def _work(job: Job, months: Sequence[str], pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for month in months:
        decision = cache(pipe.recv)
        try:
            _cost(job, month, pipe.send, decision)
        except (UserError, OSError) as error:
            pipe.send(("failed", month, UserError(str(error))))
        except Exception:
            pipe.send(("failed", month, RuntimeError(traceback.format_exc())))
        decision()  # there is one for each month, wanted or not
    os._exit(0)  # everything is closed, and unloading the libraries would only keep the user waiting


def _cost(job: Job, month: str, send: Callable[[Any], None], may_publish: Callable[[], bool]) -> None:
    with quick_imports():
        from ecr_assets.defs.steps import Steps

    def progress(done: int, total: int) -> None:
        send(("progress", month, "reconstruction", done / max(total, 1)))

    with Steps(job.site, notify=lambda text: send(("notice", text)), progress=progress) as steps:
        for step in job.steps:
            if step == PUBLISH and not may_publish():
                return
            send(("progress", month, step, 0.0))
            send(("done", month, step, steps.do(month, step, job.solver)))


def prepare_environment() -> None:
    """Tunes the processes that are started from now on, wherever the user has not."""
    os.environ.update(_ENVIRONMENT | dict(os.environ))


@contextmanager
def quick_imports() -> Iterator[None]:
    """Imports make many objects and no garbage, so looking for it only slows them."""
    gc.collect()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
