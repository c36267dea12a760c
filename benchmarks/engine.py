"""The engine's month, and Clarabel on a random sample of the very dispatches that it made."""

import statistics
import time
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks import yardstick
from ecr_assets.inputs import open_pool, read_month
from ecr_core.arrays import Floats
from ecr_core.money.pricing import price
from ecr_core.money.rates import estimated_rates
from ecr_core.month import MonthInputs
from ecr_core.reconstruction import Reconstruction, reconstruct
from ecr_core.regulation import regulate
from ecr_core.sequencing import sequence_hours
from ecr_core.solvers import SolverName, choice
from ecr_core.solvers.crossing import confined, falling_boundaries
from ecr_core.solvers.exact import solve_exact
from ecr_core.solvers.problem import Problem, Solution

_TURNS = 5
_SAMPLE = 500


@dataclass(frozen=True)
class Comparison:
    """`engine_seconds` is a median, and `clarabel_seconds` the sample's mean × the number of dispatches."""

    dispatches: int
    sampled: int
    engine_seconds: float
    clarabel_seconds: float
    worst_gap_usd: float


def first_month(pool: Path) -> MonthInputs:
    opened = open_pool(pool)
    return read_month(opened, opened.months()[0]).inputs


def run(inputs: MonthInputs, solver: SolverName = "exact") -> Reconstruction:
    return reconstruct(inputs, sequence_hours(inputs), regulate(inputs, solver=solver), solver=solver)


def manual_against_exact(inputs: MonthInputs) -> tuple[float, float, int]:
    """The manual solver's total as a part above the exact one, its seconds, and its exceptions."""
    started = time.perf_counter()
    manual = run(inputs, "manual")
    seconds = time.perf_counter() - started
    totals = [price(r.quantities, estimated_rates(inputs))["total_usd"].sum() for r in (manual, run(inputs))]
    return totals[0] / totals[1] - 1, seconds, int((manual.exceptions["code"] == "not_converged").sum())


def compare(pool: Path) -> Comparison:
    """The two take turns, so that a machine whose speed drifts treats them alike."""
    inputs = first_month(pool)
    dispatches, sample = _sampled_dispatches(inputs)
    ours, theirs = [], []
    for turn in range(_TURNS):
        started = time.perf_counter()
        run(inputs)
        ours.append(time.perf_counter() - started)
        theirs += [_by_clarabel(*dispatch) for dispatch in sample[turn::_TURNS]]
    times, gaps = zip(*theirs, strict=True)
    all_seconds = statistics.mean(times) * dispatches
    return Comparison(dispatches, len(sample), statistics.median(ours), all_seconds, max(gaps))


def _sampled_dispatches(inputs: MonthInputs) -> tuple[int, list[tuple[Problem, Floats]]]:
    """How many dispatches the method needs, and some of them, each with the engine's levels."""
    made: list[tuple[Problem, Solution, int]] = []

    def solve_and_keep(problem: Problem) -> Solution:
        solution, rows = solve_exact(problem), np.arange(len(problem.target_mw))
        copies = problem[rows], Solution(solution.level_mw.copy(), solution.system_lambda.copy())
        made.extend((*copies, row) for row in range(len(rows)))
        return solution

    with mock.patch.object(choice, "solve_exact", solve_and_keep):
        steps = run(inputs).steps
    # Each hour has one dispatch more than the method needs, to show the cost of output that was not optimal.
    dispatches = len(made) - steps.loc[steps["is_dispatched"], "hour_start_utc"].nunique()
    # Clarabel's cone does not bind at a λ of zero or below.
    usable = [(problem, found, row) for problem, found, row in made if found.system_lambda[row] > 0]
    chosen = [usable[index] for index in np.random.default_rng(0).permutation(len(usable))[:_SAMPLE]]
    return dispatches, [(problem[np.array([row])], found.level_mw[[row]]) for problem, found, row in chosen]


def _by_clarabel(hour: Problem, ours: Floats) -> tuple[float, float]:
    """Clarabel's time, and the gap in cost, at the load that the engine's levels serve."""
    if falling_boundaries(hour).any():
        hour = confined(hour, hour.offers.layer_at(ours))
    answer = yardstick.solve(hour, hour.network.supplied_mw(hour.axis_mw(ours), np.array([True]))[0])
    gap = yardstick.cost_usd(hour, ours) - yardstick.cost_usd(hour, answer.level_mw)
    return answer.seconds, abs(float(gap[0]))
