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
