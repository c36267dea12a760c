"""A closed month stays put: its root tables, its method and its edition of the rules."""

import json
import lzma
from decimal import Decimal
from pathlib import Path

import pytest

from ecr_assets.billing import restating
from ecr_assets.inputs import MonthRefused, open_pool
from ecr_assets.pipeline.loading import month_inputs
from tests.billing.support import append, left, set_cedar, set_terms, warned
from tests.warehouse.support import STACK_ACTUAL, Site

MEMBERS = "SELECT member, total_usd FROM billing_corrections ORDER BY 1"


def read(site):
    return month_inputs(site.database, open_pool(site.pool), site.month)


def notes(site, code="root_change_held_back"):
    return [str(finding) for finding in read(site).findings if finding.code == code]


def test_a_root_change_is_held_back_until_the_month_is_restated(frozen):
    frozen.edit("owners", "Cedar,East", "Cedar,West")
    assert frozen.run().revision == 1
    [note] = warned(frozen, "root_change_held_back")
    assert note.startswith("owners.csv:") and "the rows for Cedar" in note and "--restate" in note
    set_cedar(frozen, 250)
    frozen.run()
    assert frozen.rows(MEMBERS) == [("East", 107.5)]
    assert frozen.run(restate=True).revision == 3
    assert frozen.rows(MEMBERS) == [("East", -1343.75), ("West", 1451.25)]
    frozen.edit("owners", "Birch,West", "Birch,East")
    assert frozen.run().revision == 3 and "the rows for Birch)" in warned(frozen, "root_change_held_back")[0]


def test_without_the_setting_a_root_change_restates_with_a_warning_and_the_setting_undoes_it(closed):
    closed.edit("owners", "Cedar,East", "Cedar,West")
    closed.run()
    [note] = warned(closed, "closed_month_restated")
    assert all(words in note for words in ("owners.csv", 'closed_months = "frozen"', "up $1,343.75"))
    closed.set('closed_months = "frozen"')
    assert closed.run().revision == 3 and closed.rows(MEMBERS) == []


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda site: set_terms(site, a="cost,10,", buyer_of_a="Company C"), "transactions.csv"),
        (lambda site: site.edit("heat_rates", "Cedar,0,150,10", "Cedar,0,150,ten"), "it has errors"),
        (lambda site: site.file("owners").unlink(), "it is gone"),
        (lambda site: site.edit("units", "Cedar,thermal,WV,50,200\n", ""), "units.csv"),
        (lambda site: site.set('method = "stack"'), "the method is now stack"),
        (
            lambda site: (site.pool / "exclusions.csv").write_text("transaction,source\nA,Cedar\n"),
            "rows for A",
        ),
        (lambda site: (site.pool / "fuel_actual.csv").write_text(STACK_ACTUAL), "it is new"),
        (
            lambda site: (site.pool / "buyers.csv").write_text("company,name\nCompany A,Acme\n"),
            "next billing",
        ),
    ],
)
def test_every_kind_of_root_change_is_named_and_changes_no_input(frozen, change, words):
    before = read(frozen).inputs
    change(frozen)
    after = read(frozen).inputs
    assert after.method == "redispatch" and list(after.tables()) == list(before.tables())
    for name, frame in before.tables().items():
        assert frame.reset_index(drop=True).equals(after.tables()[name].reset_index(drop=True)), name
    [note] = notes(frozen)
    assert words in note


def test_the_months_own_files_and_dated_root_rows_apply(frozen):
    own = frozen.pool / frozen.month
    (own / "owners.csv").write_text(frozen.file("owners").read_text().replace("Cedar,East", "Cedar,West"))
    (own / "pool.toml").write_text('method = "stack"\n')
    (frozen.pool / "startups.csv").write_text("date,hour_ending,unit,fuel_usd\n2024-01-15,14,Cedar,100\n")
    inputs = read(frozen).inputs
    assert (inputs.method, len(inputs.startups), list(inputs.owners["member"])[-1]) == ("stack", 1, "West")
    assert notes(frozen) == []
    (own / "owners.csv").rename(own / "ownres.csv")
    with pytest.raises(MonthRefused, match=r"ownres\.csv"):
        read(frozen)


def test_a_true_up_in_a_root_file_that_names_the_month_applies(frozen):
    header, *rows = STACK_ACTUAL.splitlines()
    dated = [f"month,{header}", *(f"{month},{row}" for month in ("2023-12", "2024-01") for row in rows)]
    (frozen.pool / "fuel_actual.csv").write_text("\n".join(dated))
    frozen.run()
    assert left(frozen) == {"Company A": 107.5}
    assert notes(frozen) == notes(frozen, "actuals_undated") == []


def test_actuals_in_the_root_that_name_no_month_draw_a_warning(stack):
    (stack.pool / "fuel_actual.csv").write_text(STACK_ACTUAL)
    assert "names no month" in notes(stack, "actuals_undated")[0]
    (stack.pool / stack.month / "fuel_actual.csv").write_text(STACK_ACTUAL)
    assert notes(stack, "actuals_undated") == []


def test_root_rows_for_a_new_unit_or_sale_apply_once_the_month_uses_it(frozen):
    append(frozen, "transactions", "C,delivery,Company C,PA,short_term,1")
    append(frozen, "units", "Dogwood,thermal,WV,10,100")
    append(frozen, "heat_rates", "Dogwood,0,100,12,0.01")
    append(frozen, "owners", "Dogwood,West,100")
    assert frozen.run().revision == 1 and notes(frozen) == []
    frozen.edit("transactions", "Company A", "Company Z")
    append(frozen, "mho_schedules", "2024-01-15,14,C,10,3")
    append(frozen, "generation", "2024-01-15,14,Dogwood,20")
    append(frozen, "fuel_estimated", "Dogwood,300,0,0")
    frozen.run()
    assert left(frozen) == {"Company C": 364.5}  # Dogwood from 20 MW to 10: 121.5 MMBtu × $3.00
    assert "the rows for A)" in notes(frozen)[0]


def test_a_new_unit_brings_its_own_loss_axis(published_case):
    site = published_case("losses")
    site.set('closed_months = "frozen"')
    site.says("close")
    site.file("loss_coefficients").write_text(
        "axis,north,south,west,B0\nnorth,0.005,0.001,0,0.002\nsouth,0.001,0.003,0,-0.001\n"
        "west,0,0,0.002,0\nB00,,,,0.01\n"
    )
    append(site, "units", "Dam,hydro,WV,,,west")
    append(site, "owners", "Dam,West,100")
    append(site, "generation", "2024-04-15,14,Dam,20")
    matrix = read(site).inputs.loss_coefficients.set_index(["axis", "term"])["coefficient"]
    assert (matrix["west", "west"], matrix["north", "north"]) == (0.002, 0.004)


def test_a_new_name_goes_on_the_next_correction_and_not_on_what_was_sent(frozen):
    (frozen.pool / "buyers.csv").write_text("company,name,terms\nCompany A,Acme Power,Net 10\n")
    assert frozen.run().revision == 1
    set_cedar(frozen, 250)
    frozen.run()
    frozen.says("close", "--correction")
    query = "SELECT name, terms, amount_usd FROM invoices WHERE company = 'Company A' ORDER BY billing"
    assert frozen.rows(query) == [("Company A", None, 1343.75), ("Acme Power", "Net 10", 107.5)]


def test_lost_rows_are_doubted_until_they_are_billed(published):
    append(published, "transactions", "C,delivery,Company C,PA,short_term,1")
    append(published, "mho_schedules", "2024-01-15,14,C,10,3")
    exclusions = published.pool / published.month / "exclusions.csv"
    exclusions.write_text("transaction,source\nA,Alder\n")
    published.run()
    published.says("close")
    exclusions.unlink()
    published.edit("mho_schedules", "2024-01-15,14,B,100,1\n2024-01-15,14,C,10,3\n", "")
    published.run()
    set_cedar(published, 250)
    published.run()
    assert (
        "has 1 row for the month, and had 3 rows in revision 2" in notes(published, "table_much_shorter")[0]
    )
    assert "exclusions.csv: The table is gone" in notes(published, "table_gone")[0]
    assert "had 3 rows" in published.says("close", "--correction")
    assert notes(published, "table_much_shorter") == []


def test_an_open_months_lost_table_is_doubted_by_a_second_run_too(stack):
    set_cedar(stack, 250)
    stack.run()
    stack.file("fuel_actual").unlink()
    assert notes(stack, "table_gone")
    stack.run()
    assert notes(stack, "table_gone")


@pytest.fixture
def released(tmp_path):
    """The first release ran `what-may-rise` and closed it, at $5,816.97."""
    site = Site.of("what-may-rise", tmp_path)
    stored = Path(__file__).with_name("what-may-rise-closed-by-format-1.duckdb.xz")
    site.database.write_bytes(lzma.decompress(stored.read_bytes()))
    return site


def test_a_month_that_the_release_closed_keeps_its_edition_until_it_is_restated(released):
    assert "confirmed to the cent: $5,816.97" in released.says("verify")
    assert not released.run().is_new_revision and left(released) == {}
    billed = released.rows("SELECT billing, kind, user_name, stands, amount_usd FROM billings")
    assert billed == [(1, "close", None, True, Decimal("5816.97"))]
    assert released.value("SELECT sum(credit_usd) FROM journal WHERE account = '447'") == Decimal("5816.97")

    released.edit("transactions", "Company A", "Company C")
    released.run()
    assert left(released) == {"Company A": -5113.22, "Company C": 5113.22}
    released.run(restate=True)
    assert released.run().revision == 3
    assert released.rows("SELECT edition FROM revisions ORDER BY revision") == [(1,), (1,), (3,)]
    assert "The rules changed from edition 1 to edition 3" in released.says("diff")
    rules = json.loads(released.ecr("diff", "--revision", 1, "--json").output)["rules"]
    assert "starting or stopping" in rules["corrections"][0]
    worth = sum(each["change_usd"] for each in rules["deliveries"])
    assert worth == pytest.approx(sum(left(released).values())) != 0


def test_a_voided_month_takes_the_newest_edition_only_when_it_is_restated(released):
    released.says("void", "--note", "Never sent")
    assert released.run().revision == 1
    assert released.run(restate=True).revision == released.run().revision == 2
    assert released.value("SELECT edition FROM months") == 3


def test_a_voided_month_stays_frozen_and_is_billed_again_to_the_new_address(frozen):
    frozen.says("void", "--note", "Wrong address")
    set_terms(frozen, a="cost,10,")
    frozen.edit("owners", "Cedar,East", "Cedar,West")
    (frozen.pool / "buyers.csv").write_text("company,address\nCompany A,9 Elm Street\n")
    assert frozen.run().revision == 1 and len(warned(frozen, "root_change_held_back")) == 3
    frozen.says("close")
    query = "SELECT address, amount_usd FROM invoices WHERE invoice = '202401-3-01'"
    assert frozen.rows(query) == [("9 Elm Street", 1343.75)]


def test_a_restatement_says_what_it_moved_and_can_be_undone(frozen):
    def moved_by(**options):
        before = restating.billed_months(frozen.database, [frozen.month])
        frozen.run(**options)
        return list(restating.what_moved(frozen.database, before))

    set_terms(frozen, a="cost,10,")
    frozen.edit("owners", "Cedar,East", "Cedar,West")
    assert moved_by(restate=True) == [
        "2024-01, revision 1 to 2 (owners, transactions): buyers owe $134.38 more; some members' costs "
        "are up $1,343.75; others' are down $1,343.75."
    ]
    restating.undo_restatements(frozen.database, open_pool(frozen.pool), [frozen.month])
    assert "buyers are owed $134.38" in moved_by()[0]
    assert left(frozen) == {} and frozen.rows(MEMBERS) == []


def test_only_a_frozen_pool_can_undo_a_restatement(closed_once):
    assert 'Without closed_months = "frozen"' in closed_once.says("run", "--undo-restate", status=1)


def test_a_new_edition_that_moves_no_figure_adds_no_revision(published):
    published.change("UPDATE revisions SET edition = 1")
    assert not published.run().is_new_revision
