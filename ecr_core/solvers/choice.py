"""The solver for each name."""

from ecr_core.solvers import SOLVERS, SolverName
from ecr_core.solvers.exact import solve_exact
from ecr_core.solvers.manual import solve_manual
from ecr_core.solvers.problem import Solver


def solver_named(name: SolverName) -> Solver:
    if name not in SOLVERS:
        raise ValueError(f"There is no solver {name!r}: choose {' or '.join(SOLVERS)}.")
    return solve_manual if name == "manual" else solve_exact
