"""Readers, writers, kills and a full disk, with real processes."""

import os
import shutil
import signal
import subprocess
import sys
import textwrap
from contextlib import contextmanager, nullcontext

import pytest

from ecr_assets.inputs import open_pool
from ecr_assets.pipeline import loading, publication
from ecr_assets.pipeline.intermediates import open_intermediates
from ecr_assets.warehouse.connections import writing
from ecr_assets.warehouse.paths import log_file, register_folder, work_folder
from ecr_assets.warehouse.waiting import BusyError
from tests.warehouse.support import CASES, Site

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX locks, limits and signals")

SOLD = "SELECT round(sum(mwh))::INTEGER FROM allocations"

CLIENT = """
import duckdb, sys
con = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "read")
for query in sys.stdin:
    print(con.execute(query).fetchall(), flush=True)
"""

RUN = """
import os, resource, signal, sys
from pathlib import Path
from ecr_assets.errors import UserError
from ecr_assets.inputs import open_pool
from ecr_assets.pipeline import intermediates, stages
from ecr_assets.warehouse import connections, publishing, replacing
from tests.publishing import publish_month

def kill_at(owner, name):
    setattr(owner, name, lambda *_, **__: os.kill(os.getpid(), signal.SIGKILL))

def run(month=sys.argv[3], solver=None):
    try:
        return publish_month(Path(sys.argv[1]), open_pool(Path(sys.argv[2])), month, solver)
    except UserError as error:
        sys.exit(str(error))
"""


def start(site, script):
    arguments = [sys.executable, "-c", RUN + textwrap.dedent(script), site.database, site.pool, site.month]
    return subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, cwd=CASES.parents[1]
    )


def finish(process):
    errors = process.communicate(timeout=300)[1]
    return process.returncode, errors


@contextmanager
def client(site, mode):
    """An analyst's session in another process, and a function that asks it a query."""
    arguments = [sys.executable, "-c", CLIENT, site.database, mode]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def ask(query):
            print(query, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        assert ask("SELECT 1") == "[(1,)]"
        yield process, ask


def leftovers(site):
    known = {site.pool, site.database, work_folder(site.database), register_folder(site.database)}
    beside = [path for path in site.database.parent.iterdir() if path not in known]
    return beside + [
        path for path in (work_folder(site.database) / "months").iterdir() if path.suffix != ".duckdb"
    ]


def sell_less(site):
    site.edit("mho_schedules", "A,50", "A,40")


def test_a_reader_neither_fails_a_run_nor_is_broken_by_it(published, monkeypatch):
    monkeypatch.setenv("ECR_WAIT_SECONDS", "0")
    published.change("CREATE TABLE notes AS SELECT 'mine'")
    published.database.chmod(0o640)
    with client(published, "read") as (_, first):
        sell_less(published)
        published.run()
        with client(published, "read") as (_, second):
            assert published.ecr("close").exit_code == 0
            published.edit("mho_schedules", "A,40", "A,30")
            published.run()
            assert (first(SOLD), second(SOLD), published.value(SOLD)) == ("[(150,)]", "[(140,)]", 130)
    assert published.rows("SELECT notes.*, closed_revision FROM notes, months") == [("mine", 2)]
    assert published.database.stat().st_mode & 0o777 == 0o640
    assert leftovers(published) == []


def test_a_link_to_the_database_stays_a_link(published, tmp_path):
    linked = Site(published.pool, tmp_path / "link.duckdb", published.month)
    linked.database.symlink_to(published.database)
    sell_less(published)
    with client(published, "read"):
        linked.run()
    assert linked.database.is_symlink() and published.value(SOLD) == 140


def test_a_writer_is_named_and_the_computed_month_is_kept(published, monkeypatch):
    monkeypatch.setenv("ECR_WAIT_SECONDS", "0.2")
    sell_less(published)
    with client(published, "write") as (writer, ask):
        ask("CREATE TABLE notes AS SELECT 'mine'")
        with pytest.raises(
            BusyError, match=rf"python.*process {writer.pid}, user .* 0.2 s.*computed and kept"
        ):
            published.run()
        refused = published.ecr("sql", SOLD)
        assert refused.exit_code == 1 and f"process {writer.pid}" in refused.output
    with open_intermediates(published.database, published.month) as work:
        publication.publish(work)
    assert (published.value(SOLD), published.value("FROM notes")) == (140, "mine")


def test_a_writer_that_lets_go_is_waited_for(published):
    notices = []
    with client(published, "write") as (writer, _):

        def let_go(notice):
            notices.append(notice)
            writer.stdin.close()

        with writing(published.database, let_go) as con:
            con.execute("CREATE TABLE notes AS SELECT 'after'")
    assert len(notices) == 1 and f"process {writer.pid}" in notices[0] and "up to 30 s" in notices[0]
    assert published.value("FROM notes") == "after"


def test_the_wait_must_be_a_number(published, monkeypatch):
    monkeypatch.setenv("ECR_WAIT_SECONDS", "soon")
    assert "ECR_WAIT_SECONDS is 'soon'" in published.ecr("sql").output


def test_runs_at_once_of_one_month_and_of_others(stack):
    stack.add_month("2024-02")
    both = "for _ in range(3): run('2024-01'), run('2024-02')"
    processes = [start(stack, both), start(stack, both), start(stack, "for _ in range(6): run('2024-02')")]
    assert [finish(process)[0] for process in processes] == [0, 0, 0]
    assert stack.rows("SELECT month, revision FROM revisions ORDER BY 1") == [("2024-01", 1), ("2024-02", 1)]
    assert stack.value(SOLD) == 300


def test_a_second_run_of_a_month_waits_its_turn_and_says_for_whom(stack):
    with open_intermediates(stack.database, stack.month) as work:
        loading.load_inputs(work, open_pool(stack.pool))
        second = start(stack, "run()")
        assert f"process {os.getpid()}" in second.stderr.readline()
        assert not stack.database.exists()
    assert finish(second)[0] == 0
    assert stack.value(SOLD) == 150


@pytest.mark.parametrize(
    ("moment", "has_reader", "sold"),
    [
        ("stages, 'adjust'", False, 150),
        ("publishing, '_add_revision'", False, 150),
        ("connections, '_checkpoint'", False, 140),
        ("replacing, 'rename_durably'", True, 150),
        ("publishing, '_add_revision'", True, 150),
        ("connections, '_checkpoint'", True, 140),
    ],
)
def test_a_kill_leaves_the_old_month_or_the_new_and_the_next_run_clears_up(
    published, moment, has_reader, sold
):
    sell_less(published)
    with client(published, "read") if has_reader else nullcontext():
        assert finish(start(published, f"kill_at({moment}); run()"))[0] == -signal.SIGKILL
    assert published.value(SOLD) == published.value("SELECT sum(mwh) FROM statements") == sold
    assert published.ecr("verify").exit_code == 0
    assert published.run().revision == 2
    assert published.value(SOLD) == 140
    assert leftovers(published) == []


def test_a_kill_during_the_first_run_leaves_no_half_made_database(stack):
    assert finish(start(stack, "kill_at(publishing, '_add_revision'); run()"))[0] == -signal.SIGKILL
    assert not stack.database.exists()
    assert stack.run().revision == 1
    assert leftovers(stack) == []


def test_a_log_left_by_a_killed_client_is_kept_when_a_reader_holds_the_file(published):
    with client(published, "write") as (writer, ask):
        ask("CREATE TABLE notes AS SELECT 'only in the log'")
        writer.kill()
    assert log_file(published.database).exists()
    sell_less(published)
    with client(published, "read") as (_, ask):
        published.run()
        assert ask("FROM notes") == "[('only in the log',)]"
    assert (published.value(SOLD), published.value("FROM notes")) == (140, "only in the log")
    assert leftovers(published) == []


def test_the_log_of_a_deleted_database_is_not_applied_to_a_new_one(published):
    with client(published, "write") as (writer, ask):
        ask("DELETE FROM quantities")
        writer.kill()
    published.database.unlink()
    published.run()
    assert published.value(SOLD) == 150


@pytest.mark.parametrize("has_reader", [False, True])
def test_a_full_disk_leaves_a_whole_month_and_a_plain_message(published, has_reader):
    """A limit on the size of files stands in for the disk, and is raised until the run fits."""
    sell_less(published)
    script = f"""
        import duckdb
        database = Path(sys.argv[1])
        for kilobytes in (1, 16, 300, 600, 1200, 2400, 4800, 9600, 99_000):
            resource.setrlimit(resource.RLIMIT_FSIZE, (kilobytes * 1024, resource.RLIM_INFINITY))
            try:
                publish_month(database, open_pool(Path(sys.argv[2])), sys.argv[3])
            except UserError as error:
                print(error, file=sys.stderr)
            with duckdb.connect(database, read_only=True) as con:
                print(*con.execute("SELECT ({SOLD}), sum(mwh)::INTEGER FROM statements").fetchone())
    """
    with client(published, "read") if has_reader else nullcontext():
        process = start(published, script)
        seen, errors = process.communicate(timeout=300)
    assert process.returncode == 0, errors
    assert list(dict.fromkeys(seen.splitlines())) == ["150 150", "140 140"]
    assert "Could not write" in errors and "File too large" in errors
    assert published.value("SELECT revision FROM months") == 2
    assert leftovers(published) == []


@pytest.mark.skipif(
    "ECR_LTS_PYTHON" not in os.environ, reason="set ECR_LTS_PYTHON to a Python with DuckDB 1.4"
)
def test_the_long_term_support_client_reads_every_table_and_view(all_rules, tmp_path):
    script = """if True:
        import duckdb, sys
        con = duckdb.connect(sys.argv[1], read_only=True)
        for (name,) in con.execute("SHOW TABLES").fetchall():
            rows = con.execute(f"FROM {name}").fetchall()
            amounts = [abs(n) for row in rows for n in row if type(n).__name__ in ("float", "Decimal")]
            print(name, len(rows), f"{sum(map(float, amounts)):.7g}", con.description[-1][0])
        print(con.execute("SELECT count(comment) FROM duckdb_columns()").fetchall(), duckdb.__version__)
    """
    copy = shutil.copy(all_rules.database, tmp_path)
    old, new = (
        subprocess.check_output([python, "-c", script, copy], text=True).split()
        for python in (os.environ["ECR_LTS_PYTHON"], sys.executable)
    )
    assert old[-1].startswith("1.4.") and old[:-1] == new[:-1]
