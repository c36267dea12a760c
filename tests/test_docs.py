"""The handbook's commands and examples run, and its links lead somewhere."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from docs.dictionary import dictionary

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# What a page says that its commands show.
SHOWN = {"method.md": ["1,343.75", "1,402.88"], "tutorial.md": ["1,343.75", "9,997.50", "waiting"]}


def text(page):
    return page.read_text(encoding="utf-8")


def commands(page):
    """The page's shell blocks, but for those that install or time the project."""
    blocks = re.findall(r"^ *```sh\n(.*?)^ *```", text(page), re.DOTALL | re.MULTILINE)
    return [block for block in blocks if "pip install" not in block]


@pytest.mark.skipif(not shutil.which("bash"), reason="the handbook's commands are for a Unix shell")
@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_the_commands_and_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    done = subprocess.run(["bash", "-e", "-c", "".join(commands(page))], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for words in SHOWN.get(page.name, []):
        assert words in text(page)
        assert words in done.stdout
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
    [command] = [line for line in text(ROOT / "README.md").splitlines() if "bin/pytest" in line]
    assert command in text(ROOT / ".ci/run").splitlines()
