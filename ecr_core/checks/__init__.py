"""The rules that a month's inputs must meet, one named function a rule.

To add one, write a function with `@rule` in the module for its subject.
"""

from collections.abc import Collection

import numpy as np

from ecr_core.checks import (
    curves,
    fuel,
    limits,
    losses,
    market,
    outages,
    ownership,
    rates,
    references,
    schedules,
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
    spans,
    outages,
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
            findings += values.keys_are_unique(table, frame)

    facts = Facts(inputs)
    with np.errstate(all="ignore"):  # an infinite value has been reported already
        for rule in RULES:
            if (rule.about is None or rule.about in filled) and not rule.needs & unsound:
                findings += rule.check(facts)
    return sorted(findings, key=lambda finding: finding.severity)
