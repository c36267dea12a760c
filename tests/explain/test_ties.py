"""Every explanation adds up, and comes to the ledger that the cases' own `expected` folders hold."""

import functools
import json
from collections import Counter

import pandas as pd
import pytest

from ecr_assets.explain import explain, hour, replayed_step, to_json
from ecr_assets.explain.hour_sources import HourSources
from ecr_assets.explain.subject import Subject
from ecr_assets.explain.text.blocks import print_blocks
from ecr_assets.explain.text.outline import tell, tell_hour
from ecr_assets.stored_month import StoredMonth
from ecr_assets.warehouse.connections import reading
from ecr_core.workings import work_hours
from tests.explain.support import printed_tables
from tests.reports.support import number
from tests.warehouse.support import CASES, Site, stack_site

LEDGERS = {"estimated": "allocations", "actual": "adjusted_allocations"}
SMALL_CASES = sorted(
    case.name for case in CASES.iterdir() if case.is_dir() and not case.name.startswith("all-")
)


def every_explanation(site, monkeypatch, one_hour_in=1):
    """Each hour is dispatched once for all its deliveries, which only saves time."""
    with reading(site.database) as con:
        stored = StoredMonth.open(con, site.month)
        once = functools.cache(lambda hour: work_hours(stored.inputs, [hour], solver=stored.solver))
        sources = functools.cache(lambda start: HourSources(stored, start))
        monkeypatch.setattr(replayed_step, "work_hours", lambda inputs, hours, solver: once(*hours))
        monkeypatch.setattr(hour, "HourSources", lambda stored, start: sources(start))
        subject = functools.cache(lambda name: Subject.find(stored, name))
        places = con.execute("SELECT transaction_id, hour_start_utc FROM hourly_sequence").fetchall()
        hours = sorted({start for _, start in places})[::one_hour_in]
        return [hour.explain_hour(stored, subject(name), start) for name, start in places if start in hours]


def add_up(told, items, members):
    """Works from the JSON's levels, curves and rates alone, and adds the dollars to the two counters."""
    quantities = Counter()
    for taking in told["takings"]:
        key, share = (taking["component"], taking["source_id"]), taking["share"]
        quantities[*key, "mwh"] += (taking["from_mw"] - taking["to_mw"]) * share
        for term in taking["heat"]:
            start, end = term["from_mw"], term["to_mw"]
            mmbtu = term["a"] + term["b"] * (start - end) + term["c"] / 2 * (start**2 - end**2)
            quantities[*key, "oil_mmbtu" if term["fuel"] == "oil" else "fuel_mmbtu"] += mmbtu * share
    for costs in told["costs"]:
        key = costs["basis"], pd.Timestamp(told["hour_start_utc"][:-1]), told["subject"]["transaction_id"]
        priced, total = Counter(), 0
        for line in costs["lines"]:
            what = line["component"], line["source_id"]
            priced[*what, line["unit"], *line["rates"]] += line["quantity"]
            usd = line["quantity"] * sum(line["rates"].values()) * (1 + line["tax_rate"])
            assert line["total_usd"] == pytest.approx(usd, abs=1e-9)
            items[*key, *what] += usd
            total += usd
        for what, quantity in priced.items():
            if what[2] not in ("startup", "gallons"):
                assert quantity == pytest.approx(quantities[what[:3]], abs=1e-6)
        for share in costs["members"]:
            members[*key, share["member"]] += share["source_usd"] * share["share"]
        allowances = sum(line["quantity"] * line["rates"].get("allowance_usd", 0) for line in costs["lines"])
        of_tons = sum(each["tons"] * each["usd_per_ton"][costs["basis"]] for each in told["emissions"])
        assert of_tons == pytest.approx(allowances, abs=1e-6)
        assert costs["total_usd"] == pytest.approx(total, abs=1e-6)
        assert costs["ledger_usd"] == pytest.approx(total, abs=1e-3)


def assert_ties(explanations, ledger, within_usd):
    items, members = Counter(), Counter()
    for told in explanations:
        add_up(json.loads(to_json(told)), items, members)
    key = ["basis", "hour_start_utc", "transaction_id"]
    for found, by in ((items, ["component", "source_id"]), (members, ["member"])):
        expected = Counter(ledger.groupby([*key, *by])["total_usd"].sum().to_dict())
        assert expected
        assert not [each for each in {*found, *expected} if abs(found[each] - expected[each]) > within_usd]


def assert_a_calculator_agrees(text):
    """The printed numbers alone give each printed result, to a fifth of a cent."""
    tables = printed_tables(text)
    for row in (row for table in tables for row in table):
        if row.get("b"):
            start, end, a, b, c = (number(row[name]) for name in ("From MW", "To MW", "a", "b", "c"))
            assert abs(a + (start - end) * (b + c * (start + end) / 2) - number(row["MMBtu"])) < 0.002
        if "× Rates, $" in row:
            usd = number(row["Quantity"]) * sum(map(number, row["× Rates, $"].split(" + ")))
            assert abs(usd - number(row["= Cost $"])) < 0.01
            if row.get("Tax"):
                assert abs(usd * (1 + number(row["Tax"]) / 100) - number(row["Total $"])) < 0.01
        if "= Tons" in row:
            tons = number(row["MMBtu"]) * number(row["× lb/MMBtu"]) / 2000
            assert abs(tons - number(row["= Tons"])) < 0.0001
            assert abs(tons * number(row["× $/ton, estimated"]) - number(row["= $, estimated"])) < 0.01
        if row.get("Stopped by") == "λ":
            [system] = [table for table in tables if "Before" in table[0]]
            assert abs(number(row.get("= $/MWh", row["$/MWh"])) - number(system[-1]["After"])) < 0.001


def published_ledger(site):
    selects = (f"SELECT '{basis}' AS basis, * FROM {name}" for basis, name in LEDGERS.items())
    return site.frame(" UNION ALL ".join(selects))


def expected_ledger(case):
    files = {basis: CASES / case / "expected" / f"{name}.csv" for basis, name in LEDGERS.items()}
    ledger = pd.concat(
        pd.read_csv(file).assign(basis=basis) for basis, file in files.items() if file.exists()
    )
    return ledger.assign(hour_start_utc=pd.to_datetime(ledger["hour_start_utc"]).dt.tz_localize(None))


@pytest.mark.parametrize(("case", "one_hour_in"), [("all-rules", 5), ("all-additions", 7), ("all-market", 7)])
def test_every_delivery_of_a_mixed_month_sums_to_the_ledger(
    case, one_hour_in, published, monkeypatch, capsys
):
    site = published(case)
    explanations = every_explanation(site, monkeypatch, one_hour_in)
    for ledger, within_usd in ((published_ledger(site), 1e-3), (expected_ledger(case), 0.05)):
        hours = sorted(set(ledger["hour_start_utc"]))[::one_hour_in]
        assert_ties(explanations, ledger[ledger["hour_start_utc"].isin(hours)], within_usd)
    for told in explanations[::5]:
        print_blocks(tell_hour(told))
        assert_a_calculator_agrees(capsys.readouterr().out)


@pytest.mark.parametrize("case", SMALL_CASES)
def test_each_rule_is_explained_to_the_cent(case, published, monkeypatch, capsys):
    site = published(case)
    explanations = every_explanation(site, monkeypatch)
    assert_ties(explanations, expected_ledger(case), within_usd=0.01)
    for told in explanations:
        print_blocks(tell_hour(told))
        assert_a_calculator_agrees(capsys.readouterr().out)


def test_a_group_with_no_schedule_keeps_its_own_direct_allocations(tmp_path, monkeypatch, capsys):
    site = stack_site(tmp_path)
    site.file("mho_schedules").write_text("date,hour_ending,transaction,mwh,sequence\n")
    site.file("direct_allocations").write_text(
        "transaction,source,from_date,from_hour_ending,to_date,to_hour_ending,basis,amount_mwh,percent\n"
        "A,Birch,2024-01-15,14,2024-01-15,14,amount,40,75\n"
        "B,Alder,2024-01-15,14,2024-01-15,14,amount,10,100\n"
    )
    site.run()
    explanations = every_explanation(site, monkeypatch)
    # Direct energy is 30 and 10 MWh.
    assert {told.subject.transaction_id: told.step.share for told in explanations} == {"A": 0.75, "B": 0.25}
    assert_ties(explanations, published_ledger(site), within_usd=1e-3)
    print_blocks(tell_hour(explanations[0]))
    assert "which has no schedule" in capsys.readouterr().out


def test_a_month_of_the_manual_solver_is_explained_by_that_solver(tmp_path, monkeypatch):
    site = Site.of("losses", tmp_path)
    site.run("manual")
    explanations = every_explanation(site, monkeypatch)
    assert {told.subject.solver for told in explanations} == {"manual"}
    assert_ties(explanations, published_ledger(site), within_usd=1e-3)


@pytest.mark.parametrize(("case", "every"), [("savings-and-outages", 1), ("all-additions", 12)])
def test_a_study_is_explained_to_the_cent(case, every, published, capsys):
    site = published(case)
    with reading(site.database) as con:
        stored = StoredMonth.open(con, site.month)
        for table, column in (("purchase_savings", "saving_usd"), ("outage_costs", "extra_usd")):
            expected = pd.read_csv(CASES / case / f"expected/{table}.csv").groupby(
                ["source_id", "hour_start_utc"]
            )
            for (name, start), rows in list(expected)[::every]:
                told = explain(stored, name, pd.Timestamp(start).tz_localize(None).to_pydatetime())
                net = {costs["basis"]: costs["net_usd"] for costs in json.loads(to_json(told))["costs"]}
                assert net == pytest.approx(rows.set_index("basis")[column].to_dict(), abs=0.01)
                assert told.is_tied
                print_blocks(tell(told, str))
                assert_a_calculator_agrees(capsys.readouterr().out)
