"""`ecr explain`, as it is typed. The figures are those of the method's example: see `stack_site`."""

import shlex
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest
from click.testing import CliRunner

from ecr_assets.cli.main import main
from tests.explain.support import explained, printed_tables
from tests.reports.support import HOUR, NAMES
from tests.warehouse.support import Site


def test_an_hour_is_told_from_the_order_to_the_ledger(stack):
    done = stack.ecr("explain", "A", "--hour", HOUR)
    order, system, sources, heat, dollars, members, _ = printed_tables(done.stdout)
    assert [(row["Delivery"], row["Sequence"]) for row in order] == [("A", "20"), ("B", "10")]
    assert list(system[0].values()) == ["Load, MW", "1,100.0000", "1,050.0000", "50.0000"]
    assert list(sources[0].values())[:5] == ["Cedar", "100.0000", "50.0000", "50.0000", "its normal low"]
    assert [row["MMBtu"] for row in heat] == ["537.5000"]
    assert [(row["× Rates, $"], row["= Cost $"]) for row in dollars] == [("2.3 + 0.1 + 0.1", "1,343.7500")]
    assert [(row["Member"], row["Share"]) for row in members] == [("East", "100%")]
    assert "waiting for its actual fuel costs" in done.stdout
    assert done.stdout.endswith("At estimated rates, the ledger has $1,343.75\n")


def test_the_keys_of_the_json_are_the_documented_ones(stack):
    assert list(explained(stack, "A", "--hour", HOUR)) == [
        *("subject", "hour", "hour_start_utc", "order", "step", "direct_allocations", "sources"),
        *("takings", "exceptions", "costs", "market", "dated_prices", "emissions", "doubts"),
    ]
    assert list(explained(stack, "A")) == [
        *("subject", "hours", "scheduled_mwh", "supplied_mwh", "revenue_usd", "unpriced_cost_usd"),
        *("margin_usd", "hours_below_cost", "dearest_hours", "dearest_hours_per_mwh", "exceptions", "costs"),
        *("tons", "doubts", "due_usd", "revenue_by_day"),
    ]


def test_each_revision_is_explained_from_the_database_alone(corrected):
    latest, first = (explained(corrected, "A", "--hour", HOUR, *more) for more in ([], ["--revision", 1]))
    assert [costs["ledger_usd"] for costs in latest["costs"]] == pytest.approx([1343.75, 1451.25])
    assert [costs["ledger_usd"] for costs in first["costs"]] == pytest.approx([1343.75])
    assert any(notice.startswith("Earlier revision") for notice in first["subject"]["notices"])
    assert explained(corrected, "A", "--revision", 1)["costs"][0]["statement_usd"] == 1343.75


def test_the_repeated_autumn_hour_is_an_hour_of_its_own(tmp_path):
    site = Site.of("clock-change", tmp_path)
    site.run(month="2024-11")
    first, second = (explained(site, "A", "--hour", f"2024-11-03 {ending}") for ending in ("2", "2*"))
    # New York's clocks go back at 06:00 UTC. The schedules are those of the case's file.
    assert (first["hour_start_utc"], first["step"]["scheduled_mwh"]) == ("2024-11-03T05:00:00Z", 20)
    assert (second["hour_start_utc"], second["step"]["scheduled_mwh"]) == ("2024-11-03T06:00:00Z", 30)
    assert "the repeated hour" in site.ecr("explain", "A", "--hour", "2024-11-03 2*").stdout


@pytest.mark.parametrize("delivery", ["S01", "STANDBY", "pumping:Ridge Storage"])
def test_a_month_adds_up_to_its_statement_every_way(all_rules, delivery):
    told = explained(all_rules, delivery)
    where = f"WHERE transaction_id = '{delivery}'"
    stated = dict(all_rules.rows(f"SELECT basis, total_usd::DOUBLE FROM statements_by_delivery {where}"))
    assert {costs["basis"]: costs["statement_usd"] for costs in told["costs"]} == stated
    for costs in told["costs"]:
        for parts in ("components", "sources", "items", "members"):
            assert round(sum(costs[parts].values()), 2) == costs["statement_usd"]
    hourly = f"SELECT sum(total_usd) FROM adjusted_allocations {where} GROUP BY hour_start_utc"
    dearest = [usd for (usd,) in all_rules.rows(f"{hourly} ORDER BY 1 DESC LIMIT 5")]
    assert [hour["cost_usd"] for hour in told["dearest_hours"]] == pytest.approx(dearest, abs=0.01)


@pytest.mark.parametrize(("delivery", "usd"), [(NAMES["A"], "$1,343.75"), (NAMES["B"], "$2,150.00")])
def test_a_month_points_to_a_command_that_works_whatever_the_name(oddly_named, delivery, usd):
    lines = oddly_named.ecr("explain", delivery).stdout.splitlines()
    assert lines[-1] == f"At estimated rates, the month's cost is {usd}"
    [command] = [shlex.split(line) for line in lines if line.startswith("  ecr explain")]
    assert CliRunner().invoke(main, command[1:]).stdout.endswith(f"the ledger has {usd}\n")


def test_a_ledger_that_was_altered_is_not_explained_away(stack, tmp_path):
    site = replace(stack, database=shutil.copy(stack.database, tmp_path))
    site.change("UPDATE quantities SET fuel_mmbtu = 600 WHERE transaction_id = 'A'")  # × $2.50
    hour, month = site.ecr("explain", "A", "--hour", HOUR), site.ecr("explain", "A")
    assert "the ledger has NOT the 1,343.7500 worked out here, but $1,500.00" in hour.stdout
    assert "the month's cost is NOT the ledger's 1,500.00, but $1,343.75" in month.stdout
    assert (hour.exit_code, month.exit_code) == (1, 1)
    assert "ecr verify" in hour.stderr
    for_buyer = site.ecr("explain", "A", "--for-buyer")
    assert (for_buyer.exit_code, for_buyer.stdout) == (1, "")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([], 2, "and a delivery"),
        (["S01", "--hour", "2025-11-01", "7", "x"], 2, "Quote a name or an hour"),
        (["S1"], 1, "Did you mean"),
        (["'; DROP TABLE quantities; --"], 1, "It has 'S01', 'S02'"),
        (["P1", "--for-buyer"], 1, "is not a sale that a buyer is invoiced for"),
        (["P1", "--hour", "2025-11-20 1"], 1, "has no energy kept"),
        (["Ridge Storage"], 1, "is a unit with no outage"),
        (["S01", "--for-buyer", "--json"], 2, "cannot go with --for-buyer"),
        (["S01", "--hour", "noon"], 2, "is not an hour"),
        (["S01", "--hour", "2025-11-01 25"], 2, "That day's hours ending are"),
        (["S01", "--hour", "2025-11-01 2*"], 2, "There is no hour"),
        (["S01", "--hour", "2025-12-01 1"], 1, "no month 2025-12"),
        (["S01", "--hour", "2025-11-01 1", "--month", "2025-10"], 2, "is not in 2025-10"),
        (["S01", "--hour", "2025-11-20 1"], 1, "has no generation"),
        (["STANDBY", "--hour", "2025-11-01 1"], 1, "Its nearest hour is 2025-11-01 7"),
        (["S01", "--revision", "2"], 1, "Its latest is 1"),
    ],
)
def test_a_mistake_gets_a_plain_answer(all_rules, arguments, status, message):
    done = all_rules.ecr("explain", *arguments)
    assert (done.exit_code, done.stdout) == (status, "")
    assert message in done.stderr


def test_it_does_not_import_dagster(stack):
    script = (
        "import sys; from ecr_assets.cli.main import main; main(standalone_mode=False); "
        "sys.exit('dagster' in sys.modules)"
    )
    words = ["explain", stack.database.parent, "a", "--hour", HOUR]
    done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True)
    assert done.returncode == 0, done.stderr
    assert b"$1,343.75" in done.stdout
