"""Dagster's history of runs: which are alive, why one failed, and which are no longer worth keeping."""

import time
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import dagster as dg
from filelock import BaseFileLock, FileLock, Timeout

from ecr_assets.dagster_internals import StepFailure, fail_run, give_code_location, home_of, step_failures
from ecr_assets.warehouse.paths import dagster_home, lock_file

MONTH_TAG, BACKFILL_TAG, PRIORITY_TAG = "dagster/partition", "dagster/backfill", "dagster/priority"
FIRST_HOUR_TAG, LAST_HOUR_TAG = "dagster/asset_partition_range_start", "dagster/asset_partition_range_end"
HOURS_TAG, REQUEST_TAG = "ecr/hours_of", "ecr/request"
OLDER_MONTH_TAG, STAMP_TAG = "ecr/older_month", "ecr/files_stamp"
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


def failure_of(instance: dg.DagsterInstance, run: dg.DagsterRun | None) -> StepFailure:
    """Why a run that was asked for has not succeeded."""
    if run is None:
        return StepFailure("It was never started.")
    if failures := step_failures(instance, run.run_id):
        return failures[0]
    is_canceled = run.status == dg.DagsterRunStatus.CANCELED
    return StepFailure("It was canceled." if is_canceled else "Its process was stopped.")


def claim_run(database: Path, run_id: str) -> None:
    """Holds a lock in the run's name for as long as this process lives. The system frees it after a kill."""
    if (path := _claim_file(database, run_id)) not in _claims:
        _claims[path] = FileLock(path, thread_local=False)
        _claims[path].acquire()


def fail_abandoned_runs(instance: dg.DagsterInstance, database: Path, *, has_daemon: bool = True) -> None:
    """Marks as failed the runs whose process is gone, which would otherwise block their months for good.

    Dagster's run monitoring cannot tell that of a run in a local process. A run that no process has claimed
    may be one that a daemon is starting or, in a shared instance, may be another project's.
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
            fail_run(instance, latest, "The run's process was stopped.")


def prune(instance: dg.DagsterInstance, database: Path, jobs: Collection[str]) -> None:
    """Deletes the runs that later ones have superseded. Dagster's own retention covers only ticks.

    In a shared instance, only the runs of `jobs` are looked at.
    """
    is_own, groups = _is_own(instance, database), defaultdict(list)
    for record in instance.get_run_records():  # the newest first
        run, tags = record.dagster_run, record.dagster_run.tags
        if run.is_finished and (is_own or run.job_name in jobs):
            hours = tags.get(HOURS_TAG) or (tags.get(FIRST_HOUR_TAG), tags.get(LAST_HOUR_TAG))
            location = None if is_own else tags.get("dagster/code_location")
            groups[location, run.job_name, tags.get(MONTH_TAG, "")[:7], hours].append(record)
    filled_months = sorted({hours for *_, hours in groups if isinstance(hours, str)})
    for (*_, hours), records in groups.items():
        if hours in filled_months[:-MONTHS_OF_HOURS_KEPT]:
            superseded = [record.dagster_run for record in records if record.dagster_run.is_success]
        else:
            superseded = list(_superseded(records))
        for run in superseded:
            instance.delete_run(run.run_id)
            with suppress(OSError):
                _claim_file(database, run.run_id).unlink()


def _superseded(records: list[dg.RunRecord]) -> Iterator[dg.DagsterRun]:
    """Of one job's runs for one month or one range of hours, the newest first.

    The last success stays, so that every asset still shows as materialized, and so do the last few runs while
    they are recent. A range of hours is large, so it keeps no other success.
    """
    last_success = next((record for record in records if record.dagster_run.is_success), None)
    earliest = time.time() - DAYS_KEPT * 86_400
    for place, record in enumerate(records):
        run = record.dagster_run
        is_old = place >= RUNS_KEPT or record.update_timestamp.timestamp() < earliest
        if record is not last_success and (is_old or (run.is_success and FIRST_HOUR_TAG in run.tags)):
            yield run


def adopt_command_line_runs(instance: dg.DagsterInstance, location: str, repository: str) -> None:
    """Lets the UI re-execute the runs of `ecr run`."""
    for run in _runs(instance, tags=FROM_COMMAND_LINE):
        if run.is_finished:
            give_code_location(instance, run, location, repository)


def _runs(instance: dg.DagsterInstance, **conditions: Any) -> list[dg.DagsterRun]:
    return [record.dagster_run for record in instance.get_run_records(dg.RunsFilter(**conditions))]


def _is_own(instance: dg.DagsterInstance, database: Path) -> bool:
    return home_of(instance) == dagster_home(database)


def _claim_file(database: Path, run_id: str) -> Path:
    return lock_file(database, f"runs/{run_id}")


def _is_free(claim: Path) -> bool:
    try:
        with FileLock(claim, timeout=0):
            return True
    except Timeout:
        return False
