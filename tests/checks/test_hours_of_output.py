"""Starts and stops, lost rows and lost readings, over days of output."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ecr_core.checks import check_month
from tests.checks.support import HOUR, case, changed, days, found, hourly, hours, without

NONE = np.nan
ON_PEAK = [NONE] * 7 + [50] * 16 + [NONE]


def codes(inputs):
    return [one.code for one in check_month(inputs)]


@pytest.mark.parametrize(
    "cedar",
    [
        [0] * 10 + list(range(1, 31)) + [100] * 32,  # a start of 30 hours, to its low of 50
        [100] * 52 + list(range(40, 20, -1)),
        [0] * 8 + [20, 40] + [150] * 12 + [30, 0],
        [NONE] * 8 + [150] * 12 + [NONE] * 4,  # left out every night
        [100] * 30 + [0] + [NONE] * 41,
        [100] * 5 + [0],
        [0] * 60 + [100, 0, 100] + [0] * 9,  # a peaker, started twice
        [100] * 22 + [60, 20] + [NONE] * 48,  # a stop, and then left out
    ],
)
def test_ordinary_running(cedar):
    assert codes(days(3, cedar=cedar)) == []


@pytest.mark.parametrize(
    ("cedar", "expected"),
    [
        ([100] * 12 + [30] * 48 + [100] * 12, "output_beyond_limit"),
        ([0] * 8 + [30] * 16, "output_beyond_limit"),  # every day, and never up to its low
        ([0] * 69 + [0.5, 0.75, 1], "output_beyond_limit"),
        ([50] * 24 + [NONE] * 48, "missing_output"),
        ([100] * 24 + [NONE] * 24 + [100] * 24, "missing_output"),
        ([NONE] * 24 + [100] * 48, "missing_output"),
        ([0] * 4 + [100] * 16 + [NONE] * 4, "missing_output"),
        ([100] * 30 + [0] + [100] * 41, "output_drops_out"),
        ([100] * 30 + [10] + [100] * 41, "output_drops_out"),
        ([100] * 24 + [0.5] * 24 + [100] * 24, "output_drops_out"),
        ([100] * 71 + [0.1], "output_drops_out"),
    ],
)
def test_doubtful_running(cedar, expected):
    (warning,) = check_month(days(3, cedar=cedar))
    assert (warning.severity, warning.code, warning.source_id) == ("warning", expected, "Cedar")


def test_an_outage_explains_a_gap():
    span = {f"from_{HOUR}": [hours(72)[24]], f"to_{HOUR}": [hours(72)[-1]]}
    outage = pd.DataFrame({"unit": "Cedar", "mw": 200, **span})
    assert codes(replace(days(3, cedar=[50] * 24 + [NONE] * 48), outages=outage)) == []


def test_a_unit_with_no_rows_is_doubted_where_idle_units_have_zeros():
    inputs = without(days(1, cedar=[0]), "generation", "unit == 'Birch'")
    assert [(one.code, one.source_id) for one in check_month(inputs)] == [("missing_output", "Birch")]
    assert codes(without(inputs, "generation", "unit == 'Cedar'")) == []


@pytest.mark.parametrize(
    ("count", "sale", "first"),
    [(2, [50] * 40 + [NONE] * 8, 40), (2, ON_PEAK + [NONE] * 24, 23), (3, [NONE] * 24 + [50] * 48, 0)],
)
def test_schedules_that_stop(count, sale, first):
    (warning,) = check_month(days(count, sale=sale))
    assert (warning.code, warning.hour_start_utc) == ("rows_stop", hours(72)[first])


@pytest.mark.parametrize("sale", [ON_PEAK, ON_PEAK * 5 + [NONE] * 48, [NONE] * 100 + [50] * 6 + [NONE] * 230])
def test_nights_weekends_and_a_single_sale_are_no_loss(sale):
    assert codes(days(14, sale=sale)) == []


@pytest.mark.parametrize(("last_day", "expected"), [(14, []), (7, ["rows_stop"])])
def test_daily_prices_that_stop(last_day, expected):
    prices = pd.DataFrame(
        {HOUR: hours(24 * last_day)[::24], "unit": "Cedar", "fuel_151_cents_per_mmbtu": 240}
    )
    assert codes(replace(days(14), fuel_prices=prices)) == expected


@pytest.mark.parametrize(("generates", "expected"), [(14, ["rows_stop"]), (7, [])])
def test_pumping_that_stops_while_the_unit_generates(generates, expected):
    inputs = days(14)
    pond = hourly("unit", {"Ridge": ([0] * 14 + [40] * 4 + [0] * 6) * generates + [0] * 336}, 336)
    storage = replace(
        case("pumping-and-adjustment"),
        generation=pd.concat([inputs.generation, pond]),
        mho_schedules=inputs.mho_schedules,
        pumping=hourly("unit", {"Ridge": [50] * 4 + [NONE] * 20}, 24 * 7),
    )
    assert codes(storage) == expected


@pytest.mark.parametrize(
    ("mwh", "expected"), [(-3, "warning pumping_as_negative"), (-300, "error negative_output")]
)
def test_a_storage_units_negative_output_is_sent_to_pumping(mwh, expected):
    inputs = case("pumping-and-adjustment")
    (row, *_) = inputs.generation.index[
        (inputs.generation["unit"] == "Ridge") & (inputs.generation["mwh"] > 0)
    ]
    inputs = changed(inputs, "generation", row, mwh=mwh)
    assert found(inputs) == [f"{expected} generation {row}"]
    assert "pumping has the energy" in check_month(inputs)[0].remedy
