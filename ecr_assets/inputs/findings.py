"""What the reader has to say about a file: its faults, how it was read, and what was done to it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ecr_assets.inputs.formats.column import CellColumn
from ecr_core.checks.finding import MAX_ROWS, Finding, show

OR_IGNORE = "list it under ignore in pool.toml."

# Each wrong value has its own remedy, so a few of them get a finding each. Other faults have one for all.
_ABOUT_THE_VALUE = {
    "not_a_number",
    "not_a_whole_number",
    "not_yes_or_no",
    "bad_name",
    "spreadsheet_error",
    "not_a_date",
    "not_an_hour",
    "not_a_zone",
    "no_such_hour",
    "outside_month",
    "doubtful_status",
}
_FEW_VALUES = 10


def error(code: str, message: str, remedy: str) -> Finding:
    """A finding that does not yet say where it is."""
    return Finding(code=code, message=message, remedy=remedy)


def warning(code: str, message: str, remedy: str) -> Finding:
    return Finding(severity="warning", code=code, message=message, remedy=remedy)


class Change(NamedTuple):
    """Something that was done to a file, with the count of its rows and their energy where those matter."""

    what: str
    rows: int = 0
    mwh: float | None = None

    def __str__(self) -> str:
        rows = f"{self.rows:,} row{'' if self.rows == 1 else 's'} " if self.rows else ""
        energy = "" if self.mwh is None else f" ({f'{self.mwh:,.3f}'.rstrip('0').rstrip('.')} MWh)"
        return f"{rows}{self.what}{energy}"


def added_up(changes: Iterable[Change]) -> list[Change]:
    """Of a table's files, such as one for each day."""
    totals: dict[str, Change] = {}
    for what, rows, mwh in changes:
        before = totals.get(what, Change(what))
        totals[what] = Change(
            what, before.rows + rows, mwh if before.mwh is None else before.mwh + (mwh or 0)
        )
    return list(totals.values())


@dataclass(eq=False)
class FileLog:
    """`unread` are the table's columns in which a value could not be read, so that the rules wait for them.

    `notes` say how the file was read. `changes` are those of them that tell of rows left out, hours moved
    or numbers scaled. A log with no path is for a trial reading, and is thrown away.
    """

    table: str = ""
    path: str = ""
    findings: list[Finding] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)

    @property
    def has_errors(self) -> bool:
        return any(finding.severity == "error" for finding in self.findings)

    def note(self, remark: str) -> None:
        if remark not in self.notes:
            self.notes.append(remark)

    def note_change(self, what: str, rows: int = 0, mwh: float | None = None) -> None:
        change = Change(what, rows, mwh)
        self.note(str(change))
        if change not in self.changes:
            self.changes.append(change)

    def add(
        self, finding: Finding, *, row: int = 0, column: str | None = None, value: str | None = None
    ) -> None:
        """A finding on the whole file, on a header or on a line of the title."""
        self.findings.append(
            replace(
                finding,
                table=self.table,
                path=self.path,
                rows=(row,) if row else (),
                column=column and show(column),
                value=value and show(value),
            )
        )

    def add_cells(self, finding: Finding, cells: CellColumn, is_faulty: np.ndarray, *unread: str) -> None:
        """A finding on some rows of a column. If it is an error, the columns `unread` are not relied on."""
        positions = np.flatnonzero(is_faulty)
        if not len(positions):
            return
        if finding.severity == "error":
            self.unread.update(unread)
        codes, groups = cells.codes[positions], [positions]
        if finding.code in _ABOUT_THE_VALUE and len(values := np.unique(codes)) <= _FEW_VALUES:
            groups = [positions[codes == value] for value in values]
        for group in groups:
            rows = np.unique(cells.numbers[group])
            self.add(finding, column=cells.header_at(group[0]), value=cells.text_at(group[0]))
            self.findings[-1] = replace(
                self.findings[-1], rows=tuple(rows[:MAX_ROWS].tolist()), count=len(rows)
            )

    def add_outcomes(
        self, cells: CellColumn, outcomes: Sequence[object], which: np.ndarray, *unread: str
    ) -> None:
        """Adds the outcomes that are findings. Row `n` has the outcome `which[n]`."""
        faults: dict[Finding, list[int]] = {}
        for number, outcome in enumerate(outcomes):
            if isinstance(outcome, Finding):
                faults.setdefault(outcome, []).append(number)
        for fault, numbers in faults.items():
            self.add_cells(fault, cells, np.isin(which, numbers), *unread)
