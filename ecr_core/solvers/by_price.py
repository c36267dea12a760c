"""A short cut for the usual hour, in which every source at the margin has a sloped cost.

Each source's MW then follow from its axis's price, so Newton's method can work on the prices alone, with no
supply curves to build. It has no safeguards: an hour that is not solved in a few steps is left to `newton`.
"""

from dataclasses import dataclass

import numpy as np

from ecr_core.arrays import ByHour, Flags, Floats, between, row_dot
from ecr_core.solvers.linearised import Linearised
from ecr_core.solvers.problem import Problem
from ecr_core.solvers.supply import Stretches

_MOST_STEPS = 4
_SOLVED_MW = 1e-8
_SOLVED_USD_PER_MWH = 1e-9
_JUMP_MW_PER_USD = 1e30  # a flat stretch is either empty or full


@dataclass(frozen=True)
class _PriceProblem(ByHour):
    first_price: Floats
    mw_per_usd: Floats
    width_mw: Floats
    low_mw: Floats
    target_mw: Floats
    is_load: Flags


def solve_by_price(
    problem: Problem, stretches: Stretches, start_lambda: Floats
) -> tuple[Floats, Floats, Flags]:
    """The MW on each stretch, λ, and whether each hour was solved."""
    network, width = problem.network, stretches.width_mw
    axis = network.axis[problem.offers.pieces.source]
    on_axis = np.eye(len(network.b0))[axis]
    rate = np.where(stretches.mw_per_usd > 0, stretches.mw_per_usd, _JUMP_MW_PER_USD)
    lows = problem.axis_mw(problem.low_mw)
    hours = _PriceProblem(stretches.first_price, rate, width, lows, problem.target_mw, problem.is_load)
    system_lambda = start_lambda
    price = system_lambda[:, None] * network.delivered(problem.axis_mw(problem.level_mw))

    found_mw, found_lambda, is_found = np.zeros_like(width), start_lambda.copy(), np.zeros(len(lows), bool)
    rows = np.arange(len(lows))
    for step in range(_MOST_STEPS + 1):
        wanted = price.take(axis, axis=1)
        wanted -= hours.first_price
        wanted *= hours.mw_per_usd
        filled = between(wanted, 0, hours.width_mw)
        axis_mw = hours.low_mw + filled @ on_axis
        delivered = network.delivered(axis_mw)
        price_error = price - system_lambda[:, None] * delivered
        surplus = network.supplied_mw(axis_mw, hours.is_load) - hours.target_mw

        is_solved = (np.abs(surplus) < _SOLVED_MW) & (system_lambda > 0)
        is_solved &= row_dot(price_error, price_error) < _SOLVED_USD_PER_MWH**2
        done = rows[is_solved]
        found_mw[done], found_lambda[done], is_found[done] = filled[is_solved], system_lambda[is_solved], True
        is_marginal = filled == wanted
        goes_on = ~is_solved & is_marginal.any(axis=1)
        if step == _MOST_STEPS or not goes_on.any():
            break
        if not goes_on.all():
            rows, hours, is_marginal = rows[goes_on], hours[goes_on], is_marginal[goes_on]
            price, price_error, delivered = price[goes_on], price_error[goes_on], delivered[goes_on]
            system_lambda, surplus = system_lambda[goes_on], surplus[goes_on]
        equations = Linearised(
            network,
            mw_share=(hours.mw_per_usd * is_marginal) @ on_axis,
            price_share=np.ones((len(rows), 1)),
            coupling=2 * system_lambda[:, None],
            pull=delivered,
            reach=np.where(hours.is_load[:, None], delivered, 1.0),
            price_error=price_error,
            surplus_mw=surplus,
        )
        price_step, lambda_step = equations.roughly(surely=False)
        price, system_lambda = price + price_step, system_lambda + lambda_step
    return found_mw, found_lambda, is_found
