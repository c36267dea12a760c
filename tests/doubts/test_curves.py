"""Impossible heat, jumps and local optima."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ecr_core import cost_month
from ecr_core.costing import Costing
from tests.core.support import HOUR, SPAN, THREE_UNITS, outputs, sales, table
from tests.doubts.support import doubts, stacked_doubts, stakes, warnings

OTHERS = "unit from_mw a b c; Alder 0 400 8 0.004; Birch 0 300 9 0.005"


def cedar(curves):
    return table(f"{OTHERS}; " + "; ".join(f"Cedar {curve}" for curve in curves))


def test_heat_below_zero_is_doubted_for_the_sale_that_is_charged_it():
    found = warnings(
        heat_rates=cedar(["0 -600 11 0.01"]), direct_allocations=table("transaction source; A Cedar", **SPAN)
    )
    # Its 50 MWh take −37.5 MMBtu, and would take 50 × 11.5 at the incremental rate; each is $2.50.
    assert stakes(found) == {("heat_too_low", "A"): 1531.25}
    assert "At its low of 50 MW, the curve of Cedar gives -37.5 MMBtu" in found["message"].item()


def test_heat_below_zero_is_doubted_once_for_the_unit_if_no_sale_is_charged_it():
    [found] = warnings(heat_rates=cedar(["0 -600 11 0.01"])).itertuples()
    assert (found.code, found.source_id, found.at_stake_usd) == ("heat_too_low", "Cedar", 0)
    assert pd.isna(found.transaction_id)


def test_all_of_the_heat_at_no_load_on_a_few_mwh_is_doubted():
    found = doubts(
        units=THREE_UNITS.units.assign(
            kind=["thermal", "thermal", "base_load"], normal_low_mw=[200, 100, None]
        ),
        direct_allocations=table("transaction source basis amount_mwh; A Cedar amount 2", **SPAN),
        mho_schedules=sales("A 2 1"),
    )
    # 2 MWh take 150 + 2 × 10.01 MMBtu, of which 60 are plausible; each is $2.50.
    assert found == {("heat_too_high", "A"): 275.05}


def test_a_small_negative_constant_is_not_doubted():
    allocated = table("transaction source; A Cedar", **SPAN)
    assert not doubts(heat_rates=cedar(["0 -50 11 0.01"]), direct_allocations=allocated)


@pytest.mark.parametrize("method", ["redispatch", "stack"])
@pytest.mark.parametrize(("a", "word"), [(250, "less"), (50, "more")])
def test_a_jump_is_put_to_the_sale_that_passes_it(a, word, method):
    # A takes Cedar from 100 MW to 80, and B from there past the jump of 100 MMBtu at 70.
    curves = cedar(["0 150 10 0.01", f"70 {a} 10 0.01"])
    found = warnings(heat_rates=curves, mho_schedules=sales("A 20 2; B 20 1"), method=method)
    assert stakes(found) == {("curve_jump", "B"): 250}
    assert f"100.0 MMBtu {word} than the curves give" in found["message"].item()


def test_a_group_shares_a_jump_and_a_small_jump_or_two_boilers_draw_none():
    curves, group = cedar(["0 150 10 0.01", "70 250 10 0.01"]), sales("A 10 1; B 30 1")
    assert doubts(heat_rates=curves, mho_schedules=group) == {
        ("curve_jump", "B"): 187.5,
        ("curve_jump", "A"): 62.5,
    }
    assert not doubts(heat_rates=curves, units=THREE_UNITS.units.assign(two_boiler=[False, False, True]))
    assert not doubts(heat_rates=cedar(["0 150 10 0.01", "70 154 10 0.01"]))


def test_a_dispatch_that_stops_short_of_a_cheaper_curve_is_doubted():
    # Cedar is at $30 up to 100 MW and $15 beyond, Birch at $22 and Alder is held. From its low, Cedar would
    # gain 100 × (22 − 15) − 50 × (30 − 22) by going to its high, and the dispatch never tries that.
    curves = table(
        "unit from_mw a b c; Alder 0 400 8 0; Birch 0 300 11 0; Cedar 0 150 12 0; Cedar 100 750 6 0"
    )
    month = {"heat_rates": curves, "generation": outputs(600, 400, 50)}
    found = warnings(**month)
    assert stakes(found) == {("local_optimum", "A"): 300}
    assert found["source_id"].item() == "Cedar"
    assert not stacked_doubts(**month)  # it may not rise
    assert not doubts(**month | {"generation": outputs(600, 400, 200)})  # it is there already


def test_what_is_at_stake_at_a_local_optimum_is_never_less_than_a_search_finds():
    random, hours = np.random.default_rng(4), pd.date_range(HOUR, periods=60, freq="h")
    birch, cedars, sold = (random.integers(*span, len(hours)) for span in ((200, 401), (50, 201), (1, 100)))
    held = {"base_loaded": [True, False, False], "regulation_high_mw": [600, 2000, 2000]}
    inputs = replace(
        THREE_UNITS,
        heat_rates=cedar(["0 150 12 0", "120 870 6 0"]),
        generation=pd.concat(
            outputs(600, *mw, hour_start_utc=hour, **held)
            for hour, *mw in zip(hours, birch, cedars, strict=True)
        ),
        mho_schedules=pd.DataFrame({"hour_start_utc": hours, "transaction": "A", "mwh": sold, "sequence": 1}),
    )

    def cost_usd(birch_mw, cedar_mw):
        return 2 * (9 + 0.0025 * birch_mw) * birch_mw + 2.5 * np.minimum(12 * cedar_mw, 720 + 6 * cedar_mw)

    tried = np.arange(50, 201)[:, None]
    rest = birch + cedars - sold - tried
    best = np.where((rest >= 100) & (rest <= 400), cost_usd(rest, tried), np.inf).min(axis=0)
    charged = cost_month(inputs).allocations.groupby("hour_start_utc")["total_usd"].sum()
    missed = cost_usd(birch, cedars) - best - charged.reindex(hours).to_numpy()
    doubted = Costing(inputs, "exact").doubts.hours.query("code == 'local_optimum'")
    at_stake = doubted.set_index("hour_start_utc")["at_stake_usd"].reindex(hours, fill_value=0)
    assert (missed > 50).any()
    assert (missed <= at_stake + 1e-6).all()
