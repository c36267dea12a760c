"""What the monthly assets share: their partitions, their checks, and how they skip and fail."""

import time
import warnings
from collections.abc import Callable, Sequence
from functools import partial, wraps
from inspect import getdoc
from typing import Any

import dagster as dg

from ecr_assets import __version__
from ecr_assets.defs.metadata import check_result, described, nothing_made, plain_failure
from ecr_assets.defs.resource import PoolResource
from ecr_assets.pipeline.stage import Check, Stage
from ecr_core.tables.inputs import INPUT_TABLES

CODE_VERSION = __version__
NO_FOLDER = "{} is skipped: the pool has no folder of that name."

Body = Callable[..., dg.MaterializeResult]
# The partitions depend on the pool, so an asset is a function of them until `definitions` has the pool.
MonthAsset = Callable[[dg.PartitionsDefinition], dg.AssetsDefinition]


def month_asset(
    *,
    deps: Sequence[str],
    group: str,
    name: str | None = None,
    description: str | None = None,
    checks: Sequence[Check] = (),
    kind: str = "duckdb",
) -> Callable[[Body], MonthAsset]:
    """Like `dagster.asset`, for a body that takes `context` and `pool`. The checks are made after it."""

    def decorate(body: Body) -> MonthAsset:
        @wraps(body)
        def compute(
            context: dg.AssetExecutionContext, pool: PoolResource, **settings: Any
        ) -> dg.MaterializeResult:
            month, started = context.partition_key, time.perf_counter()
            with plain_failure(context):
                if month not in pool.paths.pool().months():
                    return nothing_made(context, NO_FOLDER.format(month))
                made = body(context, pool, **settings)
                return dg.MaterializeResult(
                    check_results=[check_result(check(pool.month(month))) for check in checks],
                    metadata={**(made.metadata or {}), "seconds": round(time.perf_counter() - started, 2)},
                    data_version=made.data_version,
                )

        def define(months: dg.PartitionsDefinition) -> dg.AssetsDefinition:
            return dg.asset(
                name=name or body.__name__,
                description=description,
                deps=deps,
                check_specs=[_check_spec(check, name or body.__name__, months) for check in checks],
                partitions_def=months,
                group_name=group,
                kinds={kind},
                code_version=CODE_VERSION,
            )(compute)

        return define

    return decorate


def stage_asset(stage: Stage, body: Body | None = None) -> MonthAsset:
    """The asset of a stage, from its declaration. It needs a `body` only to do more than run the stage."""

    def run(context: dg.AssetExecutionContext, pool: PoolResource) -> dg.MaterializeResult:
        work = pool.month(context.partition_key)
        return described(work, stage.run(work), stage.stores[0])

    used_before = {name for before in stage.after for name in before.sources}
    tables = [f"raw_{name}" for name in stage.uses if name in INPUT_TABLES and name not in used_before]
    return month_asset(
        name=stage.name,
        description=getdoc(stage.function),
        deps=[*(before.name for before in stage.after), *tables],
        checks=stage.checks,
        group=stage.group,
    )(body or run)


def _check_spec(check: Check, asset: str, months: dg.PartitionsDefinition) -> dg.AssetCheckSpec:
    """A check with a result for each month, so that a good month does not hide a bad one.

    Dagster calls that a preview, which a patch release may change. A check then shows its latest result.
    """
    spec = partial(dg.AssetCheckSpec, check.__name__, asset=asset, description=getdoc(check))
    try:
        with warnings.catch_warnings(action="ignore", category=dg.PreviewWarning):
            return spec(partitions_def=months)
    except (TypeError, dg.DagsterError):
        return spec()
