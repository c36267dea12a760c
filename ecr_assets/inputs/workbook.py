"""Reads the sheets of an .xlsx workbook into grids, with each cell as Excel shows its meaning."""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import repeat
from typing import Any
from xml.etree import ElementTree

import numpy as np
import openpyxl
from openpyxl.utils import range_boundaries

from ecr_assets.inputs import limits
from ecr_assets.inputs.grid import Cell, Grid, StoredNumber, Unreadable, UnstoredFormula, make_grid, too_large

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_NOT_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_MOST_SUPPORTING_BYTES = 50_000_000  # the styles and strings, which are held in memory whole


@dataclass(frozen=True)
class Sheet:
    name: str
    is_visible: bool
    grid: Grid


def read_workbook(data: bytes) -> list[Sheet]:
    try:
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            return list(_sheets(data, archive))
    except (Unreadable, MemoryError):
        raise
    except Exception as error:  # a damaged workbook can make its parsers raise nearly anything
        raise Unreadable(
            "bad_workbook",
            f"The workbook cannot be opened ({type(error).__name__}).",
            "It may be damaged or still being copied. Open it in Excel and save it again as .xlsx.",
        ) from None


def _sheets(data: bytes, archive: zipfile.ZipFile) -> Iterator[Sheet]:
    sizes = {part.filename: part.file_size for part in archive.infolist()}
    if sum(part.file_size for part in archive.infolist()) > limits.MAX_FILE_BYTES:
        raise too_large("bytes when unpacked", limits.MAX_FILE_BYTES)
    if any(
        size > _MOST_SUPPORTING_BYTES
        for name, size in sizes.items()
        if "worksheets/" not in name and name.endswith((".xml", ".rels"))
    ):
        raise too_large("bytes of styles or text when unpacked", _MOST_SUPPORTING_BYTES)
    parts = _sheet_parts(archive)
    is_uncalculated = bool(_NOT_CALCULATED.search(archive.read("xl/workbook.xml")))
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        xml = archive.read(parts[sheet.title])
        merged, has_formulas = _MERGED.findall(xml), _FORMULA.search(xml) is not None
        del xml
        formulas = None
        if has_formulas:
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)[sheet.title]
        has_values = not (formulas and is_uncalculated and _are_all_zero(sheet, formulas))
        rows = ([_cell(*pair, has_values) for pair in row] for row in _paired_rows(sheet, formulas))
        yield Sheet(sheet.title, sheet.sheet_state == "visible", _unmerge(make_grid(rows), merged))


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The archive's file for each sheet, by the sheet's name."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/") for link in links}
    return {
        sheet.get("name", ""): targets[link]
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and link in targets
    }


def _paired_rows(sheet: Any, formulas: Any) -> Iterator[Iterator[tuple[Any, Any]]]:
    """Each row's cells with their stored values, each beside the same cell with its formula."""
    sheet.reset_dimensions()  # the size that a sheet states is often wrong
    if formulas is None:
        return (zip(row, repeat(None)) for row in sheet.iter_rows())
    formulas.reset_dimensions()
    return (zip(*rows, strict=True) for rows in zip(sheet.iter_rows(), formulas.iter_rows(), strict=True))


def _are_all_zero(sheet: Any, formulas: Any) -> bool:
    """A program that cannot calculate stores 0 for every formula, and asks Excel to calculate on opening."""
    for number, row in enumerate(_paired_rows(sheet, formulas)):
        if number > limits.MAX_ROWS:
            raise too_large("rows", limits.MAX_ROWS)
        if any(written.data_type == "f" and cell.value not in (0, None) for cell, written in row):
            return False
    return True


def _cell(cell: Any, written: Any, formulas_have_values: bool) -> Cell:
    value = cell.value
    if written is not None and written.data_type == "f":
        is_empty_text = value is None and cell.data_type in ("str", "s")
        if not is_empty_text and (value is None or not formulas_have_values):
            return UnstoredFormula(written.value if isinstance(written.value, str) else "=...")
    match value:
        case None:
            return ""
        case bool():
            return str(value).upper()
        case int() | float():
            return _number(value, cell.number_format)
        case datetime() if value.year <= 1904:  # a time of day past 23:59, such as 24:00
            return _time(
                value - datetime(1899, 12, 31) if value.year == 1900 else value - datetime(1904, 1, 1)
            )
        case datetime():
            moment = (value + timedelta(milliseconds=500)).replace(microsecond=0)
            return moment.isoformat(" ").removesuffix(" 00:00:00")
        case time():
            return _time(datetime.combine(date.min, value) - datetime.min)
        case timedelta():
            return _time(value)
    return str(value)


@lru_cache(maxsize=50_000)
def _number(value: float, number_format: str) -> StoredNumber:
    plain = repr(float(value)).removesuffix(".0")
    if "%" in _LITERAL.sub("", number_format):
        plain = f"{Decimal(f'{value:.15g}').scaleb(2):f}%"
    return StoredNumber(plain, plain.zfill(len(number_format)) if set(number_format) == {"0"} else plain)


def _time(since_midnight: timedelta) -> str:
    minutes, seconds = divmod(round(since_midnight.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}".removesuffix(":00")


def _unmerge(grid: Grid, merged: list[bytes]) -> Grid:
    """Gives the value of a cell that is merged down several rows to each of them."""
    codes = grid.codes.copy() if merged else grid.codes
    for area in merged:
        column, top, _, bottom = (bound or 0 for bound in range_boundaries(area.decode()))
        first, end = np.searchsorted(grid.numbers, [top, bottom + 1])
        if first < end and grid.numbers[first] == top and column <= codes.shape[1]:
            codes[first:end, column - 1] = codes[first, column - 1]
    return replace(grid, codes=codes)
