"""The views, against the engine's own arithmetic and against a pencil."""

import numpy as np
import pandas as pd
import pytest

from ecr_assets.inputs import open_pool, read_month
from ecr_core.money.adjustment import adjust
from ecr_core.money.cents import round_cents
from ecr_core.money.rates import estimated_rates
from ecr_core.money.shares import allocate, source_shares
from ecr_core.money.statements import CENTS
from ecr_core.reconstruction import reconstruct
from ecr_core.regulation import regulate
from ecr_core.sequencing import sequence_hours
from ecr_core.tables.declaration import conform
from ecr_core.tables.results import ALLOCATIONS
from tests.warehouse.support import STACK_ACTUAL, Site


def test_the_ledger_views_are_the_engines_ledger(all_rules):
    inputs = read_month(open_pool(all_rules.pool), all_rules.month).inputs
    quantities = reconstruct(inputs, sequence_hours(inputs), regulate(inputs)).quantities
    rates = {"allocations": estimated_rates(inputs), "adjusted_allocations": adjust(inputs, quantities).rates}
    for view, table in rates.items():
        stored, computed = (
            conform(ALLOCATIONS, frame).sort_values(list(ALLOCATIONS.key), ignore_index=True)
            for frame in (all_rules.frame(f"FROM {view}"), allocate(quantities, table, source_shares(inputs)))
        )
        pd.testing.assert_frame_equal(stored, computed, rtol=1e-12, atol=1e-9)


def test_the_repeated_autumn_hour_is_its_own_hour(all_rules):
    for table in ("hours", "regulation_costs", "dispatch_steps", "allocations", "input_generation"):
        hours = all_rules.rows(
            f"SELECT DISTINCT hour(hour_start_utc), is_repeated_hour FROM {table} "
            "WHERE operating_date = '2025-11-02' AND hour_ending = 2 ORDER BY 1"
        )
        assert hours == [(5, False), (6, True)]


@pytest.mark.parametrize(
    ("basis", "ledger"), [("estimated", "allocations"), ("actual", "adjusted_allocations")]
)
def test_each_deliverys_statement_is_its_ledger_rounded_once(all_rules, basis, ledger):
    totals = all_rules.rows(f"SELECT transaction_id, fsum(total_usd) FROM {ledger} GROUP BY 1")
    stated = all_rules.rows(
        f"SELECT transaction_id, total_usd FROM statements_by_delivery WHERE basis = '{basis}'"
    )
    assert {name: usd * 100 for name, usd in stated} == {name: round_cents(usd) for name, usd in totals}


def test_every_row_and_breakdown_adds_up_exactly(all_rules):
    items = " + ".join(column.name for column in CENTS[:-1])
    sums = ", ".join(f"sum({column.name})" for column in CENTS)
    whole = all_rules.rows(f"SELECT basis, {sums} FROM statements GROUP BY 1 ORDER BY 1")
    for view in ("statements", "statements_by_delivery", "statements_by_buyer", "statements_by_member"):
        assert all_rules.value(f"SELECT bool_and({items} = total_usd) FROM {view}")
        assert all_rules.rows(f"SELECT basis, {sums} FROM {view} GROUP BY 1 ORDER BY 1") == whole
    (_, *actual), (_, *estimated) = whole
    assert all_rules.rows(f"SELECT {sums} FROM true_ups") == [tuple(np.subtract(actual, estimated))]


def test_statements_and_true_up_of_the_methods_example(stack):
    stack.run()
    assert stack.rows("FROM true_ups") == []
    stack.file("fuel_actual").write_text(STACK_ACTUAL)
    stack.run()
    columns = "transaction_id, member, company, fuel_151_usd, fuel_152_usd, total_usd"
    assert stack.rows(f"SELECT {columns} FROM statements WHERE basis = 'estimated' ORDER BY 1") == [
        ("A", "East", "Company A", 1236.25, 53.75, 1343.75),
        ("B", "West", "Company B", 1935, 107.5, 2150),
    ]
    assert stack.rows(f"SELECT {columns} FROM true_ups ORDER BY 1") == [
        ("A", "East", "Company A", 107.5, 0, 107.5),  # 537.5 MMBtu × $0.20
        ("B", "West", "Company B", 0, 0, 0),
    ]


def test_months_says_where_each_month_stands(stack):
    query = (
        "SELECT revision, status, basis, is_partial, hours, errors, pool_name, timezone, solver FROM months"
    )
    stack.run()
    assert stack.rows(query) == [
        (1, "waiting", "estimated", True, 1, 0, "stack", "America/New_York", "exact")
    ]
    stack.file("fuel_actual").write_text(STACK_ACTUAL.replace("Cedar,250\n", ""))
    stack.run()
    assert stack.rows(query)[0][:6] == (2, "withheld", "estimated", True, 1, 1)
    assert stack.rows("SELECT source_id FROM exceptions WHERE severity = 'error'") == [("Cedar",)]
    stack.file("fuel_actual").write_text(STACK_ACTUAL)
    stack.run()
    assert stack.rows(query)[0][:6] == (3, "adjusted", "actual", True, 1, 0)


def test_margin_counts_only_hours_with_a_price(stack):
    generation = stack.file("generation").read_text()
    stack.file("generation").write_text(generation + generation.split("\n", 1)[1].replace(",14,", ",15,"))
    stack.file("mho_schedules").write_text(
        "date,hour_ending,transaction,mwh,sequence,price_usd_per_mwh\n"
        "2024-01-15,14,A,50,2,26\n2024-01-15,14,B,100,1,\n2024-01-15,15,A,50,2,\n2024-01-15,15,B,100,1,\n"
    )
    stack.run()
    columns = "cost_usd, priced_mwh, unpriced_cost_usd, revenue_usd, margin_usd, hours_below_cost"
    assert stack.rows(f"SELECT {columns} FROM margins ORDER BY transaction_id") == [
        (2687.5, 50, 1343.75, 1300, -43.75, 1),
        (4300, 0, 4300, None, None, 0),
    ]
    assert stack.rows("SELECT hour_ending, transaction_id, margin_usd FROM hours_below_cost") == [
        (14, "A", pytest.approx(-43.75))
    ]


def test_retained_cost_is_the_cost_of_the_levels_that_are_left(published):
    """Alder at 600 MW burns 5,920 MMBtu, Birch at 300 MW 3,225 and Cedar at 50 MW 662.5."""
    assert published.rows("SELECT source_id, member, mwh, total_usd FROM retained_costs ORDER BY 1") == [
        ("Alder", "East", pytest.approx(600), pytest.approx(5920 * 2)),
        ("Birch", "West", pytest.approx(300), pytest.approx(3225 * 2)),
        ("Cedar", "East", pytest.approx(50), pytest.approx(662.5 * 2.5)),
    ]


def test_sources_with_no_cost_data_are_flagged(all_rules):
    kinds = dict(all_rules.rows("SELECT kind, bool_or(has_cost_data) FROM retained_costs GROUP BY 1"))
    assert (kinds["hydro"], kinds["thermal"], kinds["purchase"]) == (False, True, True)


@pytest.mark.parametrize("seed", range(4))
def test_allocated_plus_retained_is_the_whole_cost(stack, seed):
    """For random output, sales, owners, rates and tax. The whole cost is worked here from the curves."""
    random = np.random.default_rng(seed)
    units, hours = ["Alder", "Birch", "Cedar"], np.arange(1, 9)
    mw = random.uniform([400, 250, 100], [600, 400, 200], (len(hours), 3))
    cents, east, bought_mwh = (
        random.uniform(150, 300, 3),
        random.integers(1, 100, 3),
        random.uniform(0, 40, 8),
    )

    def write(table, **columns):
        pd.DataFrame(columns).to_csv(stack.file(table), index=False)

    write("generation", date="2024-01-15", hour_ending=hours.repeat(3), unit=units * 8, mwh=mw.ravel())
    write("fuel_estimated", unit=units, fuel_151_cents_per_mmbtu=cents)
    write("owners", unit=units * 2, member=np.repeat(["East", "West"], 3), percent=[*east, *(100 - east)])
    pd.read_csv(stack.file("units")).assign(tax_code="all", tax_percent=4).to_csv(
        stack.file("units"), index=False
    )
    stack.edit("transactions", "B,delivery", "B,receipt")
    write(
        "mho_schedules",
        date="2024-01-15",
        hour_ending=[*hours, *hours],
        transaction=np.repeat(["A", "B"], 8),
        mwh=[*random.uniform(0, 300, 8), *bought_mwh],
        sequence=["1"] * 8 + [""] * 8,
        fuel_usd_per_mwh=[""] * 8 + ["24"] * 8,
    )
    stack.run()
    heat = np.array([400, 300, 150]) + np.array([8, 9, 10]) * mw + np.array([0.004, 0.005, 0.01]) / 2 * mw**2
    unit_usd, bought_usd = heat.sum(axis=0) * cents / 100, 24 * bought_mwh.sum()
    east_usd = unit_usd @ east / 100 + 0.6 * bought_usd
    both = stack.rows(
        "SELECT sum(usd) FROM (SELECT member, total_usd AS usd FROM retained_costs UNION ALL "
        "SELECT member, total_usd - tax_usd - oil_tax_usd FROM allocations) GROUP BY member ORDER BY member"
    )
    assert stack.value("SELECT sum(tax_usd) FROM allocations") > 0
    assert [usd for (usd,) in both] == pytest.approx(
        [east_usd, unit_usd.sum() + bought_usd - east_usd], rel=1e-12
    )


def test_retained_cost_takes_off_the_whole_ledger_on_both_bases(all_rules):
    for basis, ledger in [("estimated", "allocations"), ("actual", "adjusted_allocations")]:
        [(whole, retained)] = all_rules.rows(
            f"SELECT sum(output_usd), sum(total_usd) FROM retained_costs WHERE basis = '{basis}'"
        )
        allocated = all_rules.value(f"SELECT sum(total_usd - tax_usd - oil_tax_usd) FROM {ledger}")
        assert allocated + retained == pytest.approx(whole, rel=1e-12)


def test_the_cost_of_output_that_was_not_optimal(stack):
    """The best dispatch of 950 MW is Alder 600, Birch 300 and Cedar 50. Birch at 250 and Cedar at 100 cost
    537.5 MMBtu × $2.50 more and 518.75 MMBtu × $2.00 less: $306.25, which falls on the first sale.
    """
    stack.run()
    assert stack.rows("FROM redispatch_costs WHERE abs(total_usd) > 1e-6") == []
    stack.edit("generation", "Birch,400", "Birch,250")
    stack.run()
    assert stack.rows("SELECT transaction_id, total_usd FROM redispatch_costs") == [
        ("A", pytest.approx(306.25))
    ]


def test_a_month_with_no_sales_is_published(stack):
    stack.file("mho_schedules").write_text("date,hour_ending,transaction,mwh,sequence\n")
    stack.file("fuel_actual").write_text(STACK_ACTUAL)
    assert stack.run().status == "adjusted"
    assert stack.rows("FROM statements") == []
    assert stack.value("SELECT sum(mwh) FROM retained_costs WHERE basis = 'actual'") == 1100
    assert [stack.ecr(command).exit_code for command in ("verify", "diff", "close")] == [0, 0, 0]


def test_pumping_has_a_statement_but_no_margin(tmp_path):
    site = Site.of("pumping-and-adjustment", tmp_path)
    site.run()
    assert site.rows("SELECT DISTINCT company FROM statements WHERE transaction_id LIKE 'pumping:%'") == [
        ("(pumping)",)
    ]
    assert site.rows("FROM margins WHERE transaction_id LIKE 'pumping:%'") == []
