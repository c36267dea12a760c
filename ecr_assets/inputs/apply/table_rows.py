"""One table's files as one run of records, and the way back from a record to its file and its cell."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ecr_assets.inputs.apply import FileRows
from ecr_assets.inputs.findings import error
from ecr_core.checks.finding import Finding, show
from ecr_core.tables.declaration import Table
from ecr_core.tables.market_inputs import PRICE_TABLES


@dataclass(frozen=True, eq=False)
class TableRows:
    """A record's *position* counts through all the files, from 0. `positions` has each table row's."""

    files: list[FileRows]
    positions: pd.Index = field(default_factory=lambda: pd.RangeIndex(0))

    @property
    def table(self) -> Table:
        return self.files[0].plan.table

    @cached_property
    def firsts(self) -> np.ndarray:
        """The position of each file's first record."""
        return np.cumsum([0, *(len(file.records) for file in self.files[:-1])])

    def numbers(self, positions: np.ndarray) -> np.ndarray:
        """The records' rows in their files."""
        return np.asarray(np.concatenate([file.records.numbers for file in self.files])[positions])

    def file_of(self, positions: np.ndarray | int) -> np.ndarray:
        return np.asarray(np.searchsorted(self.firsts, positions, side="right") - 1)

    def joined(self, frames: list[pd.DataFrame]) -> pd.DataFrame:
        """The files' frames as one, with positions as its index."""
        if len(frames) == 1:
            return frames[0]
        whole = pd.concat(
            one.set_axis(one.index + first) for first, one in zip(self.firsts, frames, strict=True)
        )
        flags = {column.name: column.default for column in self.table.columns if column.kind == "flag"}
        return whole.fillna({name: default for name, default in flags.items() if name in whole})

    def add(self, finding: Finding, positions: np.ndarray, column: str = "hour_start_utc") -> None:
        """Reports that column of those records, in each of their files."""
        for number in np.unique(self.file_of(positions)):
            file = self.files[number]
            is_faulty = np.isin(np.arange(len(file.records)) + self.firsts[number], positions)
            unread = ("mwh", "hour_start_utc") if finding.code != "files_overlap" else ()
            file.log.add_cells(self._with_other_row(finding, file), file.cells[column], is_faulty, *unread)

    def without_overlaps(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Refuses a row that an earlier file has too, and leaves it out so that it is reported once."""
        if len(self.files) == 1:
            return frame
        key = [name for name in self.table.key if name in frame]
        required = [column.name for column in self.table.columns if column.required and column.name in key]
        positions = frame.index.to_numpy()
        earliest = frame.assign(at=positions).groupby(key, dropna=False)["at"].transform("min").to_numpy()
        files = self.file_of(positions)
        is_again = (files > self.file_of(earliest)) & frame[required].notna().all(axis=1).to_numpy()
        message = "Another file has this row too, so the two overlap."
        remedy = "Keep each row in one file. Remove a whole file only if the other has all its rows."
        if self.table.name in PRICE_TABLES:
            remedy += " If each file is one interval, state interval_minutes for the table in pool.toml."
        for number in np.unique(files[is_again]):
            is_its = is_again & (files == number)
            overlap = replace(error("files_overlap", message, remedy), other_row=int(earliest[is_its][0]))
            self.add(overlap, positions[is_its], required[0])
        return frame[~is_again]

    def locate(self, finding: Finding) -> Finding:
        """A finding whose rows are positions, told with its first row's path, header and cell."""
        if not finding.rows:
            return replace(finding, path=self.files[0].log.path)
        positions = np.array(finding.rows)
        number = int(self.file_of(positions[0]))
        file, record, column = self.files[number], finding.rows[0] - self.firsts[number], finding.column or ""
        rows = tuple(dict.fromkeys(self.numbers(positions[self.file_of(positions) == number]).tolist()))
        count = finding.count - (len(positions) - len(rows)) * (len(self.files) == 1)
        located = replace(self._with_other_row(finding, file), path=file.log.path, rows=rows, count=count)
        if column not in file.cells:
            return located
        is_derived = (  # as an hour's energy is, from its intervals
            column in file.frame
            and file.frame[column].dtype == float
            and show(file.frame[column].iloc[record]) != finding.value
        )
        cells = file.cells[column]
        value = finding.value if is_derived else show(cells.text_at(record))
        return replace(located, column=show(cells.header_at(record)), value=value)

    def _with_other_row(self, finding: Finding, file: FileRows) -> Finding:
        if finding.other_row is None:
            return finding
        other = self.files[int(self.file_of(finding.other_row))]
        row = int(self.numbers(np.array(finding.other_row)))
        return replace(finding, other_row=row, other_path=None if other is file else other.log.path)
