"""Publishing a month without Dagster."""

from ecr_assets.pipeline.chain import work_stages
from ecr_assets.pipeline.intermediates import open_intermediates
from ecr_assets.pipeline.loading import load_inputs
from ecr_assets.pipeline.publication import publish


def work_month(work, pool, solver=None, *, restate=False):
    load_inputs(work, pool, restate=restate)
    return work_stages(work, solver)


def publish_month(database, pool, month, solver=None, *, restate=False):
    with open_intermediates(database, month) as work:
        work_month(work, pool, solver, restate=restate)
        return publish(work)
