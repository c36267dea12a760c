"""The file sensor, tick by tick: what it notices. `test_catching_up` has what it does when runs fail."""

import os
import shutil
import subprocess
import sys

import duckdb
import openpyxl
import pytest

from ecr_assets.watch import stamps
from tests.defs.support import A_AT_14, ACTUAL, JANUARY, names

COST, REPRICE, REPORTS = (("cost_month", JANUARY), ("reprice_month", JANUARY), ("write_reports", JANUARY))
ALL_WELL = "Every month and its reports match the files."


def test_an_actual_fuel_file_reprices_with_no_dispatch_and_the_same_solver(bench, daemon):
    bench.publish(solver="manual")
    bench.file("fuel_actual").write_text(ACTUAL)
    assert daemon.tick() == [REPRICE]
    assert daemon.said == "2024-01: Changed since revision 2: fuel_actual."
    made = names(daemon.launch())
    assert made == {"raw_fuel_actual", "actual_cost_adjustment", "statements", "published_month", "reports"}
    assert bench.value(A_AT_14.format("adjusted_allocations")) == 1451.25
    assert bench.rows("SELECT status, solver FROM months") == [("adjusted", "manual")]
    assert (daemon.tick(), daemon.said) == ([], ALL_WELL)

    bench.file("fuel_actual").unlink()
    assert daemon.tick() == [REPRICE]


def test_a_month_whose_intermediates_are_gone_is_reconstructed(bench, daemon):
    shutil.rmtree(bench.paths.work / "months")
    bench.file("fuel_actual").write_text(ACTUAL)
    assert daemon.tick() == [COST]


def test_a_file_in_the_root_affects_the_months_that_use_it(bench, daemon):
    bench.add_month("2024-02")
    shutil.copy(bench.file("units"), bench.pool / "2024-02")
    bench.publish("2024-02", with_reports=True)
    bench.edit("units", "50,200", "50,210")
    assert daemon.tick() == [COST]


def test_a_months_own_method_is_a_change(bench, daemon):
    (bench.pool / JANUARY / "pool.toml").write_text('method = "stack"\n')
    assert daemon.tick() == [COST]
    assert daemon.said == "2024-01: Changed since revision 1: method."


def test_an_open_month_of_an_older_edition_is_costed_once_even_if_no_figure_moves(bench, daemon):
    with duckdb.connect(bench.database) as con:
        con.execute("UPDATE revisions SET edition = 1; UPDATE publications SET edition = 1")
    assert daemon.tick() == [COST]
    assert "the edition of the rules" in daemon.said
    bench.publish()
    daemon.end()
    assert (daemon.tick(after=60), daemon.said) == ([], ALL_WELL)


def test_the_same_content_starts_no_run(bench, daemon):
    path = bench.file("fuel_estimated")
    header, *lines = path.read_text().splitlines()
    path.write_text("\r\n".join([header, *reversed(lines)]).replace("230", "230.00"))
    assert daemon.tick() == []

    workbook = openpyxl.Workbook()
    for line in (header, *lines):
        workbook.active.append(line.split(","))
    workbook.save(path.with_suffix(".xlsx"))
    path.unlink()
    path.with_name("~$fuel_actual.xlsx").write_bytes(b"\x05owner")
    assert daemon.tick() == []

    shutil.rmtree(bench.paths.work / "watch" / "months")
    assert (daemon.tick(), daemon.said) == ([], ALL_WELL)


def test_a_change_that_keeps_the_size_and_the_time_stamp_is_seen_and_so_is_its_undoing(bench, daemon):
    path = bench.file("fuel_estimated")
    before = path.stat()
    assert daemon.tick() == []
    for old, new in [("230", "240"), ("240", "230")]:
        bench.edit("fuel_estimated", old, new)
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
        assert daemon.tick() == [COST]
        bench.publish()
        daemon.end()


def test_a_growing_file_is_left_until_it_has_settled(bench, daemon, monkeypatch):
    monkeypatch.setattr(stamps, "SETTLE_SECONDS", 10)
    for end in (40, 50, len(ACTUAL)):
        bench.file("fuel_actual").write_text(ACTUAL[:end])
        assert daemon.tick(after=6) == daemon.tick(after=6) == []
        assert daemon.said == "2024-01: Its files are still changing."
    assert daemon.tick(after=6) == [REPRICE]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux says how a file was opened")
def test_a_stalled_copy_is_left_until_its_file_is_closed(bench, daemon):
    with bench.file("fuel_actual").open("w") as file:
        file.write(ACTUAL[:40])
        file.flush()
        assert daemon.tick() == []
        file.write(ACTUAL[40:])
    assert daemon.tick() == [REPRICE]


def test_reports_are_written_again_after_a_billing_or_a_loss(bench, daemon):
    bench.file("fuel_actual").write_text(ACTUAL)
    bench.publish(with_reports=True)
    assert bench.ecr("close", "--month", JANUARY).exit_code == 0
    assert daemon.tick() == [REPORTS]
    assert names(daemon.launch()) == {"reports"}
    assert daemon.tick() == []
    next(bench.paths.reports.glob("*/*statement*")).unlink()
    assert daemon.tick() == [REPORTS]


def test_a_root_change_that_a_closed_month_holds_back_is_named_and_not_run(bench, daemon):
    bench.freeze_closed_months()
    bench.file("fuel_actual").write_text(ACTUAL)
    bench.publish()
    assert bench.ecr("close", "--month", JANUARY).exit_code == 0
    bench.write_reports()
    bench.edit("units", "50,200", "50,210")
    assert daemon.tick() == []
    assert daemon.said.startswith("2024-01: units.csv")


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
    assert "2024-02: Its folder is empty" in daemon.said
    assert "2023-12: It is not among the loaded partitions" in daemon.said
    daemon.restart()
    assert daemon.tick() == [("cost_month", "2023-12")]
