"""The sensors: one keeps the months up with their files, one fills the hourly workings, and one tidies up."""

import time
from datetime import UTC, datetime, timedelta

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
_PAUSE_SECONDS = 15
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
        if tick.requests:  # such a tick can have no reason, but it shows its cursor
            return dg.SensorResult(run_requests=tick.requests, cursor=tick.summary())
        return dg.SensorResult(skip_reason=tick.summary(), cursor="No run was asked for.")

    return pool_files


def hours_sensor(paths: PoolPaths, partitions: PoolPartitions) -> dg.SensorDefinition:
    @dg.sensor(job=jobs.fill_hours, minimum_interval_seconds=2 * _INTERVAL_SECONDS, default_status=_ON)
    def reconstructed_months(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Fills the hourly workings of one month at a time, the newest first, while no month is being run."""
        unfinished = run_history.unfinished_runs(context.instance)
        is_busy = any(MONTH_TAG in run.tags or HOURS_TAG in run.tags for run in unfinished)
        if is_busy or _is_catching_up(context.instance):
            return dg.SensorResult(run_requests=[], skip_reason="The hours wait for the runs under way.")
        for month in reversed(partitions.months.get_partition_keys()):
            filling = HourStore(paths.database, month).filling()
            if filling is None or not filling.is_due:
                continue
            tries = context.instance.get_run_records(dg.RunsFilter(tags={REQUEST_TAG: filling.id}))
            waited = time.time() - (tries[0].end_time or 0 if tries else 0)
            if len(tries) < len(HOURS_DELAYS_SECONDS) and waited >= HOURS_DELAYS_SECONDS[len(tries)]:
                first, last = map(partitions.hour_key, filling.span)
                tags = {FIRST_HOUR_TAG: first, LAST_HOUR_TAG: last, PRIORITY_TAG: "-1"}
                tags |= {HOURS_TAG: month, REQUEST_TAG: filling.id}
                key = f"{month}-{filling.id}-{len(tries)}"
                return dg.SensorResult([dg.RunRequest(key, run_history.QUIET, tags=tags)])
        return dg.SensorResult(run_requests=[], skip_reason="No month's hours are due.")

    return reconstructed_months


def _is_catching_up(instance: dg.DagsterInstance) -> bool:
    """Whether a run of the file sensor has only just ended, so that the next month's may be about to come."""
    lately = dg.RunsFilter(updated_after=datetime.now(UTC) - timedelta(seconds=_PAUSE_SECONDS))
    return any({MONTH_TAG, REQUEST_TAG} <= set(r.dagster_run.tags) for r in instance.get_run_records(lately))


def upkeep_sensor(paths: PoolPaths) -> dg.SensorDefinition:
    @dg.sensor(minimum_interval_seconds=3 * _INTERVAL_SECONDS, default_status=_ON)
    def upkeep(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        """Sends the notices, prunes the run history, and lets the runs of `ecr run` be re-executed."""
        undelivered = notices.deliver(paths.database)
        run_history.prune(context.instance, paths.database, [job.name for job in jobs.JOBS])
        run_history.adopt_command_line_runs(context.instance, LOCATION, str(context.repository_name))
        return dg.SkipReason(" ".join(undelivered) or "No notice is waiting.")

    return upkeep
