"""Reads delimited text into a grid, numbering its rows as a spreadsheet would."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from ecr_assets.inputs import limits
from ecr_assets.inputs.encoding import encoding_of
from ecr_assets.inputs.grid import Grid, Unreadable, make_grid, tidy, too_large

ROWS_ABOVE_A_HEADER = 100
_DELIMITERS = ",;\t|"
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t| ]*[\r\n]*', re.IGNORECASE)
_LONGEST_LINE = 1_000_000
_BLOCK_BYTES = 1 << 22
_SAVE_AGAIN = "Save it again as CSV UTF-8 or as .xlsx."


def read_text(data: bytes, header_score: Callable[[list[str]], float], code_page: str | None) -> Grid:
    """The grid of a text file, split at the delimiter that gives the best header."""
    if max(data.count(b"\n"), data.count(b"\r")) > limits.MAX_ROWS:
        raise too_large("rows", limits.MAX_ROWS)
    encoding = encoding_of(data, code_page)
    last_letter = _scan(data, encoding)

    def lines() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(data), encoding, newline="")

    top = list(islice(lines(), 10 * ROWS_ABOVE_A_HEADER))
    declared = _DECLARED_DELIMITER.fullmatch(top[0]) if top else None
    if declared and declared[1] != '"':
        delimiter, skipped = declared[1], 1  # a spreadsheet does not show that line
    else:
        delimiter, skipped = max(_DELIMITERS, key=lambda mark: _best_score(top, mark, header_score)), 0

    def grid(source: Iterator[str]) -> Grid:
        rows = _rows(islice(source, skipped, None), delimiter)
        return make_grid(rows, delimiter, ends_mid_line=last_letter not in "\r\n")

    try:
        return grid(lines())
    except Unreadable as fault:
        if fault.code != "bad_quotes":
            raise
    padded_quote = re.compile(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)')
    return grid(padded_quote.sub('"', line) for line in lines())


def _scan(data: bytes, encoding: str) -> str:
    """Makes sure that the file is text, and not too large to split. Gives its last character."""
    decoder = codecs.getincrementaldecoder(encoding)()
    last_letter, line_length, row = "", 0, 1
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
            raise Unreadable(
                "bad_encoding",
                "The file is in a mixture of encodings, or in one that it does not declare.",
                remedy,
                row,
            ) from None
        if "\0" in text:
            raise Unreadable("not_text", "The file is not text, or it is damaged.", _SAVE_AGAIN)
        line_end = max(text.rfind("\n"), text.rfind("\r"))
        line_length = len(text) - line_end + (line_length if line_end < 0 else 0)
        if line_length > _LONGEST_LINE:
            raise too_large("characters in one line", _LONGEST_LINE)
        marks = {mark: seen + text.count(mark) for mark, seen in marks.items()}
        if max(marks.values()) > limits.MAX_CELLS:
            raise too_large("cells", limits.MAX_CELLS)
        last_letter, row = text[-1:] or last_letter, row + text.count("\n")
    return last_letter


def _best_score(lines: list[str], delimiter: str, header_score: Callable[[list[str]], float]) -> float:
    best = 0.0
    rows = (row for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True) if any(row))
    with suppress(csv.Error):  # reading the file reports it
        for row in islice(rows, ROWS_ABOVE_A_HEADER):
            best = max(best, header_score([tidy(cell) for cell in row[: limits.MAX_COLUMNS]]))
            if best >= 1:
                break
    return best


def _rows(lines: Iterator[str], delimiter: str) -> Iterator[list[str]]:
    """Strict about quotes, since one that is left open would swallow the rows below it."""
    done = 0
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            done += 1
            yield row
    except csv.Error as error:
        raise Unreadable(
            "bad_quotes",
            f"A quoted cell that starts in this row is not closed properly ({error}).",
            "Remove the stray quotation mark, and check that the file was not cut short.",
            done + 1,
        ) from None
