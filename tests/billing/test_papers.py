"""What a billing stores and sends: its invoices, members' settlements, and the fuel-clause paper."""

from dataclasses import replace
from decimal import Decimal

import pandas as pd
import pytest

from ecr_assets.billing.invoices import documents
from ecr_assets.inputs import open_pool, read_month
from ecr_core.costing import Costing
from ecr_core.money.adjustment import still_estimated
from tests.billing.support import left, set_cedar, set_terms
from tests.reports.support import Page, report_page, write
from tests.warehouse.support import CASES
from tests.warehouse.test_released import released

SELLER = """[seller]
name = "River Power"
address = "1 Dam Road\\nAnytown, WV"
contact = "555-0100"
remit_to = "Sample Bank, account 7"
"""
SETTLED = "SELECT member, cost_usd, margin_usd FROM member_settlements WHERE billing = {} ORDER BY member"


def stored_page(site, invoice, issue=1):
    return Page(
        site.value(f"SELECT page FROM invoice_documents WHERE invoice = '{invoice}' AND issue = {issue}")
    )


def set_particulars(site, address, reference):
    (site.pool / "buyers.csv").write_text(f"company,address,days_to_pay\nCompany A,{address},30\n")
    site.file("transactions").write_text(
        "transaction,direction,company,state,type,reference\n"
        f"A,delivery,Company A,PA,short_term,{reference}\nB,delivery,Company B,PA,short_term,\n"
    )


def test_an_invoice_has_what_a_clerk_needs_and_can_be_issued_again(stack, tmp_path):
    stack.set(f'closed_months = "frozen"\n{SELLER}')
    set_particulars(stack, "1 Main Street", "PO 7")
    stack.run()
    assert "no due date for Company B" in stack.says("close", "--date", "2024-02-05")
    first = stored_page(stack, "202401-1-01")
    for words in ("River Power", "Anytown, WV", "555-0100", "Pay toSample Bank, account 7", "ReferencePO 7"):
        assert words in first.text
    assert "DateFebruary 5, 2024" in first.text and "Due dateMarch 6, 2024" in first.text  # a leap year
    assert "PO 7" not in stored_page(stack, "202401-1-02").text

    before = stack.contents()
    assert "Nothing was recorded" in stack.says("reissue", "--invoice", "202401-1-01")
    assert "Did you mean 202401-1-01?" in stack.says("reissue", "--invoice", "202401-101", status=1)
    set_particulars(stack, "9 Elm Street", "<b>PO 8")
    assert "address: 9 Elm Street reference: <b>PO 8" in stack.says("reissue", "--invoice", "202401-1-01")
    assert {name for name, rows in stack.contents().items() if rows != before[name]} == {"invoice_documents"}
    files = write(stack, tmp_path / "out", "--billing", 1, "--buyer", "Company A")
    old, new = (Page(files[f"invoice-1-{issue}company-a.html"]) for issue in ("", "issue-2-"))
    assert old.text.strip() == first.text.strip() and new.tables == old.tables
    assert all(words in new.text for words in ("Issued again", "9 Elm Street", "<b>PO 8", "DateFebruary 5"))
    assert "PO 7" not in new.text and "Main Street" not in new.text

    stack.database.unlink()
    stack.says("recover")
    stack.says("void", "--note", "Wrong")
    cancellation = stored_page(stack, "202401-2-01").text
    assert "9 Elm Street" in cancellation and "PO 8" in cancellation and "Pay to" not in cancellation
    assert "was voided" in stack.says("reissue", "--invoice", "202401-1-01", status=1)


def test_a_misspelled_part_of_the_seller_is_refused(published):
    published.set('seller.adress = "1 Dam Road"')
    assert "Did you mean address?" in published.says("close", status=1)


def test_a_sent_invoice_does_not_depend_on_todays_code(closed, tmp_path, monkeypatch):
    monkeypatch.setattr(documents, "_provenance", lambda *_: "New words")
    for options in ([], ["--show-members"]):
        page = Page(write(closed, tmp_path / "out", "--billing", 1, *options)["invoice-1-company-a.html"])
        assert "New words" not in page.text and ("Members" in page.tables) == bool(options)


def test_an_invoice_says_how_much_still_stands_on_estimates(published):
    """Only Cedar's fuel has an actual rate. Handling and maintenance are 20 cents on each MMBtu."""
    published.file("fuel_actual").write_text("unit,fuel_151_cents_per_mmbtu\nAlder,\nBirch,\nCedar,250\n")
    (published.pool / published.month / "pool.toml").write_text('method = "stack"\n')
    published.run()
    published.says("close")
    for_a, for_b = (stored_page(published, f"202401-1-0{n}").text for n in (1, 2))
    assert "cost of $1,451.25, $107.50 still stands on estimated" in for_a
    assert "cost of $2,150.00, $2,150.00 still stands on estimated" in for_b
    assert "actual fuel prices" not in for_b and "dispatch" not in for_b


@pytest.mark.parametrize("case", ["fuel-prices", "allowances", "pumping-and-adjustment"])
def test_nothing_stands_on_estimates_once_every_rate_is_given(case):
    pool = open_pool(CASES / case / "pool")
    inputs = read_month(pool, pool.months()[0]).inputs
    given = replace(
        inputs,
        fuel_actual=inputs.fuel_estimated.filter(inputs.fuel_actual.columns).fillna(0),
        fuel_prices=inputs.fuel_prices.assign(actual_151_cents_per_mmbtu=300.0),
        allowance_prices=inputs.allowance_prices.assign(actual_usd_per_ton=50.0),
    )
    blank = replace(given, fuel_actual=pd.DataFrame({"unit": given.fuel_actual["unit"]}))
    quantities = Costing(inputs, "exact").monthly_quantities
    assert still_estimated(given, quantities).abs().max() < 1e-6 < still_estimated(blank, quantities).max()


def test_members_are_owed_their_cost_and_their_share_of_the_margin(published, tmp_path):
    """A's adder of 10% is $134.38. Sixty percent of that is $80.628, so East gets the odd cent."""
    ratios = published.file("load_ratios")
    ratios.write_text("member,mlr\nEast,0.6\nWest,0.4\n")
    set_terms(published, a="cost,10,")
    published.run()
    published.says("close")
    assert published.rows(SETTLED.format(1)) == [("East", 1343.75, Decimal("80.63")), ("West", 2150, 53.75)]
    ratios.write_text("member,mlr\nEast,0.5\nWest,0.5\n")
    published.run()
    assert "load ratios have" in published.says("status")
    published.says("close", "--correction", "--date", "2099-01-01")
    assert published.rows(SETTLED.format(2)) == [
        ("East", 0, Decimal("-13.44")),
        ("West", 0, Decimal("13.44")),
    ]
    page = Page(write(published, tmp_path / "out")["member-east.html"])
    rows = [(row["Before, $"], row["Now, $"], row["Difference, $"]) for row in page.tables["Billings"]]
    assert rows == [
        ("0.00", "1,424.38", "1,424.38"),
        ("1,424.38", "1,410.94", "−13.44"),
        ("", "", "1,410.94"),
    ]
    assert "Owed back by the member$13.44" in page.text and "True-up" not in page.text


def test_a_loss_is_shared_as_the_mirror_image_of_a_gain(closed):
    closed.change("UPDATE due_history SET due_usd = due_usd - 0.01 WHERE transaction_id = 'A'")
    assert closed.rows("SELECT margin_usd FROM member_dues ORDER BY member") == [(Decimal("-0.01"),), (0,)]


def test_the_fuel_clause_paper_shows_what_changed_with_each_billing_and_since(closed):
    """Cedar burned 1,200 MMBtu, of which 537.5 were for sale A."""
    set_cedar(closed, 250)
    closed.run()
    closed.says("close", "--correction", "--date", "2099-01-01")
    set_cedar(closed, 240)
    closed.run()
    rows = [list(row.values()) for row in report_page(closed).tables["Fuel clause changes"]]
    assert rows[:2] == [
        ["Billing 2, 2099-01-01", "East", "240.00", "−107.50", "132.50"],
        ["Since billing 2", "East", "−120.00", "53.75", "−66.25"],
    ]


def test_a_correction_that_was_billed_by_hand_is_recorded_with_no_invoice(stack, tmp_path):
    stack.database.write_bytes(released(1))
    set_cedar(stack, 250)
    stack.run()
    assert "record it with `ecr close --correction --by-hand`" in stack.says("status")
    assert "none (by hand) Company A 1,343.75 1,451.25 107.50" in stack.says(
        "close", "--correction", "--by-hand"
    )
    assert left(stack) == {}
    assert stack.rows("SELECT DISTINCT billing FROM invoice_documents") == [(1,)]  # the old ones are kept too
    page = Page(write(stack, tmp_path / "out", "--buyer", "Company A")["statement-company-a.html"])
    assert [row["Amount, $"] for row in page.tables["Invoices so far"]] == ["1,343.75", "107.50", "1,451.25"]
    stack.says("void", "--note", "It was never billed")
    assert stack.value("SELECT max(billing) FROM invoices") == 1
    stack.says("verify")
