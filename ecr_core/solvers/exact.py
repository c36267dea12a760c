"""The default solver: the least-cost dispatch, checked."""

import numpy as np

from ecr_core.solvers.convex import solve_convex
from ecr_core.solvers.crossing import falling_boundaries, solve_by_crossing
from ecr_core.solvers.optimality import checked
from ecr_core.solvers.problem import Problem, Solution


def solve_exact(problem: Problem) -> Solution:
    level = np.empty_like(problem.level_mw)
    has_fall = falling_boundaries(problem).any(axis=1)
    for rows, solve in ((~has_fall, solve_convex), (has_fall, solve_by_crossing)):
        if rows.any():
            level[rows] = solve(problem[rows]).level_mw
    # An hour that diverged keeps its levels, which the check then reports.
    level = np.where(np.isfinite(level).all(axis=1, keepdims=True), level, problem.level_mw)
    return checked(problem, level)
