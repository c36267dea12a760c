"""The code location that Dagster loads, for the pool in `ECR_POOL` and the database in `ECR_DB`."""

from ecr_assets.defs.definitions import definitions
from ecr_assets.defs.site import Site

defs = definitions(Site.from_environment())
