"""Materialises the monthly assets in this process, with the runs kept in the database's Dagster instance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import dagster as dg

from ecr_assets.defs import jobs
from ecr_assets.defs.instance import open_instance, this_process
from ecr_assets.defs.monthly import monthly_assets
from ecr_assets.defs.outcomes import PUBLISH, REPORTS
from ecr_assets.defs.partitions import Calendar
from ecr_assets.defs.site import LOCATION
from ecr_assets.defs.workers import Job, Workers

# The UI's timeline and its page for a job list only the runs that name their code location.
_AS_IN_THE_UI = {".dagster/repository": f"__repository__@{LOCATION}"}


@dataclass(frozen=True)
class MonthRun:
    """How a month's run ended. A failure can also come after publishing, from the reports."""

    month: str
    is_published: bool
    is_dispatched: bool
    errors: int
    failure: str | None
    failed_checks: list[str]
    report: str | None


def materialize_months(job: Job, months: Sequence[str], workers: Workers, *, log: bool) -> Iterator[MonthRun]:
    """One run for each month, whatever becomes of the others. `log` shows Dagster's own."""
    definitions = dg.Definitions(
        assets=[
            asset
            for asset in monthly_assets(job.site, Calendar.of(job.site.pool()))
            if asset.op.name in job.steps
        ],
        jobs=[dg.define_asset_job(jobs.cost_month.name)],
        resources={"worker": dg.ResourceDefinition.hardcoded_resource(workers)},
    )
    cost_month = definitions.resolve_job_def(jobs.cost_month.name)
    settings = {
        "ops": {"regulation_cost": {"config": {"solver": job.solver}}},
        "loggers": {"console": {"config": {"log_level": "DEBUG" if log else "CRITICAL"}}},
    }
    tags = this_process() | {"ecr/started_by": "command line"} | _AS_IN_THE_UI
    with open_instance(job.site.database) as instance:
        for month in months:
            result = cost_month.execute_in_process(
                settings, instance, partition_key=month, tags=tags, raise_on_error=False
            )
            workers.release(month)
            yield _ending(month, result, has_reports=REPORTS in job.steps)


def _ending(month: str, result: dg.ExecuteInProcessResult, *, has_reports: bool) -> MonthRun:
    errors = [event.step_failure_data for event in result.get_step_failure_events()]
    if any(data.error and data.error.cls_name == "DagsterExecutionInterruptedError" for data in errors):
        raise KeyboardInterrupt
    failures = [
        data.user_failure_data.description or "" if data.user_failure_data else data.error_display_string
        for data in errors
    ]
    published, reconstructed = _facts(result, PUBLISH), _facts(result, "reconstruction")
    if not failures and not published:
        failures = ["Its run ended early. `ecr ui` shows the run's log."]
    return MonthRun(
        month,
        is_published=bool(published),
        is_dispatched=not reconstructed.get("is_reused"),
        report=_facts(result, REPORTS).get("file") if has_reports else None,
        errors=published.get("errors", 0),
        failure="\n".join(failures) or None,
        failed_checks=[
            f"{check.check_name}: {check.description}"
            for check in result.get_asset_check_evaluations()
            if not check.passed
        ],
    )


def _facts(result: dg.ExecuteInProcessResult, asset: str) -> dict[str, Any]:
    made = result.asset_materializations_for_node(asset)
    return {name: entry.value for name, entry in made[0].metadata.items()} if made else {}
