"""Reads delimited text into a grid, numbering its rows as a spreadsheet would."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice, repeat

import numpy as np

from ecr_assets.inputs import limits
from ecr_assets.inputs.formats.encoding import encoding_of
from ecr_assets.inputs.formats.grid import CellGrid, Chunk, in_chunks, make_grid, tidy, too_large, unreadable
from ecr_core.checks.finding import InputError

Fit = tuple[bool, int]  # whether a row is a whole header, and how many of its columns are known
HeaderFit = Callable[[list[str]], Fit]

ROWS_ABOVE_A_HEADER = 100
_DELIMITERS = ",;\t|"
_DECLARED_DELIMITER = re.compile(r'"?sep=([^"\r\n])"?[,;\t| ]*[\r\n]*', re.IGNORECASE)
_BLOCK_BYTES = 1 << 17  # less than the longest line, so one that is too long spans blocks
_LINE_END = re.compile(r"[\r\n]")
_SAVE_AGAIN = "Save it again as CSV UTF-8 or as .xlsx."


def read_text(data: bytes, header_fit: HeaderFit, code_page: str | None) -> CellGrid:
    """The grid of a text file, split at the delimiter that gives the best header."""
    encoding = encoding_of(data, code_page)
    last_letter, has_quotes = _scan(data, encoding)
    declared = _DECLARED_DELIMITER.fullmatch(io.TextIOWrapper(io.BytesIO(data), encoding).readline())

    def lines(newline: str | None = "") -> io.TextIOWrapper:
        """From the first row. A spreadsheet does not show the line that declares the delimiter."""
        text = io.TextIOWrapper(io.BytesIO(data), encoding, newline=newline)
        if declared:
            text.readline()
        return text

    delimiter = declared[1] if declared else _best_delimiter(lines().readlines(_BLOCK_BYTES), header_fit)

    def grid(chunks: Iterator[Chunk]) -> CellGrid:
        return make_grid(chunks, delimiter, ends_mid_line=last_letter not in "\r\n")

    if not has_quotes and delimiter != " ":
        return grid(_split(lines(newline=None), delimiter))
    try:
        return grid(in_chunks(_rows(lines(), delimiter)))
    except InputError as fault:
        if fault.findings[0].code != "bad_quotes":
            raise
    padded_quote = re.compile(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)')
    return grid(in_chunks(_rows((padded_quote.sub('"', line) for line in lines()), delimiter)))


def _scan(data: bytes, encoding: str) -> tuple[str, bool]:
    """Makes sure that the file is text, and not too large. Its last character, and whether it has quotes."""
    decoder = codecs.getincrementaldecoder(encoding)()
    last_letter, has_quotes, line_length, row, returns = "", False, 0, 1, 0
    marks = dict.fromkeys(_DELIMITERS, 0)
    for start in range(0, len(data), _BLOCK_BYTES):
        try:
            text = decoder.decode(data[start : start + _BLOCK_BYTES], start + _BLOCK_BYTES >= len(data))
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                row += error.object[: error.start].count(b"\n")
            remedy = (
                f'{_SAVE_AGAIN} For another code page, set encoding in pool.toml, such as "windows-1250".'
            )
            raise unreadable(
                "bad_encoding",
                "The file is in a mixture of encodings, or in one that it does not declare.",
                remedy,
                row,
            ) from None
        if "\0" in text:
            raise unreadable("not_text", "The file is not text, or it is damaged.", _SAVE_AGAIN)
        first_end = _LINE_END.search(text)
        line_length += first_end.start() if first_end else len(text)
        if line_length > limits.MAX_LINE_LENGTH:
            raise too_large("characters in one line", limits.MAX_LINE_LENGTH)
        if first_end:
            line_length = len(text) - 1 - max(text.rfind("\n"), text.rfind("\r"))
        if len(data) > min(limits.MAX_ROWS, limits.MAX_CELLS):  # else it cannot have too many
            marks = {mark: seen + text.count(mark) for mark, seen in marks.items()}
            returns += text.count("\r")
        last_letter, has_quotes, row = (
            text[-1:] or last_letter,
            has_quotes or '"' in text,
            row + text.count("\n"),
        )
        if max(row - 1, returns) > limits.MAX_ROWS:
            raise too_large("rows", limits.MAX_ROWS)
        if max(marks.values()) > limits.MAX_CELLS:
            raise too_large("cells", limits.MAX_CELLS)
    return last_letter, has_quotes


def _best_delimiter(lines: list[str], header_fit: HeaderFit) -> str:
    """The first that gives a whole header, or else the one that comes nearest."""
    fits = {}
    for delimiter in _DELIMITERS:
        fits[delimiter] = _best_fit(lines, delimiter, header_fit)
        if fits[delimiter][0]:
            break
    return max(fits, key=fits.__getitem__)


def _best_fit(lines: list[str], delimiter: str, header_fit: HeaderFit) -> Fit:
    best = False, 0
    rows = (row for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True) if any(row))
    with suppress(csv.Error):  # reading the file reports it
        for row in islice(rows, ROWS_ABOVE_A_HEADER):
            best = max(best, header_fit([tidy(cell) for cell in row[: limits.MAX_COLUMNS]]))
            if best[0]:
                break
    return best


def _split(text: io.TextIOWrapper, delimiter: str) -> Iterator[Chunk]:
    """Text with no quotes is split many lines at once, which is twice as quick as `csv`."""
    while lines := text.readlines(_BLOCK_BYTES):
        widths = np.fromiter(map(str.count, lines, repeat(delimiter)), np.int32, len(lines)) + 1
        yield Chunk("".join(lines).removesuffix("\n").replace("\n", delimiter).split(delimiter), widths)


def _rows(lines: Iterator[str], delimiter: str) -> Iterator[list[str]]:
    """Strict about quotes, since one that is left open would swallow the rows below it."""
    done = 0
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            done += 1
            yield row
    except csv.Error as error:
        raise unreadable(
            "bad_quotes",
            f"A quoted cell that starts in this row is not closed properly ({error}).",
            "Remove the stray quotation mark, and check that the file was not cut short.",
            done + 1,
        ) from None
