"""The market balance, dated prices, allowances and the two studies: by pencil, and as seeded properties."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from ecr_core import cost_month, studies
from tests.core.random_months import HOURS, UNITS, awkward_month, plain_month
from tests.core.support import HOUR, SPAN, THREE_UNITS, codes, cost, plus, sales, sums, table

MARKET = "transaction direction company axis; SELL delivery Market -; BUY receipt Market S"
WITH_PURCHASE = {
    "transactions": plus(THREE_UNITS.transactions, "transaction direction company type; P receipt Penn firm"),
    "mho_schedules": table("transaction mwh fuel_usd_per_mwh; P 50 26", hour_start_utc=HOUR),
}


def in_the_market(month, load):
    transactions = plus(month.transactions, MARKET, type="spot", balancing=True)
    return replace(month, transactions=transactions, native_load=load, method="stack")


def same_ledgers(one, other):
    for name in ("allocations", "adjusted_allocations"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name), rtol=0, atol=1e-6)


@cache
def adjusted(seed):
    """An awkward month that has its actual rates, and its costs."""
    month = awkward_month(seed)
    month = replace(month, fuel_actual=month.fuel_estimated.assign(fuel_151_cents_per_mmbtu=245))
    return month, cost_month(month)


def test_the_market_gets_the_most_expensive_energy():
    # 1,100 made − 50 sold − 1,010 of load leaves 40 MWh: Cedar from 100 to 60 MW is 432 MMBtu at $2.50.
    costs = cost_month(
        in_the_market(THREE_UNITS, table("mwh price_usd_per_mwh; 1010 31", hour_start_utc=HOUR))
    )
    assert costs.market_positions["position_mwh"].tolist() == [40]
    assert costs.hourly_sequence["transaction_id"].tolist() == ["SELL", "A"]
    assert sums(costs.allocations, "transaction_id")["SELL"] == 1080


@pytest.mark.parametrize("seed", range(4))
def test_energy_balances_with_the_market_rows(seed):
    month, random = plain_month(seed), np.random.default_rng(seed)
    made, sold = (
        rows.groupby("hour_start_utc")["mwh"].sum() for rows in (month.generation, month.mho_schedules)
    )
    load = made - sold + random.uniform(5, 60, len(HOURS)) * np.resize([1, -1, 0], len(HOURS))
    costs = cost_month(in_the_market(month, load.reset_index().assign(price_usd_per_mwh=24)))
    assert set(costs.market_positions["transaction_id"].fillna("none")) == {"SELL", "BUY", "none"}
    left = costs.dispatch_steps.groupby("hour_start_utc")["load_after_mw"].last()
    assert np.allclose(left, load, rtol=0, atol=1e-5)
    bought = (load - made + sold).clip(lower=0)
    assert np.allclose(
        made + bought - costs.allocations.groupby("hour_start_utc")["mwh"].sum(), load, atol=1e-5
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_constant_dated_price_equals_the_monthly_one(seed):
    month, before = adjusted(seed)
    prices = month.fuel_estimated[["unit", "fuel_151_cents_per_mmbtu"]].assign(actual_151_cents_per_mmbtu=245)
    dated = replace(
        month,
        fuel_estimated=month.fuel_estimated.assign(fuel_151_cents_per_mmbtu=300),
        fuel_actual=month.fuel_actual.assign(fuel_151_cents_per_mmbtu=310),
        fuel_prices=pd.concat([prices.assign(hour_start_utc=HOURS[n]) for n in (0, 5)], ignore_index=True),
    )
    after = cost_month(dated)
    same_ledgers(before, after)
    pd.testing.assert_frame_equal(before.regulation_costs, after.regulation_costs, rtol=0, atol=1e-6)
    pd.testing.assert_frame_equal(before.purchase_savings, after.purchase_savings, rtol=0, atol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_allowances_at_a_price_of_zero_change_nothing_but_count_the_tons(seed):
    month, before = adjusted(seed)
    rates = pd.DataFrame({"unit": UNITS, "pollutant": "CO2", "lb_per_mmbtu": 200})
    costs = cost_month(
        replace(month, emission_rates=rates, allowance_prices=table("pollutant usd_per_ton; CO2 0"))
    )
    same_ledgers(before, costs)
    assert costs.emissions["tons"].sum() == pytest.approx(costs.allocations["fuel_mmbtu"].sum() / 10)


def test_allowances_and_reagents_follow_the_heat_and_bear_no_tax():
    # 537.5 MMBtu × 0.08 lb / 2,000 = 0.0215 tons, at $1,000 and then $1,500; reagents at 6 cents.
    costs = cost(
        units=THREE_UNITS.units.assign(tax_code="all", tax_percent=2),
        emission_rates=table("unit pollutant lb_per_mmbtu; Cedar NOx 0.08"),
        allowance_prices=table("pollutant usd_per_ton actual_usd_per_ton; NOx 1000 1500"),
        fuel_estimated=THREE_UNITS.fuel_estimated.assign(reagent_cents_per_mmbtu=6),
        fuel_actual=table("unit; Alder; Birch; Cedar"),
    )
    items = ["allowance_usd", "reagent_usd", "tax_usd"]
    assert costs.allocations[items].sum().tolist() == pytest.approx([21.5, 32.25, 26.875])
    assert costs.adjusted_allocations[items].sum().tolist() == pytest.approx([32.25, 32.25, 26.875])
    assert costs.emissions["tons"].tolist() == pytest.approx([0.0215])


@pytest.mark.parametrize("seed", range(3))
def test_an_outage_changes_no_statement(seed):
    month, before = adjusted(seed)
    span = {"from_hour_start_utc": HOURS[0], "to_hour_start_utc": HOURS[-1]}
    costs = cost_month(replace(month, outages=table("unit mw usd_per_mwh; U3 40 -; U4 30 12", **span)))
    same_ledgers(before, costs)
    assert costs.outage_costs["extra_usd"].sum() > 0


def test_a_purchase_saves_what_the_units_would_have_cost():
    # Only Cedar has room: from 100 to 150 MW is 562.5 MMBtu at $2.50, against 50 MWh at $26.
    [row] = cost(**WITH_PURCHASE).purchase_savings.itertuples()
    assert (row.cost_usd, row.avoided_usd, row.saving_usd) == pytest.approx((1300, 1406.25, 106.25))


def test_an_outage_costs_its_substitutes_less_its_own_energy():
    # Alder makes 600 MW from 5,920 MMBtu at $2.00, so 50 MWh are assigned $986.67. Cedar's would go.
    [row] = cost(
        mho_schedules=sales("A 0 1"), outages=table("unit mw; Alder 50", **SPAN)
    ).outage_costs.itertuples()
    assert (row.replaced_mwh, row.assigned_usd, row.substitute_usd) == pytest.approx((50, 5920 / 6, 1343.75))


def test_a_study_that_fails_leaves_a_warning_and_the_ledger(monkeypatch):
    monkeypatch.setattr(studies, "replace_purchases", lambda *_: 1 / 0)
    costs = cost(
        **WITH_PURCHASE | {"mho_schedules": pd.concat([WITH_PURCHASE["mho_schedules"], sales("A 50 1")])}
    )
    assert "study_failed" in codes(costs) and costs.purchase_savings.empty
    assert costs.allocations["mwh"].sum() == pytest.approx(50)
