"""One table's file while it is being read: the rows under its header, and what is wrong with them."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ecr_assets.inputs.formats.grid import Cell, CellGrid, text_of
from ecr_assets.inputs.layout.headers import HeaderLayout
from ecr_core.checks.finding import Finding, Severity, report, show
from ecr_core.tables.declaration import Table


@dataclass(eq=False)
class TableFile:
    """`rows` are those below the header and `title` those above. `unread` names the columns in which a
    value could not be read, and `ignored` the headers that are no part of the table.

    Once a wide table or a matrix is melted, the last two columns hold each cell's header and the cell.
    """

    path: str
    layout: HeaderLayout
    header_row: int
    header_width: int
    rows: CellGrid
    title: CellGrid
    findings: list[Finding] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)
    ignored: list[str] = field(default_factory=list)

    @property
    def table(self) -> Table:
        return self.layout.table

    @property
    def places(self) -> dict[str, int]:
        return self.layout.places

    @property
    def is_in_root(self) -> bool:
        return "/" not in self.path

    def __len__(self) -> int:
        return len(self.rows.numbers)

    def distinct(self, place: int) -> tuple[list[Cell], np.ndarray]:
        """A column's different cells, and which of them each row has."""
        which, codes = pd.factorize(self.rows.codes[:, place])
        return [self.rows.cells[code] for code in codes.tolist()], which

    def text_at(self, position: int, place: int) -> str:
        return text_of(self.rows.cells[self.rows.codes[position, place]])

    def header_at(self, position: int, place: int) -> str:
        if place < len(self.layout.headers):
            return self.layout.headers[place] or column_letters(place)
        return self.text_at(position, -2)

    def place_of_hour(self, column: str, *, prefer_date: bool = False) -> int:
        """Where the file gives one of the table's hours."""
        day, hour = self.layout.time_columns(column.removesuffix("hour_start_utc")) or (None, None)
        return self.places[(prefer_date and day) or hour or ""]

    def keep(self, is_kept: np.ndarray) -> None:
        if not is_kept.all():
            self.rows = self.rows.only(is_kept)

    def fill(self, name: str, text: str) -> None:
        """Gives that text to a column's blanks, and adds the column if the file lacks it."""
        rows = self.rows
        if name not in self.places:
            self.places[name] = rows.codes.shape[1]
            self.layout.headers.append(name)
            rows = replace(rows, codes=np.column_stack([rows.codes, np.zeros(len(self), np.int32)]))
        column = rows.codes[:, self.places[name]]
        column[column == 0] = len(rows.cells)
        self.rows = replace(rows, cells=[*rows.cells, text])

    def melt(self, places: list[int], header_name: str, value_name: str) -> None:
        """Makes a row of each cell in those columns that is not blank."""
        rows = self.rows
        row, column = np.nonzero(rows.codes[:, places])
        kept = sorted(self.places.values())
        codes = [
            rows.codes[:, kept][row],
            len(rows.cells) + column,
            rows.codes[row, np.array(places, int)[column]],
        ]
        self.rows = replace(
            rows,
            cells=rows.cells + [self.layout.headers[place] for place in places],
            codes=np.column_stack(codes).astype(np.int32),
            numbers=rows.numbers[row],
            widths=rows.widths[row],
        )
        width = len(kept)
        names = {name: kept.index(place) for name, place in self.places.items()}
        self.layout = replace(
            self.layout,
            headers=[self.layout.headers[place] for place in kept],
            places=names | {header_name: width, value_name: width + 1},
            hours={},
        )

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
        cells = self.rows.codes[positions, place] * by_value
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

    def flag_header(
        self, column: str, code: str, message: str, remedy: str, severity: Severity = "error"
    ) -> None:
        self.findings.append(
            Finding(
                severity=severity,
                code=code,
                table=self.table.name,
                path=self.path,
                rows=(self.header_row,),
                column=show(column),
                message=message,
                remedy=remedy,
            )
        )


def column_letters(place: int) -> str:
    """A column's letters in a spreadsheet; the first place is A."""
    return (column_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)
