"""The rules that a month's inputs must meet, one named function a rule.

To add one, write a function with `@rule` in the module for its subject. What is ordinary for a
number goes in `measures.py`.
"""

from collections.abc import Collection, Iterable, Iterator

import numpy as np

from ecr_core.checks import (
    copies,
    curves,
    fuel,
    keys,
    limits,
    losses,
    lost_rows,
    market,
    market_statement,
    measures,
    outages,
    ownership,
    rates,
    references,
    schedules,
    settlement,
    spans,
    terms,
    values,
)
from ecr_core.checks.facts import Facts, Rule
from ecr_core.checks.finding import Finding, InputError
from ecr_core.month import MonthInputs
from ecr_core.tables.inputs import INPUT_TABLES

__all__ = ["Finding", "InputError", "check_month"]

_SUBJECTS = (
    references,
    ownership,
    limits,
    curves,
    rates,
    fuel,
    losses,
    schedules,
    terms,
    market,
    settlement,
    market_statement,
    spans,
    outages,
    lost_rows,
    copies,
)
RULES = tuple(member for module in _SUBJECTS for member in vars(module).values() if isinstance(member, Rule))


def check_month(inputs: MonthInputs, *, unread: Collection[tuple[str, str]] = ()) -> list[Finding]:
    """Every error about a month's inputs, then every warning. With no error, the month can be costed.

    `unread` names each (table, column) in which a blank may stand for a value that could not be read.
    """
    findings: list[Finding] = []
    filled = {name: frame for name, frame in inputs.tables().items() if not frame.empty}
    for name, frame in filled.items():
        table = INPUT_TABLES[name]
        blanks = values.values_are_given(table, frame)
        findings += [finding for finding in blanks if (name, finding.column) not in unread]
        findings += values.values_fit_their_columns(table, frame)
        findings += values.hours_are_whole(table, frame)
    unsound = {*unread, *((finding.table, finding.column) for finding in findings)}
    for name, frame in filled.items():
        table = INPUT_TABLES[name]
        if not any(
            (name, column.name) in unsound
            for column in table.columns
            if column.name in table.key and not column.required
        ):
            findings += keys.keys_are_unique(table, frame)

    facts = Facts(inputs)

    def apply(rules: Iterable[Rule]) -> Iterator[Finding]:
        for rule in rules:
            if (rule.about is None or rule.about in filled) and not rule.needs & unsound:
                yield from rule.check(facts)

    with np.errstate(all="ignore"):  # an infinite value has been reported already
        findings += apply(RULES)
        findings += _about_other_cells(apply(measures.RULES), findings)
    return sorted(findings, key=lambda finding: finding.severity)


def _about_other_cells(doubts: Iterable[Finding], earlier: Iterable[Finding]) -> Iterator[Finding]:
    """The doubts that name a cell which no finding has named yet."""

    def cells(finding: Finding) -> set[tuple[str | None, str | None, int | None]]:
        return {(finding.table, finding.column, row) for row in finding.rows or (None,)}

    named = {cell for finding in earlier for cell in cells(finding)}
    for doubt in doubts:
        if not cells(doubt) <= named:
            named |= cells(doubt)
            yield doubt
