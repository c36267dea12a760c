"""The legacy dispatch routine: Gauss-Seidel on the coordination equations, with a secant step on λ.

ECDIS1 is this search with losses, to 10 MW. ECDIS2 is the same search without them, to 0.1 MW.
"""

from dataclasses import dataclass

import numpy as np

from ecr_core.arrays import ByHour, Flags, Floats, between, ratio
from ecr_core.solvers.problem import Problem

LEVEL_TOLERANCE_MW = 0.1
STEP_LIMIT = 10
_MOST_SWEEPS = 200


@dataclass(frozen=True)
class Lines(ByHour):
    """Each source's incremental cost on its present curve: intercept + slope × MW, with the slope above 0."""

    intercept: Floats
    slope: Floats


@dataclass(frozen=True)
class Search:
    """Where the search ended. In an hour that did not converge, the last two λ and the error are those of
    the last allowed step, and the levels are those of the λ halfway between.
    """

    level_mw: Floats
    system_lambda: Floats
    has_converged: Flags
    last_lambdas: Floats
    error_mw: Floats


def search(problem: Problem, lines: Lines, tolerance_mw: float) -> Search:
    """Tries values of λ, from the problem's own, until the target is met within the tolerance."""
    count = len(problem.target_mw)
    level = between(problem.level_mw, problem.low_mw, problem.high_mw)
    is_movable = problem.high_mw > problem.low_mw
    now, error = problem.system_lambda.copy(), np.zeros(count)
    last, last_total = np.zeros(count), np.zeros(count)  # before the first step, λ = 0 gives nothing
    too_low, too_high = np.full(count, -np.inf), np.full(count, np.inf)
    rows = np.arange(count)
    for step in range(1, STEP_LIMIT + 1):
        level[rows] = _gauss_seidel(problem[rows], lines[rows], level[rows], now[rows])
        last_error = error.copy()
        error[rows] = -problem[rows].surplus_mw(level[rows])
        rows = rows[np.abs(error[rows]) > tolerance_mw]
        if step == STEP_LIMIT or not len(rows):
            break
        total = (level[rows] * is_movable[rows]).sum(axis=1)
        secant = now[rows] + error[rows] * ratio(now[rows] - last[rows], total - last_total[rows], np.nan)
        secant[(step > 2) & (np.abs(error[rows]) > np.abs(last_error[rows]) / 2)] = np.nan  # it has stalled
        edge, near, far = _next_to_move(problem[rows], lines[rows], level[rows], now[rows], error[rows])
        secant[(secant - far) * error[rows] > 0] = np.nan
        too_low[rows] = np.where(error[rows] > 0, edge, too_low[rows])
        too_high[rows] = np.where(error[rows] < 0, edge, too_high[rows])
        last[rows], last_total[rows] = now[rows], total
        now[rows] = _first_within([secant, near], too_low[rows], too_high[rows], error[rows] > 0)

    last_lambdas = np.column_stack([last, now])
    if len(rows):
        now[rows] = last_lambdas[rows].mean(axis=1)
        level[rows] = _gauss_seidel(problem[rows], lines[rows], level[rows], now[rows])
    return Search(level, now, np.abs(error) <= tolerance_mw, last_lambdas, error)


def _gauss_seidel(problem: Problem, lines: Lines, level_mw: Floats, system_lambda: Floats) -> Floats:
    """Solves each source's coordination equation in turn, until no level changes by more than 0.1 MW.

    The equation is slope × MW + intercept = λ × (1 − incremental losses). At a λ of zero or below, losses
    play no part in the choice.
    """
    network = problem.network
    if not network.has_penalties:
        wanted = (system_lambda[:, None] - lines.intercept) / lines.slope
        return between(wanted, problem.low_mw, problem.high_mw)
    level, weight = level_mw.copy(), np.maximum(system_lambda, 0)
    axis_mw = problem.axis_mw(level)
    rows = np.arange(len(level))
    for _ in range(_MOST_SWEEPS):
        # Transposed, so that one source's hours lie together.
        low, high, intercept, slope, at, on_axes = (
            values[rows].T.copy()
            for values in (problem.low_mw, problem.high_mw, lines.intercept, lines.slope, level, axis_mw)
        )
        price, penalty = system_lambda[rows], weight[rows]
        for source in np.flatnonzero((high > low).any(axis=1)):
            axis = network.axis[source]
            incremental_losses = 2 * network.b[axis] @ on_axes + network.b0[axis]
            gap = price - penalty * incremental_losses - intercept[source] - slope[source] * at[source]
            wanted = at[source] + gap / (slope[source] + 2 * network.b[axis, axis] * penalty)
            wanted = between(wanted, low[source], high[source])
            on_axes[axis] += wanted - at[source]
            at[source] = wanted
        change = np.abs(at.T - level[rows]).max(axis=1)
        level[rows], axis_mw[rows] = at.T, on_axes.T
        rows = rows[change > LEVEL_TOLERANCE_MW]
        if not len(rows):
            break
    return level


def _next_to_move(
    problem: Problem, lines: Lines, level_mw: Floats, system_lambda: Floats, error_mw: Floats
) -> tuple[Floats, ...]:
    """Three values of λ: where a source would first move the right way; where the sources that then move
    would make up the error; and where one source alone would, beyond which there is no need to go.
    """
    way, network = np.sign(error_mw)[:, None], problem.network
    delivered = np.where(system_lambda[:, None] > 0, problem.delivered(level_mw), 1)
    room_mw = np.where(way > 0, problem.high_mw - level_mw, level_mw - problem.low_mw)
    ahead = way * ((lines.intercept + lines.slope * level_mw) / delivered - system_lambda[:, None])
    ahead = np.where(room_mw > 0, np.maximum(ahead, 0), np.inf)
    nearest = np.nan_to_num(ahead.min(axis=1), posinf=0)
    own_losses = 2 * np.maximum(system_lambda, 0)[:, None] * network.b.diagonal()[network.axis]
    mw_per_usd, short_mw = delivered / (lines.slope + own_losses), np.abs(error_mw)
    moves = ahead <= nearest[:, None] + LEVEL_TOLERANCE_MW * lines.slope
    together = nearest + ratio(short_mw, (moves * mw_per_usd).sum(axis=1))
    alone = np.where(room_mw >= short_mw[:, None], ahead + short_mw[:, None] / mw_per_usd, np.inf).min(axis=1)
    return tuple(system_lambda + way[:, 0] * move for move in (nearest, np.minimum(together, alone), alone))


def _first_within(candidates: list[Floats], too_low: Floats, too_high: Floats, is_rising: Flags) -> Floats:
    """The first candidate for λ that earlier steps have not ruled out, or else the middle of what is left.

    One that goes nearly back to the last λ on the far side would only swing to and fro.
    """
    margin = np.nan_to_num((too_high - too_low) / 10, posinf=0)
    low, high = too_low + margin * ~is_rising, too_high - margin * is_rising
    is_open = [(low < candidate) & (candidate < high) for candidate in candidates]
    middle = np.where(
        np.isinf(too_low), too_high, np.where(np.isinf(too_high), too_low, (too_low + too_high) / 2)
    )
    return np.select(is_open, candidates, middle)
