"""Turns a file's columns of numbers, flags and text into values, and reports the cells that make none."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ecr_assets.inputs import limits
from ecr_assets.inputs.cells.decimal_marks import NumberColumn
from ecr_assets.inputs.cells.numbers import Mark, Number
from ecr_assets.inputs.formats.grid import Cell, Unusable, text_of
from ecr_assets.inputs.measures import measure_of, own_measure
from ecr_assets.inputs.spelling import fold, squash, words
from ecr_assets.inputs.table_file import TableFile
from ecr_core.checks.finding import Severity
from ecr_core.checks.values import LARGEST
from ecr_core.tables.declaration import Column

_FLAGS = dict.fromkeys(("yes", "y", "true", "t", "1", "1.0", "x"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "f", "0", "0.0", "-"), False)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0_]+[!?]|GETTING_DATA|#+)", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffd]")
_A_PERCENT_IS = dict.fromkeys(("percent", "tax_percent", "adder_percent"), Fraction(1))
_A_PERCENT_IS["mlr"] = Fraction(1, 100)
_FREE_TEXT = ("name", "address", "terms")
_BLANK_IS_NOT_ZERO = re.compile(r".*(_mw|_f|percent)|price_.*|actual_.*|usd_per_mwh|mwh")


class CellFault(NamedTuple):
    code: str
    message: str
    remedy: str
    by_value: bool = True
    severity: Severity = "error"


BLANK = CellFault(
    "missing_value", "A value is needed.", "Fill it in. Remove the row only if it stands for nothing."
)
_NO_VALUE = CellFault(
    "formula_without_value",
    "This formula was saved with no value.",
    "Open the workbook in Excel, let it calculate, and save it again.",
    by_value=False,
)
_ERROR_VALUE = CellFault(
    "spreadsheet_error", "The spreadsheet shows an error here.", "Correct its formula, or widen the column."
)
_NOT_A_NUMBER = CellFault(
    "not_a_number",
    "This is not a finite number.",
    "Give the number alone, in the column's unit. Leave a blank only if there is no value.",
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
    "wrong_unit",
    "This column does not hold a percentage.",
    "Give the amount itself, in the column's unit, and not a share of it.",
    False,
)
_STRAY_DOLLARS = CellFault(
    "wrong_unit",
    "This has a dollar sign, and the column is not in dollars.",
    "If these are fuel rates in dollars, leave the numbers alone and end the header with usd_per_mmbtu.",
    by_value=False,
)
_OTHER_MEASURE = CellFault(
    "wrong_unit",
    "The unit that this row gives cannot be converted to that of the column.",
    "Convert the number, and correct the row's unit.",
    by_value=False,
)
_STRUCK = CellFault(
    "struck_through",
    "This is struck through, and the rest of its row is not.",
    "Delete what no longer counts, or take the line off.",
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
    if isinstance(cell, Unusable):
        return {"formula": _NO_VALUE, "error": _ERROR_VALUE, "struck": _STRUCK}[cell.why]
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
    """The column in its own unit. Each different cell is converted once for each unit that it is in."""
    place, own = file.places[column.name], own_measure(column.name)
    texts, measure_of_row = stated_measures(file, place)
    measures = [measure_of(text) if text else own for text in texts]
    for measure in {measure for measure in measures if measure and own and measure.size != own.size}:
        file.note(f"{column.name} converted from {measure.name}")
    pairs, which = [(cell, 0) for cell in range(len(written.cells))], written.which
    if len(measures) > 1:
        which, found = pd.factorize(written.which * len(measures) + measure_of_row)
        pairs = [divmod(pair, len(measures)) for pair in found.tolist()]
    factors = [one.size / own.size if one and own and one.kind == own.kind else None for one in measures]
    factors = [factor if text else Fraction(1) for factor, text in zip(factors, texts, strict=True)]
    if column.name == "mlr" and "percent" in words(file.layout.heeded[place]):
        plain = (number.value(mark or ".") for number in written.numbers if number and not number.is_percent)
        if any((value or 0) > 1 for value in plain):  # they come to 100 or to 1
            factors = [Fraction(1, 100)]
    is_dollars = ["usd" in column.name or text.startswith("$") or "usd" in words(text) for text in texts]

    def outcome(cell: int, unit: int) -> float | CellFault | None:
        number = written.numbers[cell]
        if number is None:
            found = written.cells[cell]
            return _nothing(column) if found == "" else cell_fault(found) or _NOT_A_NUMBER
        if number.is_dollars and not is_dollars[unit]:
            return _STRAY_DOLLARS
        factor = factors[unit]
        return _OTHER_MEASURE if factor is None else _number(column, number, mark, factor)

    outcomes = [outcome(*pair) for pair in pairs]
    flag_faults(file, column.name, place, outcomes, which)
    blank_differs = file.table.name == "fuel_actual" or _BLANK_IS_NOT_ZERO.fullmatch(column.name)
    if blank_differs and not column.required and column.default != 0:
        dashes = [_DASH if number and number.is_dash else None for number in written.numbers]
        flag_faults(file, column.name, place, dashes, written.which)
    values = [outcome if isinstance(outcome, float) else np.nan for outcome in outcomes]
    return np.array(values, dtype=float)[which]


def stated_measures(file: TableFile, place: int) -> tuple[list[str], np.ndarray]:
    """The different units that the file states for a column, and which of them each row has."""
    if place not in file.measure_places or not len(file):
        return [""], np.zeros(len(file), dtype=np.int8)
    cells, which = file.distinct(file.measure_places[place])
    return [text_of(cell) for cell in cells], which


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
        elif column.name in _FREE_TEXT and not _CONTROL.search(text.replace("\r", "")):
            outcomes.append(text.replace("\r", ""))  # an address has several lines
        elif len(text) > limits.MAX_NAME_LENGTH or _CONTROL.search(text) or (is_text_file and "\n" in text):
            outcomes.append(_NOT_A_NAME)
        else:
            outcomes.append(choices.get(squash(text), text) if choices else spell(text))
    flag_faults(file, column.name, file.places[column.name], outcomes, which)
    values = [outcome if isinstance(outcome, str) else None for outcome in outcomes]
    return pd.array(values, dtype="str").take(which)


def _nothing(column: Column) -> CellFault | None:
    return BLANK if column.required else None


def _number(column: Column, number: Number, mark: Mark | None, factor: Fraction) -> float | CellFault | None:
    if number.is_dash and (column.minimum or 0) > 0:
        return None  # it cannot mean zero here
    if number.is_percent and column.name not in _A_PERCENT_IS:
        return _STRAY_PERCENT
    if mark is None and number.is_ambiguous:
        return _AMBIGUOUS
    value = number.value(mark or ".", _A_PERCENT_IS[column.name] if number.is_percent else factor)
    if value is None:
        return _OTHER_MARK
    if column.kind == "integer" and not (value.is_integer() and abs(value) <= LARGEST):
        return _NOT_WHOLE
    return value if abs(value) < float("inf") else _NOT_A_NUMBER
