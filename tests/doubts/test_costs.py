"""Redispatch, a cost outside its sources' range, and the rate of storage. Each figure is worked by pencil."""

import numpy as np
import pandas as pd
import pytest

from ecr_core import MonthInputs
from ecr_core.costing import Costing
from tests.core.support import (
    CASES,
    HOUR,
    NEXT_HOUR,
    SPAN,
    THREE_UNITS,
    case_inputs,
    outputs,
    plus,
    sales,
    table,
)
from tests.doubts.support import doubts, stacked_doubts, stakes, warnings

UNITS, FUEL = THREE_UNITS.units, THREE_UNITS.fuel_estimated


def with_purchase(schedules, usd_per_mwh, mwh=100):
    """Alder has 100 MW of room, at 20.00 to 20.80 $/MWh, and the others are at their lows or highs."""
    bought = {"hour_start_utc": HOUR, "fuel_usd_per_mwh": usd_per_mwh}
    return {
        "transactions": plus(
            THREE_UNITS.transactions, "transaction company; P Pax", direction="receipt", type="x"
        ),
        "generation": outputs(500, 100, 50, base_loaded=[False, True, True]),
        "mho_schedules": plus(sales(schedules), f"transaction mwh; P {mwh}", **bought),
    }


def test_a_plain_month_and_a_month_with_no_sales_draw_none():
    assert warnings(case_inputs(CASES / "stack")).empty
    assert warnings(mho_schedules=THREE_UNITS.mho_schedules.iloc[:0]).empty
    assert warnings(mho_schedules=pd.DataFrame(), transactions=pd.DataFrame()).empty


def test_a_pool_with_no_curves_draws_none():
    fixed = table("unit fixed_151_usd_per_mwh; Alder 20; Birch 21; Cedar 22")
    assert not doubts(units=UNITS.assign(kind="fixed_rate"), heat_rates=pd.DataFrame(), fuel_estimated=fixed)


def test_a_small_sale_that_replaces_a_block_purchase_is_told_of_stacking():
    # With nothing to take off, Alder would replace P: 100 × 80 − 100 × 20.40.
    found = warnings(**with_purchase("A 5 1", 80))
    assert stakes(found) == {("much_redispatch", "A"): 5960}
    [(message, hour)] = zip(found["message"], found["hour_start_utc"], strict=True)
    assert message.startswith(
        "A has $5,960.00 at stake at estimated rates, in the hour 2025-07-01 16:00 UTC."
    )
    assert "backing off P" in message
    assert 'method = "stack"' in message
    assert hour == HOUR
    assert not doubts(**with_purchase("A 5 1", 80), method="stack")


def test_a_group_shares_the_doubt_and_the_most_dollars_come_first():
    found = warnings(**with_purchase("A 1 1; B 4 1", 80))
    assert list(stakes(found).items()) == [(("much_redispatch", "B"), 4768), (("much_redispatch", "A"), 1192)]


def test_supplemental_oil_that_is_backed_off_is_named():
    found = warnings(case_inputs(CASES / "supplemental-oil"))
    assert found["code"].tolist() == ["much_redispatch"]
    assert "which burned supplemental oil" in found["message"].item()


@pytest.mark.parametrize("mwh", [5, 55])
def test_an_exclusion_passes_the_redispatch_to_the_next_sale(mwh):
    # A takes Alder to 490 MW. B takes all of P, and Alder rises by the rest: that is the excess over $80.
    rise = 100 - mwh
    usd = rise * (80 - 2 * (8 + 0.004 * (490 + rise / 2)))
    found = doubts(**with_purchase(f"A 10 2; B {mwh} 1", 80), exclusions=table("transaction source; A P"))
    assert found == {("high_cost_late_redispatch", "B"): pytest.approx(usd, abs=0.005)}


def test_the_mwh_that_tips_an_hour_into_low_load_is_doubted_unless_stacked():
    month = {
        "units": UNITS.assign(oil_point_low_mw=[200, 100, 20]),
        "fuel_estimated": FUEL.assign(fuel_151_cents_per_mmbtu=[180, 180, 480]),
        "generation": outputs(250, 100, 50),
        "mho_schedules": sales("A 50 2; B 1 1"),
    }
    # Cedar falls 30 MW on its line, at 13.25 MMBtu a MWh × $5, and Alder rises 29 MW from 200.
    usd = 29 * (13.25 * 5 - 2 * (8 + 0.004 * 214.5))
    assert doubts(**month) == {("high_cost_low_load", "B"): pytest.approx(usd, abs=0.005)}
    assert not stacked_doubts(**month)


@pytest.mark.parametrize("method", ["redispatch", "stack"])
def test_a_minimum_credit_that_makes_a_cost_negative_is_doubted(method):
    found = doubts(
        units=UNITS.assign(emergency_min_mw=[200, 100, 40], oil_point_gallons_per_hour=[0, 0, 300]),
        fuel_estimated=FUEL.assign(oil_usd_per_gallon=3),
        generation=outputs(200, 100, 50),
        mho_schedules=sales("A 10 1"),
        method=method,
    )
    # 10 MWh × 13.25 MMBtu × $2.50, less 300 gallons × $3.
    assert found == {("negative_cost_minimum_credit", "A"): 568.75}


@pytest.mark.parametrize("method", ["redispatch", "stack"])
def test_implied_spinning_is_doubted_below_zero_and_far_above(method):
    def spinning(source, cedar_cents, generation):
        return doubts(
            direct_allocations=table(f"transaction source; A {source}", **SPAN),
            fuel_estimated=FUEL.assign(fuel_151_cents_per_mmbtu=[180, 180, cedar_cents]),
            generation=generation,
            mho_schedules=sales("A 10 1"),
            method=method,
        )

    # Birch's low is 1,225 MMBtu × $2, and Cedar replaces 90 MWh with 985.5 MMBtu × $5.
    assert spinning("Birch", 480, outputs(600, 400, 50)) == {("negative_cost_implied_spinning", "A"): 2477.5}
    # Cedar's low is $3,312.50, or $66.25 a MWh, and Alder replaces 40 MWh for $716.80.
    found = spinning("Cedar", 480, outputs(220, 100, 50))
    assert found == {("high_cost_implied_spinning", "A"): pytest.approx(3312.5 - 716.8 - 662.5)}


def test_a_start_up_that_dwarfs_the_energy_is_doubted():
    found = doubts(
        direct_allocations=table("transaction source; A Cedar", **SPAN),
        startups=table("unit fuel_usd; Cedar 50000", hour_start_utc=HOUR),
    )
    assert found == {("high_cost_start_up", "A"): 50000}


def test_a_cost_that_only_actual_rates_make_absurd_is_doubted_at_those():
    # At estimates, replacing P with Alder gains next to nothing. At $8 an MMBtu, Alder's rise is a credit.
    actual = table("unit fuel_151_cents_per_mmbtu; Alder 780; Birch -; Cedar -")
    found = warnings(**with_purchase("A 20 1", 21), fuel_actual=actual)
    assert stakes(found) == {("negative_cost_redispatch", "A"): pytest.approx(80 * 10.16 * 8 - 2100)}
    assert "at actual rates" in found["message"].item()


def test_a_cost_below_zero_is_not_doubted_if_a_source_is_priced_below_zero():
    month = with_purchase("A 50 1", -30) | {"generation": outputs(200, 100, 50)}
    assert not doubts(**month)


def test_a_source_just_below_zero_does_not_hide_a_large_credit():
    found = doubts(
        **with_purchase("A 110 1", -1) | {"generation": outputs(200, 100, 50)},
        units=UNITS.assign(emergency_min_mw=[200, 100, 40], oil_point_gallons_per_hour=[0, 0, 300]),
        fuel_estimated=FUEL.assign(oil_usd_per_gallon=3),
    )
    # P's 100 MWh cost −$100 and Cedar's 10 cost $331.25, less a credit of $900; at P's price it is −$110.
    assert found == {("negative_cost_minimum_credit", "A"): 558.75}


def test_one_absurd_hour_is_found_in_a_large_month_and_every_hour_is_listed():
    hours = pd.date_range(HOUR, periods=300, freq="h")
    inputs = MonthInputs(
        **THREE_UNITS.tables()
        | {
            "generation": pd.concat(outputs().assign(hour_start_utc=hour) for hour in hours),
            "mho_schedules": pd.concat(sales("A 50 1").assign(hour_start_utc=hour) for hour in hours),
            "direct_allocations": table(
                "transaction source; A Cedar", **SPAN | {"to_hour_start_utc": NEXT_HOUR}
            ),
            "startups": table("unit fuel_usd; Cedar 1700; Cedar 1800", hour_start_utc=[HOUR, NEXT_HOUR]),
        }
    )
    stages = Costing(inputs, "exact")  # the month is $407,250, so this is under 1% of it
    assert stakes(stages.exceptions) == {("high_cost_start_up", "A"): 3500}
    assert (
        "in 2 hours (the largest: 2025-07-01 17:00 UTC, 2025-07-01 16:00 UTC)"
        in stages.exceptions["message"].item()
    )
    assert stages.doubts.hours["hour_start_utc"].tolist() == [HOUR, NEXT_HOUR]
    assert stages.doubts.hours["at_stake_usd"].tolist() == pytest.approx([1700, 1800])


@pytest.mark.parametrize(("pumped", "expected"), [(50, 1343.75 - 10 * 28), (1, 280 - 27.4875), (10, None)])
def test_a_storage_rate_far_from_its_estimate_is_doubted_either_way(pumped, expected):
    # Pumping takes Cedar down from 100 MW, and the 10 MWh that Pond generates all go to A.
    later = plus(outputs(), "unit mwh; Pond 10").assign(hour_start_utc=NEXT_HOUR)
    found = doubts(
        units=plus(UNITS, "unit kind; Pond pumped_storage"),
        fuel_estimated=plus(FUEL, "unit fixed_151_usd_per_mwh; Pond 28"),
        fuel_actual=table("unit fuel_151_cents_per_mmbtu; Alder -; Birch -; Cedar -"),
        generation=pd.concat([outputs(), later]),
        pumping=table(f"unit mwh; Pond {pumped}", hour_start_utc=HOUR),
        mho_schedules=sales("A 10 1").assign(hour_start_utc=NEXT_HOUR),
    )
    assert found == ({("storage_rate_far_off", "A"): pytest.approx(expected, abs=0.005)} if expected else {})


def test_plain_sales_that_are_stacked_are_never_doubted_however_the_fleet_ran():
    random, hours = np.random.default_rng(9), pd.date_range(HOUR, periods=200, freq="h")
    levels = random.uniform([300, 150, 50], [600, 400, 200], (len(hours), 3))
    amounts = random.uniform(0.1, 70, (len(hours), 2))
    month = {
        "generation": pd.concat(outputs(*mw, hour_start_utc=h) for h, mw in zip(hours, levels, strict=True)),
        "mho_schedules": pd.DataFrame(
            {"hour_start_utc": hours.repeat(2), "transaction": ["A", "B"] * len(hours)}
        ).assign(mwh=amounts.ravel(), sequence=[2, 1] * len(hours)),
        "fuel_estimated": FUEL.assign(fuel_151_cents_per_mmbtu=[180, 300, 600]),
    }
    assert not stacked_doubts(**month)
    assert list(doubts(**month)) == [("much_redispatch", "A")]
