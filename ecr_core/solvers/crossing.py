"""The exact dispatch where a unit's incremental cost falls from one curve to the next."""

from dataclasses import replace

import numpy as np

from ecr_core.arrays import AT_LIMIT_MW, BALANCE_MW, Flags, Floats, Ints, between
from ecr_core.solvers.convex import solve_convex
from ecr_core.solvers.optimality import best_riser
from ecr_core.solvers.problem import PRICE_NOISE, Offers, Problem, Solution

_GAIN = 1e-7  # $/MWh; a smaller gain is rounding
_MOST_ROUNDS = 500
_MOST_LONE_CROSSINGS = 50


def falling_boundaries(problem: Problem) -> Flags:
    """The pieces that start, within their source's limits, at a lower cost than the piece below ends at."""
    offers, pieces = problem.offers, problem.offers.pieces
    falls = np.zeros(offers.start_mw.shape, dtype=bool)
    for layer, (above, sources) in enumerate(pieces.layers[1:]):
        below, boundary = pieces.column[layer, sources], offers.start_mw[:, above]
        drop = offers.intercept[:, below] - offers.intercept[:, above]
        drop += (offers.slope[:, below] - offers.slope[:, above]) * boundary
        is_within = (problem.low_mw[:, sources] < boundary) & (boundary < problem.high_mw[:, sources])
        falls[:, above] = is_within & (drop > PRICE_NOISE)
    return falls


def starting_layer(problem: Problem) -> Ints:
    """The piece that holds each source's present level, among those that lie within its limits."""
    just_above_low = np.minimum(np.nextafter(problem.low_mw, np.inf), problem.high_mw)
    return problem.offers.layer_at(between(problem.level_mw - AT_LIMIT_MW, just_above_low, problem.high_mw))


def confined(problem: Problem, layer: Ints) -> Problem:
    """The problem with every source held to one of its pieces."""
    offers = problem.offers
    low, high = (
        between(offers.pieces.pick(edge, layer), problem.low_mw, problem.high_mw)
        for edge in (offers.start_mw, offers.end_mw)
    )
    return replace(problem, low_mw=low, high_mw=high)


def solve_by_crossing(problem: Problem) -> Solution:
    """Crosses in rounds. Units that all stand at boundaries would cross together and back again forever,
    so then the one that gains most by rising crosses alone, and the rounds go on from there.
    """
    solution = _in_rounds(problem)
    rows = np.arange(len(solution.level_mw))
    for _ in range(_MOST_LONE_CROSSINGS):
        riser = best_riser(problem[rows], solution.level_mw[rows])
        rows, riser = rows[riser >= 0], riser[riser >= 0]
        if not len(rows):
            break
        start = solution.level_mw[rows]
        start[np.arange(len(rows)), riser] += 2 * AT_LIMIT_MW
        again = _in_rounds(replace(problem[rows], level_mw=start))
        solution.level_mw[rows], solution.system_lambda[rows] = again.level_mw, again.system_lambda
    return solution


def _in_rounds(problem: Problem) -> Solution:
    """Dispatches each unit on one curve, lets all that would gain cross to the next, and repeats."""
    layer = starting_layer(problem)
    level, system_lambda = problem.level_mw.copy(), problem.system_lambda.copy()
    came = np.zeros_like(layer)
    rows = np.arange(len(level))
    for _ in range(_MOST_ROUNDS):
        whole = replace(problem, level_mw=level, system_lambda=system_lambda)[rows]
        held = confined(whole, layer[rows])
        solution = solve_convex(held)
        crossing = _crossings(whole, held, solution, layer[rows])
        # Where nothing can move, both sides of a falling boundary look better: do not cross straight back.
        has_moved = np.abs(solution.level_mw - whole.level_mw).max(axis=1) > BALANCE_MW
        came[rows[has_moved | np.isinf(solution.system_lambda)]] = 0
        crossing[crossing == -came[rows]] = 0
        came[rows] = np.where(crossing != 0, crossing, came[rows])
        level[rows], system_lambda[rows] = solution.level_mw, solution.system_lambda
        layer[rows] += crossing
        rows = rows[crossing.any(axis=1)]
        if not len(rows):
            break
    # A flat stretch beyond a boundary may tie with the marginal one: this shares them out alike.
    low, high = _between_falls(problem, layer)
    return solve_convex(
        replace(problem, low_mw=low, high_mw=high, level_mw=level, system_lambda=system_lambda)
    )


def _crossings(whole: Problem, held: Problem, solution: Solution, layer: Ints) -> Ints:
    """+1 for each unit that would gain by crossing to the curve above, −1 for the curve below."""
    level, system_lambda = solution.level_mw, solution.system_lambda[:, None]
    price = system_lambda * np.where(system_lambda > 0, whole.delivered(level), 1)
    at_top = (level >= held.high_mw - AT_LIMIT_MW) & (held.high_mw < whole.high_mw)
    at_bottom = (level <= held.low_mw + AT_LIMIT_MW) & (held.low_mw > whole.low_mw)
    up = at_top & (whole.offers.incremental_cost(held.high_mw, layer + 1) < price - _GAIN)
    down = at_bottom & (whole.offers.incremental_cost(held.low_mw, layer - 1) > price + _GAIN)
    return np.where(down, -1, up.astype(np.int64))


def _between_falls(problem: Problem, layer: Ints) -> tuple[Floats, Floats]:
    """The widest limits around each source's piece within which its incremental cost never falls."""
    offers: Offers = problem.offers
    pieces, falls = offers.pieces, falling_boundaries(problem)
    is_below = offers.start_mw <= pieces.spread(pieces.pick(offers.start_mw, layer))
    low = pieces.gather(np.where(falls & is_below, offers.start_mw, -np.inf), np.maximum)
    high = pieces.gather(np.where(falls & ~is_below, offers.start_mw, np.inf), np.minimum)
    return np.maximum(low, problem.low_mw), np.minimum(high, problem.high_mw)
