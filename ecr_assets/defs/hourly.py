"""The asset that is partitioned by hour."""

from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from typing import Any

import dagster as dg
import pandas as pd

from ecr_assets.clock import format_hour
from ecr_assets.defs.jobs import HOURS
from ecr_assets.defs.metadata import ROWS, check_result, plain_failure, schema, table
from ecr_assets.defs.month_asset import CODE_VERSION, NO_FOLDER
from ecr_assets.defs.partitions import PoolPartitions
from ecr_assets.defs.resource import PoolResource
from ecr_assets.pipeline.audits import Audit, plain_rows, ties_to_ledger
from ecr_assets.pipeline.hours import STORED_WORKINGS, WorkedHours, store_hours
from ecr_assets.pipeline.pool_paths import PoolPaths

_TIE = ties_to_ledger.__name__
_HOUR = "hour_start_utc"
# Dagster keeps what is shown in its history, twice, so a run of many hours shows little of each.
_FEW_HOURS, _FEW_ROWS = 25, 5_000
_LARGEST_MOVEMENTS = 5
_MAIN_COLUMNS = [_HOUR, "step", "source_id", "level_before_mw", "level_after_mw", "direct_mwh"]


def hourly_asset(partitions: PoolPartitions) -> dg.AssetsDefinition:
    @dg.asset(
        name=HOURS,
        deps=["reconstruction"],
        partitions_def=partitions.hours,
        backfill_policy=dg.BackfillPolicy.single_run(),
        check_specs=[dg.AssetCheckSpec(_TIE, asset=HOURS, description=ties_to_ledger.__doc__)],
        metadata={"dagster/column_schema": schema(STORED_WORKINGS)},
        group_name="workings",
        kinds={"parquet"},
        code_version=CODE_VERSION,
    )
    def hour_reconstruction(context: dg.AssetExecutionContext, pool: PoolResource) -> dg.MaterializeResult:
        """Each source's level, limits, incremental cost and penalty factor, before and after each step.

        A partition is named for the start of its hour on the pool's clock: 13:00 is hour ending 14.
        """
        keys = {partitions.hour_start_utc(key): key for key in context.partition_keys}
        tie, idle = Audit(_TIE), dict(keys)
        versions: set[str] = set()
        with plain_failure(context):
            for worked in _work(context, pool.paths, keys):
                tie, versions = tie + worked.tie, versions | {worked.version}
                for hour, facts in _describe(worked, len(keys)):
                    facts = {"hour_ending": format_hour(hour, partitions.timezone)} | facts
                    context.add_asset_metadata(facts, partition_key=idle.pop(hour))
        for key in idle.values():
            context.add_asset_metadata({ROWS: 0, "note": "This hour has no generation."}, partition_key=key)
        version = dg.DataVersion("-".join(sorted(versions)) or "none")
        return dg.MaterializeResult(data_version=version, check_results=[check_result(tie)])

    return hour_reconstruction


def _work(
    context: dg.AssetExecutionContext, paths: PoolPaths, keys: dict[datetime, str]
) -> Iterator[WorkedHours]:
    with_folder = paths.pool().months()
    for month, hours in groupby(sorted(keys), lambda hour: keys[hour][:7]):
        if month in with_folder:
            yield from store_hours(paths.database, month, list(hours), context.log.warning)
        else:
            context.log.warning(NO_FOLDER.format(month))


def _describe(worked: WorkedHours, hours_in_run: int) -> Iterator[tuple[datetime, dict[str, Any]]]:
    totals = worked.ledger.groupby(_HOUR)[["mwh", "total_usd"]].sum().reindex(worked.hours, fill_value=0.0)
    deliveries = (
        worked.sequence.groupby([_HOUR, "step"])["transaction_id"].agg(", ".join).rename("deliveries")
    )
    places = worked.workings.groupby(_HOUR).indices
    for hour in worked.hours:
        rows = worked.workings.iloc[places.get(pd.Timestamp(hour), [])]
        facts: dict[str, Any] = {
            ROWS: len(rows),
            "mwh": round(float(totals["mwh"][hour]), 3),
            "total_usd": round(float(totals["total_usd"][hour]), 2),
        }
        is_small = hours_in_run <= _FEW_HOURS and hours_in_run * len(rows) <= _FEW_ROWS
        if len(rows) and (is_small or hours_in_run == 1):
            facts["workings"] = _table(rows, deliveries)
            facts["steps"] = _table(worked.steps[worked.steps[_HOUR] == hour], deliveries)
        elif len(rows):
            movement = (rows["level_after_mw"] - rows["level_before_mw"]).abs() + rows["direct_mwh"]
            largest = movement.nlargest(_LARGEST_MOVEMENTS).index.sort_values()
            facts["workings"] = _table(rows.loc[largest, _MAIN_COLUMNS], deliveries)
            facts["note"] = "These are the largest movements. Materialize this hour alone to see all."
        yield hour, facts


def _table(rows: pd.DataFrame, deliveries: "pd.Series[str]") -> dg.TableMetadataValue:
    named = deliveries.loc[rows[_HOUR].iloc[0]]
    rows = rows.drop(columns=_HOUR).dropna(axis="columns", how="all")
    rows.insert(1, "deliveries", rows["step"].map(named))
    return table(plain_rows(rows))
