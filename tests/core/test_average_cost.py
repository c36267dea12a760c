"""Units costed at their average, and the headroom that edition 3 keeps out of the study of purchases."""

from dataclasses import replace

import numpy as np
import pytest

from ecr_core import cost_month
from tests.core.random_months import UNITS, plain_month
from tests.core.support import (
    HOUR,
    THREE_UNITS,
    codes,
    cost,
    outputs,
    plus,
    priced_quantities,
    sales,
    sums,
    table,
)

MARKED = THREE_UNITS.units.assign(costed_at=[None, None, "average"])


def stacked(**changes):
    return cost(**{"method": "stack", "units": MARKED, "generation": outputs(cedar=50)} | changes)


def test_a_sale_takes_a_marked_unit_below_its_low():
    """At 50 MW Cedar burns 662.5 MMBtu, or 13.25 for each MWh. Birch's top 40 MW take 436."""
    assert sums(stacked(mho_schedules=sales("A 40 1")).allocations, "source_id") == {"Cedar": 530 * 2.5}
    unmarked = stacked(mho_schedules=sales("A 40 1"), units=THREE_UNITS.units)
    assert sums(unmarked.allocations, "source_id") == {"Birch": 436 * 2}


def test_a_unit_of_several_curves_has_one_average():
    """Cedar's second curve gives 100 + 11 × 100 = 1,200 MMBtu at 100 MW."""
    curves = plus(THREE_UNITS.heat_rates, "unit from_mw a b c; Cedar 80 100 11 0")
    costs = stacked(heat_rates=curves, generation=outputs(), mho_schedules=sales("A 90 1"))
    assert sums(costs.allocations, "source_id", "fuel_mmbtu") == {"Cedar": 90 * 12}


def test_it_earns_no_minimum_credit_in_low_load():
    units = MARKED.assign(emergency_min_mw=[150, 100, 20], oil_point_gallons_per_hour=[0, 0, 100])
    costs = stacked(
        units=units,
        fuel_estimated=THREE_UNITS.fuel_estimated.assign(oil_usd_per_gallon=2),
        mho_schedules=sales("A 770 1"),
    )
    assert costs.dispatch_steps["low_load_tier"].tolist() == ["emergency_min"]
    assert set(costs.allocations["component"]) == {"incremental"}


def test_the_mark_only_draws_a_warning_under_redispatch():
    costs = cost(units=MARKED)
    assert sums(costs.allocations, "source_id") == {"Cedar": 1343.75}
    assert codes(costs) == {"unused_value"}
    assert not codes(stacked())


@pytest.mark.parametrize("seed", range(5))
def test_a_mark_changes_nothing_if_the_curve_is_a_line_through_zero_with_no_low(seed):
    month = replace(plain_month(seed), method="stack")
    is_chosen = np.isin(UNITS, np.random.default_rng(seed).choice(UNITS, 3))
    curves, units = month.heat_rates.copy(), month.units.copy()
    curves.loc[is_chosen, ["a", "c"]] = 0.0
    curves.loc[is_chosen, "b"] += 5  # which puts them among the units that the sales take
    units.loc[is_chosen, ["normal_low_mw", "emergency_min_mw"]] = 0.0
    month = replace(month, heat_rates=curves, units=units)
    marked = replace(month, units=units.assign(costed_at=np.where(is_chosen, "average", "incremental")))
    key = ["hour_start_utc", "transaction_id", "source_id"]
    before, after = (priced_quantities(each).astype({"source_id": "str"}) for each in (month, marked))
    assert after["source_id"].isin(np.array(UNITS)[is_chosen]).any()
    for column in ("mwh", "total_usd"):
        assert sums(after, key, column) == pytest.approx(sums(before, key, column), abs=1e-4)


def avoided_usd(alder, **changes):
    """In place of 10 MWh that were bought."""
    month = replace(
        THREE_UNITS,
        transactions=plus(
            THREE_UNITS.transactions, "transaction direction company type; P receipt Penn firm"
        ),
        mho_schedules=table("transaction mwh fuel_usd_per_mwh; P 10 20", hour_start_utc=HOUR),
        generation=outputs(alder=alder),
        **{"method": "stack"} | changes,
    )
    return cost_month(month).purchase_savings["avoided_usd"].item()


def test_a_unit_that_was_held_back_does_not_replace_a_purchase():
    """Alder's 10 MW above 500 take 100.2 MMBtu at $2.00, and Cedar's above 100 take 110.5 at $2.50."""
    assert avoided_usd(500) == pytest.approx(110.5 * 2.5)
    assert avoided_usd(500, edition=2) == avoided_usd(500, method="redispatch") == pytest.approx(100.2 * 2)


def test_one_percent_of_its_high_is_not_held_back():
    """Alder's top 6 MW take 62.328 MMBtu, and Cedar's next 4 take 44.08."""
    assert avoided_usd(594) == pytest.approx(62.328 * 2 + 44.08 * 2.5)
    assert avoided_usd(593.9) == pytest.approx(110.5 * 2.5)
