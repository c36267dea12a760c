"""Every use of Dagster that it does not mark public, so that an upgrade has one place to look.

`tests/defs/test_internals.py` runs each function against the installed Dagster, and keeps such uses out of
the other modules.
"""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import dagster as dg
from dagster._core.remote_origin import RegisteredCodeLocationOrigin, RemoteJobOrigin, RemoteRepositoryOrigin

IS_REFUSAL = "is_refusal"  # in the metadata of a failure that only other files can put right


@dataclass(frozen=True)
class StepFailure:
    """`message` is our own if there is one, or else the last line of the error."""

    message: str
    is_refusal: bool = False
    is_interrupted: bool = False


def resolved_job(definitions: dg.Definitions, name: str) -> dg.JobDefinition:
    """The public `get_job_def` warns that it will stop resolving asset jobs."""
    return definitions.resolve_job_def(name)


def home_of(instance: dg.DagsterInstance) -> Path:
    return Path(instance.root_directory).resolve()


def fail_run(instance: dg.DagsterInstance, run: dg.DagsterRun, reason: str) -> None:
    instance.report_run_failed(run, reason)


def give_code_location(
    instance: dg.DagsterInstance, run: dg.DagsterRun, location: str, repository: str
) -> None:
    """Dagster re-executes only a run that names its code location, which a run made in a process does not."""
    if run.remote_job_origin is None:
        place = RemoteRepositoryOrigin(RegisteredCodeLocationOrigin(location), repository)
        instance.run_storage.replace_job_origin(run, RemoteJobOrigin(place, run.job_name))


def step_failures(instance: dg.DagsterInstance, run_id: str) -> list[StepFailure]:
    failures = []
    for record in instance.get_records_for_run(run_id, of_type=dg.DagsterEventType.STEP_FAILURE).records:
        data = record.event_log_entry.get_dagster_event().step_failure_data
        ours, error = data.user_failure_data, data.error
        if ours and ours.description:
            failures.append(StepFailure(ours.description, is_refusal=IS_REFUSAL in ours.metadata))
        elif error:
            is_interrupted = error.cls_name == dg.DagsterExecutionInterruptedError.__name__
            failures.append(
                StepFailure((error.cause or error).message.strip(), is_interrupted=is_interrupted)
            )
        else:
            failures.append(StepFailure("Its log says why."))
    return failures


def materializations(result: dg.ExecuteInProcessResult) -> list[dg.AssetMaterialization]:
    return [event.materialization for event in result.get_asset_materialization_events()]


def failed_checks(result: dg.ExecuteInProcessResult) -> list[str]:
    """Each that does more than warn, with its description."""
    return [
        f"{check.check_name}: {check.description}"
        for check in result.get_asset_check_evaluations()
        if not check.passed and check.severity == dg.AssetCheckSeverity.ERROR
    ]


def partition_at(partitions: dg.TimeWindowPartitionsDefinition, moment: datetime) -> str:
    return partitions.get_partition_key_for_timestamp(moment.timestamp())


def start_of_partition(partitions: dg.TimeWindowPartitionsDefinition, key: str) -> datetime:
    return partitions.time_window_for_partition_key(key).start
