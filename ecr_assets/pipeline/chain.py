"""A month's whole chain of stages, without Dagster."""

from ecr_assets.pipeline.intermediates import Intermediates
from ecr_assets.pipeline.lineage import Summary
from ecr_assets.pipeline.loading import choose_solver
from ecr_assets.pipeline.stages import STAGES
from ecr_core.solvers import SolverName


def work_stages(work: Intermediates, solver: SolverName | None = None) -> dict[str, Summary]:
    """Makes every stage current with the stored inputs, short of publishing. Gives each stage's record."""
    choose_solver(work, solver)
    return {stage.name: stage.run(work) for stage in STAGES}
