"""The month's page in Chromium: the charts draw, show the ledger's figures and ask for nothing."""

from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from ecr_assets.reports import charts
from tests.reports.support import NAMES, write

TRACES = "id => document.getElementById(id).data"


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium) as browser:
        yield browser


@contextmanager
def opened(browser, path):
    """Fails on any error, any breach of the page's policy, and any request but that for the page."""
    with browser.new_page(offline=True) as page:
        requests, faults = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.set_default_timeout(240_000)  # a busy machine is no failure
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-charts=drawn]")
        yield page
        assert (requests, faults) == ([path.as_uri()], [])


def choose_hour(page, hour):
    page.select_option("#hour", label=hour.replace(" ", ", hour ending "))
    page.wait_for_selector(f'#stack-chart[data-hour="{hour}"]', state="attached")


def test_the_charts_show_the_ledger(browser, all_rules, all_rules_reports):
    with opened(browser, all_rules_reports["report.html"]) as page:
        choose_hour(page, "2025-11-02 2*")
        bars = [trace for trace in page.evaluate(TRACES, "stack-chart") if "base" in trace]
        page.select_option("#delivery", label="S01")
        [cost] = [trace for trace in page.evaluate(TRACES, "cost-chart") if trace["name"] == "Cost"]
        [heat] = page.evaluate(TRACES, "heat-map")
        assert page.pdf().startswith(b"%PDF")

    taken = all_rules.rows(
        "SELECT transaction_id, sum(mwh) FROM quantities WHERE is_repeated_hour AND mwh > 0 GROUP BY 1"
    )
    shaded = {name: sum(sum(bar["y"]) for bar in bars if bar["name"] == name) for name, _ in taken}
    assert len(shaded) > 3
    assert shaded == pytest.approx(dict(taken), abs=0.1)  # the page keeps hundredths of a MW
    where = "basis = 'actual' AND transaction_id = 'S01' AND scheduled_mwh > 0"
    hourly = all_rules.frame(f"FROM hourly_margins WHERE {where} ORDER BY hour_start_utc")["cost_usd_per_mwh"]
    assert [y for y in cost["y"] if y is not None] == pytest.approx(hourly.tolist(), abs=1e-3)
    assert len(heat["z"]) == 25  # the repeated hour has a row
    assert sorted(z for row in heat["z"] for z in row if z) == pytest.approx(sorted(hourly), abs=1e-3)


def test_names_stay_text_in_the_charts(browser, oddly_named_reports):
    with opened(browser, oddly_named_reports["report.html"]) as page:
        drawn = page.locator("#stack-chart text").all_text_contents()
        assert {NAMES[name] for name in ("A", "B", "Cedar")} <= set(drawn)
        assert page.locator("#order td:nth-child(2)").all_text_contents() == [NAMES["A"], NAMES["B"]]
        assert not page.locator("b, img").count()


def test_a_page_with_no_room_for_every_stack_says_how_to_get_one(browser, all_rules, tmp_path, monkeypatch):
    monkeypatch.setattr(charts, "_STACK_BYTES", 0)
    with opened(browser, write(all_rules, tmp_path, "--hour", "2025-11-01 3")["report.html"]) as page:
        assert page.get_attribute("#stack-chart", "data-hour") == "2025-11-01 3"
        assert page.is_visible("#stack-chart")
        choose_hour(page, "2025-11-01 4")
        assert page.is_hidden("#stack-chart")
        assert '--hour "2025-11-01 4"' in page.inner_text("#no-stack")


def test_a_corrections_large_amounts_are_not_cut_off(browser, billed_reports):
    widen = "cells => cells.forEach(cell => cell.textContent = '−111,222,333,444.55')"
    with browser.new_page(offline=True) as page:
        page.goto(billed_reports["invoice-2-company-a.html"].as_uri())
        page.locator("td.number").evaluate_all(widen)
        hidden = page.locator(".exhibit").evaluate_all("all => all.map(e => e.scrollWidth - e.clientWidth)")
    assert set(hidden) == {0}
