"""The code location that Dagster loads, for the pool in `ECR_POOL` and the database in `ECR_DB`."""

from ecr_assets.defs.definitions import definitions
from ecr_assets.pipeline.pool_paths import PoolPaths

defs = definitions(PoolPaths.from_environment())
