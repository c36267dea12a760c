"""The demo pool is repeatable and clean, and each rule of the method acts in it."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from ecr_assets.errors import UserError
from ecr_assets.inputs import check_folders, open_pool, read_month
from ecr_assets.samples import (
    MARKET_MONTH,
    SPARE_FUEL_ACTUAL,
    PoolSize,
    contracts,
    fleet,
    market,
    write_demo_pool,
)
from ecr_core import cost_month
from ecr_core.market import market_positions
from ecr_core.regulation import regulate
from ecr_core.tables.inputs import INPUT_TABLES, UNIT_KINDS
from ecr_core.tables.results import COMPONENTS, COST_ITEMS, LOW_LOAD_TIERS, SEQUENCE_RULES
from tests.core.support import priced_quantities

pytestmark = pytest.mark.slow

MONTHS = ["2025-10", "2025-11"]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    write_demo_pool(folder)
    return folder


@pytest.fixture(scope="module")
def readings(demo):
    return {month: read_month(open_pool(demo), month) for month in [*MONTHS, MARKET_MONTH]}


@pytest.fixture(scope="module")
def costs(readings):
    return {month: cost_month(reading.inputs) for month, reading in readings.items()}


def test_it_is_the_same_every_time(demo, tmp_path):
    write_demo_pool(tmp_path)
    assert contents(tmp_path) == contents(demo)


def test_it_says_that_it_is_synthetic_and_has_three_whole_months(demo, readings):
    pool = open_pool(demo)
    assert "Synthetic" in pool.name
    assert (pool.months(), check_folders(pool)) == ([*MONTHS, MARKET_MONTH], [])
    assert pool.settings.closed_months == "frozen"
    hours = [reading.inputs.generation["hour_start_utc"].nunique() for reading in readings.values()]
    assert hours == [31 * 24, 30 * 24 + 1, 31 * 24]  # the clocks go back in November


def test_its_only_warnings_are_for_what_it_sets_out_to_show(readings, costs):
    """Its Sunday mornings earn minimum credits, and on Mondays a small sale goes first.

    Its peakers run beside a term purchase, and when gas is costly its gas units stay at their lows.
    """
    assert [reading.findings for reading in readings.values()] == [[], [], []]
    assert {month: set(result.exceptions["code"]) for month, result in costs.items()} == {
        MONTHS[0]: {"negative_cost_minimum_credit", "purchase_loss_in_doubt"},
        MONTHS[1]: {"negative_cost_minimum_credit", "much_redispatch", "purchase_loss_in_doubt"},
        MARKET_MONTH: {"expensive_unit_kept", "purchase_loss_in_doubt"},
    }


def test_the_market_month_uses_every_table(readings, costs):
    inputs, result = readings[MARKET_MONTH].inputs, costs[MARKET_MONTH]
    ledger = result.adjusted_allocations
    assert inputs.method == "stack"
    assert [name for name in INPUT_TABLES if getattr(inputs, name).empty] == []
    assert [item.name for item in COST_ITEMS if not ledger[item.name].any()] == []
    assert set(market_positions(inputs)["transaction_id"].dropna()) == {
        market.MARKET_SALE,
        market.MARKET_PURCHASE,
    }
    assert set(result.emissions["pollutant"]) == {"SO2", "NOx", "CO2"}
    assert (result.outage_costs.groupby("source_id")["extra_usd"].sum() > 0).tolist() == [True] * 3
    assert result.purchase_savings.groupby("source_id")["saving_usd"].sum()[market.MARKET_PURCHASE] > 0


def test_it_has_each_kind_of_billing(readings):
    terms = readings[MONTHS[0]].inputs.transactions
    assert set(terms["billed_at"]) == {"cost", "price"}
    assert terms[["adder_percent", "adder_usd_per_mwh"]].gt(0).any().all()


@pytest.mark.parametrize("month", MONTHS)
def test_every_kind_of_result_is_there(readings, costs, month):
    inputs, result = readings[month].inputs, costs[month]
    ledger, steps = result.allocations, result.dispatch_steps
    assert set(inputs.units["kind"]) == set(UNIT_KINDS)
    assert set(result.hourly_sequence["rule"]) == set(SEQUENCE_RULES)
    assert result.hourly_sequence.duplicated(["hour_start_utc", "sequence"]).any()  # a group
    assert set(steps["low_load_tier"]) == set(LOW_LOAD_TIERS)
    assert set(steps["with_losses"]) == {True, False}
    assert set(ledger["component"]) == set(COMPONENTS)
    assert [item.name for item in COST_ITEMS if not ledger[item.name].any()] == [
        "allowance_usd",
        "reagent_usd",
    ]
    assert {*contracts.PURCHASES, fleet.NUCLEAR, fleet.STORAGE, fleet.COGENERATOR} <= set(ledger["source_id"])
    assert ledger.loc[ledger["source_id"] == fleet.JOINTLY_OWNED, "member"].nunique() == 3
    assert result.regulation_costs["total_usd"].sum() > 0
    assert len(regulate(inputs).caps)

    spinning = ledger[ledger["component"] == "spinning"].groupby("transaction_id")["total_usd"].sum()
    assert spinning[contracts.SPINNING] > 0  # requested, and a charge
    assert (spinning.drop(contracts.SPINNING) < 0).all()  # implied, and a credit
    assert len(spinning) > 1


def blank(column, value=np.nan):
    return lambda frame: frame.assign(**{column: value})


def untaxed(code):
    return lambda units: units.assign(tax_code=units["tax_code"].replace(code, "none"))


def one_curve(unit):
    return lambda curves: curves[(curves["unit"] != unit) | (curves["from_mw"] == 0)]


WITHOUT = {
    "exclusions": ("exclusions", lambda rows: rows[:0]),
    "losses": ("loss_coefficients", lambda rows: rows[:0]),
    "a second curve": ("heat_rates", one_curve(fleet.TWO_CURVES)),
    "two boilers": ("units", blank("two_boiler", False)),
    "interstate tax": ("units", untaxed("interstate")),
    "intrastate tax": ("units", untaxed("intrastate")),
    "tax on all": ("units", untaxed("all")),
    "regulation highs": ("units", blank("regulation_high_mw")),
    "an hour's water temperature": ("generation", blank("water_temp_f")),
    "an hour's low": ("generation", blank("normal_low_mw")),
    "an hour's high": ("generation", blank("normal_high_mw")),
    "base loading": ("generation", blank("base_loaded", False)),
    "supplemental oil": ("generation", blank("oil_gallons")),
    "percentages": ("direct_allocations", lambda rows: rows.assign(percent=rows["percent"].replace(50, 100))),
    "stated spinning energy": ("spinning_requests", blank("mwh")),
}


def bills(inputs):
    return priced_quantities(inputs).groupby("transaction_id")["total_usd"].sum()


@pytest.fixture(scope="module")
def two_weeks(readings):
    """November's first two weeks, in which everything happens at least once, and their bills."""
    inputs = readings[MONTHS[1]].inputs
    hourly = {name: getattr(inputs, name) for name in ("generation", "mho_schedules", "pumping", "startups")}
    inputs = replace(
        inputs, **{name: rows.query("hour_start_utc < '2025-11-15'") for name, rows in hourly.items()}
    )
    return inputs, bills(inputs)


@pytest.mark.parametrize("feature", WITHOUT)
def test_taking_away_a_feature_changes_a_bill(two_weeks, feature):
    (inputs, before), (table, change) = two_weeks, WITHOUT[feature]
    after = bills(replace(inputs, **{table: change(getattr(inputs, table))}))
    assert (after - before).abs().max() > 1


def test_one_month_is_adjusted_and_the_other_waits_for_the_spare_file(demo, costs, tmp_path):
    adjusted, waiting, _ = costs.values()
    ratio = adjusted.adjusted_allocations["total_usd"].sum() / adjusted.allocations["total_usd"].sum()
    assert 0 < abs(ratio - 1) < 0.1  # actual rates are drawn a few percent off the estimates
    assert waiting.adjusted_allocations is None

    folder = shutil.copytree(demo, tmp_path / "demo")
    shutil.copy(folder / SPARE_FUEL_ACTUAL, folder / MONTHS[1])
    result = cost_month(read_month(open_pool(folder), MONTHS[1]).inputs)
    assert result.adjusted_allocations is not None
    assert result.exceptions["at_stake_usd"].notna().all()  # doubts alone, and nothing about the file


@pytest.mark.parametrize(
    "size",
    [PoolSize(fleet.FEWEST_UNITS, 1, contracts.FEWEST_DELIVERIES, 1), PoolSize(30, 12, 16, 9)],
    ids=["the smallest", "back to the spring change"],
)
def test_other_sizes_are_sound(tmp_path, size):
    write_demo_pool(tmp_path, size)
    pool = open_pool(tmp_path)
    reading = read_month(pool, pool.months()[0])
    assert (len(pool.months()), len(reading.inputs.units), reading.findings) == (
        size.months + 1,
        size.units,
        [],
    )
    assert "error" not in set(cost_month(reading.inputs).exceptions["severity"])


def test_writing_it_again_keeps_edits_and_restores_what_is_lost(demo, tmp_path):
    folder = shutil.copytree(demo, tmp_path / "demo")
    (folder / "owners.csv").write_text("mine")
    (folder / "units.csv").unlink()
    write_demo_pool(folder)
    assert (folder / "owners.csv").read_text() == "mine"
    assert (folder / "units.csv").read_bytes() == (demo / "units.csv").read_bytes()


def test_it_is_not_written_among_other_files(tmp_path):
    (tmp_path / "pool.toml").write_text("mine")
    with pytest.raises(UserError, match="already has files"):
        write_demo_pool(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
