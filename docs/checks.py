"""The page on the checks: `python -m docs.checks` fills checks.jinja with the rules' own figures."""

import importlib
import math
from collections import defaultdict
from itertools import compress
from pathlib import Path

import jinja2

from docs.dictionary import grid
from ecr_core.checks.measures import MEASURES, Rows
from ecr_core.checks.neighbors import Measure
from ecr_core.tables.inputs import INPUT_TABLES

_QUOTED = (
    "copies",
    "curves",
    "limits",
    "losses",
    "lost_rows",
    "market",
    "market_statement",
    "neighbors",
    "ownership",
    "settlement",
    "terms",
    "yardsticks",
)
_HEADING = (
    "Column",
    "Rows",
    "Usual range",
    "Usual beside its yardstick",
    "Doubted across a gap of",
    "Zero is doubted",
)
_ZERO = {
    "ordinary": "",
    "if rare": "If rare",
    "by the yardstick": "Unless the estimate is zero",
    "doubted": "Always",
}
_NEIGHBORS = {
    (): "the other rows",
    ("unit",): "the unit's other rows",
    ("transaction",): "the transaction's other hours",
    ("pollutant",): "the other units",
    ("unit", "from_mw"): "the same curve at other water temperatures",
}


def checks_page() -> str:
    jinja = jinja2.Environment(undefined=jinja2.StrictUndefined, keep_trailing_newline=True)
    jinja.filters["percent"] = lambda share: f"{100 * share:g}%"
    modules = {name: importlib.import_module(f"ecr_core.checks.{name}") for name in _QUOTED}
    template = jinja.from_string(Path(__file__).with_suffix(".jinja").read_text(encoding="utf-8"))
    tables = [name for name in INPUT_TABLES if any(measure.table == name for measure in MEASURES)]
    return template.render(modules, measures="\n".join(map(_measure_table, tables)))


def _measure_table(table: str) -> str:
    """An input file's columns and their tests. Those with the same tests share a row."""
    measures: dict[tuple[str, str], list[Measure]] = defaultdict(list)
    for measure in MEASURES:
        if measure.table == table:
            rows = measure.where.words if isinstance(measure.where, Rows) else "All"
            measures[measure.column, rows].append(measure)
    columns = defaultdict(list)
    for (column, rows), own in measures.items():
        columns[rows, *_tests(own)].append(f"`{column}`")
    lines = sorted((", ".join(names), *cells) for cells, names in columns.items())
    used = [any(cells) for cells in zip(*lines, strict=True)]
    heading, *lines = (tuple(compress(line, used)) for line in [_HEADING, *lines])
    return f"### In `{table}`\n\n{grid(heading, lines)}"


def _tests(measures: list[Measure]) -> tuple[str, ...]:
    """What several measures of the same rows come to, in the order of the heading."""
    cells = [
        "; ".join(filter(None, dict.fromkeys(map(told, measures)))) for told in (_usual, _yardstick, _gap)
    ]
    strictest = max((measure.zero for measure in measures), key=list(_ZERO).index)
    return *cells, _ZERO[strictest]


def _usual(measure: Measure) -> str:
    least, most = measure.usual
    if math.isinf(most):
        return ""
    return f"{least:,} to {most:,}" if least else f"Up to {most:,}"


def _yardstick(measure: Measure) -> str:
    if measure.yardstick is None:
        return ""
    least, most = measure.yardstick.multiples
    multiples = f"1/{1 / least:.0f} to {most:,}" if least else f"Up to {most:,}"
    return f"{multiples} times {measure.yardstick.name}"


def _gap(measure: Measure) -> str:
    below, above = measure.gap
    if measure.among is None or math.isinf(above):
        return ""
    if math.isinf(below):
        return f"{above} times above {_NEIGHBORS[measure.among]}"
    sides = "or below" if below == above else f"or {below} times below"
    return f"{above} times above {sides} {_NEIGHBORS[measure.among]}"


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(checks_page(), encoding="utf-8", newline="\n")
