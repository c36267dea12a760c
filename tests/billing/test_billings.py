"""What is due, and closing, correcting and voiding it."""

import json
from decimal import Decimal

import pytest

from ecr_assets.billing import recording
from ecr_assets.billing.requests import Request
from ecr_assets.errors import UserError
from ecr_assets.inputs import open_pool
from ecr_assets.pipeline import publication
from ecr_assets.pipeline.intermediates import open_intermediates
from ecr_assets.samples.starter import write_starter_pool
from tests.billing.support import left, set_cedar, set_price, set_terms, warned
from tests.publishing import work_month
from tests.warehouse.support import Site


@pytest.fixture
def starter(tmp_path):
    write_starter_pool(tmp_path / "pool")
    return Site(tmp_path / "pool", tmp_path / "ecr.duckdb", "2025-07")


def test_a_true_up_and_a_later_correction_on_the_starter_pool(starter, tmp_path):
    """A takes 465 hours × 537.5 MMBtu from Cedar, so each cent is worth $2,499.375."""
    actuals, to_bill = (
        starter.file("fuel_actual"),
        "SELECT company, total_usd FROM billing_corrections ORDER BY 1",
    )
    later = actuals.rename(tmp_path / "later.csv")
    starter.run()
    starter.says("close")
    later.rename(actuals)
    starter.run()
    assert "Net change +91,253.93" in starter.says("diff") and "+2,310,117.68" not in starter.says("diff")
    assert "$91,253.93 at actual rates" in starter.says("close", "--correction", "--note", "True-up")
    starter.edit("fuel_actual", "Cedar,241", "Cedar,245")
    starter.run()
    assert starter.rows(to_bill) == [("Company A", Decimal("9997.50"))]

    (tmp_path / "changes").mkdir()
    (tmp_path / "changes" / "fuel_actual.csv").write_text("unit,fuel_151_cents_per_mmbtu\nCedar,255\n")
    assert "Company A 662,334.38 687,328.13 +24,993.75" in starter.says("what-if", tmp_path / "changes")

    starter.says("void", "--note", "Sent too soon")
    assert starter.rows(to_bill) == [("Company A", Decimal("37490.63")), ("Company B", Decimal("63760.80"))]
    listed = starter.says("status", "--month", "2025-07")
    assert "2025-07 whole actual redispatch 3 0 0 closed, billing 1 2,218,863.75 101,251.43" in listed
    assert "2 correction voided by 3" in listed and "-91,253.93 Sent too soon" in listed


def test_a_corrected_price_is_left_to_bill_and_a_corrected_cost_is_only_journaled(stack):
    set_terms(stack, a="price,,")
    set_price(stack, 34)
    stack.run()
    assert "Company A 0.00 1,700.00 1,700.00" in stack.says("close")
    set_price(stack, 36)
    stack.run()
    assert left(stack) == {"Company A": 100}
    stack.says("close", "--correction")
    set_cedar(stack, 250)
    stack.run()
    assert left(stack) == {} and "but members' costs or load ratios have" in stack.says("status")
    assert "there is no invoice" in stack.says("close", "--correction")
    entries = stack.rows("SELECT account, debit_usd, credit_usd FROM journal WHERE billing = 3 ORDER BY line")
    assert entries == [("557", 107.5, 0), ("501", 0, 107.5)]


def test_an_amount_with_an_adder_is_rounded_once(stack):
    """A costs 537.5 × $2.51 = $1,349.125, and × 1.3 is $1,753.8625; from $1,349.13 it would be $1,753.87."""
    set_terms(stack, a="cost,30,", b="cost,10,1.5")
    set_cedar(stack, 231)
    stack.run()
    due = stack.rows("SELECT due_usd FROM amounts_due ORDER BY company")
    assert due == [(Decimal("1753.86"),), (Decimal("2515.00"),)]  # B: $2,150 × 1.1 + 100 MWh × $1.50
    stack.says("verify")


def test_a_sale_that_moves_is_refunded_to_one_buyer_and_billed_to_the_other(closed):
    set_terms(closed, buyer_of_a="Company C")
    closed.run()
    assert left(closed) == {"Company A": -1343.75, "Company C": 1343.75}
    buyers = json.loads(closed.ecr("diff", "--json").output)["buyers"]
    assert {each["name"]: each["change_usd"] for each in buyers} == left(closed)
    closed.says("close", "--correction")
    invoices = closed.rows("SELECT invoice, company, amount_usd FROM invoices WHERE billing = 2 ORDER BY 1")
    assert invoices == [("202401-2-01", "Company A", -1343.75), ("202401-2-02", "Company C", 1343.75)]
    assert closed.rows("SELECT company FROM amounts_due ORDER BY 1") == [("Company B",), ("Company C",)]


def test_voids_go_back_one_billing_at_a_time_until_the_month_is_open(closed):
    for cents in (240, 250):
        set_cedar(closed, cents)
        closed.run()
        closed.says("close", "--correction")
    assert "Nothing is left to bill" in closed.says("close", "--correction", status=1)
    assert "older than revision 3" in closed.says("close", "--correction", "--revision", 2, status=1)
    adjusted = "SELECT DISTINCT closed_revision, revision FROM prior_period_adjustments"
    assert closed.rows(adjusted) == [(1, 3)]
    assert "so void that one first" in closed.says("void", "--note", "Wrong", "--billing", 2, status=1)
    closed.says("void", "--note", "Wrong")
    assert "add --billing 2" in closed.says("void", "--note", "Wrong", status=1)
    assert "already voided, by billing 4" in closed.says("void", "--note", "Wrong", "--billing", 3)
    assert "is a void" in closed.says("void", "--note", "Wrong", "--billing", 4, status=1)
    assert "no billing 9" in closed.says("void", "--note", "Wrong", "--billing", 9, status=1)
    assert left(closed) == {"Company A": 53.75}
    closed.says("void", "--note", "Wrong", "--billing", 2)
    assert left(closed) == {"Company A": 107.5}
    assert "is open again" in closed.says("void", "--note", "Wrong too")
    assert (
        closed.rows("FROM closings") == closed.rows(adjusted) == closed.rows("FROM billing_corrections") == []
    )
    assert "no billing to void" in closed.says("void", "--note", "Wrong", status=1)
    assert "no billing to correct" in closed.says("close", "--correction", status=1)
    assert "This is billing 7" in closed.says("close")
    listed = closed.rows("SELECT previous_billing, voided_by, stands FROM billings ORDER BY billing")
    assert listed[:3] == [(None, 6, False), (1, 5, False), (2, 4, False)] and listed[6] == (None, None, True)
    closed.says("verify")


def test_a_month_billed_at_actuals_never_falls_back_to_estimates(published):
    set_cedar(published, 250)
    published.run()
    published.says("close")
    published.file("fuel_actual").write_text("unit,fuel_151_cents_per_mmbtu\nAlder,180\n")
    published.run()
    assert left(published) == {} and "now incomplete" in warned(published, "billed_actuals_missing")[0]
    published.file("fuel_actual").unlink()
    published.edit("mho_schedules", "A,50", "A,40")
    published.run()
    assert left(published) == {} and published.rows("FROM billing_corrections") == []
    assert "now missing" in warned(published, "billed_actuals_missing")[0]
    assert "has only estimates" in published.says("close", "--correction", status=1)
    published.says("verify")
    published.says("void", "--note", "The actuals were June's")
    assert warned(published, "billed_actuals_missing") == [] and len(left(published)) == 2


def test_files_that_changed_since_the_last_run_refuse_a_billing_unless_it_names_its_revision(published):
    set_cedar(published, 240)
    assert "(fuel_actual), so nothing was billed" in published.says("close", status=1)
    said = published.says("close", "--revision", 1)
    assert "files differ from revision 1 (fuel_actual)" in said and "Warning: the month is partial" in said
    published.run()
    set_cedar(published, "two")
    assert "they now have errors" in published.says("close", "--correction", status=1)
    set_cedar(published, 250)
    assert "add --revision 2" in published.says("close", "--correction", status=1)
    assert "$53.75 at actual rates" in published.says("close", "--correction", "--revision", 2)


def test_a_months_billings_are_dated_in_order(published):
    assert "is not a date" in published.says("close", "--date", "2024-02-30", status=2)
    assert "before 2024-01 began" in published.says("close", "--date", "2023-02-05", status=1)
    assert "in the future" in published.says("close", "--date", "2099-02-05")
    assert "is before 2099-02-05" in published.says("void", "--note", "Year", status=1)
    published.says("void", "--note", "Year", "--date", "2099-02-05")
    published.says("close", "--date", "2024-02-05")
    assert "is before 2024-02-05" in published.says("void", "--note", "No", "--date", "2024-02-04", status=1)
    assert (
        published.value("SELECT entry_date::VARCHAR FROM journal WHERE billing = 3 LIMIT 1") == "2024-02-05"
    )


def test_of_two_who_ask_at_once_the_second_is_refused(closed):
    before = closed.contents()
    late = Request(closed.database, closed.month, billings=[], note="Mine")
    for record in (lambda: recording.bill(late, None), lambda: recording.void(late)):
        with pytest.raises(UserError, match="Someone else has just changed"):
            record()
    assert closed.contents() == before


def test_a_month_that_is_closed_while_it_is_costed_is_not_restated(published):
    published.set('closed_months = "frozen"')
    published.edit("owners", "Cedar,East", "Cedar,West")
    with open_intermediates(published.database, published.month) as work:
        work_month(work, open_pool(published.pool))
        published.says("close", "--revision", 1)  # without that, the edited file would stop it
        with pytest.raises(UserError, match="Run it again"):
            publication.publish(work)
    assert published.run().revision == 1


@pytest.mark.parametrize("command", [["close"], ["void", "--note", "x"], ["diff"], ["journal"], ["what-if"]])
def test_a_second_month_is_never_dropped(closed_once, command):
    said = closed_once.says(*command, "--month", "2024-01", "--month", "2024-02", status=2)
    assert "2024-01 and 2024-02" in said


@pytest.mark.parametrize("command", ["verify", "status"])
def test_commands_that_take_several_months_look_at_each(closed_once, command):
    assert "no month 2023-12" in closed_once.says(
        command, "--month", "2023-12", "--month", "2024-01", status=1
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            "UPDATE billing_lines SET amount_usd = 1 WHERE company = 'Company A'",
            "Company A for A come to 1.00",
        ),
        ("UPDATE due_history SET scheduled_mwh = 1", "What is stored as due"),
        ("DELETE FROM journal_entries WHERE line = 1", "credits of billing 1 differ by -1343.75"),
        ("DELETE FROM journal_entries", "The journals have revenue of 0.00"),
        ("UPDATE statement_history SET total_usd = 1", "no longer have what was billed for B"),
        ("DELETE FROM closings", "The table closings"),
    ],
)
def test_verify_sees_billings_that_do_not_tie(closed, change, words):
    closed.change(change)
    assert words in closed.says("verify", status=1)


@pytest.mark.parametrize(
    ("case", "internal"), [("market-balance", "SPOT SALE"), ("pumping-and-adjustment", "pumping:")]
)
def test_the_market_and_pumping_get_no_invoice(published_case, case, internal):
    site = published_case(case)
    assert ("Market, left to book $" in site.says("status")) == (case == "market-balance")
    to_bill = site.value("SELECT sum(due_usd) FROM due_history WHERE is_invoiced")
    assert f"open 0.00 {to_bill:,}" in site.says("status")
    site.says("close")
    assert site.rows(f"FROM statements WHERE starts_with(transaction_id, '{internal}')")
    invoiced = site.rows("SELECT transaction_id FROM billing_lines WHERE invoice IS NOT NULL")
    assert invoiced and not any(name.startswith(internal) for (name,) in invoiced)
    assert ("is from the market" in site.says("status")) == (case == "market-balance")
    site.says("verify")
