"""Reads the values of .xls, .xlsb and .ods workbooks with calamine, which tells nothing of styles."""

import io
import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache, partial

from ecr_assets.inputs import limits
from ecr_assets.inputs.formats.grid import Appearance, Cell, Merged, Sheet, too_large
from ecr_assets.inputs.formats.sheet_cells import stored_cell

_EPOCH = datetime(1899, 12, 30)
_LONG_TIME = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")  # how an .ods file gives 24:00


def read_with_calamine(data: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def rows(name: str, appearance: Appearance) -> Iterator[list[Cell]]:
        sheet = book.get_sheet_by_name(name)
        bottom, right = sheet.end or (0, 0)
        check_size_held_whole(bottom + 1, right + 1)
        appearance.has_only_values = True
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
            appearance.merged.append(Merged(top + 1, bottom + 1, left, right))
        for row in sheet.to_python(skip_empty_area=False):
            yield [_cell(value) for value in row]

    return [
        Sheet(about.name, about.visible == SheetVisibleEnum.Visible, partial(rows, about.name))
        for about in book.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet
    ]


def check_size_held_whole(rows: int, columns: int) -> None:
    """Calamine holds the whole rectangle of a sheet in memory, blanks included."""
    if rows * columns > limits.MAX_CELLS_HELD_WHOLE:
        raise too_large("cells", limits.MAX_CELLS_HELD_WHOLE)


@lru_cache(maxsize=10_000, typed=True)
def _cell(value: object) -> Cell:
    if isinstance(value, time):
        value = datetime.combine(_EPOCH, value) - _EPOCH
    if isinstance(value, str) and (long := _LONG_TIME.fullmatch(value)):
        value = timedelta(hours=int(long[1]), minutes=int(long[2]), seconds=float(long[3]))
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return stored_cell(str(value), "", _EPOCH)
    if isinstance(value, timedelta):
        return stored_cell(str(value / timedelta(days=1)), "h:mm", _EPOCH)
    if isinstance(value, datetime):
        days = (value - _EPOCH) / timedelta(days=1)
        is_a_time = 1 < days < 3  # such as 24:00, which calamine counts from December 31
        return stored_cell(str(days - 1 if is_a_time else days), "h:mm", _EPOCH)
    return value.isoformat() if isinstance(value, date) else str(value)
