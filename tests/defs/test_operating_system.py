"""The Windows branches, taken on whatever system runs the tests."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from ecr_assets import operating_system
from ecr_assets.warehouse import connections
from ecr_assets.warehouse.waiting import BusyError
from tests.defs.support import ROOT, eventually, living


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(operating_system, "IS_WINDOWS", True)


def test_no_other_module_asks_which_system_it_is_on():
    marks = ("sys.platform", "os.name", "fcntl", "killpg", "start_new_session", "platform.system")
    asking = {path.name for path in ROOT.glob("ecr_*/**/*.py") if any(m in path.read_text() for m in marks)}
    assert asking == {"operating_system.py"}


def test_a_printed_command_is_in_the_systems_own_words(monkeypatch):
    for is_windows, expected in [(False, "cp 'my pool' b"), (True, 'copy "my pool" b')]:
        monkeypatch.setattr(operating_system, "IS_WINDOWS", is_windows)
        assert operating_system.copy_command(Path("my pool"), Path("b")) == expected


def test_windows_has_its_own_signals_groups_and_addresses(windows, tmp_path, monkeypatch):
    monkeypatch.setattr(signal, "SIGBREAK", signal.SIGABRT, raising=False)
    assert operating_system.stop_signals() == [signal.SIGINT, signal.SIGTERM, signal.SIGBREAK]
    assert operating_system.own_process_group() == {"creationflags": 0x200}
    address = operating_system.private_address(tmp_path)
    with socket.create_server((address["host"], address["port"])) as server:
        assert server.getsockname()[0] == "127.0.0.1"
    with (tmp_path / "open.csv").open("w"):
        assert not operating_system.is_being_copied([tmp_path / "open.csv"])


def test_windows_kills_a_family_with_no_process_group(windows):
    child = "import subprocess, sys; subprocess.run([sys.executable, '-c', 'print(flush=True); input()'])"
    with subprocess.Popen([sys.executable, "-c", child], stdin=-1, stdout=-1) as process:
        process.stdout.readline()
        family = [psutil.Process(process.pid), *psutil.Process(process.pid).children()]
        operating_system.kill_process_group(process.pid)
        assert len(family) == 2
        eventually(lambda: not living(family))


@contextmanager
def holding(database, *, read_only):
    """Another program, which has the database open."""
    script = f"import duckdb, sys; c = duckdb.connect(sys.argv[1], {read_only}); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", script, database], stdin=-1, stdout=-1) as holder:
        holder.stdout.readline()
        try:
            yield holder
        finally:
            holder.kill()


@pytest.mark.slow
def test_on_windows_a_run_waits_for_a_reader_and_leaves_its_file(windows, published_case, monkeypatch):
    monkeypatch.setenv("ECR_WAIT_SECONDS", "0")
    site = published_case("example")
    file = site.database.stat().st_ino
    with holding(site.database, read_only=True) as reader:
        with pytest.raises(BusyError, match=f"process {reader.pid}.* Close it there and try again"):
            site.run()
        assert site.database.stat().st_ino == file


@pytest.mark.parametrize("is_reader", [True, False])
def test_the_system_says_whether_a_database_is_held(published_case, is_reader):
    database = published_case("example").database
    with holding(database, read_only=is_reader):
        assert operating_system.is_locked(database, to_write=True)
        assert operating_system.is_locked(database, to_write=False) != is_reader
    assert not operating_system.is_locked(database, to_write=True)


def test_a_holder_that_lets_go_just_before_the_system_is_asked_is_no_fault(published_case, monkeypatch):
    database = published_case("example").database
    with holding(database, read_only=False) as holder:

        def ask_late(path, to_write):
            holder.communicate(b"\n")
            return operating_system.is_locked(path, to_write=to_write)

        monkeypatch.setattr(connections, "is_locked", ask_late)
        with connections.reading(database) as con:
            assert con.execute("SELECT revision FROM months").fetchall() == [(1,)]
        assert holder.returncode == 0


def test_a_process_that_the_system_will_not_name_goes_by_its_number(monkeypatch):
    def refuse(_):
        raise OSError(22, "Invalid parameter")  # as under Wine

    monkeypatch.setattr(psutil.Process, "name", refuse)
    assert operating_system.describe_process(os.getpid()) == f"process {os.getpid()}"
