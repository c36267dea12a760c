"""The page on the checks has every code and threshold that the rules have, and no other code."""

import ast
import re
from pathlib import Path

import numpy as np

from ecr_core.checks import limits, losses, lost_rows, market, neighbors, terms
from ecr_core.checks.measures import MEASURES
from ecr_core.tables.inputs import INPUT_TABLES

ROOT = Path(__file__).parents[2]
PAGE = " ".join((ROOT / "docs" / "checks.md").read_text("utf-8").replace("|\n", "|¶").split())
NAMES = {*INPUT_TABLES, "transaction_id", "first_row", "check_month"} | {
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


def test_each_measure_is_in_its_columns_row():
    for measure in MEASURES:
        rows = " ".join(row for row in PAGE.split("¶") if f"`{measure.column}`" in row.split(" | ")[0])
        figures = [f"{one:,}" for one in (*measure.usual, *measure.gap) if 0 < one < np.inf]
        for multiple in measure.yardstick.multiples if measure.yardstick else ():
            figures += [f"1/{1 / multiple:.0f}" if multiple < 1 else f"{multiple:,}"] if multiple else []
        assert rows and set(figures) <= set(re.findall(r"\d(?:[\d,./]*\d)?", rows)), measure


def test_the_other_thresholds_are_on_the_page():
    stated = [
        f"more than {limits.METER_MW} MW above",
        f"more than {limits.LONGEST_START_HOURS} hours on end",
        f"never passes {limits.SHARE_MWH} MWh",
        f"up to {limits.STATION_SERVICE_MW} MW or {limits.STATION_SERVICE_PART:.0%}",
        f"a load above {market.KWH_FACTOR} times",
        f"A load {market.HOURLY_LOAD_FACTOR} times above",
        f"{market.MONTHLY_LOAD_FACTOR} times if the whole month",
        "an adder outside {}% to {}%".format(*terms.USUAL_ADDER_PERCENT),
        f"{lost_rows.HABITUAL_GAPS} or more gaps",
        f"less than 1/{lost_rows.DROPOUT_FACTOR} of the hours",
        f"{lost_rows.SILENCE_FACTOR} times as long as any other, plus {lost_rows.SILENCE_HOURS} hours",
        f"under {lost_rows.HABITUAL_HOURS} hours, or a unit with under {lost_rows.HABITUAL_PRICES} prices",
        f"{losses.MIRROR_FACTOR} times its mirror",
        f"at most {neighbors.RARE_ZEROS:.0%}",
        f"half of {neighbors.FREE_HOURS} or more hours",
    ]
    assert [words for words in stated if words not in PAGE] == []
