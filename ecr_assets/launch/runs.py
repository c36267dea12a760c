"""A month's Dagster run in this process, kept in the history that `ecr ui` shows."""

from collections.abc import Callable
from typing import Any

import dagster as dg

from ecr_assets import run_history
from ecr_assets.defs import jobs
from ecr_assets.defs.monthly import MONTH_ASSETS, reports
from ecr_assets.defs.partitions import PoolPartitions
from ecr_assets.defs.resource import PoolResource
from ecr_assets.launch.instance import open_instance
from ecr_assets.launch.months import MonthRun, RunOptions

_INTERRUPTED = dg.DagsterExecutionInterruptedError.__name__


def materialize_month(options: RunOptions, month: str, when_ready: Callable[[], object]) -> MonthRun:
    """`when_ready` is called once Dagster has loaded, and the run starts when it returns."""
    options.paths.prepare()
    months = PoolPartitions.of(options.paths.pool()).months
    job = dg.Definitions(
        assets=[asset(months) for asset in MONTH_ASSETS if options.with_reports or asset is not reports],
        jobs=[dg.define_asset_job(jobs.cost_month.name)],
        resources={"pool": PoolResource.at(options.paths)},
    ).resolve_job_def(jobs.cost_month.name)
    settings = {
        "ops": {
            "raw": {"config": {"restate": options.restate}},
            "regulation_cost": {"config": {"solver": options.solver}},
        },
        "loggers": {"console": {"config": {"log_level": "DEBUG" if options.is_verbose else "CRITICAL"}}},
    }
    with open_instance(options.paths.database) as instance:
        when_ready()
        result = job.execute_in_process(
            settings,
            instance,
            partition_key=month,
            tags=run_history.FROM_COMMAND_LINE,
            raise_on_error=False,
        )
        run_history.prune(instance, options.paths.database, [])
    errors = [event.step_failure_data for event in result.get_step_failure_events()]
    if any(data.error and data.error.cls_name == _INTERRUPTED for data in errors):
        raise KeyboardInterrupt
    failures = [run_history.failure_message(event) for event in result.get_step_failure_events()]
    published = _facts(result, "published_month")
    if not failures and not published:
        failures = ["Its run ended early. `ecr ui` shows the run's log."]
    return MonthRun(
        month,
        is_published=bool(published),
        is_dispatched=not _facts(result, "reconstruction").get("is_reused"),
        report=_facts(result, "reports").get("file"),
        errors=published.get("errors", 0),
        failure="\n".join(failures) or None,
        failed_checks=[
            f"{check.check_name}: {check.description}"
            for check in result.get_asset_check_evaluations()
            if not check.passed and check.severity == dg.AssetCheckSeverity.ERROR
        ],
    )


def _facts(result: dg.ExecuteInProcessResult, asset: str) -> dict[str, Any]:
    for event in result.get_asset_materialization_events():
        if event.asset_key == dg.AssetKey(asset):
            return {name: entry.value for name, entry in event.materialization.metadata.items()}
    return {}
