"""The views of the market, dated prices, emissions and the studies, against the engine and each other."""

import pandas as pd
import pytest

from ecr_core.tables.declaration import conform
from ecr_core.tables.market import MARKET_POSITIONS
from ecr_core.tables.results import ALLOCATIONS, EMISSIONS
from ecr_core.tables.studies import OUTAGE_COSTS, PURCHASE_SAVINGS
from tests.core.support import case_costs
from tests.warehouse.support import CASES, Site


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Site.of("all-additions", tmp_path_factory.mktemp("additions"))
    site.run()
    return site


def test_the_views_are_the_engines_tables(site):
    tables = {
        table.name: table
        for table in (ALLOCATIONS, EMISSIONS, MARKET_POSITIONS, PURCHASE_SAVINGS, OUTAGE_COSTS)
    }
    for name, table in (tables | {"adjusted_allocations": ALLOCATIONS}).items():
        stored, computed = (
            conform(table, frame).sort_values(list(table.key), ignore_index=True)
            for frame in (site.frame(f"FROM {name}"), getattr(case_costs(CASES / "all-additions"), name))
        )
        assert len(stored)
        pd.testing.assert_frame_equal(stored, computed, rtol=1e-12, atol=1e-8)


def test_the_fuel_clause_ties_to_the_retained_costs(site):
    net = "sum(fuel_151_usd + oil_151_usd + purchase_fuel_usd + includable_usd)"
    retained = site.rows(
        f"SELECT {net}, sum(mwh) FROM retained_costs GROUP BY basis, member ORDER BY basis, member"
    )
    paper = site.rows("SELECT net_fuel_usd::DOUBLE, retained_mwh FROM fuel_clause ORDER BY basis, member")
    assert len(paper) == 8
    for found, expected in zip(paper, retained, strict=True):
        assert found == pytest.approx(expected, abs=0.025)  # five lines, each rounded to a cent


def test_the_pools_working_paper_has_the_load_and_the_studies(site):
    folder = CASES / "all-additions"
    load = pd.read_csv(folder / "pool/2024-11/native_load.csv")["mwh"].sum()
    saved, lost = (
        pd.read_csv(folder / f"expected/{name}.csv").query("basis == 'actual'").iloc[:, -1].sum()
        for name in ("purchase_savings", "outage_costs")
    )
    [row] = site.frame("FROM fuel_clause_totals WHERE basis = 'actual'").itertuples()
    assert (row.load_mwh, row.purchase_saving_usd, row.outage_cost_usd) == pytest.approx(
        (load, saved, lost), abs=0.1
    )
    assert row.usd_per_mwh == pytest.approx(row.net_fuel_usd / load)


def test_the_whole_output_is_priced_at_each_hours_price(tmp_path):
    site = Site.of("fuel-prices", tmp_path)
    site.run()
    # Cedar makes 100 MW from 1,200 MMBtu in four hours, at 230, 480, 480 and 130 cents; then 250 and 140.
    query = "SELECT round(own_fuel_usd, 2) FROM fuel_clause WHERE member = 'East' ORDER BY basis DESC"
    alder = 4 * 5920  # MMBtu, at 180 cents and then 175
    expected = [alder * 1.80 + 1200 * (2.3 + 4.8 + 4.8 + 1.3), alder * 1.75 + 1200 * (2.5 + 4.8 + 4.8 + 1.4)]
    assert [float(usd) for (usd,) in site.rows(query)] == pytest.approx(expected)


def test_a_load_with_a_missing_hour_gives_no_rate(tmp_path):
    site = Site.of("market-balance", tmp_path)
    site.edit("native_load", "2025-05-15,4,1050,\n", "")
    site.run()
    assert site.rows("SELECT load_mwh, usd_per_mwh FROM fuel_clause_totals") == [(None, None)]


@pytest.mark.parametrize(
    ("case", "table", "old", "new", "query", "usd"),
    [
        # Two hours of 537.5 MMBtu from Cedar, at 20 cents more.
        ("fuel-prices", "fuel_prices", "480,\n", "480,500\n", "fuel_151_usd", 2 * 537.5 * 0.20),
        # The sales' 2.0 lb of SO2 a MMBtu from Birch, whose heat is in the expected table, at $100 more.
        (
            "allowances",
            "allowance_prices",
            "SO2,300,",
            "SO2,300,400",
            "allowance_usd",
            1883.5763 / 1000 * 100,
        ),
    ],
)
def test_new_actual_prices_need_no_dispatch(tmp_path, monkeypatch, case, table, old, new, query, usd):
    site = Site.of(case, tmp_path)
    site.run()
    before = site.value(f"SELECT sum({query}) FROM adjusted_allocations")
    monkeypatch.delattr("ecr_core.reconstruction.reconstruct")
    monkeypatch.delattr("ecr_core.regulation.regulate")
    site.edit(table, old, new)
    assert site.run().revision == 2
    assert site.value(f"SELECT sum({query}) FROM adjusted_allocations") - before == pytest.approx(
        usd, abs=0.01
    )


def test_a_changed_outage_is_studied_again_with_no_dispatch(tmp_path, monkeypatch):
    site = Site.of("savings-and-outages", tmp_path)
    site.run()
    monkeypatch.delattr("ecr_core.reconstruction.reconstruct")
    site.edit("outages", "2025-08-15,9,8", "2025-08-15,9,10")
    site.run()
    query = "SELECT DISTINCT round(assigned_usd, 2) FROM outage_costs WHERE source_id = 'Lakeside 1'"
    assert site.value(query) == 50 * 10
    assert site.ecr("verify").exit_code == 0
