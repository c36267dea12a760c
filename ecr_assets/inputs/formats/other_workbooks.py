"""Reads the values of .xls, .xlsb and .ods workbooks with calamine."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import lru_cache, partial

from ecr_assets.inputs import limits
from ecr_assets.inputs.formats.grid import Cell, Looks, Sheet, Unusable, too_large
from ecr_assets.inputs.formats.sheet_cells import Style, stored_cell, struck

_EPOCH = datetime(1899, 12, 30)


@dataclass
class Survey:
    """What calamine does not tell of a sheet. It gives an error cell as a blank, and no cell's style.

    It also holds the whole rectangle of a sheet in memory, so the limits are tested before it begins.
    """

    looks: Looks = field(default_factory=Looks)
    styles: dict[int, dict[int, Style]] = field(default_factory=dict)  # by row's number and column's place
    errors: dict[int, list[int]] = field(default_factory=dict)
    rows: int = 0
    columns: int = 0

    def reach(self, row: int, place: int) -> None:
        self.rows, self.columns = max(self.rows, row), max(self.columns, place + 1)
        if self.rows > limits.MAX_ROWS:
            raise too_large("rows", limits.MAX_ROWS)
        if self.columns > limits.MAX_COLUMNS:
            raise too_large("columns", limits.MAX_COLUMNS)
        if self.rows * self.columns > limits.MAX_CELLS_HELD_WHOLE:
            raise too_large("cells", limits.MAX_CELLS_HELD_WHOLE)

    def add(self, row: int, place: int, style: Style, is_error: bool) -> None:
        self.reach(row, place)
        if style.matters:
            self.styles.setdefault(row, {})[place] = style
        if is_error:
            self.errors.setdefault(row, []).append(place)


def read_with_calamine(data: bytes, surveys: list[Survey]) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sum(survey.rows * survey.columns for survey in surveys) > limits.MAX_CELLS_HELD_WHOLE:
        raise too_large("cells", limits.MAX_CELLS_HELD_WHOLE)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def rows(name: str, survey: Survey, looks: Looks) -> Iterator[list[Cell]]:
        vars(looks).update(vars(survey.looks))
        values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for number in range(1, max(len(values), survey.rows) + 1):
            styles, row = survey.styles.get(number, {}), values[number - 1] if number <= len(values) else []
            cells = [_cell(value, styles.get(place, Style())) for place, value in enumerate(row)]
            for place in survey.errors.get(number, ()):
                cells += [""] * (place + 1 - len(cells))
                cells[place] = Unusable("#ERROR", "error")
            yield cells

    return [
        Sheet(about.name, about.visible == SheetVisibleEnum.Visible, partial(rows, about.name, survey))
        for about, survey in zip(book.sheets_metadata, surveys, strict=True)
        if about.typ == SheetTypeEnum.WorkSheet
    ]


@lru_cache(maxsize=10_000, typed=True)
def _cell(value: object, style: Style) -> Cell:
    cell: Cell
    if isinstance(value, time):
        value = datetime.combine(_EPOCH, value) - _EPOCH
    if isinstance(value, str) and (long := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", value)):  # 24:00, in .ods
        value = timedelta(hours=int(long[1]), minutes=int(long[2]), seconds=float(long[3]))
    if isinstance(value, bool):
        cell = str(value).upper()
    elif isinstance(value, int | float):
        cell = stored_cell(str(value), style.number_format, _EPOCH)
    elif isinstance(value, timedelta):
        cell = stored_cell(str(value / timedelta(days=1)), "h:mm", _EPOCH)
    elif isinstance(value, datetime):
        days = (value - _EPOCH) / timedelta(days=1)
        cell = stored_cell(
            str(days - 1 if 1 < days < 3 else days), "h:mm", _EPOCH
        )  # its day 0 is December 31
    else:
        cell = value.isoformat() if isinstance(value, date) else str(value)
    return struck(cell) if style.is_struck else cell
