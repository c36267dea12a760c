"""Stacking, and the rulings that the second edition corrected."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ecr_core import CostCurve, Source, cost_month, dispatch, reconstruction
from ecr_core.costing import Costing
from ecr_core.solvers.choice import solver_named
from tests.core.random_months import HOURS, UNITS, awkward_month, each_hour, plain_month
from tests.core.support import (
    CASES,
    HOUR,
    THREE_UNITS,
    case_costs,
    case_inputs,
    cost,
    outputs,
    plus,
    priced_quantities,
    sales,
    sums,
    table,
)

# Its regulation high is out of reach, so regulation does not cap it.
ALDER_HELD_BACK = outputs(alder=500, regulation_high_mw=[2000, None, None])


def test_a_stacked_sale_takes_the_most_expensive_energy_that_was_really_made():
    # Alder has 100 MW of room at $20.00, which redispatch fills from Cedar and Birch at the sale's expense.
    changes = {"generation": ALDER_HELD_BACK, "mho_schedules": sales("A 10 1")}
    assert sums(cost(**changes).allocations, "source_id", "mwh") == {"Alder": -100, "Birch": 60, "Cedar": 50}
    # 537.5 MMBtu × $2.50 + (651 − 1,020) × $2.00
    assert sums(cost(**changes).allocations, "transaction_id") == {"A": 605.75}
    # Stacked, Cedar falls from 100 to 90 MW: 10 × (10 + 0.01 × 95) MMBtu × $2.50.
    assert sums(cost(**changes, method="stack").allocations, "source_id") == {"Cedar": 273.75}


def test_the_argument_overrides_the_method_of_the_inputs():
    month = replace(THREE_UNITS, generation=ALDER_HELD_BACK, method="stack")
    assert len(sums(cost_month(month).allocations, "source_id")) == 1
    assert len(sums(cost_month(month, method="redispatch").allocations, "source_id")) == 3
    with pytest.raises(ValueError, match="no method 'stacked'"):
        cost_month(month, method="stacked")


@pytest.mark.parametrize(("seed", "solver"), [*((seed, "exact") for seed in range(8)), (8, "manual")])
def test_stacked_no_dispatch_both_raises_one_source_and_lowers_another(seed, solver, monkeypatch):
    moves = []

    def watched(problem):
        solution = solver_named(solver)(problem)
        moves.extend(solution.level_mw - problem.level_mw)
        return solution

    monkeypatch.setattr(reconstruction, "solver_named", lambda name: watched)
    stages = Costing(replace(awkward_month(seed), method="stack"), solver)
    assert stages.reconstruction.redispatch.empty
    rises, falls = (np.array(moves) > 1e-6).any(axis=1), (np.array(moves) < -1e-6).any(axis=1)
    assert rises.any() and falls.any() and not (rises & falls).any()
    assert "dispatch_failed" not in set(stages.exceptions["code"])


@pytest.mark.parametrize("seed", range(5))
def test_the_methods_agree_on_a_fleet_that_was_run_by_its_curves(seed):
    month = plain_month(seed)
    usd = month.fuel_estimated["fuel_151_cents_per_mmbtu"] / 100
    sources = [
        Source(curves=[CostCurve(b=b * rate, c=c * rate)], low_mw=low, high_mw=high)
        for b, c, rate, low, high in zip(
            *(month.heat_rates["b"], month.heat_rates["c"], usd),
            *(month.units["normal_low_mw"], month.units["normal_high_mw"]),
            strict=True,
        )
    ]
    loads = month.generation.groupby("hour_start_utc")["mwh"].sum()
    best = replace(
        month, generation=each_hour("unit", UNITS, mwh=[dispatch(sources, mw).levels_mw for mw in loads])
    )

    def gap(inputs):
        key = ["hour_start_utc", "transaction_id", "source_id"]
        one, other = (
            priced_quantities(replace(inputs, method=method)).groupby(key)["total_usd"].sum()
            for method in ("stack", "redispatch")
        )
        assert one.index.levels[0].size == len(HOURS)
        return one.sub(other, fill_value=0).abs().max()

    assert gap(best) < 0.001
    assert gap(month) > 100


def test_the_manual_solver_stacks_too():
    manual = cost_month(case_inputs(CASES / "stacking"), solver="manual").allocations
    exact = case_costs(CASES / "stacking").allocations
    assert manual["total_usd"].sum() == pytest.approx(exact["total_usd"].sum(), rel=0.001)


def by_edition(**changes):
    return [sums(cost(**changes, edition=edition).allocations, "source_id", "mwh") for edition in (1, 2)]


def test_a_unit_that_is_starting_does_not_rise():
    # Alder, at 80 MW, is below its low of 200 and is the cheapest. Free to rise, it meets Birch where
    # 8 + 0.004 × MW = 9 + 0.005 × (480 − MW), at 3.4 / 0.009 MW.
    first, second = by_edition(generation=outputs(alder=80))
    assert first == pytest.approx({"Alder": 80 - 3.4 / 0.009, "Birch": 3.4 / 0.009 - 80, "Cedar": 50})
    assert second == {"Cedar": 50}


def test_a_starting_unit_rises_to_a_high_that_the_hour_gives():
    _, second = by_edition(
        generation=outputs(alder=80, normal_high_mw=[120, None, None], regulation_high_mw=600)
    )
    assert second["Alder"] == -40


def test_a_unit_on_one_boiler_does_not_rise_into_two():
    # Alder's second boiler begins at 300 MW, which is 50 above its output.
    first, second = by_edition(
        units=THREE_UNITS.units.assign(two_boiler=[True, False, False], normal_high_mw=[2000, 2000, 200]),
        heat_rates=plus(THREE_UNITS.heat_rates, "unit from_mw a b c; Alder 300 800 8 0.004"),
        generation=outputs(alder=250, normal_high_mw=[600, 400, 200], regulation_high_mw=2000),
    )
    assert first["Alder"] < -50
    assert "Alder" not in second  # regulation takes it to its boiler's limit, which caps it at its output


def test_an_exhausted_purchase_does_not_come_back_in_low_load():
    # A exhausts the purchase at $10, since it may take nothing else. B then brings on low load.
    first, second = (
        sums(
            cost(
                units=THREE_UNITS.units.assign(oil_point_low_mw=[100, 50, 20]),
                transactions=plus(
                    THREE_UNITS.transactions, "transaction direction company type; P receipt Penn firm"
                ),
                generation=outputs(200, 100, 50),
                mho_schedules=pd.concat(
                    [
                        sales("A 30 2; B 10 1"),
                        table("transaction mwh fuel_usd_per_mwh; P 30 10", hour_start_utc=HOUR),
                    ],
                    ignore_index=True,
                ),
                exclusions=table("transaction source; A Alder; A Birch; A Cedar"),
                edition=edition,
            ).allocations.query("transaction_id == 'B'"),
            "source_id",
            "mwh",
        )
        for edition in (1, 2)
    )
    assert first["P"] == -30
    assert "P" not in second
