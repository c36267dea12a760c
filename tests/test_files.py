"""A file is written whole or not at all, and no draft outlasts the next write."""

import subprocess
import sys

import pytest

from ecr_assets.errors import UserError
from ecr_assets.files import drafting, write_file, write_files

KILLED_WRITER = """
import os, pathlib, sys
from ecr_assets.files import drafting
with drafting(pathlib.Path(sys.argv[1])) as draft:
    draft.write_text("half")
    os._exit(9)
"""


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_the_draft_of_a_killed_writer_goes_with_the_next_write_in_its_folder(tmp_path):
    (tmp_path / "report.html").write_text("old")
    subprocess.run([sys.executable, "-c", KILLED_WRITER, tmp_path / "report.html"])
    assert len(names(tmp_path)) == 2
    assert (tmp_path / "report.html").read_text() == "old"
    (tmp_path / f".{'0a' * 16}.draft").write_text("as the second release left it")
    (tmp_path / ".my.2025.draft").write_text("the user's own")
    write_file(tmp_path / "journal.csv", b"new")
    assert names(tmp_path) == [".my.2025.draft", "journal.csv", "report.html"]


def test_the_draft_of_a_live_writer_is_left_alone(tmp_path):
    with drafting(tmp_path / "slow") as draft:
        draft.write_text("first")
        write_file(tmp_path / "quick", b"second")
    assert (tmp_path / "slow").read_text() == "first"


def test_a_set_that_cannot_all_be_written_names_the_file_and_changes_nothing(tmp_path):
    (tmp_path / "first").write_text("old")
    with pytest.raises(UserError, match=r"Could not write .*first.second: "):
        write_files({tmp_path / "first": b"new", tmp_path / "first" / "second": b"new"})
    assert names(tmp_path) == ["first"]
    assert (tmp_path / "first").read_text() == "old"
