"""Dagster's history of runs: which are alive, why one failed, and which are no longer worth keeping.

Dagster has no documented way to fail a run from outside, or to give one a code location. The two calls that
do so are here and nowhere else.
"""

import json
import time
from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

import dagster as dg
from filelock import BaseFileLock, FileLock, Timeout

from ecr_assets.warehouse.paths import dagster_home, lock_file

MONTH_TAG, BACKFILL_TAG, PRIORITY_TAG = "dagster/partition", "dagster/backfill", "dagster/priority"
FIRST_HOUR_TAG, LAST_HOUR_TAG = "dagster/asset_partition_range_start", "dagster/asset_partition_range_end"
HOURS_TAG, REQUEST_TAG = "ecr/hours_of", "ecr/request"
FROM_COMMAND_LINE = {"ecr/started_by": "command line"}
# A run's events are in the history. Printing them all as well would only fill the server's log.
QUIET = {"loggers": {"console": {"config": {"log_level": "WARNING"}}}}
RUNS_KEPT, DAYS_KEPT, MONTHS_OF_HOURS_KEPT = 10, 90, 12

_UNDER_WAY = [
    dg.DagsterRunStatus.NOT_STARTED,
    dg.DagsterRunStatus.STARTING,
    dg.DagsterRunStatus.STARTED,
    dg.DagsterRunStatus.CANCELING,
]
_SECONDS_TO_START, _SECONDS_TO_CLAIM = 300, 30
_claims: dict[Path, BaseFileLock] = {}


def unfinished_runs(instance: dg.DagsterInstance) -> list[dg.DagsterRun]:
    return _runs(instance, statuses=[dg.DagsterRunStatus.QUEUED, *_UNDER_WAY])


def requested_run(instance: dg.DagsterInstance, request: str) -> dg.DagsterRun | None:
    """The run that a sensor asked for, or its latest re-execution."""
    return next(iter(_runs(instance, tags={REQUEST_TAG: request})), None)


def cause_of_failure(instance: dg.DagsterInstance, run: dg.DagsterRun) -> str:
    failures = instance.get_records_for_run(run.run_id, of_type=dg.DagsterEventType.STEP_FAILURE).records
    events = [record.event_log_entry.get_dagster_event() for record in failures]
    if events:
        return failure_message(events[0])
    return "It was canceled." if run.status == dg.DagsterRunStatus.CANCELED else "Its process was stopped."


def failure_message(event: dg.DagsterEvent) -> str:
    """Our own message if there is one, or else the last line of the error."""
    data = event.step_failure_data
    if data.user_failure_data and data.user_failure_data.description:
        return data.user_failure_data.description
    error = data.error.cause or data.error if data.error else None
    return error.message.strip() if error else "Its log says why."


def claim_run(database: Path, run_id: str) -> None:
    """Holds a lock in the run's name for as long as this process lives. The system frees it after a kill."""
    if (path := _claim_file(database, run_id)) not in _claims:
        _claims[path] = FileLock(path, thread_local=False)
        _claims[path].acquire()


def fail_abandoned_runs(instance: dg.DagsterInstance, database: Path, *, has_daemon: bool = True) -> None:
    """Marks as failed the runs whose process is gone, which would otherwise block their months for good.

    A run that no process has claimed may be one that a daemon is starting or, in a shared instance, may be
    another project's.
    """
    for record in instance.get_run_records(dg.RunsFilter(statuses=_UNDER_WAY)):
        run = record.dagster_run
        if (claim := _claim_file(database, run.run_id)).exists():
            is_gone = _is_free(claim)
        else:
            allowed = _SECONDS_TO_CLAIM if record.start_time else _SECONDS_TO_START
            is_late = time.time() - record.update_timestamp.timestamp() > allowed
            is_gone = (is_late or not has_daemon) and _is_own(instance, database)
        if is_gone and (latest := instance.get_run_by_id(run.run_id)) and not latest.is_finished:
            instance.report_run_failed(latest, "The run's process was stopped.")


def prune(instance: dg.DagsterInstance, database: Path, jobs: Collection[str]) -> int:
    """Deletes the runs that later ones have superseded, and returns how many.

    Each job keeps its last success for each month, so that every asset still shows as materialized, and
    its last few runs while they are recent. A range of hours is large, so it keeps only one success, and the
    sensor's only for the latest months.
    """
    is_own, groups = _is_own(instance, database), defaultdict(list)
    for record in instance.get_run_records():  # the newest first
        run, tags = record.dagster_run, record.dagster_run.tags
        if run.is_finished and (is_own or run.job_name in jobs):
            span = tags.get(HOURS_TAG) or (tags.get(FIRST_HOUR_TAG), tags.get(LAST_HOUR_TAG))
            location = None if is_own else tags.get("dagster/code_location")
            groups[location, run.job_name, tags.get(MONTH_TAG, "")[:7], span].append(record)
    superseded, earliest = [], time.time() - DAYS_KEPT * 86_400
    with_hours = sorted({span for *_, span in groups if isinstance(span, str)})
    for (*_, span), records in groups.items():
        if span in with_hours[:-MONTHS_OF_HOURS_KEPT]:
            superseded += [record.dagster_run.run_id for record in records if record.dagster_run.is_success]
            continue
        last_success = next((record for record in records if record.dagster_run.is_success), None)
        for place, record in enumerate(records):
            run = record.dagster_run
            is_old = place >= RUNS_KEPT or record.update_timestamp.timestamp() < earliest
            if record is not last_success and (is_old or (run.is_success and FIRST_HOUR_TAG in run.tags)):
                superseded.append(run.run_id)
    for run_id in superseded:
        instance.delete_run(run_id)
        # With SQLite each run has a file, which Dagster empties and leaves at its full size.
        events = Path(instance.root_directory, "history", "runs").glob(f"{run_id}.db*")
        for path in [*events, _claim_file(database, run_id)]:
            with suppress(OSError):
                path.unlink()
    return len(superseded)


def adopt_command_line_runs(instance: dg.DagsterInstance, location: str, repository: str) -> None:
    """Dagster re-executes only a run that names its code location, which a run made in a process does not."""
    for run in _runs(instance, tags=FROM_COMMAND_LINE):
        if run.is_finished and run.remote_job_origin is None:
            place = {"__class__": "RegisteredRepositoryLocationOrigin", "location_name": location}
            stored = {
                "__class__": "ExternalPipelineOrigin",
                "pipeline_name": run.job_name,
                "external_repository_origin": {
                    "__class__": "ExternalRepositoryOrigin",
                    "repository_name": repository,
                    "repository_location_origin": place,
                },
            }
            origin: Any = dg.deserialize_value(json.dumps(stored))
            instance.run_storage.replace_job_origin(run, origin)


def _runs(instance: dg.DagsterInstance, **conditions: Any) -> list[dg.DagsterRun]:
    return [record.dagster_run for record in instance.get_run_records(dg.RunsFilter(**conditions))]


def _is_own(instance: dg.DagsterInstance, database: Path) -> bool:
    return Path(instance.root_directory).resolve() == dagster_home(database)


def _claim_file(database: Path, run_id: str) -> Path:
    return lock_file(database, f"runs/{run_id}")


def _is_free(claim: Path) -> bool:
    try:
        with FileLock(claim, timeout=0):
            return True
    except Timeout:
        return False
