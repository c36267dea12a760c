"""`ecr run` and `ecr demo`, as processes."""

import re
import shlex
import signal
import sqlite3
import subprocess
from datetime import datetime

import psutil
import pytest
from click.testing import CliRunner

from ecr_assets.cli.main import main
from ecr_assets.errors import UserError
from ecr_assets.inputs import open_pool
from ecr_assets.launch.instance import open_instance
from ecr_assets.pipeline import audits
from ecr_assets.pipeline.intermediates import open_intermediates
from ecr_assets.samples import PoolSize, write_demo_pool
from ecr_assets.warehouse.paths import lock_file
from ecr_assets.warehouse.waiting import taking_turns
from tests.defs.support import A_AT_14, ACTUAL, ECR, JANUARY, eventually, living, started
from tests.notices.conftest import Webhook, serving
from tests.publishing import work_month

pytestmark = pytest.mark.slow


def history(bench):
    with open_instance(bench.database) as instance:
        runs = [record.dagster_run for record in instance.get_run_records()]
        return sorted((run.tags["dagster/partition"], run.status.value) for run in runs)


def test_a_month_is_costed_and_then_repriced_with_a_notice_of_the_true_up(bench, tmp_path):
    own_home = tmp_path / "own_dagster_home"
    own_home.mkdir()
    files = sorted(bench.pool.rglob("*"))
    first = bench.run(DAGSTER_HOME=str(own_home), TZ="Pacific/Kiritimati")
    assert (first.returncode, first.stderr) == (0, "")
    assert "waiting for the actual fuel file" in first.stdout
    # The case's expected ledger: A is 50 + 260 MWh for $7,109.50.
    assert re.search(r"A +Company A +310\.0 +7,109\.50 +22\.93\n", first.stdout)
    assert str(bench.database) in first.stdout
    assert bench.value("SELECT min(hour_start_utc) FROM allocations") == datetime(2024, 1, 15, 18)
    assert not list(own_home.iterdir())
    assert sorted(bench.pool.rglob("*")) == files
    assert not bench.paths.reports.exists()

    assert bench.ecr("close", "--month", JANUARY).exit_code == 0
    bench.file("fuel_actual").write_text(ACTUAL)
    with serving(Webhook, status=200) as webhook:
        channel = {"ECR_WEBHOOK_URL": f"http://127.0.0.1:{webhook.port}", "no_proxy": "127.0.0.1"}
        second = bench.run(**channel)
        third = bench.run(**channel)  # with nothing changed, for which there is no Dagster run
    [notice] = webhook.received
    assert notice["cause"].endswith("Company A +215.00.")  # 20 cents on 2 × 537.5 MMBtu
    assert "Nothing was dispatched again" in second.stdout
    assert re.search(r"7,109\.50 +22\.93 +7,324\.50 +23\.63\n", second.stdout)
    assert bench.value(A_AT_14.format("adjusted_allocations")) == 1451.25
    assert (third.returncode, third.stdout, third.stderr) == (0, second.stdout, "")
    assert history(bench) == [("2024-01", "SUCCESS")] * 2


def test_the_manual_solver_passes_every_check_on_a_whole_month(tmp_path):
    write_demo_pool(tmp_path, PoolSize(units=15, axes=3, deliveries=12, months=1))
    pool = open_pool(tmp_path)
    with open_intermediates(tmp_path / "ecr.duckdb", pool.months()[0]) as work:
        assert not work_month(work, pool, "manual")["reconstruction"].errors
        made = [audits.energy_balances(work), audits.shares_add_up(work), audits.nothing_uncovered(work)]
    assert all(audit.passed and audit.checked for audit in made)


def test_the_summary_lists_a_delivery_that_got_nothing_in_any_encoding(bench, published, home):
    bench.edit("transactions", "Company B", "電力")
    bench.edit("mho_schedules", "A,50", "A,5000")
    bench.edit("mho_schedules", "A,260", "A,5000")
    done = bench.run(PYTHONIOENCODING="latin-1")
    assert done.returncode == 3
    assert re.search(r"\nB +電力 +0\.0 +0\.00", done.stdout)
    assert "The reports of 2024-01 are out of date" in done.stderr


def test_a_run_history_that_cannot_be_written_is_a_plain_error(bench, home):
    with pytest.raises(UserError, match="disk I/O error\nSee that the disk"), open_instance(bench.database):
        raise sqlite3.OperationalError("disk I/O error")


def test_a_refused_month_does_not_stop_the_others(bench, home):
    ahead = f"{datetime.now().year + 1}-01"
    for month in ("2024-02", ahead):
        bench.add_month(month)
    bench.edit("generation", "14,Cedar,100", "14,[bold]Ce\x1bdar,100", "2024-02")
    done = bench.run()
    assert done.returncode == 1
    assert "2024-02/generation.csv" in done.stderr
    assert "[bold]Ce" in done.stderr
    assert "\x1b" not in done.stderr
    assert bench.rows("SELECT month FROM months ORDER BY month") == [("2024-01",), (ahead,)]
    assert [status for _, status in history(bench)] == ["SUCCESS", "FAILURE", "SUCCESS"]


def test_an_error_is_stored_with_status_3_even_if_the_summarys_reader_goes_away(bench, published, home):
    bench.add_month("2024-02")
    bench.file("fuel_actual").write_text(ACTUAL.replace("Cedar,250\n", ""))
    command = bench.command("run", "--month", "2024-01", "--solver", "manual")
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (b"Error" in process.stderr.read(), process.wait()) == (False, 3)
    stored = bench.rows("SELECT month, solver, status, errors FROM months")
    assert stored == [("2024-01", "manual", "withheld", 1)]


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--month", "2024-02"], 1, "2024-02 is skipped: the pool has no folder 2024-02"),
        (["--month", "January"], 2, "is not a month"),
        (["--solver", "quick"], 2, "quick"),
    ],
)
def test_what_cannot_be_run_is_said_and_nothing_is_written(bench, options, status, message):
    result = CliRunner().invoke(main, ["run", str(bench.pool), *options])
    assert result.exit_code == status
    assert message in result.stderr
    assert not list(bench.pool.glob("ecr.*"))


def test_a_file_that_is_not_a_database_is_left_alone(bench):
    bench.database.parent.mkdir()
    bench.database.write_text("the minutes")
    done = bench.run()
    assert done.returncode == 1
    assert "cannot be opened as an ECR database" in done.stderr
    assert [path.read_text() for path in bench.database.parent.iterdir()] == ["the minutes"]


@pytest.mark.parametrize(("stop", "months"), [(signal.SIGINT, 1), (signal.SIGTERM, 2), (signal.SIGKILL, 2)])
def test_a_stopped_run_leaves_no_process_and_the_next_one_clears_up(bench, home, stop, months):
    if months == 2:  # which are run in processes of their own
        bench.add_month("2024-02")
    with (
        taking_turns(lock_file(bench.database, JANUARY), JANUARY, None),  # keeps the run waiting
        taking_turns(lock_file(bench.database, "2024-02"), "2024-02", None),
        started(bench.command("run"), stderr=subprocess.PIPE) as process,
    ):
        assert "is held by" in process.stderr.readline()
        eventually(lambda: (JANUARY, "STARTED") in history(bench))
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(stop)
        assert "Traceback" not in process.stderr.read()
        assert process.wait(timeout=120) != 0
        eventually(lambda: not living(children))
    assert not bench.database.exists()
    assert (JANUARY, "FAILURE") in history(bench)
    assert {status for _, status in history(bench)} == {"FAILURE"}


def test_the_demo_runs_and_what_it_suggests_works(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = subprocess.run([*ECR, "demo", "my demo"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "adjusted to actual fuel cost" in done.stdout
    assert "waiting for the actual fuel file" in done.stdout
    advice = done.stdout.partition("What to look at next")[2].splitlines()
    report, market, explain, sql, ui, copy = (line.strip() for line in advice if line.startswith("    "))
    assert (tmp_path / report).is_file() and (tmp_path / market).is_file()
    assert ui == "ecr ui 'my demo'"
    for words in (shlex.split(explain), shlex.split(sql)):
        result = CliRunner().invoke(main, words[1:])
        assert result.exit_code == 0 and result.stdout
    subprocess.run(shlex.split(copy), cwd=tmp_path, check=True)
    assert (tmp_path / "my demo/2025-11/fuel_actual.csv").is_file()
