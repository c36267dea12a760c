"""A file's cells, whatever its format.

Each distinct cell is kept once and the grid holds its number, so a value is parsed once however many
rows repeat it, and all work on rows is array arithmetic.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Literal, NamedTuple

import numpy as np

from ecr_assets.inputs import limits
from ecr_core.checks.finding import Finding, InputError

_CELLS_IN_A_CHUNK = 20_000
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060\x1a"))
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how exports stop Excel from dropping leading zeros


class StoredNumber(NamedTuple):
    """A number that a workbook holds as one, so that its decimal mark is not in doubt."""

    plain: str
    shown: str
    is_dollars: bool = False
    doubt: Literal["placeholder", "rescaled"] | None = None


class Unusable(NamedTuple):
    """A formula that was saved with no value, a cell of the error type, or one that is struck through."""

    shown: str
    why: Literal["formula", "error", "struck"]


Cell = str | StoredNumber | Unusable


class Merged(NamedTuple):
    """Cells that are merged. Rows have their numbers, and columns their places."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Appearance:
    """What a person would notice about a sheet, besides its cells."""

    merged: list[Merged] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_places: set[int] = field(default_factory=set)
    may_be_stale: bool = False  # it has formulas, and is calculated only on request
    has_only_values: bool = False  # its format tells nothing of styles, hidden rows or errors


class Chunk(NamedTuple):
    """Some rows: their cells, end to end, and how many each row has."""

    cells: Sequence[Cell]
    widths: np.ndarray


def unreadable(code: str, message: str, remedy: str, row: int | None = None) -> InputError:
    """A fault that stops a whole file from being read."""
    return InputError([Finding(code=code, message=message, remedy=remedy, rows=(row,) if row else ())])


def too_large(what: str, limit: int) -> InputError:
    remedy = "Take out other months' rows and unused columns, or add the intervals up to hours."
    return unreadable("too_large", f"The file has more than {limit:,} {what}, which is the limit.", remedy)


@dataclass(frozen=True)
class CellGrid:
    """`codes[row, column]` is a place in `cells`, and 0 is the blank. Rows that are all blank are left out.

    `numbers` are the rows' numbers in a spreadsheet, and `widths` how many cells each row was saved with.
    """

    cells: list[Cell]
    codes: np.ndarray
    numbers: np.ndarray
    widths: np.ndarray
    delimiter: str | None = None  # None for a workbook
    ends_mid_line: bool = False
    appearance: Appearance = field(default_factory=Appearance)

    def only(self, rows: np.ndarray | slice) -> "CellGrid":
        return replace(self, codes=self.codes[rows], numbers=self.numbers[rows], widths=self.widths[rows])

    def rows_numbered(self, numbers: Collection[int]) -> np.ndarray:
        """For each row, whether it has one of those numbers."""
        return np.isin(self.numbers, list(numbers))

    def row_text(self, position: int) -> list[str]:
        return [text_of(self.cells[code]) for code in self.codes[position]]


@dataclass(eq=False)
class Sheet:
    """One sheet of a workbook. Its cells are read only if they are asked for."""

    name: str
    is_visible: bool
    read: Callable[[Appearance], Iterable[Sequence[Cell]]]

    @cached_property
    def grid(self) -> CellGrid:
        """A cell that is merged down several rows belongs to each of them."""
        appearance = Appearance()
        with opening_a_workbook():
            grid = replace(make_grid(in_chunks(self.read(appearance))), appearance=appearance)
        for area in appearance.merged:
            first, end = np.searchsorted(grid.numbers, [area.top, area.bottom + 1])
            if first < end and grid.numbers[first] == area.top and area.left < grid.codes.shape[1]:
                grid.codes[first:end, area.left] = grid.codes[first, area.left]
        return grid


@contextmanager
def opening_a_workbook() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # damage can raise nearly anything, and calamine's panics are no Exception
        raise unreadable(
            "bad_workbook",
            "The workbook cannot be opened. It may be damaged, have a password, or still be being copied.",
            "Open it in Excel and save it again as .xlsx, with no password.",
        ) from None


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else cell.shown


def tidy(text: str) -> str:
    """Without padding and invisible characters, and with one form of each accented letter."""
    if not text.isascii() or "\x1a" in text:
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    text = text.strip()
    return kept[1].strip() if text[:1] == "=" and (kept := _KEPT_AS_TEXT.fullmatch(text)) else text


def make_grid(chunks: Iterable[Chunk], delimiter: str | None = None, ends_mid_line: bool = False) -> CellGrid:
    places: dict[Cell, int] = defaultdict(count(1).__next__, {"": 0})
    blocks, widths = [], [np.zeros(0, np.int32)]
    row_count = cell_count = widest = 0
    for chunk in chunks:
        codes = np.fromiter(map(places.__getitem__, chunk.cells), np.int32, len(chunk.cells))
        filled = np.flatnonzero(codes)
        row = np.repeat(np.arange(len(chunk.widths)), chunk.widths)[filled]
        column = filled - (np.cumsum(chunk.widths) - chunk.widths)[row]
        used = int(column.max(initial=-1)) + 1
        row_count, cell_count, widest = (
            row_count + len(chunk.widths),
            cell_count + len(codes),
            max(widest, used),
        )
        for what, size, limit in (
            ("rows", row_count, limits.MAX_ROWS),
            ("columns", widest, limits.MAX_COLUMNS),
            ("cells", max(cell_count, row_count * widest), limits.MAX_CELLS),
            ("different values", len(places), limits.MAX_DISTINCT_CELLS),
        ):
            if size > limit:
                raise too_large(what, limit)
        block = np.zeros((len(chunk.widths), used), np.int32)
        block[row, column] = codes[filled]
        blocks.append(block)
        widths.append(chunk.widths)

    tidied: dict[Cell, int] = defaultdict(count(1).__next__, {"": 0})
    new_place = np.array([tidied[tidy(cell) if isinstance(cell, str) else cell] for cell in places], np.int32)
    grid = np.zeros((row_count, widest), np.int32, order="F")  # it is read a column at a time
    end = row_count
    while blocks:
        block = blocks.pop()
        grid[end - len(block) : end, : block.shape[1]] = new_place[block]
        end -= len(block)
    kept = np.flatnonzero(grid.any(axis=1))
    grid = grid if len(kept) == row_count else grid[kept]
    return CellGrid(list(tidied), grid, kept + 1, np.concatenate(widths)[kept], delimiter, ends_mid_line)


def in_chunks(rows: Iterable[Sequence[Cell]]) -> Iterator[Chunk]:
    cells: list[Cell] = []
    widths: list[int] = []
    for row in rows:
        cells += row
        widths.append(len(row))
        if len(cells) + len(widths) >= _CELLS_IN_A_CHUNK:
            yield Chunk(cells, np.array(widths, np.int32))
            cells, widths = [], []
    yield Chunk(cells, np.array(widths, np.int32))
