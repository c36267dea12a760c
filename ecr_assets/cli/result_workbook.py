"""The result of a query as an Excel workbook. Numbers and dates are typed, and text is never a formula."""

import math
from pathlib import Path
from typing import Any

import xlsxwriter
from duckdb import DuckDBPyRelation
from xlsxwriter.exceptions import FileCreateError

from ecr_assets.errors import UserError

_SHEET_ROWS, _CELL_LETTERS, _EXACT_DIGITS = 1_048_576, 32_767, 15
_TIMES = {"date": "yyyy-mm-dd", "timestamp": "yyyy-mm-dd hh:mm:ss"}
_FIRST_YEAR = 1900


def write_workbook(result: DuckDBPyRelation, is_number: list[bool], path: Path) -> None:
    kinds = [kind.id for kind in result.types]
    kept = [number or kind in (*_TIMES, "boolean") for number, kind in zip(is_number, kinds, strict=True)]
    rows = result.select(", ".join(f"#{n}" if keep else f"#{n}::VARCHAR" for n, keep in enumerate(kept, 1)))
    try:
        with xlsxwriter.Workbook(str(path), {"constant_memory": True}) as book:
            sheet, bold = book.add_worksheet("Result"), book.add_format({"bold": True})
            styles = [book.add_format({"num_format": _number_format(kind)}) for kind in result.types]
            for column, (name, kind) in enumerate(zip(result.columns, result.types, strict=True)):
                sheet.set_column(column, column, max(len(name) + 4, 20 if kind.id == "timestamp" else 14))
                _write_text(sheet, 0, column, name, bold)
            sheet.freeze_panes(1, 0)
            for row, values in enumerate(rows.iter_rows(), 1):
                if row >= _SHEET_ROWS:
                    raise UserError("The result is too large for a sheet. Write it as .csv or .parquet.")
                for column, value in enumerate(values):
                    _write_cell(sheet, row, column, value, styles[column])
    except FileCreateError as error:
        raise error.args[0] from error


def _number_format(kind: Any) -> str:
    if kind.id == "decimal" and (places := dict(kind.children)["scale"]):
        return "#,##0." + "0" * places
    return _TIMES.get(kind.id, "General")


def _write_cell(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    """A value that Excel would change, such as a number of sixteen digits, is written as text."""
    if value is None:
        return
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif getattr(value, "year", 0) >= _FIRST_YEAR:
        sheet.write_datetime(row, column, value, style)
    elif isinstance(value, str) or hasattr(value, "year") or not _is_exact(value):
        _write_text(sheet, row, column, str(value))
    else:
        sheet.write_number(row, column, value, style)


def _is_exact(number: Any) -> bool:
    if isinstance(number, float):
        return math.isfinite(number)
    return len(str(abs(number)).replace(".", "").strip("0")) <= _EXACT_DIGITS


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    if len(text) > _CELL_LETTERS:
        raise UserError(f"A value in row {row:,} is too long for a cell. Use .csv or .parquet.")
    if text.startswith("<r>"):  # which XlsxWriter would take for rich text, and not escape
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)
