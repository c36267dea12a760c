"""Low load: a target below what the lows give."""

from dataclasses import replace

import numpy as np

from ecr_core.arrays import AT_LIMIT_MW, BALANCE_MW, Flags, Floats, Ints, between, find_root
from ecr_core.solvers.problem import Problem
from ecr_core.steps.state import BELOW_EMERGENCY_MIN, EMERGENCY_MIN, NORMAL, OIL_POINT, State
from ecr_core.system.fleet import Fleet


def lower_the_lows(fleet: Fleet, state: State, problem: Problem, is_available: Flags) -> tuple[Ints, State]:
    """Lowers the available units' lows, tier by tier, until each hour's target is in reach.

    An hour is in low load while supplied(lows) > target, in MW, with losses counted if the target is a load.
    Returns each hour's tier [hour], and the state with the lower lows [hour, source], which the units keep.
    """
    tier = np.full(len(is_available), NORMAL)
    is_low = problem.surplus_mw(problem.low_mw) > BALANCE_MW
    for lower, limit in (
        (OIL_POINT, fleet.limits.oil_point_mw),
        (EMERGENCY_MIN, fleet.limits.emergency_min_mw),
    ):
        if not is_low.any():
            return tier, state
        tier[is_low] = lower
        lowered = is_low[:, None] & is_available & (state.tier < lower)
        state = replace(
            state,
            tier=np.where(lowered, lower, state.tier),
            tier_low_mw=np.where(lowered, limit, state.tier_low_mw),
        )
        is_low &= problem.surplus_mw(np.where(is_available, state.low_mw(), state.level_mw)) > BALANCE_MW
    tier[is_low] = BELOW_EMERGENCY_MIN
    return tier, state


def unload_below_minimums(fleet: Fleet, problem: Problem, floor_mw: Floats, is_available: Flags) -> Floats:
    """From the lows, takes one unit at a time down to its floor, until the target is met or none is left.

    average $/MWh = heat from zero at the emergency minimum × the dispatch's rates / that minimum

    The unit with the highest average goes first, and ties go by id. Returns the levels [hour, source], in MW.
    """
    average = fleet.average_usd_per_mwh(fleet.limits.emergency_min_mw)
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
    """The units whose low is their emergency minimum, and that have just gone below their oil point.

    earns = level before ≥ oil point > level after, [hour, source]; the credit is gallons an hour × $/gallon.
    """
    is_lowered = state.tier == EMERGENCY_MIN
    if not is_lowered.any():
        return is_lowered
    oil_point = fleet.limits.entered_oil_point_mw - AT_LIMIT_MW
    return is_lowered & fleet.is_thermal & (before_mw >= oil_point) & (state.level_mw < oil_point)
