"""The entries for the general ledger."""

import csv
import io
from pathlib import Path

import openpyxl

from ecr_assets.billing.accounts import PURPOSES
from tests.billing.support import set_cedar


def entries(site, *arguments):
    rows = csv.DictReader(io.StringIO(site.ecr("journal", site.pool, *arguments).stdout))
    return [
        (row["account"], row["member"], float(row["debit_usd"]) - float(row["credit_usd"])) for row in rows
    ]


def test_a_close_a_correction_and_a_void(closed, tmp_path):
    """A is 537.5 MMBtu at $2.30 of fuel 151, $0.10 of fuel 152 and $0.10 of maintenance."""
    assert entries(closed)[:6] == [
        ("142", "", 1343.75),
        ("447", "", -1343.75),
        ("557", "East", 1343.75),
        ("501", "East", -1236.25),
        ("501", "East", -53.75),
        ("512", "East", -53.75),
    ]
    set_cedar(closed, 250)
    closed.run()
    closed.says("close", "--correction")
    closed.says("void", "--note", "Wrong")
    true_up = [("142", "", 107.5), ("447", "", -107.5), ("557", "East", 107.5), ("501", "East", -107.5)]
    assert entries(closed, "--billing", 2) == true_up
    assert entries(closed) == [(account, member, -usd) for account, member, usd in true_up]
    assert "$215.00 of debits" in closed.says("journal", "--billing", 2, "--output", tmp_path / "gl.xlsx")
    header, first, *_ = openpyxl.load_workbook(tmp_path / "gl.xlsx").active.values
    assert (first[header.index("account")], first[header.index("debit_usd")]) == ("142", 107.5)
    assert "no billing 9" in closed.says("journal", "--billing", 9, status=1)


def test_a_company_sets_its_accounts_in_one_place(published):
    assert "has not been billed" in published.says("journal", status=1)
    published.set('[accounts]\nrevenue = "447.1"\nother_generation_units = ["Cedar"]')
    published.says("close")
    credits = [(account, usd) for account, _, usd in entries(published) if usd < 0]
    assert credits[:3] == [("447.1", -1343.75), ("547", -1290), ("553", -53.75)]
    assert [account for account, _ in credits[3:]] == ["447.1", "501", "501", "512"]
    published.set("receivable = 146")
    assert "add --current-accounts" in published.says("journal")
    assert (entries(published)[0][0], entries(published, "--current-accounts")[0][0]) == ("142", "146")
    published.set('revenu = "447"')
    assert "Did you mean revenue?" in published.says("journal", status=1)


def test_nuclear_fuel_has_an_account_of_its_own(published):
    """Birch gives B 1,075 MMBtu, at $1.90 of fuel and $0.10 of maintenance."""
    published.set('[accounts]\nother_generation_units = ["Cedar"]\nnuclear_units = ["Birch", "Cedar"]')
    assert "'Cedar' is in both" in published.says("close", status=1)
    settings = published.pool / "pool.toml"
    settings.write_text(settings.read_text().replace('"Birch", "Cedar"', '"Birch"'))
    published.says("close")
    credits = {account: usd for account, member, usd in entries(published) if member and usd < 0}
    assert credits == {"547": -1290, "553": -53.75, "518": -2042.5, "530": -107.5}


def test_posting_by_period_books_a_month_that_was_voided_and_closed_again_once(published):
    def revenue(period):
        return -sum(usd for account, _, usd in entries(published, "--period", period) if account == "447")

    published.says("close", "--date", "2024-02-05")
    published.says("void", "--note", "Wrong", "--date", "2024-03-01")
    published.says("close", "--date", "2024-03-31")
    assert [revenue(period) for period in ("2024-02", "2024-03", "2024-04")] == [3493.75, 0, 0]
    assert "2024-01, billing 2 (void of 1, 2024-03-01, -$3,493.75)" in published.says(
        "journal", "--period", "2024-03"
    )
    assert "billing 2 (void of 1" in published.ecr("journal").stderr
    published.says("journal", "--period", "2024-03", "--billing", 1, status=2)


def test_the_docs_give_every_account():
    page = (Path(__file__).parents[2] / "docs" / "closing.md").read_text(encoding="utf-8")
    for purpose, (account, _) in PURPOSES.items():
        assert any(f"`{purpose}`" in line and account in line for line in page.splitlines()), purpose
