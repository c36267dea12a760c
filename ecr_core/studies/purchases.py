"""What each purchase saved: the cost of making its energy instead, less what was paid for it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ecr_core.arrays import AT_LIMIT_MW, BALANCE_MW, Flags, Floats, find_root, in_turn
from ecr_core.solvers.exact import solve_exact
from ecr_core.solvers.problem import Problem
from ecr_core.studies.start import Start, Turn, holding_the_load
from ecr_core.system.fleet import Fleet


def replacing_highs(fleet: Fleet, outage_high_mw: Floats, is_held_back: Flags) -> Floats:
    """How far each unit may rise in place of a purchase, as [hour, source].

    high = min(the hour's high, monthly normal high − MW lost, its output if it was held back)
    """
    high = np.minimum(fleet.limits.high_mw, outage_high_mw)
    return np.where(is_held_back & keeps_units_held_back(fleet), np.minimum(high, fleet.actual_mw), high)


def keeps_units_held_back(fleet: Fleet) -> bool:
    """Stacking takes it that a unit which was held back could not have made more, and so must the study."""
    return fleet.is_stacked and not fleet.rulings.held_back_unit_replaces_purchases


def replace_purchases(fleet: Fleet, start: Start, high_mw: Floats) -> Iterator[Turn]:
    """Removes each hour's purchases, the highest rate first, and lets the thermal units rise to the load.

        kept MWh = the purchase's level − what was allocated directly
        level ≤ new level ≤ high

    The arrays are [hour, source]. Each purchase starts from the levels that the last one left.
    """
    level, kept = start.level_mw.copy(), start.level_mw - start.allocated_mw
    may_rise = start.may_move & fleet.is_thermal
    high = np.where(may_rise, high_mw, 0)
    for number, rows, purchase in in_turn(fleet.is_purchase & (kept > AT_LIMIT_MW), -fleet.fixed_usd_per_mwh):
        before, removed = level[rows], np.zeros((len(rows), level.shape[1]))
        removed[np.arange(len(rows)), purchase] = kept[rows, purchase]
        problem = replace(
            holding_the_load(fleet.network, fleet.offers[rows], before, start.allocated_mw[rows]),
            level_mw=before - removed,
            low_mw=before - removed,
            high_mw=np.maximum(high[rows], before - removed),
        )
        is_short = problem.surplus_mw(problem.high_mw) < -BALANCE_MW
        solution = problem.solved(solve_exact, ~is_short)
        after = solution.level_mw
        if is_short.any():
            after[is_short] = _as_far_as_they_can(problem[is_short], removed[is_short])
        level[rows] = after
        valued = (before - after)[np.arange(len(rows)), purchase]
        upper = np.where(removed > 0, before, after)
        yield Turn(number, rows, purchase, kept[rows, purchase], valued, upper, before, solution.faults)


def _as_far_as_they_can(problem: Problem, removed_mw: Floats) -> Floats:
    """The units at their highs, with as much of the purchase put back as the load then needs."""

    def levels(part: Floats) -> Floats:
        return problem.high_mw + part[:, None] * removed_mw

    ends = np.zeros(len(removed_mw)), np.ones(len(removed_mw))
    return levels(find_root(lambda part: problem.surplus_mw(levels(part)), *ends))
