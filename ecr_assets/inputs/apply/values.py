"""Turns columns of numbers, flags and text into values, and reports the cells that make none."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from ecr_assets.inputs import limits
from ecr_assets.inputs.apply import cell_faults as faults
from ecr_assets.inputs.apply.records import Records
from ecr_assets.inputs.cells.measures import PERCENT, UnitOfMeasure, measure_named, own_measure
from ecr_assets.inputs.cells.numbers import PLAIN_NUMBER, Mark, parse_flag, parse_number
from ecr_assets.inputs.findings import FileLog
from ecr_assets.inputs.formats.column import CellColumn, combinations
from ecr_assets.inputs.formats.grid import Cell, text_of
from ecr_assets.inputs.plan import Plan
from ecr_assets.inputs.spelling import fold, squash
from ecr_core.checks.finding import Finding
from ecr_core.checks.values import LARGEST
from ecr_core.tables.declaration import Column, Table

Spellings = Mapping[str, Mapping[str, str]]  # by column, the one spelling of each folded id

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffd]")
_OF_SEVERAL_LINES = ("name", "address", "terms")
_BLANK_IS_NOT_ZERO = re.compile(r".*(_mw|_f|percent)|price_.*|actual_.*|usd_per_mwh|mwh")
_MATRIX_TERMS = {"b0": "B0", "b00": "B00"}


def read_values(
    plan: Plan, records: Records, spellings: Spellings, log: FileLog, *, is_text: bool
) -> pd.DataFrame:
    """The table's columns that the file has, but for its hours."""
    values: dict[str, Any] = {}
    for column in (column for column in plan.table.columns if column.name in records):
        if column.kind in ("number", "integer"):
            values[column.name] = read_numbers(plan, records, column, log)
        elif column.kind == "flag":
            values[column.name] = _read_flags(records[column.name], column, log)
        else:
            values[column.name] = _read_text(records[column.name], column, spellings, log, is_text)
    return pd.DataFrame(values, index=pd.RangeIndex(len(records)), copy=False)


def are_megawatts(records: Records) -> np.ndarray:
    """For each record, whether its energy is given as a rate."""
    if "mwh" not in records.units:
        return np.zeros(len(records), dtype=bool)
    units = records.units["mwh"]
    is_power = [bool((unit := measure_named(text)) and unit.is_power) for text in units.texts]
    return np.asarray(np.array(is_power, dtype=bool)[units.which])


def read_numbers(plan: Plan, records: Records, column: Column, log: FileLog) -> np.ndarray:
    """The column in its own unit. Each different cell is converted once for each unit that it is in."""
    cells, units = records[column.name], records.units.get(column.name)
    conversions = [_Conversion(column, plan.decimal_mark, text) for text in (units.texts if units else [""])]
    if units and len(conversions) > 1:
        pairs, which = combinations(cells.which, units.which)
        outcomes = [conversions[unit].value(cells.cells[cell]) for cell, unit in pairs]
    else:
        outcomes, which = [conversions[0].value(cell) for cell in cells.cells], cells.which
    log.add_outcomes(cells, outcomes, which, column.name)
    for one in conversions:
        if one.unit and one.factor not in (None, 1):
            log.note_change(f"{column.name} converted from {one.unit.name} (× {float(one.factor or 1):g})")
    if _blank_is_not_zero(plan.table, column):
        is_dash = cells.where(lambda text: (number := parse_number(text)) and number.is_dash)
        log.add_cells(faults.DASH, cells, is_dash)
    values = [outcome if isinstance(outcome, float) else np.nan for outcome in outcomes]
    return np.asarray(np.array(values, dtype=float)[which])


class _Conversion:
    """From cells in one stated unit to a column's own. `factor` is None if they cannot be converted."""

    def __init__(self, column: Column, mark: Mark | None, stated: str) -> None:
        self.column, self.mark, own = column, mark, own_measure(column.name)
        self.unit = measure_named(stated) if stated else None
        self.factor = _factor(self.unit, own) if stated else 1
        self.reads_plainly = self.factor == 1 and mark == "." and column.kind == "number"
        self.percent_factor = _factor(PERCENT, own)
        self.takes_dollars = "usd" in column.name or bool(self.unit and self.unit.name.startswith("$"))

    def value(self, cell: Cell) -> float | Finding | None:
        if self.reads_plainly and isinstance(cell, str) and PLAIN_NUMBER.fullmatch(cell):
            return float(cell) + 0.0  # as nearly every cell is, so this saves much time
        column, number = self.column, parse_number(cell)
        if number is None:
            return _if_blank(column) if cell == "" else faults.of_any_cell(cell) or faults.NOT_A_NUMBER
        if number.is_dollars and not self.takes_dollars:
            return faults.STRAY_DOLLARS
        factor = self.percent_factor if number.is_percent else self.factor
        if factor is None:
            return faults.STRAY_PERCENT if number.is_percent else faults.OTHER_UNIT
        if number.is_dash and (column.minimum or 0) > 0:
            return None  # it cannot mean zero here
        if self.mark is None and number.is_ambiguous:
            return faults.AMBIGUOUS_NUMBER
        value = number.value(self.mark or number.proves or ".", factor)
        if value is None:
            return faults.OTHER_MARK
        if column.kind == "integer" and not (value.is_integer() and abs(value) <= LARGEST):
            return faults.NOT_WHOLE
        return value if abs(value) < np.inf else faults.NOT_A_NUMBER


def _factor(unit: UnitOfMeasure | None, own: UnitOfMeasure | None) -> Fraction | int | None:
    if unit is None or own is None or unit.kind != own.kind:
        return None
    return 1 if unit.size == own.size else unit.size / own.size


def _blank_is_not_zero(table: Table, column: Column) -> bool:
    differs = table.name == "fuel_actual" or bool(_BLANK_IS_NOT_ZERO.fullmatch(column.name))
    return differs and not column.required and column.default != 0


def flag_in(cell: Cell) -> bool | Finding | None:
    if cell == "":
        return None
    flag = parse_flag(text_of(cell))
    return faults.of_any_cell(cell) or (faults.NOT_A_FLAG if flag is None else flag)


def _read_flags(cells: CellColumn, column: Column, log: FileLog) -> np.ndarray:
    outcomes = [flag_in(cell) for cell in cells.cells]
    log.add_outcomes(cells, outcomes, cells.which, column.name)
    values = [outcome if isinstance(outcome, bool) else column.default for outcome in outcomes]
    return np.asarray(np.array(values, dtype=bool)[cells.which])


def _read_text(cells: CellColumn, column: Column, spellings: Spellings, log: FileLog, is_text: bool) -> Any:
    """With one spelling for each id. In a text file, a line break in a name is a sign of a stray quote."""
    outcomes: list[str | Finding | None] = []
    for cell, text in zip(cells.cells, cells.texts, strict=True):
        if fault := faults.of_any_cell(cell):
            outcomes.append(fault)
        elif not text or (text == "-" and not column.required):
            outcomes.append(_if_blank(column))
        elif column.name in _OF_SEVERAL_LINES and not _CONTROL.search(text.replace("\r", "")):
            outcomes.append(text.replace("\r", ""))
        elif len(text) > limits.MAX_NAME_LENGTH or _CONTROL.search(text) or (is_text and "\n" in text):
            outcomes.append(faults.NOT_A_NAME)
        else:
            outcomes.append(_spelled(column, text, spellings.get(column.name, {})))
    log.add_outcomes(cells, outcomes, cells.which, column.name)
    values = [outcome if isinstance(outcome, str) else None for outcome in outcomes]
    return pd.array(values, dtype="str").take(cells.which)


def _spelled(column: Column, text: str, known: Mapping[str, str]) -> str:
    """States and types are only compared, so they take one case."""
    if column.choices:
        return {squash(choice): choice for choice in column.choices}.get(squash(text), text)
    if column.name == "state":
        return fold(text).upper()
    if column.name == "type":
        return re.sub(r"[ -]+", "_", fold(text))
    if column.name in ("axis", "term") and fold(text) in _MATRIX_TERMS:
        return _MATRIX_TERMS[fold(text)]
    return known.get(fold(text), text)


def _if_blank(column: Column) -> Finding | None:
    return faults.BLANK if column.required else None
