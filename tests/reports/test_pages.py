"""What the month's page, the members' statements and the index say."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from tests.reports.support import (
    NAMES,
    POOL_NAME,
    Page,
    everything_in,
    number,
    priced,
    report_page,
    statement_page,
    write,
)
from tests.warehouse.support import STACK_ACTUAL, stack_site


@pytest.fixture(scope="module")
def page(all_rules_reports):
    return Page(all_rules_reports["report.html"])


def test_the_example_has_its_margins_and_its_retained_cost(tmp_path):
    site = priced(stack_site(tmp_path))
    site.run()
    page = report_page(site)
    assert page.column("Margins", "Margin, $") == {"A": "156.25", "B": "−150.00", "Total": "6.25"}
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
        ("Margins", "Margin, $", "margins", "transaction_id", "margin_usd"),
        ("Buyers", "Cost, $", "statements_by_buyer", "company", "total_usd"),
        ("Members", "Sales and pumping, $", "statements_by_member", "member", "total_usd"),
    ],
)
def test_the_page_has_the_databases_figures(page, all_rules, table, title, view, key, column):
    rows = all_rules.rows(f"SELECT {key}, {column} FROM {view} WHERE basis = 'actual' AND {column} NOTNULL")
    shown = {name: number(usd) for name, usd in page.column(table, title).items() if usd}
    assert shown == {**dict(rows), "Total": sum(usd for _, usd in rows)}


@pytest.fixture(scope="module")
def every_table(all_rules_reports, all_additions_reports, billed_reports):
    paths = [*all_rules_reports.values(), *all_additions_reports.values(), *billed_reports.values()]
    return [rows for path in paths if path.suffix == ".html" for rows in Page(path).tables.values() if rows]


def test_every_total_of_dollars_is_the_sum_of_what_is_printed(every_table):
    checked = 0
    for *rows, total in every_table:
        for title in total:
            if "Billing" in total and title in ("Before, $", "Now, $"):
                assert total[title] == ""  # running balances, whose sum would mean nothing
            elif title.endswith(", $") and "Total" in total.values():
                assert sum(number(row[title]) for row in rows) == number(total[title]), title
                checked += 1
    assert checked > 300


@pytest.mark.parametrize(
    ("whole", "parts"),
    [
        ("Revenue", ["Cost with a price", "Margin"]),
        ("Cost", ["Cost with a price", "Cost with no price"]),
        ("Due", ["Billed", "Left to bill"]),
        ("Due", ["Cost", "Over cost"]),
        ("Now", ["Billed before", "Difference"]),
        ("Actual", ["Estimated", "True-up"]),
        ("Sales and pumping", ["Cost of sales", "Pumping"]),
        ("Owed", ["Cost of sales", "Margin"]),
        ("Owed", ["By the billings", "Not yet billed"]),
        ("Difference", ["Of which cost", "Of which margin"]),
        ("Whole cost", ["Allocated", "Retained"]),
        ("Avoided", ["Paid", "Saving"]),
        ("Substitutes", ["Its own cost", "Extra cost"]),
        ("Total", ["Fuel 151", "Fuel 152", "Maintenance", "Allowances", "Reagents"]),
        (
            "Net fuel",
            [
                "Own fuel, accounts 151 and 518",
                "Fuel of purchases",
                "Includable cost",
                "Less outside sales",
                "Less pumping",
            ],
        ),
    ],
)
def test_every_row_adds_across(every_table, whole, parts):
    titles = [f"{title}, $" for title in (whole, *parts)]
    rows = [[number(row[t]) for t in titles] for table in every_table for row in table if {*titles} <= {*row}]
    assert rows
    assert all(total == sum(amounts) for total, *amounts in rows)


def test_a_member_is_owed_its_share_of_the_sales_with_pumping_apart(page, all_rules, all_rules_reports):
    query = "SELECT member, sum(total_usd) FROM statements WHERE basis = 'actual' AND company {} GROUP BY 1"
    owed, pumping = (dict(all_rules.rows(query.format(f"{sign} '(pumping)'"))) for sign in ("<>", "="))
    assert len(owed) == 4
    for member, usd in owed.items():
        own = Page(all_rules_reports[f"member-{member.lower().replace(' ', '-')}.html"])
        assert number(own.column("Sales", "Cost, $")["Total"]) == usd
        assert number(own.column("Pumping", "Cost, $")["Total"]) == pumping[member]
        assert number(page.column("Members", "Cost of sales, $")[member]) == usd


def test_the_fuel_clause_paper_ties_and_says_what_it_is_not(all_additions, all_additions_reports):
    page = Page(all_additions_reports["report.html"])
    columns = "net_fuel_usd, purchase_saving_usd, outage_cost_usd, usd_per_mwh"
    [(*amounts, rate)] = all_additions.rows(
        f"SELECT {columns} FROM fuel_clause_totals WHERE basis = 'actual'"
    )
    places = {"Fuel clause": "Net fuel", "What purchases saved": "Saving", "What outages cost": "Extra cost"}
    assert [number(page.column(table, f"{title}, $")["Total"]) for table, title in places.items()] == amounts
    tie = page.column("Fuel clause tie", "Amount, $")
    assert tie["Total"] == page.column("Retained by member", "Retained, $")["Total"]
    assert abs(number(tie["Rounding to whole cents"])) < 0.2
    assert f"Net fuel is ${rate:.4f} for each MWh" in page.text
    assert "and not the filing" in page.text
    assert "and not the filing" in everything_in(all_additions_reports["report.xlsx"])


def test_the_market_position_adds_up_to_what_was_traded(all_additions, all_additions_reports):
    page = Page(all_additions_reports["report.html"])
    trades = page.column("Market trades", "MWh")
    assert trades["Total"] == page.column("Market position", "MWh")["Total"]
    assert trades["Sold to the market"] == page.column("Deliveries", "Scheduled MWh")["SPOT SALE"]
    assert "By stacking, edition 3" in page.text
    assert f"${page.column('Amounts due', 'Due, $')['SPOT SALE']} is the market's" in page.text


def test_the_figures_in_doubt_come_first_with_the_most_dollars_on_top(stack, tmp_path):
    site = replace(stack, database=Path(shutil.copy(stack.database, tmp_path)))
    site.change(
        "INSERT INTO exceptions (month, severity, code, message, transaction_id, at_stake_usd) VALUES "
        "('2024-01', 'warning', 'a', 'Odd.', 'A', 20), ('2024-01', 'warning', 'b', 'Odder.', 'B', 1500)"
    )
    page = report_page(site)
    assert next(iter(page.tables)) == "Figures in doubt"
    assert list(page.column("Figures in doubt", "At stake, $").items()) == [("B", "1,500.00"), ("A", "20.00")]
    assert "with up to $1,500.00 at stake" in page.text
    assert "Odd" not in statement_page(site, tmp_path, "Company A").text


def test_the_report_lists_the_billings_and_what_is_left(billed_reports):
    page = Page(billed_reports["report.html"])
    assert [
        (row["Kind"], row["Revision"], row["Note"], row["Amount, $"]) for row in page.tables["Billings"]
    ] == [
        ("close", "1", "", "3,343.75"),
        ("correction", "2", "For our eyes only", "107.50"),
        ("correction, voided", "3", "", "−200.00"),
        ("void of 3", "3", "Not yet agreed", "200.00"),
        ("", "", "", "3,451.25"),
    ]
    assert page.column("Amounts due", "Left to bill, $") == {"A": "0.00", "B": "−200.00", "Total": "−200.00"}


def test_the_index_has_each_month_and_each_year_to_date(published_case, tmp_path):
    site = published_case("example")
    site.says("close")
    for month in ("2023-12", "2024-02"):
        site.add_month(month)
        site.run(month=month)
    path = write(site, tmp_path / "out", "--month", "2024-02")["index.html"]
    page = Page(path)
    assert page.column("Months", "Left to bill, $") == {
        "2024-02": "3,493.75",
        "2024-01": "0.00",
        "2023-12": "3,493.75",
        "Total": "6,987.50",
    }
    assert page.column("Year to date, 2024, by buyer", "Due, $")["Company A"] == "2,687.50"  # 2 × 1,343.75
    assert page.column("Year 2023 by member", "Cost of sales, $")["West"] == "2,150.00"
    assert everything_in(path).count("<span>23.29</span>") == 3  # $3,493.75 for 150 MWh, on each bar
    assert re.findall('<a href="(.*?)"', everything_in(path)) == ["2024-02-report.html"]


def test_the_statements_and_the_retained_cost_make_the_whole_cost(page, all_rules):
    whole = all_rules.value("SELECT sum(output_usd) FROM retained_costs WHERE basis = 'actual'")
    shown = page.column("Reconciliation", "Amount, $")["Total"]
    assert shown == page.column("Retained by member", "Whole cost, $")["Total"]
    assert float(number(shown)) == pytest.approx(whole, abs=0.01)
    assert "There is no cost data for Lakeside 1, River Run" in page.text
    assert "49 of the month's 721 hours are costed" in page.text


def test_a_month_without_actual_fuel_costs_says_so(stack_reports):
    for name in ("report.html", "member-east.html"):
        page = Page(stack_reports[name])
        assert "waiting for its actual fuel costs" in page.text
        assert "Actual, $" not in page.tables["Cost items"][0]
        assert "by redispatch under edition 3" in page.text


def test_a_month_with_errors_is_marked_unfit_to_bill(tmp_path):
    site = stack_site(tmp_path)
    site.file("fuel_actual").write_text(STACK_ACTUAL.replace("Cedar,250\n", ""))
    site.run("manual")
    page, statement = report_page(site), statement_page(site, tmp_path / "out", "Company B")
    assert next(iter(page.tables)) == "Exceptions"
    assert page.column("Exceptions", "Code")["error"] == "actual_fuel_missing"
    assert "Not fit to bill" in page.text
    assert "records have errors" in statement.text
    assert all("with the manual solver" in text for text in (page.text, statement.text))
    assert "Cedar" not in statement.text


def test_a_month_without_deliveries_has_a_report_and_no_statements(tmp_path):
    site = stack_site(tmp_path)
    site.file("mho_schedules").write_text("date,hour_ending,transaction,mwh,sequence\n")
    site.file("fuel_actual").write_text(STACK_ACTUAL)
    site.run()
    files = write(site, tmp_path / "out")
    assert not [name for name in files if "statement" in name]
    page = Page(files["report.html"])
    assert "Nothing was delivered in this month." in page.text
    # (5,920 + 4,300 MMBtu) × $2.00 + 1,200 MMBtu × $2.70
    assert page.column("Retained by member", "Retained, $")["Total"] == "23,680.00"
    assert "no schedule and no cost" in site.ecr("explain", "A").stdout


def test_a_correction_is_shown_against_what_was_billed(corrected, tmp_path):
    latest, billed = write(corrected, tmp_path), write(corrected, tmp_path, "--revision", 1)
    assert Page(latest["report.html"]).column("Corrections", "Total, $") == {"A": "107.50", "Total": "107.50"}
    assert Page(latest["member-east.html"]).column("Change since billing", "Total, $")["A"] == "107.50"
    earlier = Page(billed["revision-1-report.html"])
    assert earlier.column("Deliveries", "Cost, $")["A"] == "1,343.75"
    assert "is the one that was billed" in earlier.text
    statement = Page(billed["revision-1-statement-company-a.html"])
    assert statement.column("Deliveries", "Amount, $")["A"] == "1,343.75"
    assert "It is not an invoice" in statement.text


def test_an_earlier_revision_is_replayed_by_its_own_method(published_case):
    site = published_case("stacking")
    stacked = report_page(site)
    (site.pool / site.month / "pool.toml").write_text('method = "redispatch"\n')
    site.run()
    assert site.value("SELECT sum(total_usd) FROM redispatch_costs") > 1
    replayed = report_page(site, 1)
    assert "By stacking" in replayed.text
    assert "Does not tie" not in replayed.text
    assert replayed.tables["Retained by source"] == stacked.tables["Retained by source"]


def test_names_stay_text(oddly_named_reports):
    page = Page(oddly_named_reports["report.html"])
    assert all(name in page.text for name in [*NAMES.values(), POOL_NAME])
    assert page.tags.count("script") == 3  # the data, the library and the charts
    for path in oddly_named_reports.values():
        if path.suffix == ".html":
            assert not {"b", "img", "r"} & set(Page(path).tags)
