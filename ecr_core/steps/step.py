"""One step of the method, for every hour of a batch."""

from dataclasses import dataclass, replace

import numpy as np

from ecr_core.arrays import AT_LIMIT_MW, BALANCE_MW, Flags, Floats, Ints
from ecr_core.solvers.problem import Fault, Problem, Solver, renumbered
from ecr_core.steps.bounds import freeing
from ecr_core.steps.direct import allocate_directly
from ecr_core.steps.low_load import earns_minimum_credit, lower_the_lows, unload_below_minimums
from ecr_core.steps.orders import Order
from ecr_core.steps.spinning import SpinningCharge, requested_spinning
from ecr_core.steps.state import BELOW_EMERGENCY_MIN, NORMAL, State
from ecr_core.system.fleet import Fleet


@dataclass(frozen=True)
class StepDispatch:
    """How a step's target was met. `missed_mw` is above zero if uncovered, below if nothing could rise."""

    problem: Problem
    is_needed: Flags
    is_free: Flags
    low_mw: Floats
    tier: Ints
    missed_mw: Floats
    redispatched_mw: Floats
    faults: list[Fault]


@dataclass(frozen=True)
class StepResult:
    """What a step did. `spinning` is for the rows `spinning_rows` alone."""

    axis_before_mw: Floats
    direct_mwh: Floats
    is_implied_spinning: Flags
    dispatch: StepDispatch
    earns_credit: Flags
    spinning_rows: Ints
    spinning: SpinningCharge | None

    @property
    def faults(self) -> list[Fault]:
        spinning = renumbered(self.spinning.faults, self.spinning_rows) if self.spinning else []
        return self.dispatch.faults + spinning


def take_off(fleet: Fleet, state: State, order: Order, solve: Solver) -> StepResult:
    """Takes a delivery or group off the top of each hour, and leaves `state` as the next step finds it.

        target MW [hour] = generation − losses − schedule   with losses
        target MW [hour] = generation − schedule            without, or if direct energy exceeds the schedule

    Generation is measured before the step's direct allocations. The step is charged each source's fall.
    """
    before = state.level_mw.copy()
    axis_before = fleet.network.axis_mw(before - state.allocated_mw)

    direct_mwh = allocate_directly(state, order)
    excess_mw = direct_mwh.sum(axis=1) - order.scheduled_mwh
    is_implied_spinning = excess_mw > BALANCE_MW
    with_losses = order.wants_losses & ~is_implied_spinning

    problem = Problem(
        network=fleet.network,
        offers=fleet.offers,
        low_mw=before,
        high_mw=before,
        level_mw=before,
        allocated_mw=state.allocated_mw,
        target_mw=fleet.network.supplied_mw(axis_before, with_losses) - order.scheduled_mwh,
        is_load=with_losses,
        system_lambda=state.system_lambda.copy(),
    )
    is_needed = with_losses | (np.abs(excess_mw) > BALANCE_MW)
    is_available = fleet.is_dispatched & ~order.is_excluded & is_needed[:, None]
    dispatch, after_dispatch = _dispatch(fleet, state, problem, is_available, is_needed, solve)
    state.become(after_dispatch)
    earns_credit = earns_minimum_credit(fleet, state, before)

    rows, spinning = np.flatnonzero(~np.isnan(order.spinning_mwh)), None
    if len(rows):
        after = replace(problem, system_lambda=state.system_lambda)
        spinning = requested_spinning(fleet[rows], state[rows], order[rows], after[rows], solve)
    return StepResult(axis_before, direct_mwh, is_implied_spinning, dispatch, earns_credit, rows, spinning)


def _dispatch(
    fleet: Fleet, state: State, problem: Problem, is_available: Flags, is_needed: Flags, solve: Solver
) -> tuple[StepDispatch, State]:
    """Meets the target at least cost with the available sources, and gives the state that follows."""
    is_free = is_available & ~state.is_exhausted
    problem = freeing(fleet, state, problem, is_free)
    is_first = is_needed & ~state.has_dispatched & (not fleet.is_stacked)
    redispatched, faults = _redispatch(problem, is_first, solve)

    tier, state = lower_the_lows(fleet, state, problem, is_available)
    is_low, cannot_rise = tier > NORMAL, problem.spare_mw() < -BALANCE_MW
    if (is_low | cannot_rise).any():
        returns_in_low_load = ~fleet.is_purchase | fleet.rulings.purchase_comes_back_in_low_load
        is_free |= is_available & (is_low[:, None] & returns_in_low_load | cannot_rise[:, None])
        problem = freeing(fleet, state, problem, is_free)

    is_below = tier == BELOW_EMERGENCY_MIN
    solution = problem.solved(solve, is_needed & ~is_below)
    level, low = solution.level_mw, state.low_mw()
    if is_below.any():
        floor = state.floor_mw[is_below]
        level[is_below] = unload_below_minimums(fleet[is_below], problem[is_below], floor, is_free[is_below])

    missed = _missed_mw(problem, level, is_below, (is_low | cannot_rise) & is_needed)
    after = replace(
        state,
        level_mw=level,
        system_lambda=np.where(is_below, np.nan, solution.system_lambda),
        is_exhausted=np.where(is_free, level <= low + AT_LIMIT_MW, state.is_exhausted),
        has_dispatched=state.has_dispatched | is_needed,
    )
    faults += solution.faults
    return StepDispatch(problem, is_needed, is_free, low, tier, missed, redispatched, faults), after


def _missed_mw(problem: Problem, level_mw: Floats, is_below: Flags, is_strained: Flags) -> Floats:
    """supplied(levels) − target [hour], in MW, in the hours whose sources could not reach the target."""
    if not is_strained.any():
        return np.zeros(len(level_mw))
    missed = np.where(
        is_below, np.maximum(problem.surplus_mw(level_mw), 0), np.minimum(problem.spare_mw(), 0)
    )
    return np.where(is_strained & (np.abs(missed) > BALANCE_MW), missed, 0)


def _redispatch(problem: Problem, is_first: Flags, solve: Solver) -> tuple[Floats, list[Fault]]:
    """Where an hour's first dispatch would take the sources if there were nothing to take off."""
    if not is_first.any():
        return problem.level_mw, []
    unchanged = problem.target_mw + problem.surplus_mw(problem.level_mw)
    solution = replace(problem, target_mw=unchanged).solved(solve, is_first)
    return solution.level_mw, solution.faults
