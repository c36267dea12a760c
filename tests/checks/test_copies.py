"""Three days of the case `stack`'s units, in which the third may be a copy of the second."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ecr_core.checks import check_month
from tests.checks.support import HOUR, case

HOURS = pd.date_range("2024-01-15 05:00", periods=72, freq="h")


def copies(**output):
    rows = [pd.DataFrame({HOUR: HOURS, "unit": unit, "mwh": mwh}) for unit, mwh in output.items()]
    inputs = replace(case("stack"), generation=pd.concat(rows, ignore_index=True))
    return [finding for finding in check_month(inputs) if finding.code == "day_repeated"]


def varying(levels, is_copied):
    output = 200.0 + np.random.default_rng(levels).permutation(72) % levels
    return np.r_[output[:48], output[24:48]] if is_copied else output


def test_a_copy_of_the_whole_fleets_day_is_one_warning():
    (finding,) = copies(Alder=varying(5, True), Birch=varying(6, True))
    assert finding.severity == "warning"
    assert "every unit's" in finding.message
    assert finding.hour_start_utc <= HOURS[48]


def test_one_units_copy_is_named():
    (finding,) = copies(Alder=varying(50, False), Birch=varying(60, True))
    assert finding.source_id == "Birch"


@pytest.mark.parametrize("birch", [np.full(72, 400.0), np.tile(np.repeat([100.0, 250, 400, 100], 6), 3)])
def test_a_unit_that_is_flat_or_follows_a_plan_of_a_few_levels_is_no_copy(birch):
    assert copies(Alder=varying(50, False), Birch=birch) == []
