"""One table's file or sheet while it is being read: its rows, and what is wrong with them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ecr_assets.inputs.formats.grid import Cell, CellGrid, text_of
from ecr_assets.inputs.layout.headers import HeaderLayout
from ecr_assets.inputs.spelling import fold
from ecr_assets.inputs.times.periods import Period
from ecr_core.checks.finding import Finding, Severity, report, show
from ecr_core.tables.declaration import Table


@dataclass(eq=False)
class TableFile:
    """`rows` are those below the header and `title` those above. Added columns follow the file's own."""

    path: str
    layout: HeaderLayout
    header_row: int
    header_width: int
    rows: CellGrid
    title: CellGrid
    is_in_root: bool = False  # so that it may hold the rows of other months too
    period: Period | None = None  # that its name gives
    remarks: list[tuple[int, str]] = field(default_factory=list)  # its title and notes, by row; 0 is its name
    measure_places: dict[int, int] = field(default_factory=dict)  # where a column's unit is written
    header_places: dict[int, int] = field(default_factory=dict)  # once melted, where a cell's header is
    findings: list[Finding] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)  # the columns in which a value could not be read
    ignored: list[str] = field(default_factory=list)  # the headers that are no part of the table
    shape: str = ""  # if it is wide
    how_read: list[str] = field(default_factory=list)

    @property
    def table(self) -> Table:
        return self.layout.table

    @property
    def places(self) -> dict[str, int]:
        return self.layout.places

    @property
    def is_timed(self) -> bool:
        return any(column.kind == "hour" for column in self.table.columns)

    @property
    def is_of_spans(self) -> bool:
        return "from_hour_start_utc" in self.table.names

    @property
    def number_places(self) -> dict[int, str]:
        """The columns of numbers, each with the name of what it holds."""
        names = {column.name for column in self.table.columns if column.kind in ("number", "integer")}
        held = {place: name for name, place in self.places.items()}
        held |= {place: one.name for place, one in self.layout.across.items()}
        return {place: name for place, name in held.items() if name in names}

    def __len__(self) -> int:
        return len(self.rows.numbers)

    def distinct(self, place: int) -> tuple[list[Cell], np.ndarray]:
        """A column's different cells, and which of them each row has."""
        which, codes = pd.factorize(self.rows.codes[:, place])
        return [self.rows.cells[code] for code in codes.tolist()], which

    def matches(self, place: int, test: Callable[[str], object]) -> np.ndarray:
        """For each row, whether its cell passes the test once it is folded."""
        cells, which = self.distinct(place)
        return np.array([bool(test(fold(text_of(cell)[:300]))) for cell in cells], dtype=bool)[which]

    def mostly(self, place: int, test: Callable[[str], object]) -> bool:
        """Whether most of the cells near the top of a column pass the test, blanks apart."""
        codes = self.rows.codes[:, place]
        texts = [text_of(self.rows.cells[code]) for code in codes[codes > 0][:60]]
        return bool(texts) and 2 * sum(bool(test(text)) for text in texts) >= len(texts)

    def text_at(self, position: int, place: int) -> str:
        return text_of(self.rows.cells[self.rows.codes[position, place]])

    def header_at(self, position: int, place: int) -> str:
        if place in self.header_places:
            return self.text_at(position, self.header_places[place])
        return self.layout.headers[place] or column_letters(place)

    def keep(self, is_kept: np.ndarray) -> None:
        if not is_kept.all():
            self.rows = self.rows.only(is_kept)

    def add_column(self, header: str, cells: list[str], which: np.ndarray | int = 0) -> int:
        """Gives the place of a new column, in which row `n` has `cells[which[n]]`."""
        rows = self.rows
        codes = np.empty((len(self), rows.codes.shape[1] + 1), np.int32, order="F")
        new = np.array([len(rows.cells) + n if text else 0 for n, text in enumerate(cells)], np.int32)
        codes[:, :-1], codes[:, -1] = rows.codes, new[which]
        self.rows = replace(rows, cells=[*rows.cells, *cells], codes=codes)
        self.layout.headers.append(header)
        self.layout.heeded.append("")
        return codes.shape[1] - 1

    def note(self, remark: str) -> None:
        """Adds to the line that says how the file was read."""
        if remark not in self.how_read:
            self.how_read.append(remark)

    def description(self) -> list[str]:
        """Its shape, clock, interval and units, and all that was assumed."""
        key = [name.removesuffix("_start_utc").replace("from_hour", "span") for name in self.table.key]
        given = [name for name in key if name in self.places or name in ("hour", "span")]
        notes = [self.shape or f"rows by {' and '.join(given)}", *self.how_read]
        is_hourly = "mwh" in self.places and not self.is_of_spans and not any("MW" in note for note in notes)
        return [*notes, "hourly MWh"] if is_hourly else notes

    def flag(
        self,
        is_faulty: np.ndarray,
        place: int,
        code: str,
        message: str,
        remedy: str,
        severity: Severity = "error",
        *,
        by_value: bool = False,
    ) -> None:
        """Reports the cells of one column in those rows, together or grouped by value."""
        positions = np.flatnonzero(is_faulty)
        if not len(positions):
            return
        cells = self.rows.codes[positions, place] if by_value else 0
        faulty = pd.DataFrame({"cell": cells, "row": self.rows.numbers[positions]}, index=positions)
        for finding in report(
            faulty.drop_duplicates(), self.table.name, None, code, "", "", by=["cell"], severity=severity
        ):
            first = finding.rows[0]
            self.findings.append(
                replace(
                    finding,
                    message=message + finding.message,
                    remedy=remedy,
                    path=self.path,
                    rows=tuple(self.rows.numbers[list(finding.rows)].tolist()),
                    column=show(self.header_at(first, place)),
                    value=show(self.text_at(first, place)),
                )
            )

    def warn(self, is_doubted: np.ndarray, place: int, code: str, message: str, remedy: str) -> None:
        self.flag(is_doubted, place, code, message, remedy, "warning")

    def flag_header(self, column: str, code: str, message: str, remedy: str) -> None:
        self._add(code=code, message=message, remedy=remedy, rows=(self.header_row,), column=show(column))

    def warn_header(self, column: str, code: str, message: str, remedy: str) -> None:
        self.flag_header(column, code, message, remedy)
        self.findings[-1] = replace(self.findings[-1], severity="warning")

    def flag_remark(self, remark: tuple[int, str], code: str, message: str, remedy: str) -> None:
        """Warns of something that the title says."""
        rows, value = (remark[0],) if remark[0] else (), show(remark[1])
        self._add(severity="warning", code=code, message=message, remedy=remedy, rows=rows, value=value)

    def _add(self, **said: Any) -> None:
        self.findings.append(Finding(table=self.table.name, path=self.path, **said))


def column_letters(place: int) -> str:
    """A column's letters in a spreadsheet; the first place is A."""
    return (column_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)
