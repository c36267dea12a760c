"""Low load: a target below what the lows give."""

from dataclasses import replace

import numpy as np

from ecr_core.arrays import AT_LIMIT_MW, BALANCE_MW, Flags, Floats, Ints, between, find_root, ratio
from ecr_core.solvers.problem import Problem
from ecr_core.steps.state import BELOW_EMERGENCY_MIN, EMERGENCY_MIN, NORMAL, OIL_POINT, State
from ecr_core.system.fleet import Fleet


def lower_the_lows(fleet: Fleet, state: State, problem: Problem, is_available: Flags) -> Ints:
    """Lowers the available units' lows, tier by tier, until each hour's target is in reach.

    Returns each hour's tier. The units keep their lower lows for the rest of the hour.
    """
    tier = np.full(len(is_available), NORMAL)
    is_low = problem.surplus_mw(problem.low_mw) > BALANCE_MW
    for lower, limit in (
        (OIL_POINT, fleet.limits.oil_point_mw),
        (EMERGENCY_MIN, fleet.limits.emergency_min_mw),
    ):
        if not is_low.any():
            return tier
        tier[is_low] = lower
        lowered = is_low[:, None] & is_available & (state.tier < lower)
        state.tier[lowered], state.tier_low_mw[lowered] = lower, limit[lowered]
        is_low &= problem.surplus_mw(np.where(is_available, state.low_mw(), state.level_mw)) > BALANCE_MW
    tier[is_low] = BELOW_EMERGENCY_MIN
    return tier


def unload_below_minimums(fleet: Fleet, problem: Problem, floor_mw: Floats, is_available: Flags) -> Floats:
    """From the lows, takes one unit at a time down to its floor, until the target is met or none is left.

    The unit with the dearest average cost at its emergency minimum goes first; ties go by id.
    """
    minimum = fleet.limits.emergency_min_mw
    average = ratio(fleet.dispatch_cost_usd(minimum, fleet.heat.from_zero(minimum)), minimum)
    order = np.argsort(-average.round(9), axis=1, kind="stable")
    room = np.maximum(problem.low_mw - floor_mw, 0) * is_available
    in_order = np.take_along_axis(room, order, axis=1)
    ahead = np.empty_like(room)
    np.put_along_axis(ahead, order, in_order.cumsum(axis=1) - in_order, axis=1)

    def levels(unloaded_mw: Floats) -> Floats:
        return problem.low_mw - between(unloaded_mw[:, None] - ahead, 0, room)

    return levels(
        find_root(lambda mw: -problem.surplus_mw(levels(mw)), np.zeros(len(room)), room.sum(axis=1))
    )


def earns_minimum_credit(fleet: Fleet, state: State, before_mw: Floats) -> Flags:
    """The units whose low is their emergency minimum, and that have just gone below their oil point."""
    is_lowered = state.tier == EMERGENCY_MIN
    if not is_lowered.any():
        return is_lowered
    oil_point = fleet.limits.entered_oil_point_mw - AT_LIMIT_MW
    return is_lowered & fleet.is_thermal & (before_mw >= oil_point) & (state.level_mw < oil_point)


def freeing(problem: Problem, state: State, is_free: Flags) -> Problem:
    """The problem in which these sources move between their present limits, and the others stay."""
    return replace(
        problem,
        low_mw=np.where(is_free, state.low_mw(), problem.level_mw),
        high_mw=np.where(is_free, state.high_mw, problem.level_mw),
    )
