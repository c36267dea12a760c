"""The run history: what is pruned, and which runs count as abandoned."""

import time
from types import SimpleNamespace

import dagster as dg
import pytest

from ecr_assets import run_history
from ecr_assets.launch.instance import open_instance
from ecr_assets.warehouse.paths import dagster_home
from tests.defs.support import ROOT

SUCCESS, FAILURE = dg.DagsterRunStatus.SUCCESS, dg.DagsterRunStatus.FAILURE


def add(instance, job, status, month="2024-01", **tags):
    tags = tags or {run_history.MONTH_TAG: month}
    return instance.add_run(dg.DagsterRun(job, tags=tags, status=status)).run_id


def kept(instance):
    return {run.run_id for run in instance.get_runs()}


def test_superseded_runs_go_and_each_months_last_success_stays(instance, tmp_path, monkeypatch):
    def filling(day):
        span = {
            run_history.FIRST_HOUR_TAG: "2024-01-01-00:00",
            run_history.LAST_HOUR_TAG: f"2024-01-{day}-23:00",
        }
        return add(instance, "fill_hours", SUCCESS, **span, **{run_history.HOURS_TAG: "2024-01"})

    add(instance, "cost_month", SUCCESS)
    lasting = {add(instance, "cost_month", SUCCESS), add(instance, "cost_month", SUCCESS, "2024-02")}
    lasting |= {
        [filling(day) for day in (10, 11, 12)][-1],
        add(instance, "cost_month", dg.DagsterRunStatus.STARTED),
    }
    lasting |= {add(instance, "of_another_project", FAILURE) for _ in range(12)}
    failures = [add(instance, "cost_month", FAILURE) for _ in range(15)]
    run_history.prune(instance, tmp_path / "ecr.duckdb", ["cost_month", "fill_hours"])
    assert kept(instance) == lasting | set(failures[-10:])

    monkeypatch.setattr(run_history, "time", SimpleNamespace(time=lambda: time.time() + 91 * 86_400))
    run_history.prune(instance, tmp_path / "ecr.duckdb", ["cost_month", "fill_hours"])
    assert kept(instance) == lasting


def test_only_the_latest_twelve_months_keep_their_hours(instance, tmp_path):
    months = [f"{year}-{number:02}" for year in (2023, 2024) for number in range(1, 8)]
    fillings = [add(instance, "fill_hours", SUCCESS, **{run_history.HOURS_TAG: month}) for month in months]
    run_history.prune(instance, tmp_path / "ecr.duckdb", ["fill_hours"])
    assert kept(instance) == set(fillings[2:])


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """The work folder's instance, whose making was cut short once."""
    database = tmp_path_factory.mktemp("own") / "ecr.duckdb"
    home = dagster_home(database)
    (home.with_suffix(".draft") / "history").mkdir(parents=True)
    (home.with_suffix(".draft") / "history" / "runs.db").write_text("half a file")
    with open_instance(database) as instance:
        assert not instance.get_run_records()
        assert not instance.telemetry_enabled
        yield instance, database


def test_an_unclaimed_run_is_failed_only_when_it_is_late_and_ours(own, instance, monkeypatch):
    ours, database = own
    runs = {each: add(each, "cost_month", dg.DagsterRunStatus.STARTED) for each in (ours, instance)}
    for seconds, expected in [(0, [False, False]), (301, [True, False])]:
        monkeypatch.setattr(run_history, "time", SimpleNamespace(time=lambda s=seconds: time.time() + s))
        for each in runs:
            run_history.fail_abandoned_runs(each, database)
        assert [each.get_run_by_id(run_id).is_failure for each, run_id in runs.items()] == expected


def test_the_settings_of_each_release_are_replaced_and_edited_ones_are_not(own):
    settings, packaged = (
        dagster_home(own[1]) / "dagster.yaml",
        (ROOT / "dagster_home/dagster.yaml").read_text(),
    )
    assert settings.read_text() == packaged
    first, second = (path.read_text() for path in sorted(ROOT.glob("tests/defs/released/*.yaml")))
    for before, after in [(first, packaged), (second, packaged), (second + "# mine\n",) * 2]:
        settings.write_text(before)
        with open_instance(own[1]):
            assert settings.read_text() == after
    settings.write_text(packaged)
