"""The rules on the market, dated prices, allowances, outages and the terms of billing."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ecr_core import cost_month
from ecr_core.checks import check_month
from tests.checks.support import HOUR, case, changed, found, without

FUEL = "fuel_151_cents_per_mmbtu"


def market():
    """Rows 2 to 6 of its load are 50 and 40 MWh over, 40 short, in balance, and 30 short."""
    return case("market-balance")


def dated():
    return changed(case("fuel-prices"), "fuel_prices", 2, actual_151_cents_per_mmbtu=480)


def allowances():
    return case("allowances")


def outages():
    """With a row for Cedar in every hour. Row 6 is the outage of Lakeside 1, a base load unit."""
    inputs = case("savings-and-outages")
    hours = pd.DataFrame({HOUR: inputs.generation[HOUR].unique(), "unit": "Cedar", "mwh": 100.0})
    return replace(inputs, generation=pd.concat([inputs.generation.query("unit != 'Cedar'"), hours]))


def sales():
    return case("stack")


@pytest.mark.parametrize("month", [market, dated, allowances, outages, sales])
def test_the_sound_months_draw_nothing(month):
    assert found(month()) == []


FAULTS = [
    (market, "transactions", 5, {"balancing": True}, "error several_balancing transactions 5"),
    (
        market,
        "mho_schedules",
        2,
        {"transaction": "SPOT SALE"},
        "error balancing_is_scheduled mho_schedules 2",
    ),
    (market, "transactions", 2, {"balancing": False}, "error no_balancing_transaction native_load 2"),
    (market, "transactions", 3, {"balancing": False}, "error no_balancing_transaction native_load 4"),
    (market, "native_load", 4, {"price_usd_per_mwh": np.nan}, "error missing_price native_load 4"),
    (market, "native_load", 2, {"mwh": 1_050_000}, "error load_not_in_mwh native_load 2"),
    (market, "native_load", 2, {"mwh": 1.05}, "warning load_far_from_output native_load 2"),
    (market, "native_load", 2, {"mwh": 0}, "warning load_far_from_output native_load 2"),
    (market, "native_load", 2, {"price_usd_per_mwh": 3100}, "warning implausible_rate native_load 2"),
    (dated, "fuel_prices", 2, {"unit": "Ceder"}, "error unknown_name fuel_prices 2"),
    (
        dated,
        "fuel_prices",
        3,
        {"actual_151_cents_per_mmbtu": np.nan},
        "warning actual_rate_passed_over fuel_prices 3",
    ),
    (allowances, "emission_rates", 2, {"unit": "Ceder"}, "error unknown_name emission_rates 2"),
    (allowances, "allowance_prices", 3, {"pollutant": "S02"}, "warning unknown_pollutant allowance_prices 3"),
    (allowances, "emission_rates", 2, {"pollutant": "NO x"}, "warning unknown_pollutant emission_rates 2"),
    (allowances, "allowance_prices", 3, {"usd_per_ton": 0.15}, "warning implausible_rate allowance_prices 3"),
    (outages, "outages", 3, {"unit": "Aldre"}, "error unknown_name outages 3"),
    (allowances, "allowance_prices", 3, {"usd_per_ton": 0}, "warning doubtful_zero allowance_prices 3"),
    (outages, "outages", 6, {"usd_per_mwh": np.nan}, "error missing_rate outages 6"),
    (outages, "outages", 3, {"mw": 601}, "warning outage_exceeds_unit outages 3"),
    (outages, "outages", 3, {"mw": 0.25}, "warning out_of_proportion outages 3"),
    (
        outages,
        "outages",
        2,
        {f"to_{HOUR}": pd.Timestamp("2025-08-15 08:00")},
        "error spans_overlap outages 3",
    ),
    (
        outages,
        "outages",
        3,
        {f"to_{HOUR}": pd.Timestamp("2025-08-15 01:00")},
        "error span_ends_before_start outages 3",
    ),
    (sales, "transactions", 2, {"billed_at": "price"}, "error missing_price mho_schedules 2"),
    (sales, "transactions", 2, {"adder_percent": 0.1}, "warning doubtful_percent transactions 2"),
    (sales, "transactions", 2, {"adder_percent": 110}, "warning doubtful_percent transactions 2"),
    (sales, "transactions", 2, {"adder_usd_per_mwh": 200}, "warning implausible_rate transactions 2"),
    (market, "transactions", 4, {"adder_percent": 10}, "warning unused_value transactions 4"),
    (market, "transactions", 4, {"billed_at": "price"}, "warning unused_value transactions 4"),
    (market, "transactions", 2, {"adder_usd_per_mwh": 2}, "warning unused_value transactions 2"),
]


@pytest.mark.parametrize(
    ("month", "table", "row", "cells", "expected"), FAULTS, ids=[one[4] for one in FAULTS]
)
def test_a_fault_is_named_once(month, table, row, cells, expected):
    assert found(changed(month(), table, row, **cells)) == [expected]


def test_every_table_names_its_repeated_rows():
    inputs = replace(case("all-additions"), buyers=pd.DataFrame({"company": ["Buyer 1"]}))
    doubled = {name: pd.concat([rows, rows.head(1)]) for name, rows in inputs.tables().items() if len(rows)}
    findings = check_month(replace(inputs, **doubled))
    assert {one.table for one in findings if one.code == "duplicate_key"} == set(doubled)


def test_a_load_needs_stacking():
    assert found(replace(market(), method="redispatch")) == ["error load_needs_stacking native_load None"]


def test_an_hour_with_no_load_is_named_but_not_a_month_before_the_market():
    (warning,) = check_month(without(market(), "native_load", "mwh == 990"))
    assert (warning.code, warning.hour_start_utc) == ("hour_without_load", pd.Timestamp("2025-05-15 05:00"))
    no_load = replace(market(), native_load=pd.DataFrame())
    assert found(no_load) == ["warning hour_without_load native_load None"]
    assert found(replace(no_load, method="redispatch")) == []


@pytest.mark.parametrize("factor", [0.5, 2])
def test_a_load_that_is_halved_or_doubled_all_month(factor):
    load = market().native_load.fillna(30)
    inputs = replace(market(), native_load=load.assign(mwh=load["mwh"] * factor))
    assert found(inputs) == ["warning load_far_from_output native_load 2"]


def test_a_pool_that_trades_only_with_the_market_needs_no_schedules():
    inputs = replace(market(), mho_schedules=pd.DataFrame())
    assert found(inputs) == []


def test_a_surplus_needs_a_price_only_if_it_is_billed_at_one():
    inputs = changed(market(), "native_load", 2, price_usd_per_mwh=np.nan)
    assert found(inputs) == []
    assert found(changed(inputs, "transactions", 2, billed_at="price")) == [
        "error missing_price native_load 2"
    ]


@pytest.mark.parametrize(("transaction", "column"), [("SPOT SALE", "state"), ("SPOT BUY", "axis")])
def test_the_markets_rows_count_as_schedules(transaction, column):
    inputs = case("all-additions")
    (row,) = inputs.transactions.index[inputs.transactions["transaction"] == transaction]
    assert found(changed(inputs, "transactions", row, **{column: np.nan}))[0] == (
        f"error missing_{column} transactions {row}"
    )


@pytest.mark.parametrize(("month", "table"), [(dated, "fuel_prices"), (allowances, "emission_rates")])
def test_a_unit_that_burns_no_fuel_has_no_rates_on_heat(month, table):
    inputs = changed(month(), "units", 9, unit="Falls", kind="hydro")
    assert found(changed(inputs, table, 2, unit="Falls")) == [f"error burns_no_fuel {table} 2"]


@pytest.mark.parametrize("monthly", ["blank", "zero", "no row"])
def test_dated_prices_from_the_first_hour_take_the_place_of_the_monthly_one(monthly):
    def lacking(inputs):
        if monthly == "no row":
            return without(inputs, "fuel_estimated", "unit == 'Cedar'")
        return changed(inputs, "fuel_estimated", 4, **{FUEL: np.nan if monthly == "blank" else 0})

    late = replace(dated(), fuel_actual=None)
    assert [one.code for one in check_month(lacking(late))] == [
        "doubtful_zero" if monthly == "zero" else "missing_rate"
    ]
    early = changed(late, "fuel_prices", 2, **{HOUR: late.generation[HOUR].min()})
    assert found(lacking(early)) == []
    ledger = cost_month(lacking(early)).allocations
    # In the first hour Cedar gives up 537.5 MMBtu, as in the case `stack`, here at 480 cents.
    assert ledger.sort_values(HOUR).query("source_id == 'Cedar'")["fuel_151_usd"].iloc[0] == pytest.approx(
        2580
    )


def test_an_outage_that_cannot_be_priced_leaves_the_statements_alone():
    inputs = changed(outages(), "units", 9, unit="Idle", kind="thermal", normal_low_mw=50, normal_high_mw=200)
    inputs = changed(inputs, "outages", 6, unit="Idle", usd_per_mwh=np.nan)
    assert found(inputs) == ["warning outage_not_priced outages 6"]
    assert cost_month(inputs).allocations["total_usd"].sum() == pytest.approx(
        cost_month(outages()).allocations["total_usd"].sum()
    )


def test_a_buyer_that_no_transaction_has_gets_a_hint():
    buyers = pd.DataFrame({"company": ["Company A", "Compny B"]})
    (warning,) = check_month(replace(sales(), buyers=buyers))
    assert (warning.code, warning.row) == ("unknown_buyer", 1)
    assert warning.remedy.startswith("Did you mean Company B?")
