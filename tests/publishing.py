"""Publishing a month without Dagster."""

from ecr_assets.pipeline.chain import work_month
from ecr_assets.pipeline.intermediates import open_intermediates
from ecr_assets.pipeline.publication import publish


def publish_month(database, pool, month, solver=None, *, restate=False):
    with open_intermediates(database, month) as work:
        work_month(work, pool, solver, restate=restate)
        return publish(work)
