"""The Windows branches, taken on whatever system runs the tests."""

import signal
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from ecr_assets import operating_system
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


def test_on_windows_a_run_waits_for_a_reader_and_leaves_its_file(windows, published, monkeypatch):
    monkeypatch.setenv("ECR_WAIT_SECONDS", "0")
    read = "import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); input()"
    file = published.database.stat().st_ino
    with subprocess.Popen([sys.executable, "-c", read, published.database], stdin=-1, stdout=-1) as reader:
        reader.stdout.readline()
        with pytest.raises(BusyError, match=f"process {reader.pid}"):
            published.publish()
        reader.kill()
    assert published.database.stat().st_ino == file
