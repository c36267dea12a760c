"""Settling with the market by nodes: pencil examples, and what must hold of any month."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ecr_core import cost_month
from ecr_core.money.cents import round_cents
from tests.core.random_months import HOURS, UNITS, each_hour, plain_month
from tests.core.support import CASES, case_costs, case_inputs, plus, table

CASE = CASES / "market-settlement"
NODES = ["ZONE", "N", "S"]


def in_a_market(seed):
    """A seeded month that sells in some hours and buys in others, at one price an hour."""
    month, random = plain_month(seed), np.random.default_rng(seed)
    output, sold = (
        rows.groupby("hour_start_utc")["mwh"].sum() for rows in (month.generation, month.mho_schedules)
    )
    load = (output - sold - random.uniform(-80, 120, len(HOURS))).round(1)
    market = "transaction direction; OUT delivery; IN receipt"
    return replace(
        month,
        method="stack",
        transactions=plus(month.transactions, market, company="Market", type="spot", balancing=True),
        native_load=load.reset_index().assign(price_usd_per_mwh=random.uniform(-5, 60, len(HOURS)).round(2)),
    )


def by_nodes(seed):
    """The same with three nodes, awards, and a statement with every kind of charge."""
    month, random = in_a_market(seed), np.random.default_rng(seed)
    actual = pd.concat(
        [month.generation.rename(columns={"unit": "resource"}), month.native_load.assign(resource="load")]
    )
    prices = [each_hour("node", NODES, usd_per_mwh=random.uniform(-5, 60, 36).round(2)) for _ in range(2)]
    charges = table(
        "charge borne_by; DA energy; RT energy; Fee sales; Capacity load; Uplift shared; Credit shared"
    )
    statement = pd.DataFrame({"charge": [*charges["charge"], "Credit"], "unit": [None] * 5 + UNITS[:2]})
    return replace(
        month,
        market_nodes=pd.DataFrame({"resource": ["load", *UNITS], "node": ["ZONE", *["N", "S"] * 3]}),
        day_ahead_awards=actual.assign(
            mwh=(actual["mwh"] * random.uniform(0.95, 1.05, len(actual))).round(1)
        ),
        day_ahead_prices=prices[0],
        real_time_prices=prices[1],
        market_charges=charges,
        market_statement=statement.assign(usd=random.uniform(-9000, 9000, len(statement)).round(2)),
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_statements_parts_add_up_to_the_cent(seed):
    month = by_nodes(seed)
    costs = cost_month(month)
    cents = costs.market_allocations.set_index("charge")[["statement_usd", "sales_usd", "load_usd"]].map(
        round_cents
    )
    assert cents["statement_usd"].equals(cents["sales_usd"] + cents["load_usd"])
    assert cents["statement_usd"].sum() == month.market_statement["usd"].map(round_cents).sum()
    sold = costs.hourly_sequence.query("transaction_id == 'OUT'")
    assert cents.at["energy", "sales_usd"] == -round_cents(sold["scheduled_mwh"] @ sold["price_usd_per_mwh"])
    assert (cents.at["Fee", "load_usd"], cents.at["Capacity", "sales_usd"]) == (0, 0)
    assert 0 < cents.at["Uplift", "sales_usd"] / cents.at["Uplift", "statement_usd"] < 0.1


@pytest.mark.parametrize("seed", range(6))
def test_one_node_and_no_awards_is_the_hours_one_price(seed):
    month = in_a_market(seed)
    prices = month.native_load.rename(columns={"price_usd_per_mwh": "usd_per_mwh"}).assign(node="ZONE")
    one_node = replace(
        month,
        native_load=month.native_load.assign(price_usd_per_mwh=999),  # which is not used
        market_nodes=table("resource node; load ZONE"),
        real_time_prices=prices,
    )
    plain, settled = cost_month(month), cost_month(one_node)
    assert set(plain.market_positions["transaction_id"]) == {"OUT", "IN"}
    for name in (
        "allocations",
        "hourly_sequence",
        "market_positions",
        "regulation_costs",
        "purchase_savings",
    ):
        ours, theirs = (getattr(costs, name).filter(regex="^(?!day_ahead)") for costs in (settled, plain))
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-9)
    by_hour = settled.market_settlements.groupby("hour_start_utc")["total_usd"].sum().to_numpy()
    assert by_hour == pytest.approx(-plain.market_positions.eval("position_mwh * price_usd_per_mwh"))


def test_the_part_is_kept_between_0_and_1():
    """Day-ahead and actual positions: 30 of 40, 0 of 80, -30 of -50, 100 of 0, none of 10, and 0 of -100."""
    assert case_costs(CASE).market_positions["day_ahead_part"].tolist() == [0.75, 0, 0.6, 0, 0, 0]
    inputs = case_inputs(CASE)
    for load_mwh, price in ((900, 32), (1200, 40)):  # 190 long is all day-ahead; 110 short is none of it
        awards = inputs.day_ahead_awards.replace({"mwh": {1060: load_mwh}})
        positions = cost_month(replace(inputs, day_ahead_awards=awards)).market_positions
        assert positions["price_usd_per_mwh"][0] == pytest.approx(price)


def test_energy_that_no_source_could_give_up_is_at_the_loads_node():
    """Of 120 MWh, a quarter is day-ahead. Cedar gives its 100 at $38.00, and the other 20 are at $41.50."""
    inputs = case_inputs(CASE)
    costs = cost_month(
        replace(
            inputs,
            native_load=inputs.native_load.replace({"mwh": {1060: 980}}),
            exclusions=pd.DataFrame({"transaction": "SPOT SALE", "source": ["Alder", "Birch"]}),
        )
    )
    assert costs.market_positions["price_usd_per_mwh"][0] == pytest.approx((100 * 38 + 20 * 41.5) / 120)


def test_with_no_statement_the_settlement_stands_in():
    """The settlement is $29,110, the sale earns $4,450, and the purchase costs 50 × $38 + 100 × $44."""
    costs = cost_month(replace(case_inputs(CASE), market_statement=pd.DataFrame()))
    assert costs.market_allocations.to_numpy().tolist() == [
        ["energy", "energy", False, 29110, -4450, 33560, 27260]
    ]
