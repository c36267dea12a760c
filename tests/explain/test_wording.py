"""What an explanation says of the method, the market, dated prices, the studies and the doubts."""

import shlex

import pytest
from click.testing import CliRunner

from ecr_assets.cli.main import main
from tests.explain.support import explained, printed_tables, said
from tests.warehouse.support import Site


def stops(site, *arguments):
    tables = printed_tables(site.ecr("explain", *arguments).stdout)
    return {row["Source"]: row["Stopped by"] for table in tables for row in table if "Stopped by" in row}


def test_a_stacked_hour_says_so_and_which_way_its_sources_may_move(published):
    site = published("stacking")
    assert "costed by stacking, with edition 3 of the rules and the exact solver" in said(site, "A")
    held = "stacking: it may only fall"
    assert stops(site, "A", "--hour", "2025-04-15 1") == {"Cedar": "λ", "Alder": held, "Birch": held}
    # In this hour Cedar's direct energy exceeds the schedule.
    assert "a source may only rise" in said(site, "A", "--hour", "2025-04-15 2")


def test_a_cheap_unit_at_its_low_is_held_there_by_stacking_and_not_by_the_low(tmp_path):
    site = Site.of("stacking", tmp_path)
    site.edit("generation", "2025-04-15,1,Alder,400", "2025-04-15,1,Alder,200")
    site.run()
    assert stops(site, "A", "--hour", "2025-04-15 1")["Alder"] == "stacking: it may only fall"


def test_a_high_that_is_lower_than_the_one_entered_has_its_reason(published):
    site = published("what-may-rise")
    assert stops(site, "A", "--hour", "2025-03-15 1")["Alder"] == "starting or stopping"
    assert "Alder is below all of its lows" in said(site, "A", "--hour", "2025-03-15 1")
    # The next hour gives Alder a high of its own.
    assert "below all of its lows" not in said(site, "A", "--hour", "2025-03-15 2")
    assert "is on one boiler" in said(site, "A", "--hour", "2025-03-15 3")


def test_the_market_position_is_added_up(published):
    site = published("market-balance")
    position, *_ = printed_tables(site.ecr("explain", "SPOT SALE", "--hour", "2025-05-15 2").stdout)
    assert [row["MWh"] for row in position] == ["1,100.0000", "30.0000", "100.0000", "0.0000", "990.0000"]
    assert explained(site, "SPOT SALE", "--hour", "2025-05-15 2")["market"]["position_mwh"] == 40
    assert "The shortfall is the schedule of SPOT BUY" in said(site, "SPOT BUY", "--hour", "2025-05-15 5")


def test_a_dated_price_is_traced_to_its_row(published):
    site = published("fuel-prices")
    assert "dated price" not in said(site, "A", "--hour", "2025-06-15 9")
    row = "its dated price from the hour 2025-06-15 10: 480 cents an MMBtu, with no actual."
    assert f"Fuel 151 for Cedar is {row}" in said(site, "A", "--hour", "2025-06-15 11")


def test_a_month_has_its_tons(published):
    site = published("allowances")
    tons = dict(
        site.rows("SELECT pollutant, sum(tons) FROM emissions WHERE transaction_id = 'A' GROUP BY ALL")
    )
    assert explained(site, "A")["tons"] == pytest.approx(tons)
    assert sorted(tons) == ["CO2", "NOx", "SO2"]


def test_a_study_of_a_month_points_to_its_largest_hour(published):
    site = published("savings-and-outages")
    # Birch's 100 MW stood in for a purchase at $25, and would have taken 1,075 MMBtu at $2.00 or $2.20.
    assert [costs["net_usd"] for costs in explained(site, "Birch")["costs"]] == pytest.approx([350, 135])
    lines = site.ecr("explain", "Birch").stdout.splitlines()
    [command] = [shlex.split(line) for line in lines if line.startswith("  ecr explain")]
    assert CliRunner().invoke(main, command[1:]).stdout.endswith("the published extra cost is $135.00\n")


def test_a_doubt_is_shown_for_the_month_and_for_each_of_its_hours(published):
    site = published("supplemental-oil")
    [doubt] = explained(site, "A")["doubts"]
    assert (doubt["code"], len(doubt["hours"])) == ("much_redispatch", 3)
    assert sum(doubt["hours"].values()) == pytest.approx(doubt["at_stake_usd"])
    assert doubt["message"] in said(site, "A")
    for hour, usd in doubt["hours"].items():
        assert hour in doubt["message"]  # on the pool's clock
        assert f"much_redispatch: This hour's part is ${usd:,.2f}." in said(site, "A", "--hour", hour)


def test_a_doubt_is_not_shown_for_another_delivery(published):
    site, hour = published("what-may-rise"), "2025-03-15 4"
    assert "high_cost_low_load" in said(site, "B", "--hour", hour)
    assert "high_cost_low_load" not in said(site, "A", "--hour", hour)
