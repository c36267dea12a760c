"""What the month's page and the buyers' statements say."""

import zipfile

import pytest

from tests.reports.support import NAMES, POOL_NAME, Page, number, write
from tests.warehouse.support import STACK_ACTUAL, stack_site


@pytest.fixture(scope="module")
def page(all_rules_reports):
    return Page(all_rules_reports["report.html"])


def priced(site):
    """A sells at 30 $/MWh, for $1,500, and B at 20, for $2,000."""
    site.edit("mho_schedules", "sequence", "sequence,price_usd_per_mwh")
    site.edit("mho_schedules", "A,50,2", "A,50,2,30")
    site.edit("mho_schedules", "B,100,1", "B,100,1,20")
    return site


def test_the_example_has_its_margins_and_its_retained_cost(tmp_path):
    site = priced(stack_site(tmp_path))
    site.run()
    page = Page(write(site, tmp_path / "out")["report.html"])
    assert page.column("Deliveries", "Margin, $") == {"A": "156.25", "B": "−150.00", "Total": "6.25"}
    assert page.column("Below cost", "Delivery") == {"2024-01-15 14": "B"}
    # Heat where the sales leave each unit: 5,920 MMBtu at 600 MW, 3,225 at 300 and 662.5 at 50.
    assert page.column("Retained by source", "Retained, $") == {
        "Alder": "11,840.00",
        "Birch": "6,450.00",
        "Cedar": "1,656.25",
        "Total": "19,946.25",
    }
    assert "Every source has cost data." in page.text


@pytest.mark.parametrize(
    ("table", "title", "view", "key", "column"),
    [
        ("Deliveries", "Cost, $", "statements_by_delivery", "transaction_id", "total_usd"),
        ("Deliveries", "Margin, $", "margins", "transaction_id", "margin_usd"),
        ("Buyers", "Cost, $", "statements_by_buyer", "company", "total_usd"),
        ("Members", "Actual, $", "statements_by_member", "member", "total_usd"),
    ],
)
def test_the_page_has_the_databases_figures(page, all_rules, table, title, view, key, column):
    rows = all_rules.rows(f"SELECT {key}, {column} FROM {view} WHERE basis = 'actual' AND {column} NOTNULL")
    shown = {name: number(usd) for name, usd in page.column(table, title).items() if usd}
    assert shown == {**dict(rows), "Total": sum(usd for _, usd in rows)}


def test_every_total_of_dollars_is_the_sum_of_what_is_printed(page, all_rules_reports):
    statement = Page(all_rules_reports["statement-buyer-1.html"])
    checked = 0
    for *rows, total in filter(None, [*page.tables.values(), *statement.tables.values()]):
        for title in total:
            if title.endswith(", $") and "Total" in total.values():
                assert sum(number(row[title]) for row in rows) == number(total[title]), title
                checked += 1
    assert checked > 30


def test_the_statements_and_the_retained_cost_make_the_whole_cost(page, all_rules):
    whole = all_rules.value("SELECT sum(output_usd) FROM retained_costs WHERE basis = 'actual'")
    shown = page.column("Reconciliation", "Amount, $")["Total"]
    assert shown == page.column("Retained by member", "Whole cost, $")["Total"]
    assert float(number(shown)) == pytest.approx(whole, abs=0.01)
    assert "There is no cost data for Lakeside 1, River Run" in page.text
    assert "49 of the month's 721 hours are costed" in page.text


def test_a_statement_has_nothing_of_any_other_buyer(all_rules, all_rules_reports):
    sales = "SELECT \"transaction\", company FROM input_transactions WHERE direction = 'delivery'"
    for buyer in ("Buyer 1", "Buyer 3"):  # S03, Buyer 3's, is in a group with another buyer's sale
        stem = f"statement-{buyer.lower().replace(' ', '-')}"
        with zipfile.ZipFile(all_rules_reports[f"{stem}.xlsx"]) as book:
            workbook = b"".join(map(book.read, book.namelist())).decode()
        for text in (workbook, all_rules_reports[f"{stem}.html"].read_text(encoding="utf-8")):
            for delivery, company in all_rules.rows(sales):
                assert (delivery in text, company in text) == (company == buyer, company == buyer)
            assert "pumping" not in text
            assert "Margin, $" not in text.replace("\xa0", " ")


def test_a_month_without_actual_fuel_costs_says_so(stack, tmp_path):
    files = write(stack, tmp_path)
    for name in ("report.html", "statement-company-a.html"):
        page = Page(files[name])
        assert "waiting for its actual fuel costs" in page.text
        assert "Estimated and actual" not in page.tables
        assert page.column("Deliveries", "Cost, $")["A"] == "1,343.75"


def test_a_month_with_errors_is_marked_unfit_to_bill(tmp_path):
    site = stack_site(tmp_path)
    site.file("fuel_actual").write_text(STACK_ACTUAL.replace("Cedar,250\n", ""))
    site.run("manual")
    files = write(site, tmp_path / "out")
    page, statement = Page(files["report.html"]), Page(files["statement-company-b.html"])
    assert next(iter(page.tables)) == "Exceptions"
    assert page.column("Exceptions", "Code")["error"] == "actual_fuel_missing"
    for text in (page.text, statement.text):
        assert "Not fit to bill" in text
        assert "with the manual solver" in text
    assert "Cedar" not in statement.text


def test_a_month_without_deliveries_has_a_report_and_no_statements(tmp_path):
    site = stack_site(tmp_path)
    site.file("mho_schedules").write_text("date,hour_ending,transaction,mwh,sequence\n")
    site.file("fuel_actual").write_text(STACK_ACTUAL)
    site.run()
    files = write(site, tmp_path / "out")
    assert list(files) == ["report.html", "report.xlsx"]
    page = Page(files["report.html"])
    assert "Nothing was delivered in this month." in page.text
    # (5,920 + 4,300 MMBtu) × $2.00 + 1,200 MMBtu × $2.70
    assert page.column("Retained by member", "Retained, $")["Total"] == "23,680.00"
    assert "no schedule and no cost" in site.ecr("explain", "A").stdout


def test_a_correction_is_shown_against_what_was_billed(corrected, tmp_path):
    latest, billed = write(corrected, tmp_path), write(corrected, tmp_path, "--revision", 1)
    for name in ("report.html", "statement-company-a.html"):
        assert Page(latest[name]).column("Corrections", "Total, $") == {"A": "107.50", "Total": "107.50"}
        earlier = Page(billed[f"revision-1-{name}"])
        assert earlier.column("Deliveries", "Cost, $")["A"] == "1,343.75"
        assert "is the one that was billed" in earlier.text
    assert "No amount has changed" in Page(latest["statement-company-b.html"]).text


def test_names_stay_text(oddly_named_reports):
    page = Page(oddly_named_reports["report.html"])
    assert all(name in page.text for name in [*NAMES.values(), POOL_NAME])
    assert page.tags.count("script") == 3  # the data, the library and the charts
    for path in oddly_named_reports.values():
        if path.suffix == ".html":
            assert not {"b", "img", "r"} & set(Page(path).tags)
