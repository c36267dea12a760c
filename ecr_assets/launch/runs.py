"""A month's Dagster run in this process, kept in the history that `ecr ui` shows."""

from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import dagster as dg
import duckdb

from ecr_assets import run_history
from ecr_assets.defs import jobs
from ecr_assets.defs.monthly import MONTH_ASSETS, reports
from ecr_assets.defs.partitions import PoolPartitions
from ecr_assets.defs.resource import PoolResource
from ecr_assets.errors import UserError
from ecr_assets.launch.instance import open_instance
from ecr_assets.launch.months import HeadStart, MonthRun, RunOptions
from ecr_assets.pipeline.loading import InputFile
from ecr_assets.warehouse.connections import make_blank

_INTERRUPTED = dg.DagsterExecutionInterruptedError.__name__


def materialize_month(options: RunOptions, month: str, ahead: Future[HeadStart] | None) -> MonthRun:
    """`ahead` is the work of another process, which has the month while this one gets Dagster ready."""
    options.paths.prepare()
    scratch = TemporaryDirectory(prefix="ecr-")
    months = PoolPartitions.of(options.paths.pool()).months
    job = dg.Definitions(
        assets=[asset(months) for asset in MONTH_ASSETS if options.with_reports or asset is not reports],
        jobs=[dg.define_asset_job(jobs.cost_month.name)],
        resources={"pool": _pool(options, ahead, Path(scratch.name))},
    ).resolve_job_def(jobs.cost_month.name)
    settings = {
        "ops": {
            "raw": {"config": {"restate": options.restate}},
            "regulation_cost": {"config": {"solver": options.solver}},
        },
        "loggers": {"console": {"config": {"log_level": "DEBUG" if options.is_verbose else "CRITICAL"}}},
    }
    with scratch, open_instance(options.paths.database) as instance:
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
    is_dispatched_ahead = bool(published and ahead and not ahead.exception() and ahead.result().is_dispatched)
    return MonthRun(
        month,
        is_published=bool(published),
        is_dispatched=is_dispatched_ahead or not _facts(result, "reconstruction").get("is_reused"),
        report=_facts(result, "reports").get("file"),
        errors=published.get("errors", 0),
        failure="\n".join(failures) or None,
        failed_checks=[
            f"{check.check_name}: {check.description}"
            for check in result.get_asset_check_evaluations()
            if not check.passed and check.severity == dg.AssetCheckSeverity.ERROR
        ],
    )


def _pool(options: RunOptions, ahead: Future[HeadStart] | None, scratch: Path) -> PoolResource:
    class ReadAhead(PoolResource):
        def load_inputs(self, month: str, *, restate: bool) -> dict[str, InputFile]:
            blank = _blank_database(self.paths.database, scratch) if ahead else None
            files = ahead.result().files if ahead and not ahead.exception() else None
            self.month(month).blank = blank
            # If the other process failed, the run meets the fault itself, and reports it.
            return files or super().load_inputs(month, restate=restate)

    return ReadAhead.at(options.paths)


def _blank_database(database: Path, scratch: Path) -> Path | None:
    """Making a first database's tables and views takes a while, and this process is only waiting."""
    with suppress(UserError, duckdb.Error):  # publishing then makes them itself
        return None if database.exists() else make_blank(scratch / "blank.duckdb")
    return None


def _facts(result: dg.ExecuteInProcessResult, asset: str) -> dict[str, Any]:
    for event in result.get_asset_materialization_events():
        if event.asset_key == dg.AssetKey(asset):
            return {name: entry.value for name, entry in event.materialization.metadata.items()}
    return {}
