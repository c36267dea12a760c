"""Turns a file's columns of numbers, flags and text into values, and reports the cells that make none."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ecr_assets.inputs import limits
from ecr_assets.inputs.cells.decimal_marks import NumberColumn
from ecr_assets.inputs.cells.numbers import Mark, Number
from ecr_assets.inputs.formats.grid import Cell, UnstoredFormula, text_of
from ecr_assets.inputs.spelling import fold, squash, words
from ecr_assets.inputs.table_file import TableFile
from ecr_core.checks.finding import Severity
from ecr_core.checks.values import LARGEST
from ecr_core.tables.declaration import Column

_FLAGS = dict.fromkeys(("yes", "y", "true", "t", "1", "1.0", "x"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "f", "0", "0.0", "-"), False)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!|NAME\?|#+)", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffd]")
_PERCENT_POWERS = {"percent": 0, "tax_percent": 0, "mlr": -2}
_BLANK_IS_NOT_ZERO = re.compile(r".*(_mw|_f|percent)|price_.*|mwh")


class CellFault(NamedTuple):
    code: str
    message: str
    remedy: str
    by_value: bool = True
    severity: Severity = "error"


BLANK = CellFault("missing_value", "A value is needed.", "Fill it in, or remove the row.")
_NO_VALUE = CellFault(
    "formula_without_value",
    "This formula was saved with no value.",
    "Open the workbook in Excel, let it calculate, and save it again.",
    by_value=False,
)
_ERROR_VALUE = CellFault(
    "spreadsheet_error", "The spreadsheet shows an error here.", "Mend its formula or width."
)
_NOT_A_NUMBER = CellFault(
    "not_a_number", "This is not a finite number.", "Give the number alone, or a blank for none."
)
_AMBIGUOUS = CellFault(
    "ambiguous_number",
    "The mark in this number could be a decimal mark or could group thousands, and no file settles which.",
    'Set decimal_mark = "." or "," in pool.toml.',
    by_value=False,
)
_OTHER_MARK = CellFault(
    "mixed_decimal_marks",
    "Other numbers in this file have a different decimal mark.",
    "Write them all one way.",
    by_value=False,
)
_STRAY_PERCENT = CellFault(
    "wrong_unit", "This column does not hold a percentage.", "Remove the sign or the format.", False
)
_STRAY_DOLLARS = CellFault(
    "wrong_unit",
    "This has a dollar sign, and the column is not in dollars.",
    "Remove the sign. For fuel rates in dollars, end the header with usd_per_mmbtu.",
    by_value=False,
)
_NOT_WHOLE = CellFault("not_a_whole_number", "This must be a whole number.", "Correct the value.")
_DASH = CellFault(
    "dash_is_zero",
    "A dash is read as zero, and here a blank would mean something else.",
    "Clear the cell if you mean that there is no value.",
    by_value=False,
    severity="warning",
)
_NOT_A_FLAG = CellFault("not_yes_or_no", "This is neither yes nor no.", "Write yes or no.")
_NOT_A_NAME = CellFault(
    "bad_name",
    f"A name has at most {limits.MAX_NAME_LENGTH} characters, on one line, and none that is garbled.",
    "Retype it, and look for a stray quotation mark.",
)


def cell_fault(cell: Cell) -> CellFault | None:
    """What is wrong with a cell in whatever column it stands."""
    if isinstance(cell, UnstoredFormula):
        return _NO_VALUE
    if isinstance(cell, str) and cell.startswith("#") and _SPREADSHEET_ERROR.fullmatch(cell):
        return _ERROR_VALUE
    return None


def flag_faults(
    file: TableFile, name: str, place: int, outcomes: Sequence[object], which: np.ndarray
) -> None:
    """Reports the outcomes that are faults. Row `n` has the outcome `which[n]`."""
    faults: dict[CellFault, list[int]] = {}
    for number, outcome in enumerate(outcomes):
        if isinstance(outcome, CellFault):
            faults.setdefault(outcome, []).append(number)
    for fault, numbers in faults.items():
        is_faulty = np.isin(which, numbers)
        file.flag(
            is_faulty, place, fault.code, fault.message, fault.remedy, fault.severity, by_value=fault.by_value
        )
        if fault.severity == "error":
            file.unread.add(name)


def read_numbers(file: TableFile, column: Column, written: NumberColumn, mark: Mark | None) -> np.ndarray:
    power = file.layout.powers_of_ten.get(column.name, 0)
    place = file.places[column.name]
    if column.name == "mlr" and "percent" in words(file.layout.headers[place]):
        plain = (number.value(mark or ".") for number in written.numbers if number and not number.is_percent)
        power = -2 if any((value or 0) > 1 for value in plain) else 0  # they come to 100 or to 1
    outcomes = [
        _number(column, number, mark, power)
        if number
        else _nothing(column)
        if cell == ""
        else cell_fault(cell) or _NOT_A_NUMBER
        for cell, number in zip(written.cells, written.numbers, strict=True)
    ]
    flag_faults(file, column.name, place, outcomes, written.which)
    if (
        not column.required
        and (file.table.name == "fuel_actual" or _BLANK_IS_NOT_ZERO.fullmatch(column.name))
        and column.default != 0
    ):
        dashes = [_DASH if number and number.is_dash else None for number in written.numbers]
        flag_faults(file, column.name, place, dashes, written.which)
    values = np.array(
        [outcome if isinstance(outcome, float) else np.nan for outcome in outcomes], dtype=float
    )
    return np.asarray(values[written.which])


def read_flags(file: TableFile, column: Column) -> np.ndarray:
    cells, which = file.distinct(file.places[column.name])
    outcomes = [parse_flag(cell) for cell in cells]
    flag_faults(file, column.name, file.places[column.name], outcomes, which)
    values = [outcome if isinstance(outcome, bool) else column.default for outcome in outcomes]
    return np.asarray(np.array(values, dtype=bool)[which])


def parse_flag(cell: Cell) -> bool | CellFault | None:
    return None if cell == "" else cell_fault(cell) or _FLAGS.get(fold(text_of(cell)), _NOT_A_FLAG)


def read_text(file: TableFile, column: Column, spell: Callable[[str], str]) -> Any:
    """The column as an array of strings, each in the spelling that `spell` gives it."""
    cells, which = file.distinct(file.places[column.name])
    choices = {squash(choice): choice for choice in column.choices}
    is_text_file = file.rows.delimiter is not None  # there, a line break is a sign of a stray quote
    outcomes: list[str | CellFault | None] = []
    for cell in cells:
        text = text_of(cell)
        if fault := cell_fault(cell):
            outcomes.append(fault)
        elif not text or (text == "-" and not column.required):
            outcomes.append(_nothing(column))
        elif len(text) > limits.MAX_NAME_LENGTH or _CONTROL.search(text) or (is_text_file and "\n" in text):
            outcomes.append(_NOT_A_NAME)
        else:
            outcomes.append(choices.get(squash(text), text) if choices else spell(text))
    flag_faults(file, column.name, file.places[column.name], outcomes, which)
    values = [outcome if isinstance(outcome, str) else None for outcome in outcomes]
    return pd.array(values, dtype="str").take(which)


def _nothing(column: Column) -> CellFault | None:
    return BLANK if column.required else None


def _number(column: Column, number: Number, mark: Mark | None, power: int) -> float | CellFault | None:
    if number.is_dash and (column.minimum or 0) > 0:
        return None  # it cannot mean zero here
    if number.is_percent and column.name not in _PERCENT_POWERS:
        return _STRAY_PERCENT
    if number.is_dollars and "usd" not in column.name and power <= 0:
        return _STRAY_DOLLARS
    if mark is None and number.is_ambiguous:
        return _AMBIGUOUS
    value = number.value(mark or ".", _PERCENT_POWERS[column.name] if number.is_percent else power)
    if value is None:
        return _OTHER_MARK
    if column.kind == "integer" and not (value.is_integer() and abs(value) <= LARGEST):
        return _NOT_WHOLE
    return value if abs(value) < float("inf") else _NOT_A_NUMBER
