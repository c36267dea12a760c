"""The check of an exact dispatch, made from its levels alone."""

import numpy as np

from ecr_core.arrays import BALANCE_MW, Flags, Floats, Ints
from ecr_core.solvers.problem import PRICE_NOISE, Fault, Problem, Solution

_OPTIMAL_USD_PER_MWH = 1e-4


def checked(problem: Problem, level_mw: Floats) -> Solution:
    """The levels with their λ, and a fault for each hour that breaks its limits, balance or optimality.

    Levels are optimal when no source that can fall costs more, at the load, than another that can rise.
    λ is the costliest that can fall, or else the cheapest that can rise.
    """
    can_fall, can_rise = _room(problem, level_mw)
    saving, cost, delivered = _at_the_load(problem, level_mw, can_fall, can_rise)
    is_absurd = ((delivered <= 0) & can_fall).any(axis=1)
    costliest, cheapest = saving.max(axis=1), cost.min(axis=1)
    gain = costliest - cheapest
    if (rows := gain > _OPTIMAL_USD_PER_MWH).any():
        gain[rows] = _gain_by_rising(saving[rows], cost[rows]).max(axis=1)

    surplus = problem.surplus_mw(level_mw)
    is_stuck = np.where(surplus > 0, ~can_fall.any(axis=1), ~can_rise.any(axis=1))
    outside = np.maximum(problem.low_mw - level_mw, level_mw - problem.high_mw).max(axis=1)
    tests = (
        (~(outside <= BALANCE_MW), "a source is {:.6g} MW outside its limits", outside),
        (~(np.abs(surplus) <= BALANCE_MW) & ~is_stuck, "it misses its target by {:.6g} MW", surplus),
        (gain > _OPTIMAL_USD_PER_MWH, "moving a MW would save ${:.6g}", gain),
        (is_absurd, "a source's incremental losses reach 100%", gain),
    )
    faults = [
        Fault(
            int(row),
            "error",
            "dispatch_failed",
            f"The dispatch failed its check: {text.format(values[row])}. Do not bill this hour; "
            "look at the loss matrix and the heat-rate curves.",
        )
        for failed, text, values in tests
        for row in np.flatnonzero(failed)
    ]
    system_lambda = np.where(
        np.isfinite(costliest), costliest, np.where(np.isfinite(cheapest), cheapest, np.nan)
    )
    return Solution(level_mw, system_lambda, faults)


def best_riser(problem: Problem, level_mw: Floats) -> Ints:
    """The source whose rise, against another's fall, would save most; −1 if the levels are optimal."""
    saving, cost, _ = _at_the_load(problem, level_mw, *_room(problem, level_mw))
    gain = _gain_by_rising(saving, cost)
    return np.where(gain.max(axis=1) > _OPTIMAL_USD_PER_MWH, gain.argmax(axis=1), -1)


def _room(problem: Problem, level_mw: Floats) -> tuple[Flags, Flags]:
    """Which sources can fall, and which can rise."""
    return level_mw > problem.low_mw + BALANCE_MW, level_mw < problem.high_mw - BALANCE_MW


def _at_the_load(problem: Problem, level_mw: Floats, can_fall: Flags, can_rise: Flags) -> tuple[Floats, ...]:
    """For each MWh of load: what each source's fall would save and its rise would cost. Then 1 / penalty."""
    saving, cost = _margins(problem, level_mw)
    saving, cost = np.where(can_fall, saving, -np.inf), np.where(can_rise, cost, np.inf)
    # While only sources priced at zero or below are above their lows, losses play no part in the choice.
    delivered = problem.delivered(level_mw)
    delivered[saving.max(axis=1) <= PRICE_NOISE / 2] = 1
    positive = np.maximum(delivered, 1e-12)
    return saving / positive, cost / positive, delivered


def _margins(problem: Problem, level_mw: Floats) -> tuple[Floats, Floats]:
    """Each source's incremental cost just below its level, and just above it."""
    offers, pieces = problem.offers, problem.offers.pieces
    on_piece = offers.intercept + offers.slope * pieces.spread(level_mw)
    below, above = on_piece[:, : len(pieces.count)].copy(), on_piece[:, : len(pieces.count)].copy()
    for columns, sources in pieces.layers[1:]:
        past = level_mw[:, sources] - offers.start_mw[:, columns]
        below[:, sources] = np.where(past > BALANCE_MW, on_piece[:, columns], below[:, sources])
        above[:, sources] = np.where(past >= -BALANCE_MW, on_piece[:, columns], above[:, sources])
    return below, above


def _gain_by_rising(saving: Floats, cost: Floats) -> Floats:
    """What each source's next MW saves in place of the costliest other's, as it cannot both fall and rise."""
    costliest = np.sort(np.column_stack([saving, np.full(len(saving), -np.inf)]), axis=1)[:, -2:]
    is_costliest = np.arange(saving.shape[1]) == saving.argmax(axis=1)[:, None]
    return np.where(is_costliest, costliest[:, :1], costliest[:, 1:]) - cost
