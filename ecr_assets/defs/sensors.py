"""The sensors: one keeps the months up with their files, one fills the hourly workings, and one tidies up."""

import time
from collections.abc import Sequence

import dagster as dg

from ecr_assets import run_history
from ecr_assets.defs import jobs
from ecr_assets.defs.partitions import PoolPartitions
from ecr_assets.pipeline.hours_store import HourStore
from ecr_assets.pipeline.pool_paths import LOCATION, PoolPaths
from ecr_assets.run_history import (
    FIRST_HOUR_TAG,
    HOURS_TAG,
    LAST_HOUR_TAG,
    MONTH_TAG,
    PRIORITY_TAG,
    REQUEST_TAG,
)
from ecr_assets.watch import notices
from ecr_assets.watch.catching_up import Tick

HOURS_DELAYS_SECONDS = (0, 30, 300, 3_600, 36_000)  # before each try at one reconstruction's hours
_INTERVAL_SECONDS = 4  # the daemon comes round every five
_ON = dg.DefaultSensorStatus.RUNNING


def files_sensor(paths: PoolPaths, partitions: PoolPartitions) -> dg.SensorDefinition:
    @dg.sensor(
        jobs=[jobs.cost_month, jobs.reprice_month, jobs.write_reports],
        minimum_interval_seconds=_INTERVAL_SECONDS,
        default_status=_ON,
    )
    def pool_files(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Costs, reprices or reports each month that is behind its files, until it has caught up."""
        tick = Tick(paths, context.instance, partitions.months.get_partition_keys(), partitions.timezone)
        tick.look()
        return _result(tick.summary(), tick.requests)

    return pool_files


def hours_sensor(paths: PoolPaths, partitions: PoolPartitions) -> dg.SensorDefinition:
    @dg.sensor(job=jobs.fill_hours, minimum_interval_seconds=2 * _INTERVAL_SECONDS, default_status=_ON)
    def reconstructed_months(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Fills the hourly workings of one month at a time, the newest first, while no month is being run."""
        unfinished = run_history.unfinished_runs(context.instance)
        if any(MONTH_TAG in run.tags or HOURS_TAG in run.tags for run in unfinished):
            return _result("The hours wait for the runs under way.")
        for month in reversed(partitions.months.get_partition_keys()):
            workings = HourStore(paths.database, month).record()
            if workings is None or not workings.is_due:
                continue
            tries = context.instance.get_run_records(dg.RunsFilter(tags={REQUEST_TAG: workings.id}))
            last_ended = (tries[0].end_time or 0) if tries else 0
            delays_left = HOURS_DELAYS_SECONDS[len(tries) :]
            if delays_left and time.time() >= last_ended + delays_left[0]:
                first, last = map(partitions.hour_key, workings.span)
                tags = {FIRST_HOUR_TAG: first, LAST_HOUR_TAG: last, PRIORITY_TAG: "-1"}
                tags |= {HOURS_TAG: month, REQUEST_TAG: workings.id}
                request = dg.RunRequest(f"{month}-{workings.id}-{len(tries)}", run_history.QUIET, tags=tags)
                return _result(f"{month}: Its hours are due.", [request])
        return _result("No month's hours are due.")

    return reconstructed_months


def upkeep_sensor(paths: PoolPaths) -> dg.SensorDefinition:
    @dg.sensor(minimum_interval_seconds=3 * _INTERVAL_SECONDS, default_status=_ON)
    def upkeep(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Sends the notices, prunes the run history, and lets the runs of `ecr run` be re-executed."""
        undelivered = notices.deliver(paths.database)
        run_history.prune(context.instance, paths.database, [job.name for job in jobs.JOBS])
        run_history.adopt_command_line_runs(context.instance, LOCATION, str(context.repository_name))
        return _result(" ".join(undelivered) or "No notice is waiting.")

    return upkeep


def _result(reason: str, requests: Sequence[dg.RunRequest] = ()) -> dg.SensorResult:
    """The reason is also the cursor, which the table of ticks shows. It shows a skip reason only on hover."""
    return dg.SensorResult(list(requests), skip_reason=None if requests else reason, cursor=reason)
