"""What the monthly assets share: their partitions, their checks, and how they skip and fail."""

import time
import warnings
from collections.abc import Callable, Sequence
from functools import partial, wraps
from inspect import getdoc
from itertools import takewhile
from typing import Any

import dagster as dg

from ecr_assets import __version__
from ecr_assets.defs.metadata import check_result, nothing_made, plain_failure
from ecr_assets.defs.resource import PoolResource
from ecr_assets.pipeline.audits import Audit
from ecr_assets.pipeline.intermediates import Intermediates
from ecr_assets.pipeline.lineage import STAGES, Stage
from ecr_core.tables.inputs import INPUT_TABLES

CODE_VERSION = __version__
NO_FOLDER = "{} is skipped: the pool has no folder of that name."

Check = Callable[[Intermediates], Audit]
# The partitions depend on the pool, so an asset is a function of them until `definitions` has the pool.
MonthAsset = Callable[[dg.PartitionsDefinition], dg.AssetsDefinition]


def month_asset(
    *, deps: Sequence[MonthAsset | str], checks: Sequence[Check] = (), group: str, kind: str = "duckdb"
) -> Callable[[Callable[..., dg.MaterializeResult]], MonthAsset]:
    """Like `dagster.asset`, for a body that takes `context` and `pool`. The checks are made after it."""

    def decorate(body: Callable[..., dg.MaterializeResult]) -> MonthAsset:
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

        @wraps(body, assigned=["__name__"])
        def define(months: dg.PartitionsDefinition) -> dg.AssetsDefinition:
            return dg.asset(
                deps=[dep if isinstance(dep, str) else dep.__name__ for dep in deps],
                check_specs=[_check_spec(check, body.__name__, months) for check in checks],
                partitions_def=months,
                group_name=group,
                kinds={kind},
                code_version=CODE_VERSION,
            )(compute)

        return define

    return decorate


def tables_first_used_by(stage: Stage) -> list[str]:
    """The raw assets that the stage depends on, and that no stage before it does."""
    known = {name for other in takewhile(lambda other: other != stage, STAGES) for name in STAGES[other]}
    return [f"raw_{name}" for name in STAGES[stage] if name in INPUT_TABLES and name not in known]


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
