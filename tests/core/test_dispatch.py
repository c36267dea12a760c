"""The solvers, against published answers, against Clarabel, and on the rulings for ties and crossings."""

import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks import yardstick
from ecr_core import CostCurve, DispatchError, Losses, Source, dispatch
from ecr_core.one_dispatch import as_problem
from ecr_core.solvers import by_price, exact, newton
from ecr_core.solvers.crossing import confined
from ecr_core.solvers.exact import solve_exact
from ecr_core.solvers.optimality import checked
from ecr_core.solvers.problem import Solution
from tests.core.random_systems import random_problem
from tests.core.support import HOUR, cost, sales

PUBLISHED = tomllib.loads(Path(__file__).with_name("published_dispatches.toml").read_text(encoding="utf-8"))


def published_dispatch(name, solver, less_mw=0):
    case = PUBLISHED[name]
    sources = [
        Source(curves=[CostCurve(a=a, b=b, c=2 * c)], low_mw=low, high_mw=high, axis=axis)
        for axis, (a, b, c, low, high) in enumerate(case["units"])
    ]
    losses = Losses(**case["losses"]) if "losses" in case else None
    return dispatch(sources, case["load_mw"] - less_mw, losses, solver=solver)


def flat(rate, high_mw, **more):
    return Source(curves=[CostCurve(b=rate)], high_mw=high_mw, **more)


def clarabel_gap_usd(problem, level_mw, row):
    """Our cost less Clarabel's, at the load that our levels serve."""
    hour, ours = problem[row : row + 1], level_mw[row : row + 1]
    load_mw = hour.network.supplied_mw(hour.axis_mw(ours), np.array([True]))[0]
    theirs = yardstick.solve(hour, load_mw).level_mw
    return (yardstick.cost_usd(hour, ours) - yardstick.cost_usd(hour, theirs))[0]


def inner_rows(problem):
    """Hours whose target is not at a limit, which leave an interior-point solver some room."""
    return np.flatnonzero(
        (problem.surplus_mw(problem.low_mw) < -1) & (problem.surplus_mw(problem.high_mw) > 1)
    )


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_published_answer_is_met(name):
    found = published_dispatch(name, "exact")
    for quantity, printed in PUBLISHED[name]["answer"].items():
        assert getattr(found, quantity) == pytest.approx(printed["value"], abs=printed["within"]), quantity


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_manual_solver_is_within_its_tolerance_of_the_published_answer(name):
    found, best = published_dispatch(name, "manual"), published_dispatch(name, "exact")
    assert sum(found.levels_mw) - found.losses_mw == pytest.approx(PUBLISHED[name]["load_mw"], abs=10)
    assert found.levels_mw == pytest.approx(best.levels_mw, abs=10)
    assert found.cost_usd == pytest.approx(best.cost_usd, abs=10 * best.lambda_usd_per_mwh)


def test_a_month_is_costed_on_a_system_whose_highs_would_serve_less_than_its_load():
    case, before = PUBLISHED["gams-edc2"], published_dispatch("gams-edc2", "exact")
    columns = ["a", "b", "c", "normal_low_mw", "normal_high_mw"]
    ids = [f"U{number}" for number in range(len(case["units"]))]
    units = pd.DataFrame(case["units"], columns=columns).assign(unit=ids, axis=ids, kind="thermal")
    matrix = pd.DataFrame(case["losses"]["b"], ids, ids).rename_axis(index="axis", columns="term")
    costs = cost(
        units=units,
        owners=units.assign(member="East", percent=100),
        heat_rates=units.assign(c=2 * units["c"]),
        fuel_estimated=units.assign(fuel_151_cents_per_mmbtu=100),
        loss_coefficients=matrix.stack().reset_index(name="coefficient"),
        generation=units[["unit"]].assign(mwh=before.levels_mw, hour_start_utc=HOUR),
        mho_schedules=sales("A 200 1"),
    )
    saved_usd = before.cost_usd - published_dispatch("gams-edc2", "exact", less_mw=200).cost_usd
    assert "error" not in set(costs.exceptions["severity"])
    assert costs.regulation_costs["total_usd"].sum() == pytest.approx(0, abs=1e-3)
    assert costs.allocations["total_usd"].sum() == pytest.approx(saved_usd, abs=1e-3)


@pytest.mark.parametrize("free_energy", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_costs_agree_with_clarabel_to_a_cent(seed, free_energy):
    problem = random_problem(seed, hours=16, free_energy=free_energy)
    solution = solve_exact(problem)
    assert solution.faults == []
    for row in inner_rows(problem):
        # With λ at zero or below, a ruling and not the least cost decides where there are losses.
        if solution.system_lambda[row] > 0 or not problem.network.has_penalties:
            assert abs(clarabel_gap_usd(problem, solution.level_mw, row)) < 0.01


@pytest.mark.parametrize("seed", range(15))
def test_where_costs_fall_the_levels_are_the_best_on_the_curves_that_hold_them(seed):
    problem = random_problem(seed, hours=10, falling=True)
    solution = solve_exact(problem)
    assert solution.faults == []
    held = confined(problem, problem.offers.layer_at(solution.level_mw))
    for row in inner_rows(held):
        assert abs(clarabel_gap_usd(held, solution.level_mw, row)) < 0.01


@pytest.mark.parametrize("seed", [*range(30), 142, 269])
def test_prices_and_slopes_many_decades_apart_are_still_solved(seed):
    assert solve_exact(random_problem(seed, extreme=True)).faults == []


@pytest.mark.parametrize("seed", range(8))
def test_a_long_batch_is_solved(seed):
    assert solve_exact(random_problem(seed, hours=1500, free_energy=seed % 2, falling=True)).faults == []


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("given_up", [[by_price], [by_price, newton]], ids=["along curves", "by bracketing"])
def test_the_slower_ways_find_what_the_quick_ones_do(seed, given_up, monkeypatch):
    problem = random_problem(seed, hours=12)
    quick = solve_exact(problem)
    for way in given_up:
        monkeypatch.setattr(way, "_MOST_STEPS", 0)
    sure = solve_exact(problem)
    assert sure.faults == []
    costs = [yardstick.cost_usd(problem, found.level_mw)[problem.is_load] for found in (sure, quick)]
    assert costs[0] == pytest.approx(costs[1], abs=1e-3)


@pytest.mark.parametrize("losses", [None, Losses(b=[[0.01]])])
def test_equal_flat_costs_on_one_axis_end_at_the_same_fraction(losses):
    small, large = dispatch([flat(20, 100), flat(20, 300)], 200, losses).levels_mw
    assert large == pytest.approx(3 * small)


def test_free_energy_is_kept_by_rate_whatever_its_losses():
    # The source at −$5 is the lossiest. With it at 100 MW, 10 are lost, and the two at $0 share the other 60.
    sources = [flat(-5, 100, axis=0), flat(0, 100, axis=1), flat(0, 200, axis=2), flat(20, 100, axis=1)]
    found = dispatch(sources, 150, Losses(b=np.diag([0.1, 0, 0]).tolist()))
    assert found.levels_mw == pytest.approx((100, 20, 40, 0))


@pytest.mark.parametrize(("start_mw", "levels_mw"), [(50, (0, 150)), (120, (150, 0))])
def test_where_cost_falls_the_present_curve_decides(start_mw, levels_mw):
    # $30 up to 100 MW and $10 above, against a flat $20: from below, the unit never reaches its boundary.
    falling = Source(curves=[CostCurve(b=30), CostCurve(b=10, from_mw=100)], high_mw=200, level_mw=start_mw)
    assert dispatch([falling, flat(20, 200)], 150).levels_mw == pytest.approx(levels_mw)


def test_twins_at_a_falling_boundary_do_not_block_each_other():
    # Moving 100 MW from below the boundary, at $20, to above it, at $18, saves $200.
    curves = [CostCurve(b=20), CostCurve(b=18, from_mw=200)]
    twin = Source(curves=curves, low_mw=100, high_mw=300, level_mw=200)
    assert dispatch([twin, twin], 400).levels_mw == pytest.approx((300, 100))


def test_a_unit_crosses_when_it_must():
    falling = Source(curves=[CostCurve(b=30), CostCurve(b=10, from_mw=100)], high_mw=200, level_mw=50)
    assert dispatch([falling, flat(20, 100)], 250).levels_mw == pytest.approx((200, 50))


def test_a_load_out_of_reach_is_refused():
    with pytest.raises(DispatchError, match="out of reach: the sources give 0 to 100"):
        dispatch([flat(20, 100)], 101)


@pytest.mark.parametrize(
    ("levels_mw", "complaint"),
    [
        ([100, 50.001], "misses its target by 0.001"),
        ([90, 60], "would save $10"),
        ([110, 40], "10 MW outside"),
    ],
)
def test_the_check_refuses_a_wrong_dispatch(levels_mw, complaint):
    problem = as_problem([flat(20, 100), flat(30, 100)], 150, None)
    assert checked(problem, np.array([[100.0, 50.0]])).faults == []
    [fault] = checked(problem, np.array([levels_mw], dtype=float)).faults
    assert complaint in fault.message


def test_a_failed_dispatch_is_an_error_on_its_hour(monkeypatch):
    monkeypatch.setattr(exact, "solve_convex", lambda held: Solution(held.level_mw * np.nan, held.target_mw))
    errors = cost().exceptions.query("severity == 'error'")
    assert set(errors["code"]) == {"dispatch_failed"}
    assert errors["hour_start_utc"].notna().all()


def test_a_stale_lambda_far_above_every_price_does_no_harm():
    sources = [flat(0.01, 100, axis=0), flat(0.02, 100, axis=1)]
    problem = as_problem(sources, 90, Losses(b=[[0.1, 0], [0, 0.1]]))
    solution = solve_exact(replace(problem, system_lambda=np.array([40.0])))
    assert solution.level_mw[0] == pytest.approx([100, 0])  # 10 of the 100 MW are lost
