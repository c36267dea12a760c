"""Peakers, parked units and wild hours; and the prices and net ratios that the user gives."""

import numpy as np
import pandas as pd
import pytest

from ecr_assets.inputs import open_pool, read_month
from ecr_core import cost_month
from tests.epa.support import (
    GAS,
    SWING,
    add_sale,
    import_epa,
    imported,
    steam_heat,
    table,
    unit_rows,
    write_hours,
    write_receipts,
)

HOURS = np.arange(len(SWING))
PEAK = np.where(HOURS % 24 // 4 == 4, 80, np.nan)
TURBINE = unit_rows("CT", PEAK, lambda mw: 12 * mw, co2=GAS)


def pool_of(folder, *units, options=()):
    said = imported(folder / "pool", write_hours(folder / "july.csv", *units), "--plant", "all", *options)
    return folder / "pool", said


def test_only_a_peaker_is_marked(tmp_path):
    coal_that_tripped = unit_rows("2", PEAK, lambda mw: 12 * mw)
    back_from_an_outage = unit_rows("CC", np.where(HOURS > 37, 200, np.nan), lambda mw: 7 * mw, co2=GAS)
    pool, said = pool_of(tmp_path, unit_rows(), TURBINE, coal_that_tripped, back_from_an_outage)
    assert table(pool, "units")["costed_at"].dropna().to_dict() == {"Alder CT": "average"}
    assert "a sale can take all of each: Alder CT." in said


def test_a_sale_does_not_take_the_jitter_of_a_parked_unit(tmp_path):
    parked = np.r_[np.resize([233.0, 236, 238, 240, 244], 44), 280, 320, 360, 300]
    units = unit_rows(), unit_rows("2", parked, lambda mw: 11 * mw, co2=GAS)
    pool, said = pool_of(tmp_path, *units, options=["--price", "coal=2", "--price", "gas=4"])
    assert "Alder 2 (233 to 244 MW)" in said
    assert table(pool, "units")["normal_low_mw"].to_dict() == {"Alder 1": 200, "Alder 2": 244}
    add_sale(pool, "2025-07", np.where(SWING > 210, 10, 0))
    costs = cost_month(read_month(open_pool(pool), "2025-07").inputs)
    assert costs.allocations.query("source_id == 'Alder 2'")["mwh"].sum() == pytest.approx(4 * 10)
    assert set(costs.exceptions["code"]) <= {"day_repeated"}


@pytest.mark.parametrize("times", [10, 1000])
def test_a_wild_load_is_set_aside_and_named(tmp_path, times):
    load = np.where(HOURS == 3, SWING * times, SWING)
    pool, said = pool_of(tmp_path, unit_rows(load=load, heat=steam_heat(SWING)))
    assert f"Alder 1 on 2025-07-01, hour ending 4 ({200 * times:,} MW)" in said
    assert table(pool, "units").loc["Alder 1", ["normal_low_mw", "normal_high_mw"]].tolist() == [200, 600]
    assert pd.read_csv(pool / "2025-07" / "generation.csv")["mwh"][3] == 0


def test_wild_heat_is_set_aside_and_the_output_is_kept(tmp_path):
    pool, said = pool_of(tmp_path, unit_rows(heat=steam_heat(SWING) * np.where(HOURS == 20, 1000, 1)))
    assert "hour ending 21 (5,920,000 MMBtu)" in said and "The curve misses" not in said
    assert pd.read_csv(pool / "2025-07" / "generation.csv")["mwh"].sum() == SWING.sum()


def test_one_hour_at_full_load_that_its_heat_bears_out_is_kept(tmp_path):
    pool, said = pool_of(tmp_path, unit_rows(load=np.where(HOURS == 20, 600, 120.0)))
    assert table(pool, "units").at["Alder 1", "normal_high_mw"] == 600 and "set aside" not in said


def test_a_heat_rate_is_held_against_its_fuel(tmp_path):
    units = unit_rows(heat=lambda mw: 6 * mw), unit_rows("CC", heat=lambda mw: 6 * mw, co2=GAS)
    _, said = pool_of(tmp_path, *units, options=["--net", "0.75"])
    assert "their cost: Alder 1 (coal at 8.0 MMBtu a MWh)." in said  # 6.0 for each gross MWh


def test_net_output_takes_the_same_heat(tmp_path):
    pool, said = pool_of(tmp_path, unit_rows(), TURBINE, options=["--net", "coal=0.9"])
    assert table(pool, "units")["normal_high_mw"].to_dict() == {"Alder 1": 540, "Alder CT": 80}
    a, b, c = table(pool, "heat_rates").loc["Alder 1"]
    assert a + b * 540 + c / 2 * 540**2 == pytest.approx(steam_heat(600), rel=1e-4)
    assert table(pool / "2025-07", "generation").loc["Alder 1", "mwh"].sum() == pytest.approx(
        0.9 * SWING.sum()
    )
    assert "their output is gross: Alder CT." in said


def test_the_narrowest_price_that_is_given_comes_first_and_then_eias(tmp_path):
    receipts = write_receipts(
        tmp_path / "eia.csv", (2025, 7, 10, "Coal", 100, 24, 210), (2025, 7, 10, "Natural Gas", 100, 1, 290)
    )
    units = unit_rows(), TURBINE, TURBINE.assign(plant=20, name="Birch")
    options = ["--fuel", receipts, "--price", "20:Gas=4", "--price", "gas=3.10"]
    pool, _ = pool_of(tmp_path, *units, options=options)
    prices = table(pool / "2025-07", "fuel_estimated")["fuel_151_cents_per_mmbtu"]
    assert prices.to_dict() == {"Alder 1": 210, "Alder CT": 310, "Birch CT": 400}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--price coal=210", "dollars per MMBtu"),
        ("--price coal", "dollars per MMBtu"),
        ("--price cole=2", "The fuels are: coal, gas, oil"),
        ("--price 99:coal=2", "the plant 99"),
        ("--price coal=2 --price coal=3", "contradicts"),
        ("--net 93", "from 0.5 to 1"),
    ],
)
def test_a_bad_price_or_ratio_is_refused(tmp_path, options, words):
    july = write_hours(tmp_path / "july.csv", unit_rows())
    result = import_epa(tmp_path / "pool", july, "--plant", 10, *options.split())
    assert result.exit_code and words in " ".join(result.output.split())
    assert not (tmp_path / "pool").exists()
