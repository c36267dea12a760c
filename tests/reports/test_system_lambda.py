"""The hours' λ, in the view and in the layout of FERC Form 714."""

from datetime import date

import pytest

from ecr_assets.reports.figures import Figures
from ecr_assets.reports.system_lambda import system_lambda
from ecr_assets.stored_month import StoredMonth
from ecr_assets.warehouse.connections import reading
from tests.warehouse.support import Site


def form_714(site):
    with reading(site.database) as con:
        table = system_lambda(Figures.read(StoredMonth.open(con, site.month)))
    return [dict(zip([field.title for field in table.fields], row, strict=True)) for row in table.rows]


def test_lambda_is_the_cost_of_the_marginal_units_last_mwh(published_case):
    """Cedar is between its limits at 100 MW: (10 + 0.01 × 100) × $2.50."""
    site = published_case("example")
    assert site.rows("SELECT hour_ending, usd_per_mwh FROM system_lambda") == [(14, pytest.approx(27.5))]
    [day] = form_714(site)
    assert len(day) == 2 + 24
    filled = {title: value for title, value in day.items() if value is not None}
    assert filled == {"Date": date(2024, 1, 15), "Time zone": "EST", "1400": pytest.approx(27.5)}


def test_a_clock_with_no_name_is_given_by_its_offset(tmp_path):
    site = Site.of("average-cost", tmp_path)
    (site.pool / "pool.toml").write_text('name = "Pool"\ntimezone = "Etc/GMT+7"\nmethod = "stack"\n')
    site.run()
    assert [day["Time zone"] for day in form_714(site)] == ["UTC-07"]


def test_the_repeated_hour_has_a_column_of_its_own(published_case):
    site = published_case("all-rules")
    twice = "FROM hours WHERE is_repeated_hour"
    query = f"FROM system_lambda SEMI JOIN ({twice}) USING (operating_date, hour_ending)"
    first, second = site.frame(query).sort_values("hour_start_utc")["usd_per_mwh"]
    [day] = [day for day in form_714(site) if day["2500"] is not None]
    assert (day["0200"], day["2500"]) == (first, second) and first != second
