"""One column of cells. Whatever is asked of it is worked out once for each different cell."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ecr_assets.inputs.formats.grid import Cell, CellGrid, text_of
from ecr_assets.inputs.spelling import fold

_SAMPLE = 60  # the cells near the top that show what a column holds
_LONGEST = 300  # characters of a cell that a test sees


@dataclass(frozen=True, eq=False)
class CellColumn:
    """Row `n` has the cell `store[codes[n]]`, and is row `numbers[n]` of its file. Code 0 is the blank.

    Once a wide table is unpivoted, its cells come from under many headers, and `headers` has each one's.
    """

    header: str
    store: Sequence[Cell]
    codes: np.ndarray
    numbers: np.ndarray
    headers: "CellColumn | None" = None

    def __len__(self) -> int:
        return len(self.codes)

    @cached_property
    def _distinct(self) -> tuple[np.ndarray, np.ndarray]:
        which, codes = pd.factorize(self.codes)
        return which.astype(np.int32), codes

    @cached_property
    def cells(self) -> list[Cell]:
        """The different cells, in the order in which they first come."""
        return [self.store[code] for code in self._distinct[1].tolist()]

    @property
    def which(self) -> np.ndarray:
        """For each row, its place in `cells`."""
        return self._distinct[0]

    @cached_property
    def texts(self) -> list[str]:
        return [text_of(cell) for cell in self.cells]

    @property
    def is_filled(self) -> np.ndarray:
        return np.asarray(self.codes > 0)

    def where(self, test: Callable[[str], object]) -> np.ndarray:
        """For each row, whether its text passes the test once it is folded."""
        return np.array([bool(test(fold(text[:_LONGEST]))) for text in self.texts], dtype=bool)[self.which]

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Whether most of the cells near the top pass the test, blanks apart."""
        texts = [text_of(self.store[code]) for code in self.codes[self.is_filled][:_SAMPLE]]
        return bool(texts) and 2 * sum(bool(test(text)) for text in texts) >= len(texts)

    def text_at(self, position: int) -> str:
        return text_of(self.store[self.codes[position]])

    def header_at(self, position: int) -> str:
        return self.header if self.headers is None else self.headers.text_at(position)

    def only(self, rows: np.ndarray) -> "CellColumn":
        headers = None if self.headers is None else self.headers.only(rows)
        return replace(self, codes=self.codes[rows], numbers=self.numbers[rows], headers=headers)

    def map(self, change: Callable[[str], str]) -> "CellColumn":
        changed = column_of(self.header, [change(text) for text in self.texts], self.which, self.numbers)
        return replace(changed, headers=self.headers)


def column_at(grid: CellGrid, place: int, header: str = "") -> CellColumn:
    return CellColumn(header or column_letters(place), grid.cells, grid.codes[:, place], grid.numbers)


def column_of(header: str, texts: Sequence[str], which: np.ndarray | int, numbers: np.ndarray) -> CellColumn:
    """A column that the file does not have. Row `n` has `texts[which[n]]`, or all have `texts[which]`."""
    store = list(dict.fromkeys(["", *texts]))
    code_of = {text: code for code, text in enumerate(store)}
    codes = np.array([code_of[text] for text in texts], dtype=np.int32)[which]
    return CellColumn(header, store, np.broadcast_to(codes, len(numbers)), numbers)


def column_letters(place: int) -> str:
    """A column's letters in a spreadsheet; the first place is A."""
    return (column_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def combinations(*whiches: np.ndarray) -> tuple[list[tuple[int, ...]], np.ndarray]:
    """The different combinations that the rows have of several numberings, and which each row has."""
    shape = [int(which.max(initial=0)) + 1 for which in whiches]
    which, found = pd.factorize(np.ravel_multi_index(whiches, shape))
    return list(zip(*(part.tolist() for part in np.unravel_index(found, shape)), strict=True)), which
