"""The exact dispatch of sources whose incremental cost never falls within their limits."""

from dataclasses import replace

import numpy as np

from ecr_core.arrays import BALANCE_MW, NOISE_MW, Flags, Floats, find_root
from ecr_core.solvers.newton import equilibrium
from ecr_core.solvers.problem import PRICE_NOISE, Problem, Solution
from ecr_core.solvers.supply import Stretches, Supply


def solve_convex(problem: Problem) -> Solution:
    """The one optimum. λ is −∞ where the lows exceed the target, and +∞ where the highs fall short of it."""
    stretches = Stretches.of(problem)
    over, short = problem.surplus_mw(problem.low_mw), -problem.surplus_mw(problem.high_mw)
    at_lows, at_highs = over >= -NOISE_MW, short >= -NOISE_MW
    level = np.where(at_lows[:, None], problem.low_mw, problem.high_mw)
    system_lambda = np.where(over > BALANCE_MW, -np.inf, np.inf)
    if (rows := (at_lows | at_highs) & (over <= BALANCE_MW) & (short <= BALANCE_MW)).any():
        system_lambda[rows] = _lambda_at_limits(problem[rows], stretches[rows], level[rows], at_lows[rows])

    inside = ~(at_lows | at_highs)
    if inside.any():
        solve = _with_penalties if problem.network.has_penalties else _by_merit
        level[inside], system_lambda[inside] = solve(problem[inside], stretches[inside])
    return Solution(level, system_lambda)


def _levels(problem: Problem, filled_mw: Floats) -> Floats:
    return np.minimum(problem.low_mw + problem.offers.pieces.gather(filled_mw), problem.high_mw)


def _lambda_at_limits(problem: Problem, stretches: Stretches, level_mw: Floats, at_lows: Flags) -> Floats:
    """The λ at which the first source would leave its limit."""
    delivered = problem.offers.pieces.spread(problem.delivered(level_mw))
    is_live = stretches.width_mw > 0
    cheapest = np.where(is_live, stretches.first_price / delivered, np.inf).min(axis=1)
    dearest = np.where(is_live, stretches.last_price / delivered, -np.inf).max(axis=1)
    return np.where(is_live.any(axis=1), np.where(at_lows, cheapest, dearest), np.nan)


def _by_merit(problem: Problem, stretches: Stretches) -> tuple[Floats, Floats]:
    """The lowest rate is kept first, on whatever axis. Losses count in the balance alone."""
    supply = Supply.merit_order(stretches)
    total = -problem.surplus_mw(problem.low_mw)
    if problem.network.has_penalties:
        total = find_root(
            lambda mw: problem.surplus_mw(_levels(problem, supply.fill_to(mw))),
            np.zeros(len(total)),
            supply.mw[:, -1],
        )
    return _levels(problem, supply.fill_to(total)), supply.price_at(total)


def _with_penalties(problem: Problem, stretches: Stretches) -> tuple[Floats, Floats]:
    """Sources priced at zero or below are kept first. If they are enough, only they are dispatched."""
    free_mw = stretches.width_mw * (stretches.last_price <= PRICE_NOISE / 2)
    if not free_mw.any():
        return _coordinate(problem, stretches)
    level, system_lambda = _levels(problem, free_mw), np.zeros(len(free_mw))
    enough = problem.surplus_mw(level) >= -NOISE_MW
    if not enough.all():
        paid = stretches.only(stretches.width_mw - free_mw)[~enough]
        level[~enough], system_lambda[~enough] = _coordinate(replace(problem, low_mw=level)[~enough], paid)
    if enough.any():
        level[enough], system_lambda[enough] = _by_merit(problem[enough], stretches.only(free_mw)[enough])
    return level, system_lambda


def _coordinate(problem: Problem, stretches: Stretches) -> tuple[Floats, Floats]:
    network = problem.network
    supply = Supply.of(stretches, network.axis[problem.offers.pieces.source], len(network.b0))
    start_lambda = problem.system_lambda.copy()
    if (unknown := ~(np.isfinite(start_lambda) & (start_lambda > 0))).any():
        start_lambda[unknown] = _rough_lambda(problem[unknown], stretches[unknown])
    low, start = problem.axis_mw(problem.low_mw), problem.axis_mw(problem.level_mw)
    with np.errstate(all="ignore"):  # an hour that diverges is caught by the check of its result
        found = equilibrium(network, supply, low, start, start_lambda, problem.target_mw, problem.is_load)
    level, system_lambda = _levels(problem, supply.fill(found.price, found.mw)), found.system_lambda
    if (rows := ~found.is_solved & ~problem.is_load).any():
        level[rows], system_lambda[rows] = _through_load(problem[rows])
    return level, system_lambda


def _rough_lambda(problem: Problem, stretches: Stretches) -> Floats:
    """λ by merit order, with the losses and penalty factors of the present levels."""
    delivered = np.maximum(problem.offers.pieces.spread(problem.delivered(problem.level_mw)), 0.05)
    total = (problem.level_mw - problem.low_mw).sum(axis=1) - problem.surplus_mw(problem.level_mw)
    return np.maximum(Supply.merit_order(stretches.divided(delivered)).price_at(total), 1e-3)


def _through_load(problem: Problem) -> tuple[Floats, Floats]:
    """Meets a generation target by searching for the load whose dispatch gives it.

    Generation need not rise steadily with λ when flat sources trade places, which can stall Newton's method.
    Load always does.
    """
    is_load = np.ones_like(problem.is_load)

    def at_load(load_mw: Floats) -> Solution:
        return solve_convex(replace(problem, target_mw=load_mw, is_load=is_load))

    least, most = (
        problem.network.supplied_mw(problem.axis_mw(limit), is_load)
        for limit in (problem.low_mw, problem.high_mw)
    )
    solution = at_load(find_root(lambda load: problem.surplus_mw(at_load(load).level_mw), least, most))
    return solution.level_mw, solution.system_lambda
