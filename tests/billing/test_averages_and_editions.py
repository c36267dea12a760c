"""Units at their average and edition 3, through the commands."""

import json
from functools import partialmethod

import pytest

from ecr_assets.inputs import ParsedMonth
from tests.warehouse.support import Site


def test_what_if_shows_what_a_mark_is_worth_and_the_run_agrees(tmp_path):
    site = Site.of("average-cost", tmp_path)
    site.edit("units", ",average", ",")
    site.run()
    total = "SELECT sum(due_usd)::DOUBLE FROM amounts_due"
    before = site.value(total)
    foreseen = json.loads(site.ecr("what-if", site.pool, "--average", "Cedar", "--json").output)["buyers"]
    assert "Did you mean Cedar?" in site.says("what-if", "--average", "Cedr", status=1)
    assert "stacked" in site.says("what-if", "--average", "Cedar", "--method", "redispatch", status=1)
    site.edit("units", "50,200,", "50,200,average")
    site.run()
    assert sum(buyer["change_usd"] for buyer in foreseen) == pytest.approx(site.value(total) - before) != 0
    said = site.says("explain", "A", "--hour", "2025-09-15 1")
    assert "Its b is its heat at 50 MW over that output: (150 + 50 × (10 + 0.01 × 50 / 2)) / 50." in said
    assert "1,325.00" in said and "starting or stopping" not in said


def run_by_edition_2(case, folder, monkeypatch):
    site = Site.of(case, folder)
    with monkeypatch.context() as patch:
        patch.setattr(ParsedMonth, "check", partialmethod(ParsedMonth.check, edition=2))
        site.run()
    assert site.value("SELECT edition FROM months") == 2
    return site


def savings(site):
    return site.value("SELECT sum(saving_usd) FROM purchase_savings")


def test_an_open_month_gains_a_revision_if_only_its_study_moves(tmp_path, monkeypatch):
    site = run_by_edition_2("savings-and-outages", tmp_path, monkeypatch)
    before = savings(site)
    site.file("units").write_text(site.file("units").read_text() + "\n")  # so that it is read again
    assert site.run().revision == 2 and savings(site) != pytest.approx(before)
    assert "from edition 2 to edition 3" in site.says("diff")
    assert "confirmed" in site.says("verify")
    assert not site.run().is_new_revision


def test_a_closed_month_keeps_its_study(tmp_path, monkeypatch):
    site = run_by_edition_2("savings-and-outages", tmp_path, monkeypatch)
    before = savings(site)
    site.says("close")
    assert not site.run().is_new_revision and savings(site) == pytest.approx(before)
    assert "confirmed" in site.says("verify")
