"""The rules on a month that is settled by nodes. Each fault is reported once."""

from dataclasses import replace

import pandas as pd
import pytest

from ecr_core.checks import check_month
from tests.checks.support import HOUR, case, changed, days, hourly, hours, without


@pytest.fixture
def month():
    return case("market-settlement")


def findings(inputs):
    """Without the warning that Cedar is off for single hours, which the case sets out to show."""
    return [one for one in check_month(inputs) if one.code != "missing_output"]


def found(inputs):
    return [f"{one.severity} {one.code} {one.table} {one.row}" for one in findings(inputs)]


def scaled(inputs, table, column, factor):
    rows = getattr(inputs, table)
    return replace(inputs, **{table: rows.assign(**{column: rows[column] * factor})})


def test_a_sound_month_has_no_finding(month):
    assert found(month) == []


@pytest.mark.parametrize(
    ("table", "row", "values", "finding"),
    [
        ("market_nodes", 3, {"resource": "Aldre"}, "error unknown_name market_nodes 3"),
        ("market_nodes", 9, {"resource": "SPOT SALE"}, "error unknown_name market_nodes 9"),
        ("market_nodes", 2, {"resource": "A"}, "error load_without_node market_nodes None"),
        ("day_ahead_awards", 99, {"resource": "Virtual 1"}, "error unknown_name day_ahead_awards 99"),
        ("day_ahead_awards", 2, {"mwh": -600}, "error out_of_range day_ahead_awards 2"),
        ("day_ahead_awards", 2, {"mwh": 6000}, "warning award_too_large day_ahead_awards 2"),
        ("market_statement", 5, {"charge": "Capasity"}, "error unknown_name market_statement 5"),
        ("market_statement", 7, {"unit": "Oak"}, "error unknown_name market_statement 7"),
        ("market_charges", 9, {"charge": "energy"}, "error reserved_id market_charges 9"),
    ],
)
def test_a_wrong_cell(month, table, row, values, finding):
    month = without(month, "market_statement", "charge.str.contains('energy')")
    assert found(changed(month, table, row, **values)) == [finding]


def test_awards_in_kwh_are_refused(month):
    errors = [one for one in found(scaled(month, "day_ahead_awards", "mwh", 1000)) if "error" in one]
    assert errors == ["error award_not_in_mwh day_ahead_awards 2"]


def test_a_contract_that_was_cut_may_keep_its_award(month):
    cut = changed(replace(month, market_statement=pd.DataFrame()), "mho_schedules", 2, mwh=0.1)
    assert [one for one in found(cut) if "award" in one] == ["warning award_too_large day_ahead_awards 9"]


def test_awards_for_later_hours_are_passed_over(month):
    later = {HOUR: pd.Timestamp("2025-10-20"), "resource": "Virtual 1", "mwh": 1e6}
    assert found(changed(month, "day_ahead_awards", 99, **later)) == []


@pytest.mark.parametrize(("table", "of"), [("real_time_prices", 6), ("day_ahead_prices", 5)])
def test_a_missing_price_names_its_node_and_hour(month, table, of):
    (finding,) = findings(replace(month, **{table: getattr(month, table).drop(7)}))
    assert (finding.code, finding.table, finding.hour_start_utc.hour) == ("missing_price", table, 5)
    assert finding.message.startswith(f"SOUTH, the node of Cedar, has no price in 1 of the {of} hours")


def test_every_hour_needs_a_load(month):
    assert "error hour_without_load native_load None" in found(without(month, "native_load", "mwh == 1150"))


def test_the_market_makes_no_request(month):
    span = dict.fromkeys([f"from_{HOUR}", f"to_{HOUR}"], month.generation[HOUR].min())
    direct = pd.DataFrame([{"transaction": "SPOT SALE", "source": "Cedar", **span}])
    assert found(replace(month, direct_allocations=direct)) == [
        "error request_for_the_market direct_allocations 0"
    ]


def test_without_real_time_prices_the_other_tables_are_not_used(month):
    load = month.native_load.assign(price_usd_per_mwh=30)
    assert found(replace(month, native_load=load, real_time_prices=pd.DataFrame())) == [
        f"warning not_settled_by_nodes {table} None"
        for table in ("day_ahead_awards", "day_ahead_prices", "market_statement")
    ]


def test_a_side_with_no_awards_is_doubted(month):
    assert "warning few_awards day_ahead_awards None" in found(
        without(month, "day_ahead_awards", "resource == 'load'")
    )


@pytest.mark.parametrize("factor", [0, 0.001, 100])
def test_prices_in_another_unit_are_doubted(month, factor):
    assert "warning implausible_prices real_time_prices 2" in found(
        scaled(month, "real_time_prices", "usd_per_mwh", factor)
    )


def test_a_spike_is_not_doubted(month):
    month = replace(month, market_statement=pd.DataFrame())
    assert found(changed(month, "real_time_prices", 2, usd_per_mwh=3700)) == []


def test_a_copied_price_file_is_doubted(month):
    prices = pd.DataFrame({HOUR: hours(24), "node": "ZONE", "usd_per_mwh": range(20, 44)})
    copied = replace(
        days(1),
        method="stack",
        transactions=month.transactions,
        native_load=hourly("resource", {"load": [1000]}, 24),
        market_nodes=month.market_nodes.head(1),
        day_ahead_prices=prices,
        real_time_prices=prices,
    )
    assert "warning same_prices day_ahead_prices None" in found(copied)


def test_the_statement_may_differ_by_a_thousandth_of_the_loads_settlement(month):
    """The load's hours come to $181,830 without their signs, and the settlement to $29,110."""
    assert found(changed(month, "market_statement", 3, usd=11650 + 181.8)) == []
    (finding,) = findings(changed(month, "market_statement", 3, usd=11650 + 181.9))
    assert "come to $29,291.90, and the settlement by nodes to $29,110.00" in finding.message
    (finding,) = findings(scaled(month, "market_statement", "usd", -1))
    assert "signs reversed" in finding.remedy


def test_a_charge_in_cents_is_doubted_and_a_large_one_for_capacity_is_not(month):
    """The expected settlements come to $351,930 without their signs, and the load's alone to $179,650."""

    def with_capacity(usd):
        return replace(month, market_statement=month.market_statement.replace({"usd": {9000: usd}}))

    assert found(with_capacity(900_000)) == ["warning charge_too_large market_statement 5"]
    assert found(with_capacity(250_000)) == []
