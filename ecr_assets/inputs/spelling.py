"""Comparing names as people type them."""

import re
import unicodedata
from functools import lru_cache

_SYMBOLS = str.maketrans({"$": " usd ", "¢": " cents ", "/": " per ", "%": " percent ", "°": " "})
_WORD = re.compile(r"[^\W\d_]+|\d+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")


def words(name: str) -> list[str]:
    """The words of a header or a file's name: `Price ($/MWh)` is price, usd, per, mwh."""
    text = unicodedata.normalize("NFKC", name[:200]).translate(_SYMBOLS)
    return _WORD.findall(_CAMEL_HUMP.sub(" ", text).casefold())


@lru_cache(maxsize=20_000)
def squash(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return "".join(words(name))


def fold(name: str) -> str:
    """An id without its case and padding. Punctuation counts: `A-1` is not `A1`."""
    return " ".join(name.split()).casefold()


def is_slip(typed: str, meant: str) -> bool:
    """Whether a slip or two of the fingers could have turned one squashed name into the other."""
    allowed = (len(meant) >= 4) + (len(meant) >= 9) + (len(meant) >= 18)
    return abs(len(typed) - len(meant)) <= allowed and _edits(typed, meant) <= allowed


def _edits(first: str, second: str) -> int:
    """The letters to add, drop, change or swap with a neighbor (optimal string alignment)."""
    rows = [list(range(len(second) + 1))]
    for i, letter in enumerate(first, 1):
        row = [i]
        for j, other in enumerate(second, 1):
            row.append(min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (letter != other)))
            if i > 1 and j > 1 and letter == second[j - 2] and other == first[i - 2]:
                row[j] = min(row[j], rows[-2][j - 2] + 1)
        rows.append(row)
    return rows[-1][-1]
