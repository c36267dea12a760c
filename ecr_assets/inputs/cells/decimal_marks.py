"""Settles whether `1,234` and `1.234` are a thousand and more, or one and a bit."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ecr_assets.inputs.cells.numbers import Mark, Number, parse_number
from ecr_assets.inputs.formats.grid import Cell
from ecr_assets.inputs.table_file import TableFile


class NumberColumn(NamedTuple):
    """A column's different cells, what each means as a number, and which of them each row has."""

    cells: list[Cell]
    numbers: list[Number | None]
    which: np.ndarray


def number_columns(file: TableFile) -> dict[str, NumberColumn]:
    columns = {}
    for column in file.table.columns:
        if column.kind in ("number", "integer") and column.name in file.places:
            cells, which = file.distinct(file.places[column.name])
            columns[column.name] = NumberColumn(cells, [parse_number(cell) for cell in cells], which)
    return columns


def settle_marks(
    files: Mapping[TableFile, dict[str, NumberColumn]], setting: Mark | None
) -> dict[TableFile, Mark | None]:
    """Each file's decimal mark: by its own numbers, else the setting, else the month's other files.

    None means that nothing settles it. Semicolons are how a spreadsheet saves where the mark is a comma,
    so only files with semicolons can speak for one that has them.
    """
    proofs = {file: _proofs(columns.values()) for file, columns in files.items()}
    own = {
        file: max(seen, key=lambda mark: (mark == setting, seen[mark], mark))
        for file, seen in proofs.items()
        if seen
    }
    marks: dict[TableFile, Mark | None] = {}
    for file, columns in files.items():
        delimiter = file.rows.delimiter
        alike = {mark for other, mark in own.items() if other.rows.delimiter == delimiter}
        witnesses = alike if alike or delimiter == ";" else set(own.values())
        marks[file] = own.get(file) or setting
        if (
            marks[file] is None
            and _is_plain(columns.values())
            and (delimiter == "," or ("," not in witnesses and delimiter != ";"))
        ):
            marks[file] = "."
        elif marks[file] is None and len(witnesses) == 1:
            marks[file] = witnesses.pop()
    return marks


def _proofs(columns: Iterable[NumberColumn]) -> Counter[Mark]:
    return Counter(
        mark for column in columns for number in column.numbers if number and (mark := number.proves)
    )


def _is_plain(columns: Iterable[NumberColumn]) -> bool:
    """Whether no number has a comma, so that the file reads as a clean one does."""
    return not any(isinstance(cell, str) and "," in cell for column in columns for cell in column.cells)
