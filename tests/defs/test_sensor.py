"""The file sensor, tick by tick. `test_ui` has it beside the real daemon."""

import os
import shutil
import subprocess
import sys

import dagster as dg
import openpyxl
import pytest

from ecr_assets.defs import sensors
from ecr_assets.defs.definitions import definitions
from ecr_assets.watch import watching
from tests.defs.support import A_AT_14, ACTUAL, JANUARY, failure, names

COST, REPRICE = ("cost_month", JANUARY), ("reprice_month", JANUARY)


class Daemon:
    """Keeps the cursor, and drops a request whose key it has seen."""

    def __init__(self, bench, instance):
        self.bench, self.instance = bench, instance
        self.cursor, self.keys = None, set()
        self.restart()

    def restart(self):
        self.defs = definitions(self.bench.paths)

    def tick(self):
        context = dg.build_sensor_context(self.instance, self.cursor, definitions=self.defs)
        tick = self.defs.resolve_sensor_def("pool_files").evaluate_tick(context)
        self.requests = [request for request in tick.run_requests if request.run_key not in self.keys]
        self.keys |= {request.run_key for request in self.requests}
        self.cursor, self.said = tick.cursor, tick.skip_message
        return sorted((request.job_name, request.partition_key) for request in self.requests)

    def launch(self):
        [request] = self.requests
        return self.bench.launch(self.instance, request)


@pytest.fixture
def daemon(bench, instance, monkeypatch):
    """January is published, and the sensor has seen it."""
    monkeypatch.setattr(watching, "SETTLE_SECONDS", 0)
    bench.publish()
    daemon = Daemon(bench, instance)
    assert daemon.tick() == []
    return daemon


def test_an_actual_fuel_file_reprices_with_no_dispatch(bench, daemon):
    bench.file("fuel_actual").write_text(ACTUAL)
    assert daemon.tick() == [REPRICE]
    made = names(daemon.launch())
    assert made == {"raw_fuel_actual", "actual_cost_adjustment", "statements", "published_month", "reports"}
    assert bench.value(A_AT_14.format("adjusted_allocations")) == 1451.25
    assert daemon.tick() == []

    bench.file("fuel_actual").unlink()
    assert daemon.tick() == [REPRICE]


def test_a_repricing_keeps_the_solver(bench, daemon):
    bench.publish(solver="manual")
    bench.file("fuel_actual").write_text(ACTUAL)
    assert daemon.tick() == [REPRICE]
    daemon.launch()
    assert bench.rows("SELECT status, solver FROM months") == [("adjusted", "manual")]


def test_a_month_whose_intermediates_are_gone_is_reconstructed(bench, daemon):
    shutil.rmtree(bench.paths.work / "months")
    bench.file("fuel_actual").write_text(ACTUAL)
    assert daemon.tick() == [COST]


def test_a_file_in_the_root_affects_the_months_that_use_it(bench, daemon):
    for month in ("2024-02", "2024-03"):
        bench.add_month(month)
    shutil.copy(bench.file("units"), bench.pool / "2024-03")
    assert daemon.tick() == [("cost_month", "2024-02"), ("cost_month", "2024-03")]
    for month in ("2024-02", "2024-03"):
        bench.publish(month)
    bench.edit("units", "50,200", "50,210")
    assert daemon.tick() == [COST, ("cost_month", "2024-02")]


def test_the_same_content_starts_no_run(bench, daemon):
    path = bench.file("fuel_estimated")
    header, *lines = path.read_text().splitlines()
    path.touch()
    assert daemon.tick() == []

    path.write_text("\r\n".join([header, *reversed(lines)]).replace("230", "230.00"))
    assert daemon.tick() == []

    workbook = openpyxl.Workbook()
    for line in (header, *lines):
        workbook.active.append(line.split(","))
    workbook.save(path.with_suffix(".xlsx"))
    path.unlink()
    path.with_name("~$fuel_actual.xlsx").write_bytes(b"\x05owner")
    assert daemon.tick() == []

    daemon.restart()
    assert daemon.tick() == []
    daemon.cursor = None
    assert daemon.tick() == []
    assert daemon.said == "No table has changed."


def test_a_change_that_keeps_the_size_and_the_time_stamp_is_seen(bench, daemon):
    path = bench.file("fuel_estimated")
    before = path.stat()
    bench.edit("fuel_estimated", "230", "240")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert daemon.tick() == [COST]


def test_an_old_file_that_arrived_while_the_daemon_was_down_is_seen(bench, daemon):
    bench.file("fuel_actual").write_text(ACTUAL)
    os.utime(bench.file("fuel_actual"), (1e9, 1e9))
    daemon.restart()
    assert daemon.tick() == [REPRICE]


def test_a_file_changed_back_runs_each_time(bench, daemon):
    for old, new in [("230", "240"), ("240", "230")] * 2:
        bench.edit("fuel_estimated", old, new)
        assert daemon.tick() == [COST]
        bench.publish()


def test_a_growing_file_is_left_until_it_has_settled(bench, daemon, monkeypatch):
    monkeypatch.setattr(watching, "SETTLE_SECONDS", 10)
    clock = [2e9]
    monkeypatch.setattr(sensors, "_now", lambda: clock[0])
    for end in (40, 50, len(ACTUAL)):
        bench.file("fuel_actual").write_text(ACTUAL[:end])
        for _ in range(2):
            assert daemon.tick() == []
            clock[0] += 6
    assert daemon.tick() == [REPRICE]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux says how a file was opened")
def test_a_stalled_copy_is_left_until_its_file_is_closed(bench, daemon):
    with bench.file("fuel_actual").open("w") as file:
        file.write(ACTUAL[:40])
        file.flush()
        assert daemon.tick() == []
        file.write(ACTUAL[40:])
    assert daemon.tick() == [REPRICE]


def test_a_bad_file_fails_once_and_the_corrected_one_runs(bench, daemon, monkeypatch):
    monkeypatch.setattr(sensors, "RETRY_SECONDS", 0)
    bench.file("fuel_actual").write_text(ACTUAL.replace("250", "dear"))
    assert daemon.tick() == [COST]
    assert "dear" in failure(daemon.launch())
    bench.file("fuel_actual").touch()
    daemon.restart()
    assert daemon.tick() == daemon.tick() == []
    bench.file("fuel_actual").write_text(ACTUAL)
    assert daemon.tick() == [REPRICE]


def test_good_files_are_tried_again_if_their_run_fails(bench, daemon, instance, monkeypatch):
    monkeypatch.setattr(sensors, "RETRY_SECONDS", 0)
    bench.file("fuel_actual").write_text(ACTUAL)
    job = daemon.defs.resolve_job_def("cost_month")
    for expected in (REPRICE, COST, COST):
        assert daemon.tick() == [expected]
        run = instance.create_run_for_job(job, tags={"dagster/run_key": daemon.requests[0].run_key})
        assert daemon.tick() == []
        instance.report_run_failed(run)
    assert daemon.tick() == []


def test_a_month_waits_for_its_run_unless_that_was_killed(bench, daemon, instance):
    claim = (
        "from ecr_assets.launch.instance import *; print(this_process()[PROCESS_TAG], flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", claim], stdin=-1, stdout=-1, text=True) as process:
        tags = {"dagster/partition": JANUARY, "ecr/process": process.stdout.readline().strip()}
        run = instance.create_run_for_job(daemon.defs.resolve_job_def("cost_month"), tags=tags)
        bench.file("fuel_actual").write_text(ACTUAL)
        assert daemon.tick() == []
        assert daemon.said == "2024-01 is waiting for its run to end."
        process.kill()
    assert daemon.tick() == [REPRICE]
    assert instance.get_run_by_id(run.run_id).is_failure


def test_a_month_waits_for_someone_who_is_writing_to_the_database(bench, daemon):
    hold = "import duckdb, sys; con = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
    with subprocess.Popen([sys.executable, "-c", hold, bench.database], stdin=-1, stdout=-1) as process:
        process.stdout.readline()
        bench.file("fuel_actual").write_text(ACTUAL)
        assert daemon.tick() == []
        assert f"process {process.pid}" in daemon.said
    assert daemon.tick() == [REPRICE]


def test_what_cannot_be_run_yet_is_explained(bench, daemon):
    (bench.pool / "2024-02").mkdir()
    bench.add_month("2023-12")
    assert daemon.tick() == []
    assert "2024-02 has an empty folder" in daemon.said
    assert "2023-12 is not among the loaded partitions" in daemon.said
    daemon.restart()
    assert daemon.tick() == [("cost_month", "2023-12")]

    (bench.pool / "pool.toml").write_text('name = "stack"\ntimezone = "Nowhere"\n')
    assert daemon.tick() == []
    assert "Nowhere" in daemon.said
