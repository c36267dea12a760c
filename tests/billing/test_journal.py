"""The entries for the general ledger, and the identities that every history of billings keeps."""

import csv
import io
import os
import random
from pathlib import Path

import duckdb
import openpyxl
import pytest

from ecr_assets.billing.accounts import PURPOSES
from tests.billing.support import set_cedar, set_price, set_terms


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


def _edit(site, draw):
    match draw.randrange(5):
        case 0:
            site.file("fuel_actual").unlink(missing_ok=True)
        case 1 | 2:
            set_cedar(site, draw.randrange(231, 260))
        case 3:
            set_price(site, draw.randrange(3000, 4000) / 100)
        case _:
            terms = ["cost,,", "price,,", "cost,7.5,", "cost,,1.333"]
            set_terms(
                site, draw.choice(terms), draw.choice(terms), draw.choice(["Company A", "Company B", "C"])
            )


_COMMANDS = {"close": ["close"], "correct": ["close", "--correction"], "void": ["void", "--note", "Wrong"]}
_SUMS = {
    "latest": "SELECT company, sum(due_usd) FROM due_history JOIN months USING (month, revision)",
    "standing": "SELECT company, sum(after_usd - before_usd) FROM billing_lines JOIN billings "
    "USING (month, billing) WHERE stands",
    "due less left": "SELECT company, sum(due_usd - left_usd) FROM amounts_due",
    "invoiced": "SELECT company, sum(amount_usd) FROM invoices",
    "revenue": "SELECT company, sum(credit_usd - debit_usd) FROM journal WHERE account = '447'",
    "unbalanced": "SELECT billing, sum(debit_usd - credit_usd) FROM journal",
}


def _sums(site):
    with duckdb.connect(site.database, read_only=True) as con:
        found = {name: con.execute(f"{query} GROUP BY 1").fetchall() for name, query in _SUMS.items()}
    return {name: {key: usd for key, usd in rows if usd} for name, rows in found.items()}


@pytest.mark.parametrize("seed", range(int(os.environ.get("ECR_SEEDS", "1"))))
def test_over_any_history_the_billings_and_their_journals_add_up_to_what_is_due(published, seed):
    """The test keeps books of its own: a stack of what was due, by buyer, when each billing was accepted."""
    draw, site, standing, done = random.Random(seed), published, [], set()
    set_price(site, 34)
    for _ in range(7):
        _edit(site, draw)
        site.run()
        for _ in range(draw.randint(1, 2)):
            action = draw.choice(["correct", "correct", "void"]) if standing else "close"
            result = site.ecr(*_COMMANDS[action])
            assert result.exit_code == 0 or "Nothing is left to bill" in result.output
            sums = _sums(site)
            latest = sums.pop("latest")
            if result.exit_code == 0:
                done.add(action)
                standing = standing[:-1] if action == "void" else [*standing, latest]
            assert sums.pop("unbalanced") == {}
            assert sums == dict.fromkeys(sums, standing[-1] if standing else {})
    assert seed or done == set(_COMMANDS)
    site.says("verify")


def test_the_docs_give_every_account():
    page = (Path(__file__).parents[2] / "docs" / "closing.md").read_text(encoding="utf-8")
    for purpose, (account, _) in PURPOSES.items():
        assert any(f"`{purpose}`" in line and account in line for line in page.splitlines()), purpose
