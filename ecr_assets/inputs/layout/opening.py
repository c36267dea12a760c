"""Opens a table's file in whatever format it has, and finds its header."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecr_assets.inputs import limits
from ecr_assets.inputs.formats.grid import CellGrid, Unreadable, too_large
from ecr_assets.inputs.formats.text_file import ROWS_ABOVE_A_HEADER, read_text
from ecr_assets.inputs.formats.workbook import read_workbook
from ecr_assets.inputs.layout.headers import HeaderLayout, is_unit, read_header
from ecr_assets.inputs.layout.matrix import matrix_header
from ecr_assets.inputs.settings import Settings
from ecr_assets.inputs.spelling import fold, squash
from ecr_assets.inputs.table_file import TableFile
from ecr_core.checks.finding import show
from ecr_core.tables.declaration import Table
from ecr_core.tables.inputs import FUEL_ACTUAL, LOSS_COEFFICIENTS

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise Unreadable("unreadable_file", "This is a broken link, or not a file.", "Put the file here.")
        if path.stat().st_size > limits.MAX_FILE_BYTES:
            raise too_large("bytes", limits.MAX_FILE_BYTES)
        return path.read_bytes()
    except OSError as error:
        remedy = "Close any program that holds it, and check its permissions."
        raise Unreadable("unreadable_file", f"The file cannot be read: {error.strerror}.", remedy) from None


def open_table(table: Table, path: str, data: bytes, settings: Settings) -> TableFile:
    """The file with its header found. A file's first bytes say what it is, whatever its name says."""
    if data.startswith(_OLD_EXCEL):
        message = "This is an old .xls workbook, or one with a password."
        raise Unreadable("bad_workbook", message, "Save it as .xlsx with no password.")
    if not data.startswith(_ZIP):
        grid = read_text(data, lambda cells: _layout(table, cells, settings).score, settings.encoding)
        return _below_header(table, path, grid, settings)

    sheets = [sheet for sheet in read_workbook(data) if len(sheet.grid.numbers)]
    if not sheets:
        raise _empty(table)
    files = {sheet.name: _below_header(table, path, sheet.grid, settings) for sheet in sheets}
    hidden = {sheet.name for sheet in sheets if not sheet.is_visible}
    name = _choose_sheet(table, files, hidden)
    if name in hidden:
        message = f"The table is read from the hidden sheet {name!r}."
        files[name].flag_header("", "hidden_sheet", message, "Unhide it, if it is the right one.", "warning")
    return files[name]


def _choose_sheet(table: Table, files: dict[str, TableFile], hidden: set[str]) -> str:
    """The one sheet with the table's columns. An old copy never stands in for the sheet with its name."""
    named = [name for name in files if squash(name) == squash(table.name)]
    if named and len(files[named[0]]) and 0 < files[named[0]].layout.score < 1:
        return named[0]
    fitting = [name for name, file in files.items() if file.layout.score >= 1]
    fitting = [name for name in fitting if len(files[name])] or fitting[:1]
    fitting = [name for name in fitting if name not in hidden] or fitting
    if len(fitting) < 2:
        return fitting[0] if fitting else max(files, key=lambda name: files[name].layout.score)
    message = f"The sheets {', '.join(map(repr, fitting))} all have this table's columns."
    if len(named) != 1 or named[0] not in fitting:
        remedy = f"Put the table on one sheet, and name that sheet {table.name}."
        raise Unreadable("several_sheets", message, remedy)
    remedy = f"Only {named[0]!r} is read; move any rows that belong there."
    files[named[0]].flag_header("", "several_sheets", message, remedy, "warning")
    return named[0]


def check_size(file: TableFile) -> None:
    """The limits that go by the kind of table, before any work is spent on its rows."""
    hours = list(file.layout.hours)
    if hours and sum(np.count_nonzero(file.rows.codes[:, place]) for place in hours) > limits.MAX_ROWS:
        raise too_large("hourly values", limits.MAX_ROWS)
    if file.table is LOSS_COEFFICIENTS and len(file) > limits.MAX_AXES + ROWS_ABOVE_A_HEADER:
        raise too_large("axes", limits.MAX_AXES)
    if (
        all(column.kind != "hour" for column in file.table.columns)
        and len(file) > limits.MAX_ROWS_WITHOUT_HOURS
    ):
        raise too_large("rows", limits.MAX_ROWS_WITHOUT_HOURS)


def check_header(file: TableFile, settings: Settings) -> bool:
    """Reports the columns that are missing, doubled or misspelt. False if the rows cannot be read."""
    layout, table = file.layout, file.table
    if not layout.places and len(layout.hours) < 12:  # a row of data has a few numbers like hours
        expected = ", ".join(layout.missing)
        file.flag_header(
            "", "no_header", "No row names this table's columns.", f"Add a header row with {expected}."
        )
        return False
    ignored = {fold(name) for name in settings.ignore}
    taken = {*layout.places.values(), *layout.hours, *(place for _, place in layout.clashes)}
    file.ignored = [text for place, text in enumerate(layout.headers) if text and place not in taken]
    lookalikes = {
        text: meant
        for text in file.ignored
        if fold(text) not in ignored and (meant := layout.lookalike(text))
    }
    for name in layout.missing:
        hints = [f"Is {show(text)!r} meant for it? " for text, meant in lookalikes.items() if meant == name]
        remedy = f"{''.join(hints[:1])}Add it, or rename the column that holds it{_in_its_unit(name)}."
        file.flag_header(name, "missing_column", "The table needs this column.", remedy)
    for text, meant in lookalikes.items():
        if meant not in layout.missing:
            remedy = (
                f"Did you mean {meant}? Rename it{_in_its_unit(meant)}, or list it under ignore in pool.toml."
            )
            file.flag_header(
                text, "misspelt_column", "This is not one of the table's columns, but is like one.", remedy
            )
            file.unread.add(meant)
    for text in file.ignored if not layout.missing else ():
        if fold(text) not in ignored and text not in lookalikes and (doubt := layout.doubt(text)):
            remedy = f"{doubt} Otherwise list it under ignore in pool.toml."
            file.flag_header(text, "doubtful_column", "This column is not read.", remedy, "warning")
    for first, second in layout.clashes:
        message = f"The column {show(layout.headers[first])!r} stands for the same thing."
        file.flag_header(layout.headers[second], "duplicate_column", message, "Remove or rename one of them.")
    if layout.hours and "oil_gallons" in layout.places:
        message = "In a table with one row a day, it is not clear in which hours the oil was burned."
        file.flag_header("oil_gallons", "oil_in_wide_table", message, "Use one row for each hour.")
        return False
    if table is FUEL_ACTUAL and len(layout.places) < 2 and not lookalikes:
        remedy = "Add one, such as fuel_151_cents_per_mmbtu; its name must give the unit."
        file.flag_header(
            "fuel_151_cents_per_mmbtu", "missing_column", "The table has no column of rates.", remedy
        )
    return not layout.missing and not layout.clashes


def _in_its_unit(column: str) -> str:
    """Renaming a column converts nothing, so the remedy must not invite a wrong unit."""
    return " (once its numbers are in that unit)" if is_unit(column.rpartition("_")[2]) else ""


def _layout(table: Table, cells: list[str], settings: Settings) -> HeaderLayout:
    ignored = {fold(name) for name in settings.ignore}
    heeded = ["" if fold(cell) in ignored else cell for cell in cells] if ignored else cells
    layout = matrix_header(heeded) if table is LOSS_COEFFICIENTS else read_header(table, heeded)
    return replace(layout, headers=cells)


def _below_header(table: Table, path: str, grid: CellGrid, settings: Settings) -> TableFile:
    if not len(grid.numbers):
        raise _empty(table)
    position, layout = max(_candidates(table, grid, settings), key=lambda found: found[1].score)
    rows, title = grid.only(slice(position + 1, None)), grid.only(slice(position))
    return TableFile(path, layout, int(grid.numbers[position]), int(grid.widths[position]), rows, title)


def _candidates(table: Table, grid: CellGrid, settings: Settings) -> Iterator[tuple[int, HeaderLayout]]:
    """The top rows as headers, as far as the first that has all that the table needs."""
    for position in range(min(len(grid.numbers), ROWS_ABOVE_A_HEADER)):
        layout = _layout(table, grid.row_text(position), settings)
        yield position, layout
        if layout.score >= 1:
            return


def _empty(table: Table) -> Unreadable:
    remedy = "It may still be being copied. Add the header and the rows" + (
        "." if table.required else ", or remove it."
    )
    return Unreadable("empty_file", "The file is empty.", remedy)
