"""One table in one or several files, and the way back from a row of the table to its file and its cell."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ecr_assets.inputs.table_file import TableFile
from ecr_core.checks.finding import Finding, Severity, show
from ecr_core.tables.declaration import Table

ROWS_OF_A_FILE = 10_000_000  # a row's label is its number, plus this for each file before its own


@dataclass(eq=False)
class Parts:
    """Each frame has a row for each of its file's. `time_places` says where each file gives its hours."""

    files: list[TableFile]
    frames: list[pd.DataFrame]
    time_places: list[dict[str, int]]

    @property
    def table(self) -> Table:
        return self.files[0].table

    @cached_property
    def frame(self) -> pd.DataFrame:
        return self.joined(self.frames)

    def joined(self, frames: list[pd.DataFrame]) -> pd.DataFrame:
        if len(frames) == 1:
            return frames[0]
        whole = pd.concat(one.set_axis(one.index + n * ROWS_OF_A_FILE) for n, one in enumerate(frames))
        flags = {column.name: column.default for column in self.table.columns if column.kind == "flag"}
        return whole.fillna({name: default for name, default in flags.items() if name in whole})

    def flag(
        self, positions: np.ndarray, code: str, message: str, remedy: str, severity: Severity = "error"
    ) -> None:
        """Reports the hours of the rows at those positions of `frame`, in each of their files."""
        is_there = np.zeros(len(self.frame), dtype=bool)
        is_there[positions] = True
        by_file = np.split(is_there, np.cumsum([len(file) for file in self.files[:-1]], dtype=int))
        for file, places, is_faulty in zip(self.files, self.time_places, by_file, strict=True):
            file.flag(is_faulty, places["hour_start_utc"], code, message, remedy, severity)
            if severity == "error" and is_faulty.any():
                file.unread.update(("mwh", "hour_start_utc"))

    def cite(self, position: int) -> str:
        part, row = divmod(int(self.frame.index[position]), ROWS_OF_A_FILE)
        return f"row {row}" if len(self.files) == 1 else f"{self.files[part].path}, row {row}"

    def without_overlaps(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Refuses a row that an earlier file has too, and leaves it out so that it is reported once."""
        if len(self.files) == 1:
            return frame
        key = [name for name in self.table.key if name in frame]
        required = [column.name for column in self.table.columns if column.required and column.name in key]
        part = frame.index.to_numpy() // ROWS_OF_A_FILE
        earliest = frame.assign(part=part).groupby(key, dropna=False)["part"].transform("min").to_numpy()
        is_again = (part > earliest) & frame[required].notna().all(axis=1).to_numpy()
        for number in np.unique(part[is_again]):
            file, is_its = self.files[number], is_again & (part == number)
            message = f"{self.files[earliest[is_its][0]].path} has this row too, so the two files overlap."
            remedy = "Keep each row in one file. Remove a whole file only if the other has all its rows."
            is_faulty = np.isin(file.rows.numbers, frame.index[is_its] % ROWS_OF_A_FILE)
            place = self.time_places[number].get(key[0], file.places.get(key[0], 0))
            file.flag(is_faulty, place, "files_overlap", message, remedy)
        return frame[~is_again]

    def locate(self, finding: Finding) -> Finding:
        """A finding about the table, told with the path, the header and the cell of its first row."""
        by_part: dict[int, list[int]] = {}
        for label in finding.rows:
            by_part.setdefault(label // ROWS_OF_A_FILE, []).append(label % ROWS_OF_A_FILE)
        number, rows = next(iter(by_part.items()), (0, []))
        file, frame, column = self.files[number], self.frames[number], finding.column or ""
        finding = replace(finding, path=file.path, rows=tuple(rows))
        place = self.time_places[number].get(column, file.places.get(column))
        positions = np.flatnonzero(file.rows.numbers == finding.row)
        if place is None or not len(positions):
            return finding
        clues = {"unit": finding.source_id, "transaction": finding.transaction_id}
        for name, value in (
            clues | {"hour_start_utc": finding.hour_start_utc, column: finding.value}
        ).items():
            if len(positions) > 1 and name in frame:  # a row of a wide table or of the matrix
                cells = frame[name].iloc[positions]
                is_it = ((cells if name == "hour_start_utc" else cells.map(show)) == value).to_numpy()
                positions = positions[is_it] if is_it.any() else positions
        position = int(positions[0])
        is_derived = (
            column in frame
            and frame[column].dtype == float
            and show(frame[column].iloc[position]) != finding.value
        )
        value = finding.value if is_derived else show(file.text_at(position, place))
        return replace(finding, column=show(file.header_at(position, place)), value=value)
