"""The page on preparing files names every setting, limit and code that the reader has."""

import ast
import re
from pathlib import Path

from ecr_assets.inputs import limits
from ecr_assets.inputs.settings import Settings

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "files.md").read_text("utf-8")
PLACE_OF_THE_CODE = {
    "CellFault": 0,
    "Unreadable": 0,
    "flag_header": 1,
    "warn_header": 1,
    "warn": 2,
    "flag": 2,
    "_flag": 3,
    "flag_remark": 1,
    "report": 2,
}


def codes():
    """Those that are written out in the call that makes a finding."""
    for path in ROOT.glob("ecr_assets/inputs/**/*.py"):
        for call in (
            node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Call)
        ):
            place = PLACE_OF_THE_CODE.get(ast.unparse(call.func).rpartition(".")[2], len(call.args))
            given = call.args[place : place + 1] + [one.value for one in call.keywords if one.arg == "code"]
            yield from (node.value for node in given if isinstance(node, ast.Constant) and node.value)


def test_every_code_is_on_the_page():
    found = set(codes())
    assert {"rows_overlap", "bad_quotes", "ambiguous_date", "partial_month"} <= found
    assert found - set(re.findall(r"`(\w+)`", PAGE)) == set()


def test_every_setting_is_on_the_page():
    assert [name for name in Settings.model_fields if f"| `{name}` |" not in PAGE] == []


def test_every_limit_is_on_the_page():
    stated = [value for name, value in vars(limits).items() if name.startswith("MAX_")]
    assert stated
    assert [value for value in stated if f"| {value:,} |" not in PAGE] == []
