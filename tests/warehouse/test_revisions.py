"""Revisions, and the commands that compare, confirm and close them."""

import json
import re
import shutil

import pytest

from ecr_assets.errors import UserError
from ecr_assets.inputs import content_hash
from ecr_assets.pipeline.intermediates import open_intermediates
from ecr_assets.pipeline.publication import publish
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.paths import work_folder
from ecr_assets.warehouse.revisions import find_revision, load_revision_inputs
from tests.warehouse.support import STACK_ACTUAL, Site


def correct_fuel(site):
    """Cedar's estimate rises by 10 cents, and so sale A by 537.5 MMBtu × $0.10 = $53.75."""
    site.edit("fuel_estimated", "Cedar,230", "Cedar,240")
    return site.run()


def test_an_unchanged_run_adds_no_revision_and_gives_the_same_rows(published):
    before = published.contents()
    header, *lines = published.file("generation").read_text().splitlines()
    published.file("generation").write_text("\r\n".join([header, *reversed(lines)]).replace("600", "600.0"))
    shutil.rmtree(work_folder(published.database))
    assert not published.run().is_new_revision
    assert published.contents() == before


def test_a_change_adds_a_revision_and_keeps_the_earlier_one(published):
    assert correct_fuel(published).revision == 2
    published.edit("fuel_estimated", "Cedar,240", "Cedar,230")
    assert published.run().revision == 3
    history = published.rows(
        "SELECT total_usd FROM statement_history WHERE transaction_id = 'A' ORDER BY revision"
    )
    assert history == [(1343.75,), (1397.5,), (1343.75,)]
    assert published.value("SELECT count(*) FROM statements") == 2
    stored = "SELECT (SELECT count(*) FROM stored_fuel_estimated), (SELECT count(*) FROM stored_generation)"
    assert published.rows(stored) == [(6, 3)]


def test_other_results_from_the_same_inputs_are_a_new_revision(published):
    published.change("UPDATE statement_history SET tax_usd = 0.01")  # as an older engine might have had it
    assert published.run().revision == 2


def test_a_month_is_replaced_alone(published):
    published.add_month("2024-02")
    published.run(month="2024-02")
    query = "FROM allocations WHERE month = '2024-02' ORDER BY ALL"
    before = published.rows(query)
    correct_fuel(published)
    assert published.rows(query) == before != []
    assert published.rows("SELECT month, revision FROM months ORDER BY 1") == [("2024-01", 2), ("2024-02", 1)]


def test_reruns_do_not_make_the_files_grow(all_rules, tmp_path):
    site, sizes = all_rules.copy_to(tmp_path), []
    for _ in range(12):
        with open_intermediates(site.database, site.month) as work:
            publish(work)
        sizes.append(site.database.stat().st_size)
    assert max(sizes[6:]) <= 1.1 * max(sizes[:6])


def test_stored_inputs_come_back_with_their_hashes(all_rules):
    with reading(all_rules.database) as con:
        revision = find_revision(con, all_rules.month)
        inputs = load_revision_inputs(con, revision)
    assert {name: content_hash(name, frame) for name, frame in inputs.tables().items()} == revision.hashes


def test_the_database_alone_is_enough(published, tmp_path):
    correct_fuel(published)
    (tmp_path / "backup").mkdir()
    backup = Site(
        tmp_path / "gone", shutil.copy(published.database, tmp_path / "backup" / "old.duckdb"), "2024-01"
    )
    shutil.rmtree(published.pool)
    shutil.rmtree(work_folder(published.database))
    assert "revision 1 is confirmed to the cent: $3,493.75" in backup.ecr("verify", "--revision", 1).output
    assert "revision 2 is confirmed to the cent: $3,547.50" in backup.ecr("verify").output
    assert "+53.75" in backup.ecr("diff").output
    assert [path.name for path in backup.database.parent.iterdir()] == ["old.duckdb"]
    assert backup.ecr("close").exit_code == 0


def test_verify_confirms_every_rule(all_rules):
    result = all_rules.ecr("verify")
    assert result.exit_code == 0 and "confirmed to the cent" in result.output


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            "UPDATE statement_history SET fuel_152_usd = 53.76 WHERE member = 'East'",
            "fuel_152_usd 53.76 53.75 -0.01",
        ),
        ("DELETE FROM statement_history WHERE member = 'West'", "B West total_usd 0.00 2,150.00"),
        ("UPDATE statement_history SET company = 'Another'", "the wrong buyer"),
        ("UPDATE stored_generation SET mwh = mwh + 1", "generation no longer has the hash"),
        ("DELETE FROM revision_inputs WHERE table_name = 'units'", "units no longer has the hash"),
        ("UPDATE quantities SET fuel_mmbtu = 2 * fuel_mmbtu", "ledger has 2,687.50 for A and East"),
        ("UPDATE revisions SET regulation_usd = 5", "Regulation is stored as 5.00 and comes to 0.00"),
    ],
)
def test_verify_shows_what_differs(published, change, words):
    published.change(change)
    result = published.ecr("verify")
    assert result.exit_code == 1
    assert words in " ".join(result.output.split())


def test_diff_shows_the_rows_and_the_deliveries(published):
    assert "only revision 1" in published.ecr("diff").output
    published.edit("mho_schedules", "2024-01-15,14,B,100,1\n", "")
    published.edit("generation", "Alder,600", "Alder,600.0")
    published.edit("heat_rates", "Cedar,0,150", "Cedar,0,151")
    published.file("fuel_actual").write_text(STACK_ACTUAL)
    correct_fuel(published)
    text = " ".join(published.ecr("diff").output.split())
    assert "changed Cedar: fuel_151_cents_per_mmbtu 230 -> 240" in text
    assert "changed Cedar, 0: a 150 -> 151" in text
    assert "removed 2024-01-15 14, B: mwh 100; sequence 1" in text
    assert "fuel_actual (a new file): 3 added" in text
    assert "generation" not in text
    assert "B 2,150.00 -2,150.00 -100.000 A 1,343.75 1,397.50 +53.75 0.000 " in text
    found = json.loads(published.ecr("diff", "--revision", 2, "--revision", 1, "--json").output)
    assert [(m["basis"], m["name"], m["change_usd"]) for m in found["deliveries"]] == [
        ("estimated", "B", 2150),
        ("estimated", "A", -53.75),
        ("actual", "A", -1451.25),
    ]


def test_diff_shows_cost_that_only_moved_between_members(published):
    published.edit("owners", "Cedar,East", "Cedar,West")
    published.run()
    found = json.loads(published.ecr("diff", "--json").output)
    assert [(m["name"], m["change_usd"]) for m in found["deliveries"]] == [("A", 0)]
    assert [(m["name"], m["change_usd"]) for m in found["members"]] == [("East", -1343.75), ("West", 1343.75)]


def test_corrections_show_against_the_closed_revision(published):
    adjustments = "SELECT basis, transaction_id, total_usd FROM prior_period_adjustments ORDER BY ALL"
    to_bill = "SELECT transaction_id, fuel_151_usd, total_usd FROM billing_corrections"
    assert "now closed at revision 1: $3,493.75" in published.ecr("close").output
    billed = published.rows("FROM statement_history ORDER BY ALL")
    assert published.rows(adjustments) == published.rows(to_bill) == []
    assert correct_fuel(published).closed_revision == 1
    assert published.rows(adjustments) == [("estimated", "A", 53.75)]
    published.file("fuel_actual").write_text(STACK_ACTUAL)
    published.run()
    assert published.rows(adjustments) == [
        ("actual", "A", 1451.25),
        ("actual", "B", 2150),
        ("estimated", "A", 53.75),
    ]
    assert published.rows(to_bill) == [("A", 107.5, 107.5)]
    assert published.rows("FROM statement_history WHERE revision = 1 ORDER BY ALL") == billed


def test_a_delivery_that_is_gone_or_has_another_buyer_is_refunded(published):
    published.ecr("close")
    published.edit("mho_schedules", "2024-01-15,14,B,100,1\n", "")
    published.edit("transactions", "Company A", "Company C")
    published.run()
    assert published.rows("SELECT company, mwh, total_usd FROM prior_period_adjustments") == [
        ("Company B", -100, -2150)
    ]
    assert published.rows("SELECT company, total_usd FROM billing_corrections ORDER BY 1") == [
        ("Company A", -1343.75),
        ("Company B", -2150),
        ("Company C", 1343.75),
    ]


def test_a_close_is_never_altered(published):
    correct_fuel(published)
    assert published.ecr("close", "--revision", 1).exit_code == 0
    closed = published.rows("FROM closings")
    assert "already closed" in published.ecr("close", "--revision", 1).output
    again = published.ecr("close")
    assert again.exit_code == 1 and "already closed at revision 1" in again.output
    assert published.rows("FROM closings") == closed


def test_a_revision_with_errors_is_closed_only_on_purpose(stack):
    stack.file("fuel_actual").write_text("unit,fuel_151_cents_per_mmbtu\nAlder,180\n")
    stack.run()
    assert stack.ecr("close").exit_code == 1
    assert stack.rows("FROM closings") == []
    assert stack.ecr("close", "--despite-errors").exit_code == 0


@pytest.mark.parametrize("command", ["diff", "verify", "close"])
def test_a_wrong_month_or_revision_is_explained(published, command):
    published.add_month("2024-02")
    published.run(month="2024-02")
    for arguments, status, words in [
        (["--revision", 1], 2, "Choose a month with --month. The database has 2024-01, 2024-02."),
        (["--month", "January"], 2, "Write it as 2025-07"),
        (["--month", "2023-01"], 1, "no month 2023-01"),
        (["--month", "2024-01", "--revision", 7], 1, "no revision 7"),
    ]:
        result = published.ecr(command, *arguments)
        assert result.exit_code == status and words in result.output


@pytest.mark.parametrize(
    ("table", "edit"),
    [("regulation_costs", "total_usd = total_usd + 0.01"), ("hourly_sequence", "price_usd_per_mwh = 999")],
)
def test_verify_sees_an_edit_to_an_hourly_table_and_a_run_undoes_it(published, table, edit):
    published.change(f"UPDATE {table} SET {edit}")
    done = published.ecr("verify")
    assert (done.exit_code, f"The table {table} is not what" in done.output) == (1, True)
    published.run()
    assert published.ecr("verify").exit_code == 0


def test_a_pool_may_be_renamed_but_another_may_not_take_its_month(published):
    settings = published.pool / "pool.toml"
    settings.write_text('name = "Renamed"\ntimezone = "America/New_York"\n')
    assert not published.run().is_new_revision
    before = published.contents()
    settings.write_text('name = "Another"\ntimezone = "America/New_York"\n')
    for file in published.pool.rglob("*.csv"):
        file.write_text(re.sub("Alder|Birch|Cedar", r"New \g<0>", file.read_text()))
    with pytest.raises(UserError, match="for another pool, 'Renamed'"):
        published.run()
    assert published.contents() == before
