"""Requested spinning: what it cost to keep named units running for a delivery."""

from dataclasses import dataclass, replace

import numpy as np

from ecr_core.arrays import BALANCE_MW, Flags, Floats
from ecr_core.solvers.problem import Fault, Problem, Solver
from ecr_core.steps.bounds import freeing
from ecr_core.steps.orders import Order
from ecr_core.steps.state import State
from ecr_core.system.fleet import Fleet
from ecr_core.system.heat import Heat

_NEGATIVE_USD = -1e-6
_REASONS = (
    ("spinning_no_schedule", "the delivery has no schedule in this hour"),
    ("spinning_units_idle", "none of the named units ran in this hour"),
    (
        "spinning_not_dispatchable",
        "the generation cannot be dispatched both with and without the named units",
    ),
    ("spinning_not_positive", "the named units were worth running"),
)


@dataclass(frozen=True)
class SpinningCharge:
    """The levels with and without the named units, and the difference in heat. NaN where none is charged."""

    with_mw: Floats
    without_mw: Floats
    heat: Heat
    faults: list[Fault]


def requested_spinning(
    fleet: Fleet, state: State, order: Order, problem: Problem, solve: Solver
) -> SpinningCharge:
    """Dispatches one total with and without the named units. The state is left as it is.

        total MW [hour] = generation after the step + the schedule − the spinning energy
        charge $ [hour] = cost(levels with the units) − cost(levels without), the named units from zero

    The levels are [hour, source], so the charge's MWh add up to zero in each hour.
    """
    level, is_named = state.level_mw, order.is_named & (fleet.actual_mw > 0)
    is_available = fleet.is_dispatched & ~order.is_excluded
    extra_mw = order.scheduled_mwh - order.spinning_mwh
    total_mw = (level - state.allocated_mw).sum(axis=1) + extra_mw
    problem = replace(problem, target_mw=total_mw, is_load=np.zeros(len(level), dtype=bool))

    is_asked = (order.scheduled_mwh > 0) & is_named.any(axis=1)
    off = replace(problem, level_mw=np.where(is_named, 0, level))
    without, is_met, faults = _dispatch(fleet, state, off, is_available & ~is_named, is_asked, solve)
    differs = is_met & (np.abs(extra_mw) > BALANCE_MW)
    with_units, is_also_met, more = _dispatch(
        fleet, state, replace(problem, level_mw=level), is_available, differs, solve
    )
    is_met &= is_also_met | ~differs

    parts = zip(fleet.heat.from_zero(with_units), fleet.heat.between(with_units, without), strict=True)
    heat = Heat(*(np.where(is_named, from_zero, change) for from_zero, change in parts))
    charge_usd = fleet.dispatch_cost_usd(with_units - without, heat).sum(axis=1)
    waived = np.array([order.scheduled_mwh <= 0, ~is_asked, ~is_met, charge_usd < _NEGATIVE_USD])
    faults += more
    for row in np.flatnonzero(waived.any(axis=0)):
        code, reason = _REASONS[waived[:, row].argmax()]
        faults.append(Fault(int(row), "warning", code, f"No spinning cost is charged: {reason}."))
    blank = np.where(waived.any(axis=0), np.nan, 0)[:, None]
    return SpinningCharge(with_units + blank, without + blank, heat, faults)


def _dispatch(
    fleet: Fleet, state: State, problem: Problem, is_available: Flags, is_wanted: Flags, solve: Solver
) -> tuple[Floats, Flags, list[Fault]]:
    """The levels, and whether the total is met. Exhausted sources help only if they must."""
    fresh = freeing(fleet, state, problem, is_available & ~state.is_exhausted)
    must_help = fresh.spare_mw() < -BALANCE_MW
    problem = freeing(fleet, state, problem, is_available & (~state.is_exhausted | must_help[:, None]))
    is_met = is_wanted & (problem.surplus_mw(problem.low_mw) <= BALANCE_MW)
    is_met &= problem.spare_mw() >= -BALANCE_MW
    solution = problem.solved(solve, is_met)
    return solution.level_mw, is_met, solution.faults
