"""The legacy procedure, for reconciling old figures: ECDIS1, ECDIS2, loss correction and curve switching."""

from dataclasses import replace

import numpy as np

from ecr_core.arrays import AT_LIMIT_MW, BALANCE_MW, Floats, Ints, between, ratio
from ecr_core.checks.finding import Severity
from ecr_core.solvers.crossing import confined, starting_layer
from ecr_core.solvers.ecdis import STEP_LIMIT, Lines, Search, search
from ecr_core.solvers.network import Network
from ecr_core.solvers.problem import Fault, Problem, Solution, renumbered

LOAD_TOLERANCE_MW = 10.0
TRIM_TOLERANCE_MW = 0.1
SMALL_SLOPE = 0.001  # $/MWh per MW, given to a flat cost so that λ can converge
_DEFAULT_LAMBDA = 2.0
_MOST_SWITCHES = 50


def solve_manual(problem: Problem) -> Solution:
    """Dispatches each unit on one curve, and again whenever one runs into the boundary of the next."""
    layer = starting_layer(problem)
    previous = between(problem.level_mw, problem.low_mw, problem.high_mw)
    level, system_lambda = previous.copy(), _starting_lambda(problem, layer)
    faults: list[Fault] = []
    rows = np.arange(len(level))
    for _ in range(_MOST_SWITCHES):
        whole = replace(problem, level_mw=previous, system_lambda=system_lambda)[rows]
        held = confined(whole, layer[rows])
        solution = _dispatch(held, _lines(held, layer[rows]))
        level[rows], system_lambda[rows] = solution.level_mw, solution.system_lambda
        switch = _switches(whole, held, solution.level_mw)
        is_final = np.count_nonzero(switch, axis=1) == 0
        faults += renumbered([fault for fault in solution.faults if is_final[fault.row]], rows)
        layer[rows] += switch
        previous[rows] = np.where(switch != 0, solution.level_mw, previous[rows])
        rows = rows[~is_final]
        if not len(rows):
            break
    message = f"Units were still switching curves after {_MOST_SWITCHES} dispatches. Use the exact solver."
    faults += [Fault(int(row), "error", "not_converged", message) for row in rows]
    return Solution(level, system_lambda, faults + _checked(problem, level))


def _starting_lambda(problem: Problem, layer: Ints) -> Floats:
    """The last dispatch's λ; failing that, the mean incremental cost of the sources between their limits."""
    is_marginal = (problem.low_mw < problem.level_mw) & (problem.level_mw < problem.high_mw)
    weight = (
        np.where(is_marginal.any(axis=1, keepdims=True), is_marginal, problem.low_mw < problem.high_mw) * 1.0
    )
    cost = problem.offers.incremental_cost(problem.level_mw, layer)
    mean = ratio((cost * weight).sum(axis=1), weight.sum(axis=1), _DEFAULT_LAMBDA)
    return np.where(np.isfinite(problem.system_lambda), problem.system_lambda, mean)


def _lines(held: Problem, layer: Ints) -> Lines:
    """A flat cost gets the small slope, about the middle of its available energy."""
    offers = held.offers
    intercept, slope = offers.pieces.pick(offers.intercept, layer), offers.pieces.pick(offers.slope, layer)
    added = np.where(slope < SMALL_SLOPE / 100, SMALL_SLOPE, 0)
    return Lines(intercept - added * (held.low_mw + held.high_mw) / 2, slope + added)


def _switches(whole: Problem, held: Problem, level_mw: Floats) -> Ints:
    """+1 for a unit that rose to the end of its curve and has a higher one, −1 likewise for a fall."""
    must_rise = (held.spare_mw() < -BALANCE_MW)[:, None]
    must_fall = (held.surplus_mw(held.low_mw) > BALANCE_MW)[:, None]
    at_top = (level_mw >= held.high_mw - AT_LIMIT_MW) & (held.high_mw < whole.high_mw)
    at_bottom = (level_mw <= held.low_mw + AT_LIMIT_MW) & (held.low_mw > whole.low_mw)
    up = at_top & (must_rise | (level_mw > whole.level_mw + AT_LIMIT_MW))
    down = at_bottom & (must_fall | (level_mw < whole.level_mw - AT_LIMIT_MW))
    return np.where(down, -1, up.astype(np.int64))


def _dispatch(problem: Problem, lines: Lines) -> Solution:
    """On the present curves. A target that is out of reach leaves every source at the nearer limit."""
    at_lows = problem.surplus_mw(problem.low_mw) >= -BALANCE_MW
    level = np.where(at_lows[:, None], problem.low_mw, problem.high_mw)
    system_lambda = problem.system_lambda.copy()
    rows = np.flatnonzero(~at_lows & (problem.spare_mw() > BALANCE_MW))
    if not len(rows):
        return Solution(level, system_lambda)
    first = _with_loss_correction(problem[rows], lines[rows])
    second = _trimmed(problem[rows], lines[rows], first)
    level[rows], system_lambda[rows] = second.level_mw, first.system_lambda
    faults = _not_converged("ECDIS1", first, "warning") + _not_converged("ECDIS2", second, "error")
    return Solution(level, system_lambda, renumbered(faults, rows))


def _with_loss_correction(problem: Problem, lines: Lines) -> Search:
    """ECDIS1, which meets a load. For a generation target, the load is that target less the losses, and is
    adjusted and dispatched again for as long as the losses change.
    """

    def load_mw(level_mw: Floats) -> Floats:
        return problem.target_mw - ~problem.is_load * problem.network.losses_mw(problem.axis_mw(level_mw))

    loads = replace(problem, target_mw=load_mw(problem.level_mw), is_load=np.ones_like(problem.is_load))
    found = search(loads, lines, LOAD_TOLERANCE_MW)
    for _ in range(STEP_LIMIT):
        corrected = load_mw(found.level_mw)
        rows = np.flatnonzero(np.abs(corrected - loads.target_mw) > TRIM_TOLERANCE_MW)
        if not len(rows):
            break
        loads = replace(
            loads, target_mw=corrected, level_mw=found.level_mw, system_lambda=found.system_lambda
        )
        again = search(loads[rows], lines[rows], LOAD_TOLERANCE_MW)
        for name, values in vars(found).items():
            values[rows] = getattr(again, name)
    return found


def _trimmed(problem: Problem, lines: Lines, first: Search) -> Search:
    """ECDIS2: makes up ECDIS1's error with losses disregarded, moving sources only in that direction."""
    level, error = first.level_mw, -problem.surplus_mw(first.level_mw)
    low = np.where(error[:, None] > 0, level, problem.low_mw)
    high = np.where(error[:, None] > 0, problem.high_mw, level)
    total = between(level.sum(axis=1) + error, low.sum(axis=1), high.sum(axis=1))
    # λ at the sources starts from the first of them that would move.
    cost, has_room = lines.intercept + lines.slope * level, low < high
    cheapest, costliest = (
        np.where(has_room, cost, np.inf).min(axis=1),
        np.where(has_room, cost, -np.inf).max(axis=1),
    )
    lossless = replace(
        problem,
        network=Network.lossless(level.shape[1]),
        low_mw=low,
        high_mw=high,
        level_mw=level,
        allocated_mw=np.zeros_like(level),
        target_mw=total,
        system_lambda=np.where(has_room.any(axis=1), np.where(error > 0, cheapest, costliest), 0),
    )
    return search(lossless, lines, TRIM_TOLERANCE_MW)


def _not_converged(routine: str, found: Search, severity: Severity) -> list[Fault]:
    return [
        Fault(
            int(row),
            severity,
            "not_converged",
            f"{routine} did not converge: at step {STEP_LIMIT}, the previous λ was "
            f"{found.last_lambdas[row, 0]:.4f}, λ was {found.last_lambdas[row, 1]:.4f} and the load error "
            f"was {found.error_mw[row]:.3f} MW. The λ halfway between was used. Try the exact solver.",
        )
        for row in np.flatnonzero(~found.has_converged)
    ]


def _checked(problem: Problem, level_mw: Floats) -> list[Fault]:
    """Limits, and the balance: a load to ECDIS1's tolerance, and a generation total to ECDIS2's."""
    surplus = problem.surplus_mw(level_mw)
    limit = np.where(surplus[:, None] > 0, problem.low_mw, problem.high_mw)
    is_stuck = (np.abs(level_mw - limit) <= BALANCE_MW).all(axis=1)
    tolerance = np.where(problem.is_load, LOAD_TOLERANCE_MW, TRIM_TOLERANCE_MW) + BALANCE_MW
    is_within = (np.abs(level_mw - between(level_mw, problem.low_mw, problem.high_mw)) <= BALANCE_MW).all(
        axis=1
    )
    return [
        Fault(
            int(row),
            "error",
            "dispatch_failed",
            f"The manual solver's dispatch is outside its tolerances, {surplus[row]:.3f} MW from its target. "
            "Do not bill this hour; use the exact solver.",
        )
        for row in np.flatnonzero(~(is_within & (is_stuck | (np.abs(surplus) <= tolerance))))
    ]
