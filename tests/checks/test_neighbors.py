"""Slips of scale are named in every column, and what merely varies is not."""

from dataclasses import replace

import numpy as np
import pytest

from ecr_core.checks import check_month
from ecr_core.checks.facts import Facts
from ecr_core.checks.measures import MEASURES
from ecr_core.tables.inputs import INPUT_TABLES
from tests.checks.support import CASES, case, changed, days, found, reading

PRICE = "price_usd_per_mwh"
# These have rules of their own: a sum, a percentage, a whole curve, a match with a curve, or the output.
NOT_MEASURED = {"percent", "mlr", "tax_percent", "adder_percent", "b", "water_temp_f", "native_load.mwh"}
NOT_MEASURED |= {"day_ahead_awards.mwh", "market_statement.usd"}  # a resource's size; the settlement


def test_every_number_has_a_measure():
    measured = {(one.table, one.column) for one in MEASURES}
    assert not [
        (name, column.name)
        for name, table in INPUT_TABLES.items()
        for column in table.columns
        if column.kind == "number"
        and (name, column.name) not in measured
        and not {column.name, f"{name}.{column.name}"} & NOT_MEASURED
    ]


def test_the_reference_cases_are_quiet():
    """The first two draw what the method asks for. In the others, Cedar does skip an hour."""
    drawn = {path.parent.name: reading(path.parent.name).findings for path in CASES.glob("*/pool")}
    codes = {
        name: {one.code for one in some} - {"partial_month", "missing_hours"} for name, some in drawn.items()
    }
    assert {name: some for name, some in codes.items() if some} == {
        "all-additions": {"actual_rate_passed_over"},
        "fuel-prices": {"actual_rate_passed_over"},
        "market-settlement": {"missing_output"},
        "savings-and-outages": {"missing_output"},
    }


@pytest.mark.parametrize("factor", [1000, 0.001])
def test_a_thousandfold_is_named_in_each_measured_column(factor):
    """Only the column's own measures are applied, which is quicker and asks more of them."""
    inputs, missed = case("all-additions"), set()
    for table, column in dict.fromkeys((one.table, one.column) for one in MEASURES):
        values = getattr(inputs, table)[column]
        if (values > 0).any():
            row = values.index[values > 0][-1]
            facts = Facts(changed(inputs, table, row, **{column: values[row] * factor}))
            own = [one for one in MEASURES if (one.table, one.column) == (table, column)]
            with np.errstate(all="ignore"):
                if row not in [finding.row for one in own for finding in one.check(facts)]:
                    missed.add(f"{table}.{column}")
    # The last coefficient is B00, which the rule on the size of the losses covers. Output may be tiny,
    # and an allowance of $2.10 a ton is left to its actual price to contradict.
    small = {"generation.mwh", "allowance_prices.usd_per_ton"} if factor < 1 else set()
    assert missed == {"loss_coefficients.coefficient"} | small


def priced(prices, *, sale=(50,), **terms):
    inputs = changed(days(2, sale=sale), "transactions", 2, **terms)
    schedules = inputs.mho_schedules.assign(**{PRICE: np.resize(np.array(prices, dtype=float), 48)})
    return replace(inputs, mho_schedules=schedules)


@pytest.mark.parametrize(
    ("prices", "expected"),
    [
        ([35] * 47 + [1750], "unlike_neighbors mho_schedules 47"),
        ([35] * 47 + [0.035], "unlike_neighbors mho_schedules 47"),
        ([35] * 47 + [0], "doubtful_zero mho_schedules 47"),
        ([1750], "out_of_proportion mho_schedules 0"),
        ([0.035], "out_of_proportion mho_schedules 0"),
        ([3500], "implausible_rate mho_schedules 0"),
    ],
)
def test_prices_that_stand_out(prices, expected):
    assert found(priced(prices)) == [f"warning {expected}"]


@pytest.mark.parametrize(
    "prices", [[30] * 44 + [70, 250, 900, 120], [25] * 44 + [4, 0, -12, 9], [0], [35, 35, 0], [150]]
)
def test_a_spike_a_dip_and_a_high_price_are_ordinary(prices):
    assert found(priced(prices, sale=[100])) == []


def test_a_small_total_is_told_from_a_high_price_by_its_energy():
    (warning,) = check_month(priced([175], sale=[5]))
    assert "total" in warning.remedy and warning.count == 48


def test_a_price_of_zero_matters_where_it_is_billed():
    assert found(priced([0], billed_at="price")) == ["warning out_of_proportion mho_schedules 0"]


@pytest.mark.parametrize(
    ("name", "table", "row", "cells", "expected"),
    [
        ("stack", "fuel_estimated", 4, {"fuel_151_cents_per_mmbtu": 0}, "doubtful_zero"),
        ("stack", "fuel_estimated", 4, {"maintenance_cents_per_mmbtu": 0}, "doubtful_zero"),
        ("stack", "fuel_estimated", 4, {"maintenance_cents_per_mmbtu": 400}, "unlike_neighbors"),
        ("stack", "units", 4, {"normal_low_mw": 0.25}, "out_of_proportion"),
        ("stack", "units", 4, {"normal_high_mw": 200_000}, "implausible_size"),
        ("stack", "generation", 2, {"normal_low_mw": 0}, "out_of_proportion"),
        ("stack", "heat_rates", 2, {"c": 0.04}, "implausible_heat_rate"),
        ("stack", "heat_rates", 9, {"from_mw": 0.5}, "out_of_proportion"),
        ("stack", "heat_rates", 9, {"unit": "Alder", "from_mw": 75}, "out_of_proportion"),
        ("stack", "mho_schedules", 2, {"mwh": 0.05}, "out_of_proportion"),
        ("pumping-and-adjustment", "fuel_estimated", 5, {"fixed_151_usd_per_mwh": 0}, "doubtful_zero"),
        ("allowances", "emission_rates", 5, {"lb_per_mmbtu": 2050}, "implausible_rate"),
    ],
)
def test_a_slip_in_a_small_pool(name, table, row, cells, expected):
    assert found(changed(case(name), table, row, **cells)) == [f"warning {expected} {table} {row}"]


def test_an_actual_of_zero_is_doubted_only_beside_an_estimate():
    inputs = changed(case("allowances"), "fuel_actual", 2, reagent_cents_per_mmbtu=0)
    assert found(inputs) == []
    inputs = changed(inputs, "fuel_actual", 3, reagent_cents_per_mmbtu=0)
    assert found(inputs) == ["warning actual_far_from_estimate fuel_actual 3"]


def test_a_term_of_the_loss_matrix_is_held_against_its_mirror():
    inputs = case("losses")
    given = inputs.loss_coefficients.copy()
    given.loc[(given["axis"] == "south") & (given["term"] == "north"), "coefficient"] /= 100
    assert found(replace(inputs, loss_coefficients=given)) == ["warning unlike_neighbors loss_coefficients 2"]
