from datetime import datetime

import dagster as dg
import duckdb
import pytest

from ecr_assets.clock import month_hours
from ecr_assets.defs.definitions import definitions
from ecr_assets.pipeline.hours import OutdatedError, store_hours
from ecr_assets.pipeline.hours_store import HourStore
from ecr_assets.pipeline.intermediates import open_intermediates
from tests.defs.support import ACTUAL, Bench, facts, failure, materialized

HOURS = ["hour_reconstruction"]
TO_RECONSTRUCT = ["raw_fuel_estimated", "regulation_cost", "reconstruction"]
ENDING_14 = "2024-01-15-13:00"


def stored(bench, columns="*"):
    files = [str(path) for path in bench.paths.work.glob("workings/*/*.parquet")]
    query = f"SELECT {columns} FROM read_parquet(?) ORDER BY ALL"
    return duckdb.connect().execute(query, [files]).fetchall() if files else []


def span(first, last):
    return {"dagster/asset_partition_range_start": first, "dagster/asset_partition_range_end": last}


def due(bench, instance):
    sensor = definitions(bench.paths).resolve_sensor_def("reconstructed_months")
    return sensor(dg.build_sensor_context(instance)).run_requests


def test_an_hour_shows_and_stores_its_workings(bench, published, instance):
    result = bench.materialize(instance, HOURS, ENDING_14)
    shown = facts(result, "hour_reconstruction")
    assert (shown["hour_ending"], shown["total_usd"]) == ("2024-01-15 14", 1343.75 + 2150)
    # The method's example: sale A takes Cedar from 100 MW, at $27.50, to its low.
    rows = {(row.data["deliveries"], row.data["source_id"]): row.data for row in shown["workings"].records}
    cedar = rows["A", "Cedar"]
    assert (cedar["level_before_mw"], cedar["level_after_mw"], cedar["low_mw"]) == (100, 50, 50)
    assert (cedar["incremental_cost_before_usd_per_mwh"], cedar["penalty_factor_before"]) == (27.5, 1)
    assert stored(bench, "hour_ending, step, count(*) OVER ()")[-1] == (14, 2, 6)
    assert [check.passed for check in result.get_asset_check_evaluations()] == [True]

    for key in ("2024-01-15-14:00", ENDING_14):
        bench.materialize(instance, HOURS, key)
    assert stored(bench, "hour_ending") == [(14,)] * 6 + [(15,)] * 6


def test_the_repeated_autumn_hour_is_a_partition_of_its_own(tmp_path, instance):
    bench = Bench(tmp_path, "clock-change")
    bench.publish()
    result = bench.materialize(instance, HOURS, tags=span("2024-11-03-01:00", "2024-11-03-03:00"))
    shown = {made.partition: made.metadata for made in materialized(result)}
    assert {key: entry["mwh"].value for key, entry in shown.items() if "mwh" in entry} == {
        "2024-11-03-01:00": 20,
        "2024-11-03-01:00-0500": 30,
        "2024-11-03-02:00": 40,
    }
    assert shown["2024-11-03-01:00-0500"]["hour_ending"].value == "2024-11-03 2*"
    assert shown["2024-11-03-03:00"]["note"].value == "This hour has no generation."


def test_a_run_of_many_hours_keeps_little_of_each_in_the_history(published, instance):
    result = published.materialize(instance, HOURS, tags=span("2024-01-14-12:00", ENDING_14))
    [table] = [made.metadata["workings"] for made in materialized(result) if made.partition == ENDING_14]
    assert (len(table.records), len(table.schema.columns)) == (5, 6)
    assert len(stored(published)) == 6


def test_the_workings_tie_to_the_ledger_under_every_rule(tmp_path):
    bench = Bench(tmp_path, "all-rules")
    bench.publish()
    hours = list(month_hours(bench.month, bench.paths.pool().timezone)["hour_start_utc"])
    ties = [worked.tie for worked in store_hours(bench.database, bench.month, hours)]
    assert ties
    assert all(tie.passed and tie.checked for tie in ties), ties


@pytest.mark.parametrize("spoiling", ["mwh = mwh + 0.01", "fuel_mmbtu = fuel_mmbtu + 0.01"])
def test_the_tie_fails_on_a_ledger_that_differs(bench, published, instance, spoiling):
    with open_intermediates(bench.database, bench.month) as work:
        work.connection.execute(f"UPDATE quantities SET {spoiling} WHERE source_id = 'Cedar'")
    [check] = bench.materialize(instance, HOURS, ENDING_14).get_asset_check_evaluations()
    assert not check.passed


def test_hours_need_their_month_reconstructed(bench, instance):
    assert "No inputs are stored" in failure(bench.materialize(instance, HOURS, ENDING_14))


@pytest.mark.parametrize("key", ["2024-01-20-13:00", "2024-02-15-13:00"])
def test_an_hour_with_no_data_is_skipped(bench, published, instance, key):
    result = bench.materialize(instance, HOURS, key)
    assert result.success
    assert facts(result, "hour_reconstruction")["note"] == "This hour has no generation."


def test_hours_are_filled_once_after_each_reconstruction(bench, published, instance):
    assert not due(bench, instance)
    bench.materialize(instance, TO_RECONSTRUCT)
    waiting = instance.add_run(dg.DagsterRun("cost_month", tags={"dagster/partition": "2024-02"}))
    assert not due(bench, instance)
    instance.delete_run(waiting.run_id)
    [first] = due(bench, instance)
    filled = bench.launch(instance, first, "fill_hours")
    assert [made.partition[-5:] for made in materialized(filled)] == ["13:00", "14:00", "15:00"]
    assert len(stored(bench)) == 12

    bench.file("fuel_actual").write_text(ACTUAL)
    bench.materialize(instance, TO_RECONSTRUCT)
    assert not due(bench, instance)
    assert len(stored(bench)) == 12

    keys = {first.run_key}
    for old, new in [("Cedar,230", "Cedar,240"), ("Cedar,240", "Cedar,230")]:
        bench.edit("fuel_estimated", old, new)
        bench.materialize(instance, TO_RECONSTRUCT)
        assert not stored(bench)
        keys |= {request.run_key for request in due(bench, instance)}
    assert len(keys) == 3


def test_the_hours_of_another_releases_reconstruction_are_not_due(bench, instance, monkeypatch):
    HourStore(bench.database, bench.month).follow("version", *[datetime(2024, 1, 15, 18)] * 2)
    assert due(bench, instance)
    monkeypatch.setattr("ecr_assets.pipeline.hours_store.CODE_HASH", "newer")
    assert not due(bench, instance)


def test_workings_are_dropped_if_the_month_is_reconstructed_meanwhile(bench, published, instance):
    with bench.file("generation").open("a") as file:
        file.write("2024-01-25,14,Alder,600\n")
    bench.publish()
    batches = store_hours(bench.database, bench.month, [datetime(2024, 1, day, 18) for day in (15, 25)])
    next(batches)
    bench.edit("fuel_estimated", "Cedar,230", "Cedar,240")
    assert bench.materialize(instance, TO_RECONSTRUCT).success  # it has not waited for the hours
    with pytest.raises(OutdatedError):
        next(batches)
    assert not stored(bench)
