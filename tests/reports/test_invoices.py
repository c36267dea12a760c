"""What a buyer is sent."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from tests.reports.support import (
    Page,
    bill,
    everything_in,
    number,
    priced,
    set_terms,
    sheet_rows,
    statement_page,
    write,
)
from tests.warehouse.support import STACK_ACTUAL, stack_site


def charges(page, delivery, title="Amount, $"):
    return {row["Charge"]: row[title] for row in page.tables["Charges"] if row["Delivery"] == delivery}


def compared(page, delivery):
    return [page.column("Deliveries", f"{t}, $")[delivery] for t in ("Billed before", "Now", "Difference")]


def test_an_invoice_has_its_number_its_addressee_and_the_amount_due(billed_reports):
    page = Page(billed_reports["invoice-1-company-a.html"])
    for words in ("202401-1-01", "Alpha Power", "1 Main Street", "Net 20 days", "Amount due$1,343.75"):
        assert words in page.text
    assert "A true-up will follow" in page.text
    assert "Draft" not in page.text


def test_every_invoice_is_written_again_the_same_from_the_database_alone(billed, billed_reports, tmp_path):
    site, sent = billed
    again = billed_reports | write(site, tmp_path, "--billing", 3)
    assert len(sent) == 8  # a page and a workbook for A and B, then for A, then for B
    assert all(again[name].read_bytes() == path.read_bytes() for name, path in sent.items())


def test_a_true_up_shows_what_was_billed_what_is_due_and_why(billed_reports):
    page = Page(billed_reports["invoice-2-company-a.html"])
    assert compared(page, "A") == ["1,343.75", "1,451.25", "107.50"]  # 20 cents more on 537.5 MMBtu
    assert page.column("Cost items", "Difference, $")["Fuel 151"] == "107.50"
    assert "billed at estimated fuel costs, and is now priced at actual ones" in page.text
    assert "Corrects202401-1-01" in page.text
    assert "For our eyes only" not in page.text
    assert "invoice-2-company-b.html" not in billed_reports


def test_a_refund_reads_as_a_credit(billed):
    page = Page(billed[1]["invoice-3-company-b.html"])
    assert compared(page, "B") == ["2,000.00", "1,800.00", "−200.00"]
    assert "Credit memo" in page.text
    assert "Credit to you$200.00" in page.text
    assert "changed in 1 hour, from $20.00 to $18.00 a MWh" in page.text
    assert "Amount due" not in page.text


def test_a_voided_invoice_is_marked_and_has_a_cancellation(billed_reports):
    assert "invoice-3-company-b.html" not in billed_reports
    assert "Void. This was canceled" in Page(billed_reports["VOID-invoice-3-company-b.html"]).text
    cancellation = Page(billed_reports["invoice-4-company-b.html"])
    assert "Cancels202401-3-01" in cancellation.text
    assert compared(cancellation, "B") == ["1,800.00", "2,000.00", "200.00"]


def test_only_what_is_not_billed_is_a_draft(billed_reports, stack_reports):
    unbilled, left = (Page(files["statement-company-b.html"]) for files in (stack_reports, billed_reports))
    assert "Draft invoice" in unbilled.text
    assert "To be billed$2,150.00" in unbilled.text
    assert "Draft credit memo" in left.text
    assert compared(left, "B") == ["2,000.00", "1,800.00", "−200.00"]
    settled = Page(billed_reports["statement-company-a.html"])
    assert "Draft" not in settled.text
    assert "Alpha Energy" in settled.text
    assert settled.column("Invoices so far", "Amount, $")["Total"] == "1,451.25"


def test_at_price_no_file_has_a_word_or_a_figure_of_cost(billed, billed_reports, tmp_path):
    asked = write(billed[0], tmp_path, "--buyer", "Company B", "--show-members")
    paths = [*asked.values(), *(path for name, path in billed_reports.items() if "company-b" in name)]
    assert len(paths) == 16
    for path in paths:
        assert not re.search(r"(?i)cost|fuel|2,?150|21\.5\b|\bWest\b|Birch", everything_in(path)), path.name


def test_members_figures_are_shown_only_on_request(billed, billed_reports, tmp_path):
    asked = write(billed[0], tmp_path, "--billing", 1, "--buyer", "Company A", "--show-members")
    assert Page(asked["invoice-1-company-a.html"]).column("Members", "Amount, $")["East"] == "1,343.75"
    for ending in ("html", "xlsx"):
        assert not re.search(r"\bEast\b", everything_in(billed_reports[f"invoice-1-company-a.{ending}"]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [([5], "Its last is 4"), ([2, "--buyer", "Company B"], "did not change the amounts of Company B")],
)
def test_an_invoice_that_was_never_issued_is_refused(billed, tmp_path, arguments, message):
    done = billed[0].ecr("report", "--out", tmp_path, "--billing", *arguments)
    assert done.exit_code == 1
    assert message in done.stderr


def test_an_adder_is_a_line_of_its_own_and_a_moved_sale_is_credited(tmp_path):
    site = priced(stack_site(tmp_path))
    set_terms(site, A="cost,10,2")
    bill(site)
    set_terms(site, A="cost,10,3")
    site.edit("transactions", "Company B", "Company C")
    site.edit("mho_schedules", "A,50,2", "A,40,2")
    bill(site, "--correction")
    files = write(site, tmp_path / "out")
    first, second = (Page(files[f"invoice-{billing}-company-a.html"]) for billing in (1, 2))
    assert charges(first, "A") == {"Energy": "1,343.75", "Adder": "234.38"}  # 134.375 + 50 MWh × $2
    assert sheet_rows(files["invoice-1-company-a.xlsx"], "Hours")[0]["Amount, $"] == 1578.13
    assert "from “Cost + 10% + $2.00/MWh” to “Cost + 10% + $3.00/MWh”" in second.text
    assert "The month had 50.000 MWh, and now has 40.000" in second.text
    old, new = (Page(files[f"invoice-2-company-{buyer}.html"]) for buyer in "bc")
    assert compared(old, "B") == ["2,150.00", "0.00", "−2,150.00"]
    assert "no longer billed to you" in old.text
    assert "Company C" not in old.text
    assert "Company B" not in new.text


def test_a_month_that_has_lost_its_actuals_drafts_no_refund(tmp_path):
    site = stack_site(tmp_path)
    site.file("fuel_actual").write_text(STACK_ACTUAL)
    bill(site)
    site.file("fuel_actual").unlink()
    site.run()
    files = write(site, tmp_path / "out")
    statement = Page(files["statement-company-a.html"])
    assert "Draft" not in statement.text
    assert statement.column("Deliveries", "Amount, $")["A"] == "1,451.25"
    assert Page(files["member-east.html"]).column("Sales", "Cost, $")["A"] == "1,451.25"
    assert "Actuals missing" in Page(files["report.html"]).text


def test_direct_energy_and_a_start_up_are_itemized(published_case, tmp_path):
    """The case's expected ledger has these rows for A, which is alone and first in a fleet at its best."""
    page = statement_page(published_case("direct-allocation"), tmp_path, "Company A")
    lines = {charge: number(usd) for charge, usd in charges(page, "A").items()}
    assert lines.pop("Direct allocation") == 8323.75  # 662.50 + 1,656.25 + 3,000 + 3,005
    assert lines.pop("Start-up") == 1400
    assert sum(lines.values()) == 4105  # 1,728 + 813.75 + 219.50 + 1,343.75


def test_each_line_is_its_part_of_the_ledger_and_the_lines_make_the_statement(all_rules, all_rules_reports):
    def ledger(table, where):
        joined = f"{table} JOIN hourly_sequence USING (hour_start_utc, transaction_id)"
        chosen = f"WHERE basis = 'actual' AND {where}"
        return dict(
            all_rules.rows(f"SELECT transaction_id, sum(total_usd) FROM {joined} {chosen} GROUP BY 1")
        )

    idle = ledger("source_costs", "scheduled_mwh = 0 AND component <> 'startup'")
    idle_redispatch = ledger("redispatch_costs", "scheduled_mwh = 0")
    expected = {
        "Direct allocation": ledger("source_costs", "component = 'direct' AND scheduled_mwh > 0"),
        "Start-up": ledger("source_costs", "component = 'startup'"),
        "Redispatch": ledger("redispatch_costs", "true"),
        "Hours with no schedule": {name: usd - idle_redispatch.get(name, 0) for name, usd in idle.items()},
    }
    sales = all_rules.rows("SELECT transaction_id, company, scheduled_mwh, due_usd FROM due_history")
    seen = set()
    for delivery, company, scheduled_mwh, due_usd in sales:
        page = Page(all_rules_reports[f"statement-{company.lower().replace(' ', '-')}.html"])
        usd, mwh = (
            {k: number(v) for k, v in charges(page, delivery, t).items()} for t in ("Amount, $", "MWh")
        )
        assert sum(usd.values()) == due_usd
        for charge, amounts in expected.items():
            assert float(usd.get(charge, 0)) == pytest.approx(amounts.get(delivery, 0), abs=0.03)
        if losses := mwh.pop("Transmission losses", 0):
            assert 20 < usd["Transmission losses"] / losses < 40  # the month's energy costs about $28 a MWh
        assert float(sum(mwh.values())) == pytest.approx(scheduled_mwh, abs=0.01)
        seen |= {*usd}
    assert seen >= {*expected, "Energy", "Spinning", "Transmission losses"}


def test_a_statement_has_nothing_of_any_other_buyer(all_rules, all_rules_reports):
    sales = all_rules.rows("SELECT transaction_id, company FROM due_history")
    for buyer in ("Buyer 1", "Buyer 3"):  # S03, Buyer 3's, is in a group with another buyer's sale
        for ending in ("html", "xlsx"):
            text = everything_in(all_rules_reports[f"statement-{buyer.lower().replace(' ', '-')}.{ending}"])
            for delivery, company in sales:
                assert (delivery in text, company in text) == (company == buyer, company == buyer)
            assert not re.search("pumping|Margin,|G0[0-9][0-9]", text)


def test_an_invoice_at_cost_gives_its_tons_and_the_market_gets_none(all_additions, all_additions_reports):
    page = Page(all_additions_reports["invoice-1-buyer-3.html"])
    tons = all_additions.rows(
        "SELECT pollutant, sum(tons) FROM emissions WHERE transaction_id = 'S03' GROUP BY 1"
    )
    assert len(tons) == 3
    assert page.column("Emissions", "Tons") == {name: f"{amount:,.3f}" for name, amount in tons}
    assert {"Allowances", "Reagents"} <= set(page.column("Cost items", "Amount, $"))
    assert not [name for name in all_additions_reports if "market" in name]


def test_a_cost_that_its_ledger_does_not_make_is_marked(stack, tmp_path):
    site = replace(stack, database=Path(shutil.copy(stack.database, tmp_path)))
    site.change("UPDATE quantities SET fuel_mmbtu = 500 WHERE transaction_id = 'A'")
    files = write(site, tmp_path / "out", "--buyer", "Company A")
    assert "Does not tie" in Page(files["statement-company-a.html"]).text
