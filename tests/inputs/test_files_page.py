"""The page on preparing files names every setting, limit and code that the reader has."""

import ast
import re
from pathlib import Path

from ecr_assets.inputs import limits
from ecr_assets.inputs.settings import Settings, TableSettings
from ecr_assets.inputs.sniff.steering import DEAD_STATUSES, STEERING

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "files.md").read_text("utf-8")
MARKET_PAGE = (ROOT / "docs" / "market.md").read_text("utf-8")  # which has the files of prices
MAKE_A_FINDING = ("error", "unreadable", "Finding", "warn", "refuse")


def codes():
    """The words with an underscore that are written out in a call that makes a finding."""
    for path in ROOT.glob("ecr_assets/inputs/**/*.py"):
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(call, ast.Call) and ast.unparse(call.func).rpartition(".")[2].startswith(
                MAKE_A_FINDING
            ):
                given = call.args + [one.value for one in call.keywords if one.arg == "code"]
                texts = [str(node.value) for node in given if isinstance(node, ast.Constant)]
                yield from [text for text in texts if re.fullmatch(r"[a-z]+(_[a-z]+)+", text)][-1:]


def test_every_code_is_on_the_page():
    found = set(codes())
    assert {"rows_overlap", "bad_quotes", "ambiguous_date", "partial_month"} <= found
    assert found - set(re.findall(r"`(\w+)`", PAGE + MARKET_PAGE)) == set()


def test_every_setting_is_on_the_page():
    names = {*Settings.model_fields, *TableSettings.model_fields}
    assert [name for name in sorted(names) if f"`{name}`" not in PAGE] == []


def test_the_words_of_every_header_and_status_that_is_obeyed_are_on_the_page():
    """Of a duration's headers, the page gives only those with no unit."""
    headers = [headers for role, _, headers in STEERING if not role.startswith("duration_")]
    listed = PAGE[PAGE.index("### The listed columns") : PAGE.index("### The listed statements")]
    listed += MARKET_PAGE[MARKET_PAGE.index("### The markets") : MARKET_PAGE.index("## The settlement")]
    assert {*re.findall(r"\w+", " ".join(headers)), *DEAD_STATUSES} - set(
        re.findall(r"\w+", listed.lower())
    ) == set()


def test_every_limit_is_on_the_page():
    stated = [value for name, value in vars(limits).items() if name.startswith("MAX_")]
    assert stated
    assert [value for value in stated if f"| {value:,} |" not in PAGE] == []
