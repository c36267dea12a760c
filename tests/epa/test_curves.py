"""Limits and curves from measured hours, however awkward."""

import numpy as np
import pandas as pd
import pytest

from ecr_assets.epa.curves import fit_heat, limits_mw
from tests.epa.support import SWING, steam_heat


def hours_of(load, heat, time=1.0):
    return pd.DataFrame({"load_mw": load, "time_on": time, "mwh": load * time, "heat_mmbtu": heat})


def fitted(hours):
    return fit_heat(hours, *limits_mw(hours))


def test_a_long_start_sets_neither_the_low_nor_the_curve():
    load = np.r_[np.full(30, 1.0), 100, np.tile(SWING, 4)]
    hours = hours_of(load, np.where(load < 200, 900, steam_heat(load)))
    fit = fitted(hours)
    assert limits_mw(hours) == (200, 600)
    assert (fit.a, fit.b, fit.c, len(fit.used)) == pytest.approx((400, 8, 0.004, 192))


def test_a_level_held_for_a_day_is_within_the_limits():
    load = np.r_[np.tile(SWING, 15), np.full(24, 150.0)]
    assert limits_mw(hours_of(load, steam_heat(load))) == (150, 600)


def test_substitute_readings_do_not_pull_the_curve():
    heat = steam_heat(SWING)
    heat[[3, 10, 20]] = 9000
    assert fitted(hours_of(SWING, heat)).heat_mmbtu(SWING) == pytest.approx(steam_heat(SWING), rel=0.001)


def test_a_falling_incremental_rate_becomes_a_line():
    fit = fitted(hours_of(SWING, 300 + 11 * SWING - 0.002 * SWING**2))
    assert (fit.shape, fit.c) == ("line", 0)
    assert fit.b == pytest.approx(11 - 0.002 * (200 + 600), rel=0.02)  # the slope from end to end


def test_a_unit_with_only_part_hours_gets_its_average():
    fit = fitted(hours_of(np.array([40.0, 60]), np.array([250.0, 350]), time=0.5))
    assert (fit.a, fit.b, fit.c) == (0, 12, 0)  # 600 MMBtu for 50 MWh


@pytest.mark.parametrize("seed", range(3))
def test_no_hours_give_a_negative_or_falling_rate(seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        count = rng.choice([1, 2, 7, 30, 200])
        load = (rng.uniform(1, 900) * rng.uniform(rng.choice([0.01, 0.5, 0.98, 1]), 1, count)).round() + 1
        bend = rng.normal(0, 1.5) * (load / load.max() - 0.5)
        heat = 10 * load * np.exp(bend + rng.normal(0, rng.choice([0.001, 0.05, 0.5]), count))
        hours = hours_of(load, heat, rng.choice([0.3, 1, 1, 1], count))
        (low, high), fit = limits_mw(hours), fitted(hours)
        assert 0 < low <= high == load.max()
        assert fit.c >= 0
        assert min(fit.b, fit.incremental_rate(low), fit.heat_mmbtu(low)) > 0
