"""Every query in the docs, on `all-rules`. Answers come from its expected tables and its input files."""

import io
import re
from pathlib import Path

import pandas as pd
import pytest

from ecr_assets.warehouse.catalog import PUBLISHED
from tests.warehouse.support import CASES, Site

DOCS = Path(__file__).parents[2] / "docs"
CASE = CASES / "all-rules"


def queries(page):
    return re.findall(r"```sql\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def read(name):
    return pd.read_csv(CASE / f"{name}.csv")


def near(found, expected, tolerance=0.5):
    assert len(expected) and found.to_dict() == pytest.approx(expected.to_dict(), abs=tolerance)


def ledger(name="adjusted_allocations"):
    rows = read(f"expected/{name}")
    companies = read("pool/transactions").set_index("transaction")["company"]
    return rows.assign(company=rows["transaction_id"].map(companies).fillna("(pumping)"))


def true_up(by):
    return ledger().groupby(by)["total_usd"].sum() - ledger("allocations").groupby(by)["total_usd"].sum()


def sales():
    """Each hour's schedule, price and cost. The hours are in order, from 04:00 UTC on the first."""
    rows = read("pool/2025-11/mho_schedules").rename(columns={"transaction": "transaction_id"})
    order = read("pool/2025-11/generation")[["date", "hour_ending"]].drop_duplicates()
    order["hour_start_utc"] = pd.date_range("2025-11-01 04:00", periods=49, freq="h").strftime("%FT%H:%MZ")
    costs = ledger().groupby(["hour_start_utc", "transaction_id"], as_index=False)["total_usd"].sum()
    return rows.merge(order).merge(costs)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Closed at estimates, before the actual fuel costs came."""
    site = Site.of("all-rules", tmp_path_factory.mktemp("closed"))
    aside = site.file("fuel_actual").rename(site.pool.parent / "aside.csv")
    site.run()
    site.ecr("close")
    aside.rename(site.file("fuel_actual"))
    site.run()
    return site


@pytest.fixture(scope="module")
def answers(site):
    printed = [site.ecr("sql", query, "--format", "csv").output for query in queries("sql.md")]
    assert len(printed) == 10
    return {number: pd.read_csv(io.StringIO(text)) for number, text in enumerate(printed, 1)}


def test_where_each_month_stands(answers):
    assert answers[1].iloc[:, :7].to_numpy().tolist() == [["2025-11", "adjusted", True, 49, 2, 1, 0]]


def test_each_buyers_cost(answers):
    near(answers[2].set_index("company")["total_usd"], ledger().groupby("company")["total_usd"].sum())


def test_each_members_accounts(answers):
    sums = ledger().query("company != '(pumping)'").groupby("member").sum(numeric_only=True)
    near(answers[3].set_index("member")["account_151_usd"], sums["fuel_151_usd"] + sums["oil_151_usd"])
    near(answers[3].set_index("member")["total_usd"], sums["total_usd"])


def test_the_true_up(answers):
    near(answers[4].set_index("transaction_id")["true_up_usd"], true_up("transaction_id"))


def test_margins(answers):
    priced = sales().dropna(subset="price_usd_per_mwh")
    margin = (priced["mwh"] * priced["price_usd_per_mwh"] - priced["total_usd"]).groupby(
        priced["transaction_id"]
    )
    found = answers[5].set_index("transaction_id")
    near(found["margin_usd"], margin.sum())
    near(found["hours_below_cost"], margin.agg(lambda usd: (usd < 0).sum()), 0)


def test_the_costliest_hours(answers):
    costliest = sales().query("mwh > 0").eval("rate = total_usd / mwh").nlargest(10, "rate")
    assert answers[6]["transaction_id"].tolist() == costliest["transaction_id"].tolist()
    assert answers[6]["cost_usd_per_mwh"].tolist() == pytest.approx(costliest["rate"].tolist(), abs=0.01)


def test_the_sources_of_one_hour(answers):
    hour = ledger("allocations").query("transaction_id == 'S01' and hour_start_utc == '2025-11-01T21:00Z'")
    key = ["source_id", "component"]
    near(answers[7].set_index(key)["total_usd"], hour.groupby(key)["total_usd"].sum(), 0.1)


def test_what_stayed_with_the_pool(answers):
    bought = read("pool/2025-11/mho_schedules").dropna(subset="fuel_usd_per_mwh")["mwh"].sum()
    retained_mwh = read("pool/2025-11/generation")["mwh"].sum() + bought - ledger()["mwh"].sum()
    assert answers[8]["retained_mwh"].sum() == pytest.approx(retained_mwh, abs=0.05)
    listed = " ".join(answers[8]["sources_with_no_cost_data"].dropna())
    assert all(unit in listed for unit in read("pool/units").query("kind == 'hydro'")["unit"])


def test_regulation_by_day(answers):
    hourly = read("expected/regulation_costs")["total_usd"]
    assert answers[9]["hours"].tolist() == [24, 25]
    assert answers[9]["regulation_usd"].tolist() == pytest.approx(
        [hourly[:24].sum(), hourly[24:].sum()], abs=0.1
    )


def test_what_is_left_to_bill(answers):
    near(answers[10].set_index("company")["to_bill_usd"], true_up("company").drop("(pumping)"))


def test_an_earlier_revisions_inputs(site):
    [query] = queries("tables.md")
    expected = read("pool/2025-11/fuel_estimated").set_index("unit")["fuel_151_cents_per_mmbtu"].dropna()
    near(site.frame(query).set_index("unit")["fuel_151_cents_per_mmbtu"].dropna(), expected, 0)


def test_the_tables_page_names_every_table():
    page = (DOCS / "tables.md").read_text(encoding="utf-8")
    names = [table.name for table in PUBLISHED if not table.name.startswith(("input_", "stored_"))]
    assert [name for name in names if f"`{name}`" not in page] == []
