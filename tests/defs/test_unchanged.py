"""Which months `ecr run` publishes again without a Dagster run."""

import shutil
from dataclasses import replace

import duckdb
import pytest

from ecr_assets.inputs import MonthRefused
from ecr_assets.launch.head_start import work_ahead
from ecr_assets.launch.month_run import MonthRun, RunOptions
from ecr_assets.launch.unchanged import publish_if_unchanged
from ecr_assets.pipeline.hours_store import HourStore
from ecr_assets.warehouse.paths import dagster_home
from ecr_assets.watch import notices
from tests.defs.support import A_AT_14, ACTUAL, JANUARY


@pytest.fixture
def options(published):
    dagster_home(published.database).mkdir()
    HourStore(published.database, JANUARY).folder.mkdir(parents=True)
    return RunOptions(published.paths)


def test_an_unchanged_month_is_published_again_which_undoes_an_edit_by_hand(bench, options):
    with duckdb.connect(bench.database) as con:
        con.execute("UPDATE quantities SET fuel_mmbtu = 0")
    assert publish_if_unchanged(options, JANUARY) == MonthRun(JANUARY, is_published=True)
    assert bench.value(A_AT_14.format("allocations")) == 1343.75
    assert bench.value("SELECT revision FROM months") == 1


def test_its_errors_and_failed_checks_are_told_again(bench, options):
    bench.edit("mho_schedules", "14,B,100", "14,B,1100")  # 1,150 MWh sold of 1,100 generated
    bench.publish()
    run = publish_if_unchanged(options, JANUARY)
    assert (run.errors, [check.split(":")[0] for check in run.failed_checks]) == (1, ["nothing_uncovered"])


def test_a_revision_that_a_restored_backup_lacks_is_made_again_and_told(bench, options, tmp_path):
    assert bench.ecr("close", "--month", JANUARY).exit_code == 0
    backup = shutil.copy(bench.database, tmp_path)
    bench.file("fuel_actual").write_text(ACTUAL)
    bench.publish()
    shutil.copy(backup, bench.database)
    assert publish_if_unchanged(options, JANUARY).is_published
    [notice] = notices.posted(bench.database).values()
    assert notice.cause.endswith("Company A +215.00.")  # 20 cents on 2 × 537.5 MMBtu


def test_other_options_or_a_lost_history_or_lost_workings_need_a_run(bench, options):
    for change in [{"solver": "manual"}, {"restate": True}, {"with_reports": True}, {"is_verbose": True}]:
        assert publish_if_unchanged(replace(options, **change), JANUARY) is None
    for folder in (dagster_home(bench.database), HourStore(bench.database, JANUARY).folder):
        folder.rmdir()
        assert publish_if_unchanged(options, JANUARY) is None
        folder.mkdir()


def test_a_changed_month_needs_a_run_even_once_it_is_computed(bench, options, tmp_path):
    bench.edit("fuel_estimated", "230", "240")
    assert publish_if_unchanged(options, JANUARY) is None
    assert work_ahead(options, JANUARY, tmp_path)
    assert publish_if_unchanged(options, JANUARY) is None


def test_files_that_were_refused_and_put_back_need_a_run_to_end_the_failure(bench, options, tmp_path):
    bench.edit("generation", "14,Cedar,100", "14,Cedar,lots")
    with pytest.raises(MonthRefused):
        work_ahead(options, JANUARY, tmp_path)
    bench.edit("generation", "14,Cedar,lots", "14,Cedar,100")
    assert publish_if_unchanged(options, JANUARY) is None
