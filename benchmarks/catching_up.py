"""The file sensor's ticks while a pool catches up, with each run that it asks for made in between."""

import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import click
import dagster as dg

from ecr_assets.dagster_internals import resolved_job
from ecr_assets.defs.definitions import definitions
from ecr_assets.launch.instance import open_instance
from ecr_assets.pipeline.pool_paths import PoolPaths
from ecr_assets.watch import stamps
from ecr_assets.watch.behind import behind

_MOST_TICKS = 5


def longest_tick_and_run(pool: Path) -> tuple[float, float]:
    """Seconds, while the pool's first month is published and then corrected. It changes the pool."""
    paths = PoolPaths.at(pool)
    month = paths.pool().months()[0]
    with mock.patch.object(stamps, "SETTLE_SECONDS", 0), open_instance(paths.database) as instance:
        times = list(_catch_up(paths, instance))
        paths.pool().files(month)["fuel_actual"].unlink()
        times += _catch_up(paths, instance)
    ticks, runs = zip(*times, strict=True)
    return max(ticks), max(runs)


def _catch_up(paths: PoolPaths, instance: dg.DagsterInstance) -> Iterator[tuple[float, float]]:
    """The seconds of each tick and of its runs, until no month is behind."""
    defs = definitions(paths)
    for _ in range(_MOST_TICKS):
        started = time.perf_counter()
        context = dg.build_sensor_context(instance, definitions=defs)
        tick = defs.resolve_sensor_def("pool_files").evaluate_tick(context)
        ticked = time.perf_counter()
        for request in tick.run_requests or []:
            job = resolved_job(defs, str(request.job_name))
            job.execute_in_process(request.run_config, instance, tags=request.tags)
        yield ticked - started, time.perf_counter() - ticked
        if not tick.run_requests and not behind(paths.database, paths.pool()):
            return
    raise click.ClickException(f"The pool has not caught up. The last tick said: {tick.cursor}")
