"""Wires the assets, jobs and sensors together for one pool and its database."""

import warnings

import dagster as dg

from ecr_assets.defs import jobs
from ecr_assets.defs.billing import BILLING_JOBS
from ecr_assets.defs.hourly import hourly_asset
from ecr_assets.defs.monthly import MONTH_ASSETS
from ecr_assets.defs.partitions import PoolPartitions
from ecr_assets.defs.resource import PoolResource
from ecr_assets.defs.sensors import files_sensor, hours_sensor, upkeep_sensor
from ecr_assets.pipeline.pool_paths import PoolPaths


def definitions(paths: PoolPaths) -> dg.Definitions:
    partitions = PoolPartitions.of(paths.pool())
    with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):  # of the hours' backfill policy
        hours = hourly_asset(partitions)
    return dg.Definitions(
        assets=[*(asset(partitions.months) for asset in MONTH_ASSETS), hours],
        jobs=[*jobs.JOBS, *BILLING_JOBS],
        sensors=[files_sensor(paths, partitions), hours_sensor(paths, partitions), upkeep_sensor(paths)],
        resources={"pool": PoolResource.at(paths)},
        executor=dg.in_process_executor,
    )
