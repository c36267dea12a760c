"""The exact dispatch of sources whose incremental cost never falls within their limits."""

from dataclasses import replace

import numpy as np

from ecr_core.arrays import BALANCE_MW, NOISE_MW, Flags, Floats, between, find_root, ratio, row_dot
from ecr_core.solvers.by_price import solve_by_price
from ecr_core.solvers.newton import equilibrium
from ecr_core.solvers.problem import PRICE_NOISE, Problem, Solution
from ecr_core.solvers.supply import Stretches, Supply

_NEARLY_FLAT = 1e4  # MW for each $/MWh
_ROUNDING_MW = 1e-2
_LEAST_LAMBDA = 1e-6
_BISECTIONS = 40


def solve_convex(problem: Problem) -> Solution:
    """The one optimum. λ is −∞ where the lows exceed the target, and +∞ where the highs fall short of it."""
    stretches = Stretches.of(problem)
    over, short = problem.surplus_mw(problem.low_mw), -problem.spare_mw()
    at_lows, at_highs = over >= -NOISE_MW, short >= -NOISE_MW
    level = np.where(at_lows[:, None], problem.low_mw, problem.high_mw)
    system_lambda = np.where(over > BALANCE_MW, -np.inf, np.inf)
    if (rows := (at_lows | at_highs) & (over <= BALANCE_MW) & (short <= BALANCE_MW)).any():
        system_lambda[rows] = _lambda_at_limits(problem[rows], stretches[rows], level[rows], at_lows[rows])

    inside = ~(at_lows | at_highs)
    if inside.any():
        solve = _with_penalties if problem.network.has_penalties else _by_merit
        level[inside], system_lambda[inside] = solve(problem[inside], stretches[inside])
        if stretches.mw_per_usd.max() > _NEARLY_FLAT:
            level = _made_up(problem, stretches, level)
    return Solution(level, system_lambda)


def _made_up(problem: Problem, stretches: Stretches, level_mw: Floats) -> Floats:
    """Where a cost is nearly flat, the last digit of a price is worth more MW than the balance allows.

    What rounding has left over goes to the marginal stretches, as a minute change of λ would share it.
    """
    offers, surplus = problem.offers, problem.surplus_mw(level_mw)
    filled = offers.on_pieces(level_mw) - offers.on_pieces(problem.low_mw)
    is_marginal = (filled > NOISE_MW) & (filled < stretches.width_mw - NOISE_MW)
    weight = offers.pieces.gather(np.where(stretches.mw_per_usd > 0, stretches.mw_per_usd, 1) * is_marginal)
    reaches = np.where(problem.is_load[:, None], problem.delivered(level_mw), 1)
    part = ratio(surplus * (np.abs(surplus) < _ROUNDING_MW), row_dot(weight, reaches))
    return between(level_mw - weight * part[:, None], problem.low_mw, problem.high_mw)


def _levels(problem: Problem, filled_mw: Floats) -> Floats:
    return np.minimum(problem.low_mw + problem.offers.pieces.gather(filled_mw), problem.high_mw)


def _lambda_at_limits(problem: Problem, stretches: Stretches, level_mw: Floats, at_lows: Flags) -> Floats:
    """The λ at which the first source would leave its limit."""
    delivered = problem.offers.pieces.spread(problem.delivered(level_mw))
    is_live = stretches.width_mw > 0
    cheapest = np.where(is_live, stretches.first_price / delivered, np.inf).min(axis=1)
    costliest = np.where(is_live, stretches.last_price / delivered, -np.inf).max(axis=1)
    return np.where(is_live.any(axis=1), np.where(at_lows, cheapest, costliest), np.nan)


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


def _supply(problem: Problem, stretches: Stretches) -> Supply:
    return Supply.of(stretches, problem.network.axis[problem.offers.pieces.source], len(problem.network.b0))


@np.errstate(all="ignore")  # an hour that diverges is caught by the check of its result
def _coordinate(problem: Problem, stretches: Stretches) -> tuple[Floats, Floats]:
    """Three ways, each surer and slower than the last, and each given the hours that are left."""
    system_lambda = problem.system_lambda.copy()
    if (unknown := ~(np.isfinite(system_lambda) & (system_lambda > 0))).any():
        system_lambda[unknown] = _rough_lambda(problem[unknown], stretches[unknown])
    filled, system_lambda, is_solved = solve_by_price(problem, stretches, system_lambda)
    level = _levels(problem, filled)
    if (rows := ~is_solved).any():
        level[rows], system_lambda[rows] = _along_curves(problem[rows], stretches[rows], system_lambda[rows])
    return level, system_lambda


def _along_curves(problem: Problem, stretches: Stretches, start_lambda: Floats) -> tuple[Floats, Floats]:
    supply = _supply(problem, stretches)
    start_lambda = np.minimum(start_lambda, 2 * supply.top_price)
    low, start = problem.axis_mw(problem.low_mw), problem.axis_mw(problem.level_mw)
    found = equilibrium(problem.network, supply, low, start, start_lambda, problem.target_mw, problem.is_load)
    level, system_lambda = _levels(problem, supply.fill(found.price, found.mw)), found.system_lambda
    if (rows := ~found.is_solved).any():
        level[rows], system_lambda[rows] = _by_bracketing(problem[rows], stretches[rows])
    return level, system_lambda


def _rough_lambda(problem: Problem, stretches: Stretches) -> Floats:
    """λ by merit order, with the losses and penalty factors of the present levels."""
    delivered = np.maximum(problem.offers.pieces.spread(problem.delivered(problem.level_mw)), 0.05)
    total = (problem.level_mw - problem.low_mw).sum(axis=1) - problem.surplus_mw(problem.level_mw)
    return np.maximum(Supply.merit_order(stretches.divided(delivered)).price_at(total), 1e-3)


def _by_bracketing(problem: Problem, stretches: Stretches) -> tuple[Floats, Floats]:
    """The slow and sure way, for the rare hour in which Newton's method stalls: bisection on λ.

    Output can jump at one λ, where flat sources trade places. The dispatches on its two sides are then both
    optimal, and so is the blend of them that meets the target.
    """
    network, supply = problem.network, _supply(problem, stretches)
    low_lambda, high_lambda = np.full(len(supply.top_price), _LEAST_LAMBDA), 20 * supply.top_price
    short, over, level = problem.low_mw.copy(), problem.high_mw.copy(), problem.level_mw
    lows = problem.axis_mw(problem.low_mw)
    for _ in range(_BISECTIONS):
        middle = np.sqrt(low_lambda * high_lambda)
        found = equilibrium(network, supply, lows, problem.axis_mw(level), middle, None, problem.is_load)
        level = _levels(problem, supply.fill(found.price, found.mw))
        is_over = problem.surplus_mw(level) > 0
        over[is_over], high_lambda[is_over] = level[is_over], middle[is_over]
        short[~is_over], low_lambda[~is_over] = level[~is_over], middle[~is_over]

    def blend(part: Floats) -> Floats:
        return short + part[:, None] * (over - short)

    ends = np.zeros(len(level)), np.ones(len(level))
    return blend(find_root(lambda part: problem.surplus_mw(blend(part)), *ends)), high_lambda
