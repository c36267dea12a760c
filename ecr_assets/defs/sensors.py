"""The sensors: one runs a month when its files change, and one fills its hourly workings afterwards."""

import json
from dataclasses import asdict, replace
from time import time as _now

import dagster as dg

from ecr_assets.defs import jobs
from ecr_assets.defs.partitions import PoolPartitions
from ecr_assets.errors import UserError
from ecr_assets.inputs import Pool
from ecr_assets.pipeline.hours_store import HourStore
from ecr_assets.pipeline.pool_paths import PoolPaths
from ecr_assets.run_history import UNDER_WAY, fail_abandoned_runs
from ecr_assets.watch import watching
from ecr_assets.watch.watching import Watch

MAX_TRIES = 3
RETRY_SECONDS = 30
_INTERVAL_SECONDS = 4  # the daemon comes round every five
_READING_SECONDS = 20  # Dagster gives a sensor a minute; the months left over are read at the next tick

_MONTH_TAG = "dagster/partition"
_KEY_TAG = "dagster/run_key"
_HOURS_TAG = "ecr/hours_of"


def files_sensor(paths: PoolPaths, partitions: PoolPartitions) -> dg.SensorDefinition:
    @dg.sensor(
        jobs=[jobs.cost_month, jobs.reprice_month],
        minimum_interval_seconds=_INTERVAL_SECONDS,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def pool_files(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Reprices a month when its actual fuel costs change; reconstructs it when another table does."""
        fail_abandoned_runs(context.instance, paths.database)
        try:
            pool = paths.pool()
        except (UserError, OSError) as error:
            return dg.SensorResult(skip_reason=str(error))
        remembered = _watches(context.cursor, paths)
        busy = _busy_months(context.instance)
        now = _now()
        watches, requests, notes = {}, [], []
        for month in reversed(pool.months()):
            watch = watching.notice(remembered.get(month, Watch()), pool, month, now)
            watch = _reopen_if_failed(context.instance, watch, month, now)
            if not watch.is_read:
                note = _reason_to_wait(watch, pool, month, partitions, busy, now)
                if note is None:
                    try:
                        watch, action = watching.decide(watch, paths, month)
                        requests += [_request(watch, month, action)] if action else []
                    except (UserError, OSError) as error:
                        note = f"is waiting. {error}"
                notes += [f"{month} {note}"] if note else []
            watches[month] = asdict(watch)
        return dg.SensorResult(
            run_requests=requests,
            skip_reason=None if requests else " ".join(notes) or "No table has changed.",
            cursor=json.dumps({"paths": paths.environment(), "months": watches}),
        )

    return pool_files


def _watches(cursor: str | None, paths: PoolPaths) -> dict[str, Watch]:
    """A cursor that was edited, or that was left by another pool in this Dagster home, counts as none."""
    try:
        stored = json.loads(cursor or "")
        if stored["paths"] == paths.environment():
            return {month: Watch(**watch) for month, watch in stored["months"].items()}
    except (ValueError, TypeError, KeyError, AttributeError):
        pass
    return {}


def _reason_to_wait(
    watch: Watch, pool: Pool, month: str, partitions: PoolPartitions, busy: set[str], now: float
) -> str | None:
    if pool.timezone != partitions.timezone or not partitions.months.has_partition_key(month):
        return "is not among the loaded partitions: reload the definitions."
    if not pool.entries(pool.path / month):
        return "has an empty folder."
    if month in busy:
        return "is waiting for its run to end."
    if _now() - now > _READING_SECONDS:
        return "is waiting for its turn."
    if not watching.is_settled(watch, pool, month, now):
        return "is waiting until its files have stopped changing."
    return None


def _request(watch: Watch, month: str, action: watching.Action) -> dg.RunRequest:
    job = jobs.reprice_month if action == "reprice" else jobs.cost_month
    return dg.RunRequest(run_key=_request_key(watch, month), job_name=job.name, partition_key=month)


def _request_key(watch: Watch, month: str) -> str:
    """With the time in it, a file that is changed back to an earlier content gets a run of its own."""
    return f"{month}-{watch.asked}-{watch.since:.6f}-{watch.tries}"


def _reopen_if_failed(instance: dg.DagsterInstance, watch: Watch, month: str, now: float) -> Watch:
    """Good files get another try if their run failed, say for a locked database or a shutdown."""
    if not watch.is_read or watch.was_refused or not watch.asked or not 0 < watch.tries < MAX_TRIES:
        return watch
    runs = instance.get_run_records(dg.RunsFilter(tags={_KEY_TAG: _request_key(watch, month)}), limit=1)
    if not runs or not runs[0].dagster_run.is_finished:
        return watch
    if runs[0].dagster_run.status != dg.DagsterRunStatus.FAILURE:
        return replace(watch, tries=0)
    return replace(watch, is_read=False, asked="") if _is_due(runs[0], now) else watch


def _is_due(failed: dg.RunRecord, now: float) -> bool:
    return now - (failed.end_time or 0) >= RETRY_SECONDS


def _busy_months(instance: dg.DagsterInstance, tag: str = _MONTH_TAG) -> set[str]:
    records = instance.get_run_records(dg.RunsFilter(statuses=[dg.DagsterRunStatus.QUEUED, *UNDER_WAY]))
    return {record.dagster_run.tags[tag] for record in records if tag in record.dagster_run.tags}


def hours_sensor(paths: PoolPaths, partitions: PoolPartitions) -> dg.SensorDefinition:
    @dg.sensor(
        job=jobs.fill_hours,
        minimum_interval_seconds=2 * _INTERVAL_SECONDS,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def reconstructed_months(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Fills a month's hourly workings, in one run, once the run that reconstructed it has ended."""
        busy = _busy_months(context.instance) | _busy_months(context.instance, _HOURS_TAG)
        requests = []
        for month in reversed(partitions.months.get_partition_keys()):
            filling = HourStore(paths.database, month).filling()
            if filling is None or filling.is_complete or month in busy:
                continue
            keys = [f"{month}-{filling.id}-{number}" for number in range(MAX_TRIES)]
            runs = context.instance.get_run_records(dg.RunsFilter(tags={_KEY_TAG: keys}))
            has_failed = bool(runs) and runs[0].dagster_run.status == dg.DagsterRunStatus.FAILURE
            if not runs or (has_failed and len(runs) < MAX_TRIES and _is_due(runs[0], _now())):
                first, last = map(partitions.hour_key, filling.span)
                tags = {
                    "dagster/asset_partition_range_start": first,
                    "dagster/asset_partition_range_end": last,
                    "dagster/priority": "-1",
                    _HOURS_TAG: month,
                }
                requests.append(dg.RunRequest(run_key=keys[len(runs)], tags=tags))
        return dg.SensorResult(
            run_requests=requests, skip_reason=None if requests else "No month's hours are due."
        )

    return reconstructed_months
