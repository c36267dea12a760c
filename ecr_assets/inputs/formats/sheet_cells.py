"""What a workbook's stored value means under its cell's number format."""

import math
import re
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ecr_assets.inputs.formats.grid import Cell, StoredNumber, Unusable, text_of

# The formats that a workbook gives by number alone (ECMA-376 part 1, 18.8.30), as far as they matter here.
BUILT_IN_FORMATS = {
    **dict.fromkeys((5, 6, 7, 8, 42, 44), "$0"),
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 18), *range(27, 37), *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 23), *range(45, 48)), "h:mm"),
}

_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', re.IGNORECASE)
_DOLLARS = re.compile(r"(?<!\[)\$")  # `[$` only opens a currency or a locale
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_SECONDS_IN_A_DAY = 86_400


class Style(NamedTuple):
    number_format: str = ""
    is_struck: bool = False


class _Format(NamedTuple):
    is_time: bool
    shows_hour: bool
    is_percent: bool
    is_dollars: bool
    is_rescaled: bool  # shown in thousands, or labeled with another unit than MW or MWh
    digits: int  # the width to which zeros pad a whole number


def stored_cell(value: str, number_format: str, epoch: datetime) -> Cell:
    """A number as the sheet shows its meaning: a date, a time of day, a percentage, dollars or itself."""
    number, shape = float(value), _read_format(number_format)
    if not math.isfinite(number):
        return value
    if shape.is_time and 0 <= number < 2:  # a time of day, up to 24:00 or 25:00
        minutes, seconds = divmod(round(number * _SECONDS_IN_A_DAY), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}".removesuffix(":00")
    if shape.is_time and 366 < number <= (datetime.max - epoch).days:
        moment = epoch + timedelta(seconds=round(number * _SECONDS_IN_A_DAY))
        return moment.isoformat(" ").removesuffix("" if shape.shows_hour else " 00:00:00")
    plain = as_percentage(number) if shape.is_percent else repr(number).removesuffix(".0")
    return StoredNumber(
        plain, plain.zfill(shape.digits), shape.is_dollars, "rescaled" if shape.is_rescaled else None
    )


def as_percentage(share: float) -> str:
    return f"{Decimal(f'{share:.15g}').scaleb(2):f}%"


def struck(cell: Cell) -> Cell:
    return Unusable(text_of(cell), "struck") if text_of(cell).strip() else ""


def unescape(text: str) -> str:
    """A workbook writes a control character as `_x000D_`."""
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text).replace("\r", "") if "_x" in text else text


@lru_cache(maxsize=1024)
def _read_format(code: str) -> _Format:
    bare = _LITERAL.sub("", code).lower()
    return _Format(
        is_time=any(letter in bare for letter in "dmyhs"),
        shows_hour="h" in bare,
        is_percent="%" in bare,
        is_dollars=bool(_DOLLARS.search(code)),
        is_rescaled=bool(re.search(r"[0#],+(?![0#?,])", bare) or re.search("[kg]w", code.lower())),
        digits=len(code) if set(code) == {"0"} else 0,
    )
