"""How far each source may move in one dispatch. Stacking is a bound here, and nothing more."""

from dataclasses import replace

import numpy as np

from ecr_core.arrays import BALANCE_MW, Flags
from ecr_core.solvers.problem import Problem
from ecr_core.steps.state import State
from ecr_core.system.fleet import Fleet


def freeing(fleet: Fleet, state: State, problem: Problem, is_free: Flags) -> Problem:
    """The problem in which the free sources move between their present limits, and the others stay.

        low ≤ level ≤ high            by redispatch
        low ≤ level ≤ present level   stacked, if the present levels give the target or more
        present level ≤ level ≤ high  stacked, if they do not

    All are [hour, source], in MW.
    """
    may_fall = may_rise = is_free
    if fleet.is_stacked:
        is_falling = (problem.surplus_mw(problem.level_mw) >= -BALANCE_MW)[:, None]
        may_fall, may_rise = is_free & is_falling, is_free & ~is_falling
    return replace(
        problem,
        low_mw=np.where(may_fall, state.low_mw(), problem.level_mw),
        high_mw=np.where(may_rise, state.high_mw, problem.level_mw),
    )
