"""Dagster's history of runs, and which of those under way are still alive."""

import time
from pathlib import Path

import dagster as dg
from filelock import BaseFileLock, FileLock, Timeout

from ecr_assets.warehouse.paths import lock_file

UNDER_WAY = [
    dg.DagsterRunStatus.NOT_STARTED,
    dg.DagsterRunStatus.STARTING,
    dg.DagsterRunStatus.STARTED,
    dg.DagsterRunStatus.CANCELING,
]
_SECONDS_TO_START, _SECONDS_TO_CLAIM = 300, 30
_claims: dict[str, BaseFileLock] = {}


def claim_run(database: Path, run_id: str) -> None:
    """Holds a lock in the run's name for as long as this process lives. The system frees it after a kill."""
    if run_id not in _claims:
        _claims[run_id] = FileLock(lock_file(database, f"runs/{run_id}"), thread_local=False)
        _claims[run_id].acquire()


def fail_abandoned_runs(instance: dg.DagsterInstance, database: Path, *, has_daemon: bool = True) -> None:
    """Marks as failed the runs whose process is gone, which would otherwise block their months for good.

    A run that no process has claimed yet may be one that a daemon is starting, if there is a daemon.
    """
    for record in instance.get_run_records(dg.RunsFilter(statuses=UNDER_WAY)):
        claim = lock_file(database, f"runs/{record.dagster_run.run_id}")
        allowed = _SECONDS_TO_CLAIM if record.start_time else _SECONDS_TO_START
        is_late = time.time() - record.update_timestamp.timestamp() > allowed
        if _is_free(claim) if claim.exists() else is_late or not has_daemon:
            run = instance.get_run_by_id(record.dagster_run.run_id)
            if run and run.status in UNDER_WAY:
                instance.report_run_failed(run, "The run's process was stopped.")


def _is_free(claim: Path) -> bool:
    try:
        with FileLock(claim, timeout=0):
            return True
    except Timeout:
        return False
