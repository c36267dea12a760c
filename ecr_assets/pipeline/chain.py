"""A month's whole chain of stages, without Dagster."""

from ecr_assets.inputs import Pool
from ecr_assets.pipeline.intermediates import Intermediates
from ecr_assets.pipeline.lineage import Summary
from ecr_assets.pipeline.loading import choose_solver, load_inputs
from ecr_assets.pipeline.stages import STAGES
from ecr_core.solvers import SolverName


def work_month(
    work: Intermediates, pool: Pool, solver: SolverName | None = None, *, restate: bool = False
) -> dict[str, Summary]:
    """Makes the inputs and every stage current, short of publishing. Gives each stage's record."""
    load_inputs(work, pool, restate=restate)
    return work_stages(work, solver)


def work_stages(work: Intermediates, solver: SolverName | None = None) -> dict[str, Summary]:
    """The same, from the inputs that are stored."""
    choose_solver(work, solver)
    return {stage.name: stage.run(work) for stage in STAGES}
