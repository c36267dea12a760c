"""The page on the checks has every code and threshold that the rules have, and no other code."""

import ast
import re
from pathlib import Path

from docs.checks import checks_page
from ecr_core.tables.inputs import INPUT_TABLES

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "checks.md").read_text("utf-8")
NAMES = {*INPUT_TABLES, "transaction_id", "first_row", "other_row", "check_month"} | {
    name
    for table in INPUT_TABLES.values()
    for column in table.columns
    for name in (column.name, *column.choices)
}


def codes(words):
    """A code is a name with an underscore that is no table, column, choice, quantity or flag."""
    named = {word for word in words if re.fullmatch(r"[a-z]+(_[a-z0-9]+)+", word)} - NAMES
    return {word for word in named if not re.search(r"^is_|_per_|^[a-z]+_mwh$", word)}


def test_the_page_and_the_rules_have_the_same_codes():
    trees = [ast.parse(path.read_text("utf-8")) for path in ROOT.glob("ecr_core/checks/*.py")]
    texts = [str(node.value) for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)]
    assert {"duplicate_key", "doubtful_zero", "load_not_in_mwh"} <= codes(texts)
    assert codes(texts) == codes(re.findall(r"`(\w+)`", PAGE))


def test_the_page_is_up_to_date():
    assert checks_page() == PAGE, "run `python -m docs.checks`"
