"""Numbers, and yes and no, as accountants and spreadsheets write them."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from ecr_assets.inputs.formats.column import CellColumn
from ecr_assets.inputs.formats.grid import Cell, StoredNumber
from ecr_assets.inputs.spelling import fold

Mark = Literal[".", ","]

_FLAGS = dict.fromkeys(("yes", "y", "true", "t", "1", "1.0", "x"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "f", "0", "0.0", "-"), False)
PLAIN_NUMBER = re.compile(r"-?(\d{1,15})(?:\.(\d{1,40}))?", re.ASCII)
_DRESSED = re.compile(
    r"(?P<before>[-+($ ]*)(?P<digits>[\d.,](?:[\d.,' ]*[\d.,])?)"
    r"(?P<exponent>e[-+]?\d{1,3})?(?P<after>[-)$% ]*)",
    re.ASCII | re.IGNORECASE,
)
_SIGNS = {("", ""): "", ("+", ""): "", ("-", ""): "-", ("", "-"): "-", ("(", ")"): "-"}
_DASH = re.compile(r"\$? *--? *[$%]?")
_LOOKALIKES = str.maketrans("−–—\xa0\u202f\u2009’", "---   '")
_BY_MARK = {
    mark: re.compile(
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<gap>[{gap}' ])\d{{3}}(?:(?P=gap)\d{{3}})*)"
        rf"(?:[{mark}](?P<part>\d*))?",
        re.ASCII,
    )
    for mark, gap in ((".", ","), (",", "."))
}


class Number(NamedTuple):
    """What a cell means if the decimal mark is a point, and if it is a comma; None if it means nothing."""

    by_point: str | None
    by_comma: str | None
    is_percent: bool = False
    is_dollars: bool = False
    is_dash: bool = False

    @property
    def proves(self) -> Mark | None:
        """The decimal mark, if the cell makes sense with only one."""
        return "." if self.by_comma is None else "," if self.by_point is None else None

    @property
    def is_ambiguous(self) -> bool:
        return self.proves is None and self.by_point != self.by_comma

    def value(self, mark: Mark, factor: Fraction | int = 1) -> float | None:
        """Scaled in decimal, so that $1.80 is exactly the same number as 180 cents."""
        digits = self.by_point if mark == "." else self.by_comma
        if digits is None:
            return None
        return float(digits if factor == 1 else Decimal(digits) * factor.numerator / factor.denominator) + 0.0


def parse_number(cell: Cell) -> Number | None:
    """None for what is not a number under either decimal mark."""
    if isinstance(cell, StoredNumber):
        digits = cell.plain.removesuffix("%")
        return Number(digits, digits, is_percent=digits != cell.plain, is_dollars=cell.is_dollars)
    if not isinstance(cell, str):
        return None
    plain = PLAIN_NUMBER.fullmatch(cell)
    if plain and (plain[2] is None or len(plain[2]) != 3):
        return Number(cell, cell if plain[2] is None else None)
    return _parse_dressed(cell.translate(_LOOKALIKES)) if len(cell) < 80 else None


def is_nothing(text: str) -> bool:
    """Whether a cell is blank or zero."""
    number = parse_number(text)
    return not number.value(number.proves or ".") if number else not text


def parse_flag(text: str) -> bool | None:
    return _FLAGS.get(fold(text))


def numbers_in(column: CellColumn, mark: Mark = ".") -> np.ndarray:
    """Each row's number under one decimal mark, with 0 for anything else. It serves for comparing only."""
    values = [(number and number.value(mark)) or 0.0 for number in map(parse_number, column.cells)]
    return np.asarray(np.clip(np.array(values, dtype=float), -1e15, 1e15)[column.which])


def _parse_dressed(text: str) -> Number | None:
    if _DASH.fullmatch(text):
        return Number("0", "0", is_dash=True)
    parts = _DRESSED.fullmatch(text)
    if parts is None or not any(letter.isdigit() for letter in parts["digits"]):
        return None
    before, after = parts["before"], parts["after"]
    symbols = re.sub(r"[^$%]", "", before + after)
    sign = _SIGNS.get((re.sub(r"[$ ]", "", before), re.sub(r"[$% ]", "", after)))
    if sign is None or len(symbols) > 1:
        return None
    readings: list[str | None] = []
    for pattern in _BY_MARK.values():
        split = pattern.fullmatch(parts["digits"])
        if split is None or (split["gap"] and parts["exponent"]):
            readings.append(None)
        else:
            whole = re.sub(r"\D", "", split["whole"]) or "0"
            readings.append(f"{sign}{whole}.{split['part'] or 0}{parts['exponent'] or ''}")
    by_point, by_comma = readings
    return Number(by_point, by_comma, symbols == "%", symbols == "$") if by_point or by_comma else None
