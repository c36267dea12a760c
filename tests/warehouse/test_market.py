"""A month that is settled by nodes, from its files to its views, its report and a later statement.

The figures are those of the case `market-settlement`, whose expected tables give them.
"""

import json
from decimal import Decimal

import pytest

from ecr_assets.reports.market_tables import settlement_tables
from ecr_assets.stored_month import StoredMonth
from ecr_assets.warehouse.connections import reading
from tests.reports.support import Page, number, write


@pytest.fixture
def site(published_case):
    return published_case("market-settlement")


def report(site, revision=None):
    with reading(site.database) as con:
        return settlement_tables(StoredMonth.open(con, site.month, revision))


def test_the_sale_is_due_at_its_price_whatever_its_terms(site):
    query = "SELECT billed_at, due_usd, revenue_usd FROM due_history JOIN margins USING (transaction_id)"
    assert site.rows(f"{query} WHERE NOT is_invoiced") == [("price", 4450, 4450)]
    assert site.ecr("verify").exit_code == 0


def test_members_bear_each_part_by_load_ratio_in_cents_that_add_up(site):
    site.edit("load_ratios", "East,0.6\nWest,0.4", "East,0.333333\nWest,0.333333\nNorth,0.333334")
    site.run()
    sums = (
        "SELECT charge, sum(COLUMNS('^(statement|sales|load|fuel_clause)_usd')) FROM {} GROUP BY 1 ORDER BY 1"
    )
    assert site.rows(sums.format("market_allocations_by_member")) == site.rows(
        sums.format("market_allocations")
    )
    fees = site.rows("SELECT sales_usd::TEXT FROM market_allocations_by_member WHERE charge = 'Export fee'")
    assert sorted(fees) == [("21.66",), ("21.67",), ("21.67",)]


def test_the_fuel_clause_takes_the_marked_charges(site):
    """Energy 33,563.40 less the purchase of 6,300.00, and the credit of -2,780.00. Capacity is not marked."""
    rest = "net_fuel_usd - (own_fuel_usd + purchase_fuel_usd + includable_usd - sales_usd - pumping_usd)"
    assert site.rows(f"SELECT member, market_usd, {rest} FROM fuel_clause ORDER BY 1") == [
        (member, Decimal(usd), Decimal(usd)) for member, usd in (("East", "14690.04"), ("West", "9793.36"))
    ]
    assert report(site)["fuel_clause"].total_of("total_usd") == 24483.40


def test_a_units_revenue_against_its_whole_cost(site):
    """At 100 MW Cedar burns 1,200 MMBtu, or $3,000. It ran four hours, and bought its award back in two."""
    columns = "revenue_usd, cost_usd, margin_usd, hours_run, hours_below_cost, below_cost_usd"
    assert site.rows(f"SELECT {columns} FROM unit_margins WHERE unit = 'Cedar'") == [
        (8380, 12000, -3620, 4, 1, -3500)
    ]
    whole = "SELECT round(sum(output_usd), 2) FROM retained_costs WHERE kind <> 'purchase'"
    assert site.value("SELECT sum(cost_usd)::DOUBLE FROM unit_margins") == site.value(whole)


def test_a_unit_that_lost_in_every_hour_has_one_margin(site):
    """Its revenue rounds down to $0.00 and its cost up to $0.01, though the loss is only $0.002."""
    hour = "'2025-10' AS month, 'estimated' AS basis, 'Cedar' AS unit, 'N' AS node, 1 AS mwh, 1 AS award_mwh"
    amounts = "0.004 AS revenue_usd, 0.006 AS cost_usd, -0.002 AS margin_usd, true AS is_below_cost"
    site.change(f"CREATE OR REPLACE VIEW hourly_unit_margins AS SELECT {hour}, {amounts}")
    assert site.rows("SELECT margin_usd::TEXT, below_cost_usd::TEXT FROM unit_margins") == [("-0.01",) * 2]


def test_the_report_ties_to_the_statement_and_says_what_own_load_bears(site):
    """In hour ending 4, 100 MWh were sold at the load's $34 the day before, and bought back at $44."""
    tables = report(site)
    assert [usd for _, usd in tables["tie"].rows] == [29110, 3.40, 5759]
    assert tables["tie"].total_of("total_usd") == tables["charges"].total_of("statement_usd") == 34872.40
    assert [usd for _, usd in tables["own_load"].rows] == [6300, 26260, 1000, 3.40, 9000, -2780]
    assert tables["own_load"].total_of("total_usd") == tables["charges"].total_of("load_usd")


def test_the_page_has_the_settlement_and_its_fuel_clause_ties(site, tmp_path):
    page = Page(write(site, tmp_path / "reports")["report.html"])
    assert number(page.column("Tie to the statement", "Amount, $")["Total"]) == Decimal("34872.40")
    assert number(page.column("Units against the market", "Margin, $")["Cedar"]) == -3620
    assert number(page.column("Fuel clause", "Market's charges, $")["Total"]) == Decimal("24483.40")
    assert abs(number(page.column("Fuel clause tie", "Amount, $")["Rounding to whole cents"])) <= Decimal(
        "0.02"
    )


def test_explain_tells_the_hours_trade(site):
    said = site.says("explain", "SPOT SALE", "--hour", "2025-10-15 1")
    assert "awards is 30 MWh" in said
    assert "day-ahead part: 0.75" in said
    assert "Cedar SOUTH 40.0000 32.0000 40.0000 34.0000 1,360.0000" in said
    assert "load ZONE 50.0000 34.0000 44.0000 38.0000 1,900.0000" in site.says(
        "explain", "SPOT BUY", "--hour", "2025-10-15 3"
    )


def test_a_later_statement_is_a_revision_with_no_dispatch(site, monkeypatch):
    site.says("close")
    site.edit("market_statement", "Capacity,9000,", "Capacity,9100,\nPenalty,50,")
    site.edit("market_charges", "Capacity,", "Penalty,sales,no\nCapacity,")
    site.set('closed_months = "frozen"')
    with monkeypatch.context() as patch:
        patch.setattr("ecr_assets.pipeline.stages.reconstruct", None)
        assert site.run().revision == 2
    said = site.says("diff")
    assert "No buyer's amount due changed" in said
    assert (
        "Capacity 9,000.00 9,100.00 +100.00 0.00 +100.00 0.00 Penalty 50.00 +50.00 +50.00 0.00 0.00" in said
    )
    assert len(json.loads(site.ecr("diff", "--json").stdout)["market_charges"]) == 2
    assert report(site, 1)["charges"].total_of("statement_usd") == 34872.40
    assert site.ecr("verify", "--revision", 1).exit_code == 0


def test_a_frozen_month_keeps_its_nodes(site):
    site.says("close")
    site.set('closed_months = "frozen"')
    site.edit("market_nodes", "Cedar,SOUTH", "Cedar,NORTH")
    assert not site.run().is_new_revision


def test_a_refusal_loses_nothing(site):
    before = site.contents()
    site.edit("real_time_prices", "2025-10-15,2,SOUTH,40\n", "")
    assert "SOUTH, the node of Cedar, has no price" in site.says("run", status=1)
    assert site.contents() == before


def test_a_statement_in_the_root_should_name_its_month(site):
    site.file("market_statement").rename(site.pool / "market_statement.csv")
    site.run()
    assert site.value("SELECT message FROM exceptions WHERE code = 'actuals_undated'").startswith(
        "market_statement"
    )
