"""The stages of the pipeline, each measured in a new process."""

import multiprocessing
import shutil
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

import psutil

from benchmarks.runs import Usage
from ecr_assets.inputs import Pool, open_pool
from ecr_assets.pipeline.chain import work_stages
from ecr_assets.pipeline.intermediates import open_intermediates
from ecr_assets.pipeline.loading import load_inputs
from ecr_assets.pipeline.publication import publish

Result = TypeVar("Result")


def afresh(measure: Callable[[Path], Result], pool: Path) -> Result:
    """Takes a measurement in a new process, whose start-up is not part of it."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        return executor.submit(measure, pool).result()


def one_month(pool: Path) -> Usage:
    """The first month, from its files to its published tables, and the memory that this adds."""
    opened, before = open_pool(pool), psutil.Process().memory_info().rss
    with tempfile.TemporaryDirectory() as scratch:
        seconds = _timed(lambda: _publish_month(Path(scratch, "ecr.duckdb"), opened, opened.months()[0]))
    return Usage(seconds, peak_bytes=_peak_bytes() - before)


def costing_then_repricing(pool: Path) -> tuple[float, float]:
    """The first month without its actual fuel file, and again once that has come."""
    with tempfile.TemporaryDirectory() as scratch:
        opened = open_pool(shutil.copytree(pool, Path(scratch, "pool"), copy_function=shutil.copyfile))
        month, database = opened.months()[0], Path(scratch, "ecr.duckdb")
        actual = opened.files(month)["fuel_actual"]
        actual.parent.chmod(0o700)
        held_back = actual.rename(Path(scratch, actual.name))
        whole = _timed(lambda: _publish_month(database, opened, month))
        held_back.rename(actual)
        return whole, _timed(lambda: _publish_month(database, opened, month))


def _publish_month(database: Path, pool: Pool, month: str) -> None:
    with open_intermediates(database, month) as work:
        load_inputs(work, pool)
        work_stages(work)
        publish(work)


def _timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _peak_bytes() -> int:
    """From Linux's own record, since `getrusage` carries the parent's peak over to a child."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024
