"""Finds a table's header among the cells of a file or a sheet."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ecr_assets.inputs import limits
from ecr_assets.inputs.cells.numbers import parse_number
from ecr_assets.inputs.formats.grid import CellGrid, Unreadable, too_large
from ecr_assets.inputs.formats.text_file import ROWS_ABOVE_A_HEADER, read_text
from ecr_assets.inputs.layout.headers import WIDE_TABLES, HeaderLayout, KnownIds, is_clock, read_header
from ecr_assets.inputs.layout.matrix import matrix_header
from ecr_assets.inputs.layout.time_columns import recognize_time_columns
from ecr_assets.inputs.layout.vocabulary import meaning_of
from ecr_assets.inputs.measures import measure_of
from ecr_assets.inputs.settings import Settings
from ecr_assets.inputs.spelling import fold
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times.dates import parse_stamp
from ecr_assets.inputs.times.periods import Period, periods_in
from ecr_core.tables.declaration import Table
from ecr_core.tables.inputs import LOSS_COEFFICIENTS


@dataclass(frozen=True)
class HeaderFinder:
    """Looks for one table of one month."""

    table: Table
    month: Period
    settings: Settings
    ids: KnownIds

    def in_text(
        self, path: str, data: bytes, labels: Sequence[str] = (), period: Period | None = None
    ) -> TableFile:
        grid = read_text(data, lambda cells: self._layout(cells).score, self.settings.encoding)
        return self.in_grid(path, grid, labels, period)

    def in_grid(
        self, path: str, grid: CellGrid, labels: Sequence[str] = (), period: Period | None = None
    ) -> TableFile:
        """`labels` are what the names of the file and the sheet say besides the table's."""
        if not len(grid.numbers):
            raise empty_file(self.table)
        top, bottom, layout = max(self._candidates(grid), key=lambda found: found[2].score)
        rows, title = grid.only(slice(bottom + 1, None)), grid.only(slice(top))
        width = int(grid.widths[top : bottom + 1].max())
        file = TableFile(path, layout, int(grid.numbers[bottom]), width, rows, title, period=period)
        remarks = [(0, label) for label in labels] + [
            (int(grid.numbers[n]), text) for n in range(top) for text in grid.row_text(n)
        ]
        file.remarks = [(row, text) for row, text in remarks if text and not self.settings.ignores(text)]
        if layout.across_name == "pollutant":  # any name may be one, but only over numbers
            layout.across = {
                place: one for place, one in layout.across.items() if file.mostly(place, parse_number)
            }
        if "unit" in layout.places and file.mostly(layout.places["unit"], measure_of):
            self._read_unit_as_a_measure(file)
        if file.is_timed:
            recognize_time_columns(file)
        self._supply_from_remarks(file)
        return file

    def _layout(self, cells: list[str]) -> HeaderLayout:
        heeded = [self.settings.heeded(self.table.name, cell) for cell in cells]
        if self.table is LOSS_COEFFICIENTS:
            return matrix_header(cells, heeded)
        return read_header(self.table, cells, heeded, self.ids)

    def _candidates(self, grid: CellGrid) -> Iterator[tuple[int, int, HeaderLayout]]:
        """The top rows as headers, as far as the first that has all that the table needs.

        A header takes in the row above or below it where that makes more of its columns known.
        """
        for position in range(min(len(grid.numbers), ROWS_ABOVE_A_HEADER)):
            top, bottom, best = position, position, self._layout(grid.row_text(position))
            may_join = self.table is not LOSS_COEFFICIENTS and best.known
            for upper in (position - 1, position) if may_join else ():
                if 0 <= upper < len(grid.numbers) - 1:
                    joined = self._layout(_joined(grid.row_text(upper), grid.row_text(upper + 1)))
                    if joined.score >= 1 and not joined.clashes and joined.known > best.known:
                        top, bottom, best = upper, upper + 1, joined
            yield top, bottom, best
            if best.score >= 1:
                return

    def _read_unit_as_a_measure(self, file: TableFile) -> None:
        """Beside a column such as `Resource`, the column `Unit` may hold `MWh`."""
        for place in file.layout.unread_places:
            if (meaning := meaning_of(self.table, file.layout.heeded[place])) and meaning.name == "unit":
                file.places["unit"] = place

    def _supply_from_remarks(self, file: TableFile) -> None:
        """A file for one day, or for one unit, need not repeat that in every row."""
        layout = file.layout
        if "hour_start_utc" not in self.table.names:
            return
        if not {"date", "from_date"} & layout.present and not any(
            file.mostly(place, parse_stamp) for name, place in file.places.items() if is_clock(name)
        ):
            days = {
                day
                for _, text in file.remarks
                for day in periods_in(text, self.month)
                if day.first == day.last
            }
            days |= {file.period} if file.period and file.period.first == file.period.last else set()
            if len(days) == 1 and not (layout.across_name == "stamp" and parse_stamp(_first_key(layout))):
                layout.supplied["date"] = str(days.pop())
        key = WIDE_TABLES.get(self.table.name, ("unit",))[0]
        if key in layout.missing:
            texts = {re.sub(r"^[\w ]+: *", "", text) for _, text in file.remarks}
            named = {text for text in texts if fold(text) in self.ids.get(key, ())}
            if len(named) == 1:
                layout.supplied[key] = named.pop()


def check_size(file: TableFile) -> None:
    """The limits that go by the kind of table, before any work is spent on its rows."""
    if sum(np.count_nonzero(file.rows.codes[:, place]) for place in file.layout.across) > limits.MAX_ROWS:
        raise too_large("hourly values", limits.MAX_ROWS)
    if file.table is LOSS_COEFFICIENTS and len(file) > limits.MAX_AXES + ROWS_ABOVE_A_HEADER:
        raise too_large("axes", limits.MAX_AXES)
    if not file.is_timed and len(file) > limits.MAX_ROWS_WITHOUT_HOURS:
        raise too_large("rows", limits.MAX_ROWS_WITHOUT_HOURS)


def empty_file(table: Table) -> Unreadable:
    ending = "." if table.required else ". If the month has none, remove the file."
    remedy = f"It may still be being copied. Add the header and the rows{ending}"
    return Unreadable("empty_file", "The file is empty.", remedy)


def _first_key(layout: HeaderLayout) -> str:
    return next(iter(layout.across.values())).key


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """Two rows as one header. A name in the upper one runs on to the right, as a merged cell does."""
    joined, above = [], ""
    for first, second in zip(upper, lower, strict=True):
        above = first or (above if second else "")
        joined.append(second if above == second else f"{above} {second}".strip())
    return joined
