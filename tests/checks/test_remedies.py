"""What a finding tells the analyst to do must not lose energy or money."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ecr_core import cost_month
from ecr_core.checks import check_month
from tests.checks.support import HOUR, case, changed


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("generation", "one row with the hour's MWh"),
        ("mho_schedules", "MWh added up"),
        ("fuel_estimated", "fuel_prices"),
        ("owners", "date"),
    ],
)
def test_two_rows_with_one_key_are_not_simply_to_be_cut_to_one(table, words):
    (error, *_) = check_month(changed(case("stack"), table, 99))
    assert error.code == "duplicate_key"
    assert words in error.remedy and "only if it is a copy" in error.remedy


def test_a_price_that_is_missing_is_not_to_be_filled_with_zero():
    (error,) = check_month(changed(case("allowances"), "allowance_prices", 2, usd_per_ton=np.nan))
    assert (error.code, error.remedy) == ("missing_value", "Fill it in.")


def test_the_remedy_for_a_change_of_owner_gives_each_owner_its_own_hours():
    inputs = case("stack")
    (error,) = check_month(changed(inputs, "owners", 9, unit="Cedar", member="West"))
    assert "at a date" in error.remedy and "list the unit twice" in error.remedy

    first = inputs.generation[HOUR].min()
    for table in ("units", "heat_rates", "fuel_estimated", "owners"):
        inputs = changed(
            inputs, table, 9, unit="Cedar sold", **({"member": "West"} if table == "owners" else {})
        )
    rows = inputs.generation
    later = (rows["unit"] == "Cedar") & (rows[HOUR] > first)
    inputs = replace(inputs, generation=rows.assign(unit=rows["unit"].mask(later, "Cedar sold")))

    before, after = cost_month(case("stack")).allocations, cost_month(inputs).allocations
    before.loc[(before["source_id"] == "Cedar") & (before[HOUR] > first), "member"] = "West"
    pd.testing.assert_series_equal(*(one.groupby("member")["total_usd"].sum() for one in (before, after)))
