"""One step of the method, for every hour of a batch."""

from dataclasses import dataclass, replace

import numpy as np

from ecr_core.arrays import AT_LIMIT_MW, BALANCE_MW, Flags, Floats, Ints
from ecr_core.solvers.problem import Fault, Problem, Solver, renumbered
from ecr_core.steps.direct import allocate_directly
from ecr_core.steps.low_load import earns_minimum_credit, freeing, lower_the_lows, unload_below_minimums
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
    """Takes a delivery or group off the top of each hour, and leaves `state` as the next step finds it."""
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
    dispatch = _dispatch(fleet, state, problem, ~order.is_excluded & is_needed[:, None], is_needed, solve)
    earns_credit = earns_minimum_credit(fleet, state, before)

    rows, spinning = np.flatnonzero(~np.isnan(order.spinning_mwh)), None
    if len(rows):
        after = replace(problem, system_lambda=state.system_lambda)
        spinning = requested_spinning(fleet[rows], state[rows], order[rows], after[rows], solve)
    return StepResult(axis_before, direct_mwh, is_implied_spinning, dispatch, earns_credit, rows, spinning)


def _dispatch(
    fleet: Fleet, state: State, problem: Problem, is_allowed: Flags, is_needed: Flags, solve: Solver
) -> StepDispatch:
    """Meets the target with the available sources, bringing back exhausted ones where it must."""
    is_available = fleet.is_dispatched & is_allowed
    is_free = is_available & ~state.is_exhausted
    problem = freeing(problem, state, is_free)
    redispatched, faults = _redispatch(problem, is_needed & ~state.has_dispatched, solve)
    state.has_dispatched[is_needed] = True

    tier = lower_the_lows(fleet, state, problem, is_available)
    come_back = (tier > NORMAL) | (problem.spare_mw() < -BALANCE_MW)
    if come_back.any():
        is_free |= is_available & come_back[:, None]
        problem = freeing(problem, state, is_free)

    is_below = tier == BELOW_EMERGENCY_MIN
    solution = problem.solved(solve, is_needed & ~is_below)
    level = solution.level_mw
    if is_below.any():
        floor = state.floor_mw[is_below]
        level[is_below] = unload_below_minimums(fleet[is_below], problem[is_below], floor, is_free[is_below])
    state.level_mw[:], state.system_lambda[:] = level, np.where(is_below, np.nan, solution.system_lambda)
    state.is_exhausted[:] = np.where(is_free, level <= problem.low_mw + AT_LIMIT_MW, state.is_exhausted)

    missed = np.zeros(len(level))
    if (rows := come_back & is_needed).any():
        short = np.minimum(problem.spare_mw(), 0)
        missed[rows] = np.where(is_below, np.maximum(problem.surplus_mw(level), 0), short)[rows]
        missed[np.abs(missed) <= BALANCE_MW] = 0
    return StepDispatch(problem, is_needed, is_free, tier, missed, redispatched, faults + solution.faults)


def _redispatch(problem: Problem, is_first: Flags, solve: Solver) -> tuple[Floats, list[Fault]]:
    """Where an hour's first dispatch would take the sources if there were nothing to take off."""
    if not is_first.any():
        return problem.level_mw, []
    unchanged = problem.target_mw + problem.surplus_mw(problem.level_mw)
    solution = replace(problem, target_mw=unchanged).solved(solve, is_first)
    return solution.level_mw, solution.faults
