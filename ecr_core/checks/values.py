"""Rules on one table alone: each value against its column's declaration."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field, TypeAdapter, ValidationError

from ecr_core.checks.finding import MAX_GROUPS, Finding, only, report, show
from ecr_core.spelling import did_you_mean
from ecr_core.tables.declaration import Column, Table

LARGEST = 1e9  # no quantity or rate comes near it, and sums of such numbers stay exact to the cent
# Anywhere else, a 0 in place of a figure that is not known would give wrong money.
_MAY_BE_NONE = {("generation", "mwh"), ("mho_schedules", "mwh"), ("pumping", "mwh"), ("heat_rates", "c")}
_REMEDIES = {
    "c": "Fit the curve again with c at zero or above; an incremental heat rate cannot fall along one curve.",
    "mlr": "A ratio of a half is written 0.5 or 50%.",
    "mwh": "Check the size and the sign: a sale, a purchase, a load and pumping are all written as positive. "
    "Energy that went the other way belongs to a transaction of the other direction, or in generation.",
    "sequence": "Number the deliveries from 1 up, in the same order. It is blank for a receipt.",
}


def values_are_given(table: Table, frame: pd.DataFrame) -> Iterator[Finding]:
    for column in table.columns:
        if column.required:
            values = frame[column.name]
            if column.kind == "text" and all(isinstance(text, str) and text for text in values.unique()):
                continue
            blank = values.isna() | (values == "") if column.kind == "text" else values.isna()
            may_be_none = (table.name, column.name) in _MAY_BE_NONE
            remedy = "Fill it in, with 0 if there was none." if may_be_none else "Fill it in."
            if blank.any():
                yield from report(
                    only(frame, blank), table.name, column.name, "missing_value", "A value is needed.", remedy
                )


def values_fit_their_columns(table: Table, frame: pd.DataFrame) -> Iterator[Finding]:
    for column in table.columns:
        if column.choices or column.kind in ("number", "integer"):
            distinct = [value for value in frame[column.name].unique().tolist() if value == value]  # not NaN
            try:
                _validator(replace(column, name="", meaning="")).validate_python(distinct)
            except ValidationError as error:
                wrong = [distinct[int(fault["loc"][0])] for fault in error.errors(include_url=False)]
                yield from _report_misfits(table, column, frame[frame[column.name].isin(wrong)], wrong)


def hours_are_whole(table: Table, frame: pd.DataFrame) -> Iterator[Finding]:
    """Some zones are a half or a quarter of an hour off UTC, so it is enough that the hours are in step."""
    for name in (column.name for column in table.columns if column.kind == "hour"):
        hours = frame[name].dropna().to_numpy()
        is_off = (hours - hours[:1]) % np.timedelta64(1, "h") != np.timedelta64(0)
        if is_off.any():
            message = "This is not a whole number of hours from the first row's."
            remedy = (
                "Give one row for each hour, at the start of the hour, with the energy of all of its parts."
            )
            yield from report(
                only(frame.dropna(subset=name), is_off), table.name, name, "bad_hour", message, remedy
            )


@cache
def _validator(column: Column) -> TypeAdapter[list[Any]]:
    """Slow to build, so columns that differ only in name and meaning share one."""
    value: Any
    if column.choices:
        value = Literal[column.choices]
    else:
        low = -LARGEST if column.minimum is None else column.minimum
        high = LARGEST if column.maximum is None else column.maximum
        kind = int if column.kind == "integer" else float
        value = Annotated[kind, Field(ge=low, le=high)]
    return TypeAdapter(list[value])


def _report_misfits(table: Table, column: Column, rows: pd.DataFrame, wrong: list[Any]) -> Iterator[Finding]:
    if column.choices:
        hints = {word: did_you_mean(word, column.choices) for word in wrong[: MAX_GROUPS + 1]}
        rows = rows.assign(hint=rows[column.name].map(hints))
        code, message = "unknown_word", f"This is not a known {column.name}."
        remedy = f"{{hint}}Use one of: {', '.join(column.choices)}."
    else:
        code, message, remedy = (
            "out_of_range",
            f"This must be {_allowed(column)}.",
            _REMEDIES.get(column.name, "Correct the value."),
        )
    yield from report(
        rows, table.name, column.name, code, message, remedy, by=[column.name] if column.choices else []
    )


def _allowed(column: Column) -> str:
    kind = "a whole number" if column.kind == "integer" else "a finite number"
    if column.minimum is None:
        return f"{kind} within a billion of zero"
    return f"{kind} from {show(column.minimum)} to {show(column.maximum or 'a billion')}"
