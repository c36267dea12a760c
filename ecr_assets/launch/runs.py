"""A month's Dagster run in this process, kept in the history that `ecr ui` shows."""

import uuid
from concurrent.futures import wait
from contextlib import suppress
from pathlib import Path
from typing import Any

import dagster as dg
import duckdb

from ecr_assets import dagster_internals, run_history
from ecr_assets.defs import jobs
from ecr_assets.defs.monthly import MONTH_ASSETS, reports
from ecr_assets.defs.partitions import PoolPartitions
from ecr_assets.defs.resource import PoolResource
from ecr_assets.errors import UserError
from ecr_assets.launch.head_start import HeadStart
from ecr_assets.launch.instance import open_instance
from ecr_assets.launch.month_run import MonthRun, RunOptions
from ecr_assets.pipeline.input_facts import InputFacts, input_facts
from ecr_assets.pipeline.intermediates import Intermediates
from ecr_assets.pipeline.loading import load_inputs
from ecr_assets.warehouse.connections import make_blank


def materialize_month(options: RunOptions, month: str, ahead: HeadStart | None = None) -> MonthRun:
    options.paths.prepare()
    settings = {
        "ops": {
            "raw": {"config": {"restate": options.restate}},
            "regulation_cost": {"config": {"solver": options.solver}},
        },
        "loggers": {"console": {"config": {"log_level": "DEBUG" if options.is_verbose else "CRITICAL"}}},
    }
    with open_instance(options.paths.database) as instance:
        pool = _pool_after(ahead, options) if ahead else PoolResource.at(options.paths)
        run_id = str(uuid.uuid4())
        run_history.claim_run(options.paths.database, run_id)  # first, so that a kill at any moment is seen
        result = _job(options, pool).execute_in_process(
            settings,
            instance,
            run_id=run_id,
            partition_key=month,
            tags=run_history.FROM_COMMAND_LINE,
            raise_on_error=False,
        )
        failures = dagster_internals.step_failures(instance, run_id)
        run_history.prune(instance, options.paths.database, [])
    if any(failure.is_interrupted for failure in failures):
        raise KeyboardInterrupt
    published = _facts(result, "published_month")
    ended_early = None if published else "Its run ended early. `ecr ui` shows the run's log."
    is_dispatched_ahead = bool(published and ahead and ahead.has_dispatched())
    return MonthRun(
        month,
        is_published=bool(published),
        is_dispatched=is_dispatched_ahead or not _facts(result, "reconstruction").get("is_reused"),
        report=_facts(result, "reports").get("file"),
        errors=published.get("errors", 0),
        failure="\n".join(failure.message for failure in failures) or ended_early,
        is_refused=any(failure.is_refusal for failure in failures),
        failed_checks=dagster_internals.failed_checks(result),
    )


def _job(options: RunOptions, pool: PoolResource) -> dg.JobDefinition:
    months = PoolPartitions.of(options.paths.pool()).months
    definitions = dg.Definitions(
        assets=[asset(months) for asset in MONTH_ASSETS if options.with_reports or asset is not reports],
        jobs=[dg.define_asset_job(jobs.cost_month.name)],
        resources={"pool": pool},
    )
    return dagster_internals.resolved_job(definitions, jobs.cost_month.name)


def _pool_after(ahead: HeadStart, options: RunOptions) -> PoolResource:
    """A resource that opens the month only once the other process is done with it."""

    class PoolAfterHeadStart(PoolResource):
        def read_files(self, month: str, *, restate: bool) -> InputFacts:
            return ahead.input_facts() or input_facts(self.month(month))

        def open_month(self, month: str) -> Intermediates:
            blank = _blank_database(self.paths.database, ahead.scratch)
            wait([ahead.stages])
            work = super().open_month(month)
            work.blank = blank
            # The other process may have failed, or another run may have come between.
            load_inputs(work, self.paths.pool(), restate=options.restate)
            return work

    return PoolAfterHeadStart.at(options.paths)


def _blank_database(database: Path, scratch: Path) -> Path | None:
    """Making a first database's tables and views takes a while, and this process is only waiting."""
    with suppress(UserError, duckdb.Error):  # publishing then makes them itself
        return None if database.exists() else make_blank(scratch / "blank.duckdb")
    return None


def _facts(result: dg.ExecuteInProcessResult, asset: str) -> dict[str, Any]:
    for made in dagster_internals.materializations(result):
        if made.asset_key == dg.AssetKey(asset):
            return {name: entry.value for name, entry in made.metadata.items()}
    return {}
