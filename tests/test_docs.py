"""The handbook's commands and examples run, and its links lead somewhere."""

import contextlib
import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from click.testing import CliRunner

from docs.dictionary import dictionary
from ecr_assets.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FIRST_RUN = ["ecr init pool", "ecr run pool"]  # many pages begin with these, which are run once for them all
# What a page says that its commands show.
SHOWN = {"method.md": ["1,343.75", "1,402.88"], "tutorial.md": ["1,343.75", "9,997.50", "waiting"]}


def text(page):
    return page.read_text(encoding="utf-8")


def commands(page):
    """Each command of the page's shell blocks, but for the blocks that install or time the project."""
    blocks = re.findall(r"^ *```sh\n(.*?)^ *```", text(page), re.DOTALL | re.MULTILINE)
    script = "".join(block for block in blocks if "pip install" not in block).replace("\\\n", "")
    return re.findall(r"""(?:"[^"]*"|'[^']*'|.)+""", script)  # a line, which may go on within quotes


def output_of(command):
    """A plain `ecr` command runs in this process, which saves its start. Any other goes to the shell."""
    unquoted = re.sub(r""""[^"$`]*"|'[^']*'""", "", command)
    if re.fullmatch(r" *ecr [\w ./=:-]*", unquoted):
        done = CliRunner().invoke(main, shlex.split(command)[1:], catch_exceptions=False)
        assert done.exit_code == 0, f"{command}\n{done.output}"
    else:
        done = subprocess.run(["bash", "-e", "-c", command], capture_output=True, text=True)
        assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout


def first_run(folder):
    """A starter pool that has been run, and what the run printed."""
    with contextlib.chdir(folder):
        return folder / "pool", "".join(map(output_of, FIRST_RUN))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("bash"), reason="the handbook's commands are for a Unix shell")
@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_the_commands_and_examples_run(page, once, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    # A process for each run would spend most of its time on imports. The tests of `ecr run` have real ones.
    monkeypatch.setattr("ecr_assets.launch.months._processes", ThreadPoolExecutor)
    to_run, shown = commands(page), ""
    if to_run[:2] == FIRST_RUN:
        pool, shown = once("first-run", first_run)
        shutil.copytree(pool, "pool")
        del to_run[:2]
    shown += "".join(map(output_of, to_run))
    for words in SHOWN.get(page.name, []):
        assert words in text(page)
        assert words in shown
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        path = page.parent / target if target else page
        assert path.is_file(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in headings]


def test_the_data_dictionary_is_up_to_date():
    assert text(ROOT / "docs/data-dictionary.md") == dictionary()


def test_ci_calls_the_test_command_of_the_readme():
    [command] = [line for line in text(ROOT / "README.md").splitlines() if "&& .venv/bin/pytest" in line]
    assert command in text(ROOT / ".ci/run").splitlines()
