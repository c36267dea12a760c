"""The assets that are partitioned by month. Each asks the `worker` resource to carry out its step."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from itertools import takewhile
from typing import Any, Literal

import dagster as dg
from pydantic import Field

from ecr_assets.defs.metadata import check_result, materialization, plain_failure, skip
from ecr_assets.defs.outcomes import PUBLISH, RAW, REPORTS, Worker
from ecr_assets.defs.partitions import Calendar
from ecr_assets.defs.site import Site
from ecr_assets.pipeline.audits import RULES
from ecr_assets.pipeline.lineage import STAGES, Stage
from ecr_core.tables.declaration import Table
from ecr_core.tables.inputs import INPUT_TABLES

Results = Iterator[Any]
CODE_VERSION = version("energy-cost-reconstruction")


class RegulationSettings(dg.Config):
    solver: Literal["unchanged", "exact", "manual"] = Field(
        default="unchanged",
        description="The solver for regulation and the reconstruction. `unchanged` is the one that the "
        "month last used, and `exact` for a new month.",
    )


def check_specs(asset: str, partitions: dg.PartitionsDefinition, *names: str) -> list[dg.AssetCheckSpec]:
    """Checks with a result for each partition, so that a good month does not hide a bad one."""
    with warnings.catch_warnings(action="ignore", category=dg.PreviewWarning):
        return [
            dg.AssetCheckSpec(name, asset=asset, description=RULES[name], partitions_def=partitions)
            for name in names
        ]


def monthly_assets(site: Site, calendar: Calendar) -> list[dg.AssetsDefinition]:
    """The path from the files to the reports."""
    months = calendar.months
    asset: Callable[..., Callable[[Any], dg.AssetsDefinition]] = partial(
        dg.asset,
        partitions_def=months,
        required_resource_keys={"worker"},
        kinds={"duckdb"},
        code_version=CODE_VERSION,
        output_required=False,
    )

    @dg.multi_asset(
        specs=[_raw_spec(table) for table in INPUT_TABLES.values()],
        can_subset=True,
        partitions_def=months,
        required_resource_keys={"worker"},
    )
    def raw(context: dg.AssetExecutionContext) -> Results:
        """Reads the month's files, and checks them together."""
        yield from _do(context, site, RAW)

    @asset(deps=_deps("hourly_sequence"), group_name="costing")
    def hourly_sequence(context: dg.AssetExecutionContext) -> Results:
        """The order in which each hour's deliveries are taken off the top."""
        yield from _do(context, site, "hourly_sequence")

    @asset(deps=_deps("regulation_cost"), group_name="costing")
    def regulation_cost(context: dg.AssetExecutionContext, config: RegulationSettings) -> Results:
        """The cost of keeping room for regulation. The month's solver is chosen here."""
        solver = None if config.solver == "unchanged" else config.solver
        yield from _do(context, site, "regulation_cost", solver)

    @asset(
        deps=_deps("reconstruction"),
        check_specs=check_specs(
            "reconstruction", months, "energy_balances", "shares_add_up", "nothing_uncovered"
        ),
        group_name="costing",
    )
    def reconstruction(context: dg.AssetExecutionContext) -> Results:
        """Each hour dispatched again without each sale, and the cost that disappears, at estimated rates."""
        yield from _do(context, site, "reconstruction")

    @asset(
        deps=_deps("actual_cost_adjustment"),
        check_specs=check_specs("actual_cost_adjustment", months, "quantities_unchanged"),
        group_name="costing",
    )
    def actual_cost_adjustment(context: dg.AssetExecutionContext) -> Results:
        """The same quantities at actual fuel costs, with no dispatch. Until those arrive, the month waits."""
        yield from _do(context, site, "actual_cost_adjustment")

    @asset(deps=_deps("statements"), group_name="closing")
    def statements(context: dg.AssetExecutionContext) -> Results:
        """Each delivery's cost by basis and member, in whole cents that add up."""
        yield from _do(context, site, "statements")

    @asset(deps=[statements], group_name="closing")
    def published_month(context: dg.AssetExecutionContext) -> Results:
        """The month in the database, written in one transaction from one set of inputs."""
        yield from _do(context, site, PUBLISH)

    @asset(deps=[published_month], group_name="closing", kinds={"excel"})
    def reports(context: dg.AssetExecutionContext) -> Results:
        """The month's report, its workbook and the buyers' statements."""
        yield from _do(context, site, REPORTS)

    costs = [hourly_sequence, regulation_cost, reconstruction, actual_cost_adjustment]
    return [raw, *costs, statements, published_month, reports]


def _deps(stage: Stage) -> list[str]:
    """The stage before, and the tables that no earlier stage depends on."""
    earlier = list(takewhile(lambda other: other != stage, STAGES))
    known = STAGES[earlier[-1]] if earlier else ()
    tables = [name for name in STAGES[stage] if name in INPUT_TABLES and name not in known]
    return [*earlier[-1:], *(f"raw_{name}" for name in tables)]


def _raw_spec(table: Table) -> dg.AssetSpec:
    return dg.AssetSpec(
        f"raw_{table.name}",
        description=table.meaning,
        group_name="files",
        code_version=CODE_VERSION,
        skippable=True,
    )


def _do(context: dg.AssetExecutionContext, site: Site, step: str, solver: str | None = None) -> Results:
    worker: Worker = context.resources.worker
    month = context.partition_key
    with plain_failure(context):
        if month not in site.pool().months():
            yield from skip(context, f"{month} is skipped: the pool has no folder of that name.")
            return
        outcomes = worker.do(month, step, solver)
    checks = {key.name for key in context.selected_asset_check_keys}
    for asset, outcome in outcomes.items():
        if dg.AssetKey(asset) in context.selected_asset_keys:
            yield materialization(site, asset, outcome)
        yield from (check_result(audit) for audit in outcome.audits if audit.name in checks)
