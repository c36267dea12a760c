"""A writing that is killed, or that runs out of room, names its file and leaves nothing behind."""

import gc
import subprocess
import sys

import pytest

from tests.reports.support import write

resource = pytest.importorskip("resource")

KILLED_REPORT = """
import os
from ecr_assets import files
from ecr_assets.cli.main import main
files._put_in_place = lambda *arguments: os._exit(9)
main()
"""


def with_room_for(size, site, *words):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        return site.ecr(*words)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.slow
def test_the_drafts_of_a_killed_report_go_with_the_next(stack, tmp_path):
    words = ["report", "--db", stack.database, "--buyer", "Company A", "--out", tmp_path]
    assert subprocess.run([sys.executable, "-c", KILLED_REPORT, *words]).returncode == 9
    assert [path.suffix for path in tmp_path.iterdir()] == [".ecr-draft"] * 2
    written = write(stack, tmp_path, "--buyer", "Company B")
    assert set(tmp_path.iterdir()) == set(written.values())


def test_a_report_with_no_room_names_its_file_and_keeps_the_earlier_one(stack, tmp_path):
    page = tmp_path / "2024-01-report.html"
    page.write_text("Earlier")
    done = with_room_for(1_000_000, stack, "report", "--out", tmp_path)
    assert (done.exit_code, done.stderr) == (1, f"Error: Could not write {page}: File too large.\n")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["Earlier"]


@pytest.mark.filterwarnings("error:Exception ignored in. <function ZipFile")  # Python would print it
@pytest.mark.parametrize(("name", "named"), [("gl.csv", "gl.csv"), ("gl.xlsx", "temporary files in")])
def test_a_journal_with_no_room_says_where(corrected, tmp_path, name, named):
    done = with_room_for(200, corrected, "journal", "--output", tmp_path / name)
    assert done.exit_code == 1 and named in done.stderr and "File too large" in done.stderr
    assert not list(tmp_path.iterdir())
    del done
    gc.collect()
