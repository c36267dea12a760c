"""The file sensor when runs fail, are killed or pile up, and what it tells people."""

import subprocess
import sys
from types import SimpleNamespace

import dagster as dg

from ecr_assets.run_history import MONTH_TAG, OLDER_MONTH_TAG, PRIORITY_TAG, STAMP_TAG
from ecr_assets.watch import catching_up, comparing, notices, stamps
from ecr_assets.watch.behind import behind
from ecr_assets.watch.memory import end_delays
from tests.defs.support import ACTUAL, JANUARY, ROOT, facts, failure

COST, REPRICE, REPORTS = (("cost_month", JANUARY), ("reprice_month", JANUARY), ("write_reports", JANUARY))


def told(bench):
    return list(notices.posted(bench.database).values())


def test_failed_runs_are_tried_again_for_good_with_a_growing_delay_and_told_once(bench, daemon):
    bench.file("fuel_actual").write_text(ACTUAL)
    assert daemon.tick() == [REPRICE]
    for failures, delay in enumerate([15, 30, 60, 120, 240, 480, 600, 600], 1):
        daemon.end(dg.DagsterRunStatus.FAILURE)
        assert daemon.tick() == daemon.tick(after=delay - 1) == []
        assert "Changed since revision 1: fuel_actual." in daemon.said
        assert daemon.said.endswith("failed: Its process was stopped. The next try is in 1 s.")
        assert len(told(bench)) == (failures >= 3)
        assert daemon.tick(after=1) == [COST]
    assert "The last 8 runs failed" in behind(bench.database, bench.paths.pool())[JANUARY]

    daemon.end(dg.DagsterRunStatus.FAILURE)
    assert daemon.tick() == []
    end_delays(bench.database)  # as a restart of `ecr ui` does
    assert daemon.tick() == [COST]


def test_a_run_that_fails_in_the_reports_is_tried_until_the_statement_has_the_new_amount(
    bench, daemon, monkeypatch
):
    def no_room(*_, **__):
        raise OSError(28, "No space left on device")

    [statement] = bench.paths.reports.glob("*/*statement-company-a.html")
    bench.file("fuel_actual").write_text(ACTUAL)
    assert daemon.tick() == [REPRICE]
    with monkeypatch.context() as full_disk:
        full_disk.setattr("ecr_assets.reports.files.write_reports", no_room)
        assert not daemon.launch().success
    assert daemon.tick() == []
    for said in (daemon.said, behind(bench.database, bench.paths.pool())[JANUARY]):
        assert "Its reports are out of date. The last run failed: [Errno 28] No space left" in said

    assert daemon.tick(after=15) == [REPORTS]
    daemon.launch()
    assert "7,324.50" in statement.read_text()  # 7,109.50, and 20 cents more on 2 × 537.5 MMBtu
    assert daemon.tick() == []
    assert behind(bench.database, bench.paths.pool()) == {}


def test_a_bad_file_fails_once_is_told_once_and_runs_when_it_is_corrected(bench, daemon):
    bench.file("fuel_actual").write_text(ACTUAL.replace("250", "lots"))
    assert daemon.tick() == [COST]
    run = daemon.launch()
    assert "lots" in failure(run)
    bench.file("fuel_actual").touch()
    assert daemon.tick() == daemon.tick(after=9_000) == []
    assert daemon.said.startswith("2024-01: Its files are refused. error: 2024-01/fuel_actual.csv")
    [notice] = told(bench)
    assert (notice.month, notice.kind, "lots" in notice.cause) == (JANUARY, "refused", True)
    assert notice.link.endswith(f"/runs/{run.run_id}")

    bench.file("fuel_actual").unlink()  # as published, but the month still shows as failed
    assert daemon.tick() == [COST]
    daemon.end()
    assert daemon.tick(after=60) == []


def test_a_change_in_what_is_left_to_bill_is_told_once_a_month_is_billed(bench, published, instance):
    bench.file("fuel_actual").write_text(ACTUAL)
    bench.publish()
    assert bench.ecr("close", "--month", JANUARY).exit_code == 0
    bench.edit("fuel_actual", "250", "260")
    repricing = ["raw_fuel_actual", "actual_cost_adjustment", "statements", "published_month"]
    for selection in (repricing, ["published_month"]):
        assert bench.materialize(instance, selection).success
    [notice] = told(bench)
    assert notice.cause.endswith("Company A +107.50.")  # 10 cents on 2 × 537.5 MMBtu


def test_a_fault_that_stops_every_month_is_named_and_told_once_it_lasts(bench, daemon):
    (bench.pool / "pool.toml").write_text('name = "stack"\ntimezone = "Nowhere"\n')
    assert daemon.tick() == []
    assert "Nowhere" in daemon.said
    assert not told(bench)
    daemon.tick(after=60), daemon.tick(after=60)
    assert [(notice.kind, "Nowhere" in notice.cause) for notice in told(bench)] == [("stopped", True)]


def test_a_month_waits_for_its_run_unless_that_was_killed_under_any_host_name(bench, daemon, instance):
    job = daemon.defs.resolve_job_def("cost_month")
    tags = {"dagster/partition": JANUARY, "ecr/process": "another-host 1 1"}
    run = instance.create_run_for_job(job, tags=tags, status=dg.DagsterRunStatus.STARTED)
    hold = "import filelock, sys; held = filelock.FileLock(sys.argv[1]).acquire(); print(flush=True); input()"
    claim = bench.paths.work / "locks" / "runs" / f"{run.run_id}.lock"
    with subprocess.Popen([sys.executable, "-c", hold, claim], stdin=-1, stdout=-1) as process:
        process.stdout.readline()
        bench.file("fuel_actual").write_text(ACTUAL)
        assert (daemon.tick(), daemon.said) == ([], "2024-01: Its run is under way.")
        process.kill()
    assert daemon.tick() == [REPRICE]
    assert instance.get_run_by_id(run.run_id).is_failure


def test_36_months_are_queued_unread_and_the_newest_waits_for_none(bench, daemon, instance, monkeypatch):
    for month in (f"{year}-{number:02}" for year in (2021, 2022, 2023) for number in range(1, 13)):
        if month != "2021-01":
            bench.add_month(month)
    bench.database.unlink()
    daemon.restart()
    monkeypatch.delattr(comparing, "month_inputs")
    monkeypatch.setattr(catching_up, "is_being_copied", lambda paths: False)
    assert len(daemon.tick()) == 36
    newest, *older = (request.tags for request in daemon.requests)
    assert [tags[MONTH_TAG] for tags in (newest, *older[:2])] == [JANUARY, "2023-12", "2023-11"]
    # The run queue goes by these, and lets two older months run at once.
    assert (newest[PRIORITY_TAG], OLDER_MONTH_TAG in newest) == ("2", False)
    assert {(tags[PRIORITY_TAG], OLDER_MONTH_TAG in tags) for tags in older} == {("1", True)}
    assert f"- key: {OLDER_MONTH_TAG}\n        limit: 2\n" in (ROOT / "dagster_home/dagster.yaml").read_text()
    daemon.queue()
    assert daemon.tick() == []
    assert daemon.said.endswith("2021-03, 2021-02: Its run is in the queue.")


def test_a_correction_does_not_wait_for_a_backfill_that_is_far_down_the_queue(bench, daemon, instance):
    instance.add_run(dg.DagsterRun("cost_month", tags={MONTH_TAG: JANUARY, "dagster/backfill": "far-down"}))
    bench.edit("fuel_estimated", "230", "240")
    assert daemon.tick() == [COST]


def test_a_run_that_leaves_the_queue_during_a_copy_waits_for_the_whole_file(
    bench, published, instance, monkeypatch
):
    tags = {MONTH_TAG: JANUARY, STAMP_TAG: stamps.files_stamp(bench.paths.pool(), JANUARY)}
    bench.file("fuel_actual").write_text(ACTUAL[:-2])  # Cedar at 25 cents
    rest = [ACTUAL]
    finish_copy = SimpleNamespace(sleep=lambda _: rest and bench.file("fuel_actual").write_text(rest.pop()))
    monkeypatch.setattr(stamps, "time", finish_copy)
    shown = facts(bench.materialize(instance, ["raw_fuel_actual"], tags=tags), "raw_fuel_actual")
    assert shown["preview"].records[-1].data["fuel_151_cents_per_mmbtu"] == 250


def test_large_files_are_read_by_a_run_and_never_by_a_tick(bench, daemon, monkeypatch):
    monkeypatch.setattr(comparing, "QUICK_BYTES", 100)
    monkeypatch.setattr(comparing, "_REFUSAL_SECONDS", -1)
    monkeypatch.delattr(comparing, "compare")
    bench.file("fuel_actual").write_text(ACTUAL.replace("250", "lots"))
    assert daemon.tick() == [COST]
    assert daemon.said == "2024-01: Its files may have changed. They are large, so a run reads them."
    daemon.launch()
    assert daemon.tick() == daemon.tick(after=9_000) == []
    assert daemon.said.startswith("2024-01: Its files are refused. error: 2024-01/fuel_actual.csv")
    assert [notice.kind for notice in told(bench)] == ["refused"]

    bench.file("fuel_actual").unlink()
    assert daemon.tick() == [COST]
    bench.file("fuel_estimated").touch()  # during the run, which so says nothing of these files
    daemon.end()
    assert daemon.tick() == [COST]
    daemon.end()
    assert (daemon.tick(after=60), daemon.said) == ([], "Every month and its reports match the files.")
