"""The month or the day that a file's name, a sheet's name, a title or a cell speaks of."""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from ecr_assets.inputs.cells.dates import MONTH_NUMBERS, parse_stamp

_NAME = "|".join(sorted(MONTH_NUMBERS, key=len, reverse=True))
_YEAR, _GAP = r"(?P<year>(?:19|20|21)\d\d)", r"[-/., ]*"
_MONTH_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}(?:(?:{_GAP}|m)(?P<month>\d\d?|{_NAME}))?",
        rf"(?P<month>\d\d?|{_NAME}){_GAP}{_YEAR}",
        rf"(?P<month>{_NAME})(?:[-/., ']*(?P<short>\d\d?)(?:st|nd|rd|th)?)?",
        rf"(?P<short>\d\d?){_GAP}(?P<month>{_NAME})",
    )
]
_IN_A_LINE = re.compile(
    rf"(?<![^\W_])(?:\d{{1,4}}[-/.]\d\d?[-/.]\d{{2,4}}|20\d{{6}}|\d\d?[- ](?:{_NAME})[-,. ]+\d{{2,4}}"
    rf"|(?:{_NAME})\.? \d\d?,? \d{{4}}|(?:{_NAME})[-,. ]*20\d\d|(?:{_NAME})-\d\d|20\d\d[-/ ]?(?:0\d|1[0-2])"
    rf"|\d\d?[-/]20\d\d|{'|'.join(name for name in MONTH_NUMBERS if len(name) > 3)})(?![^\W_])"
)


class Period(NamedTuple):
    """Some days, both ends included."""

    first: date
    last: date

    def touches(self, other: "Period") -> bool:
        return self.first <= other.last and other.first <= self.last

    def __str__(self) -> str:
        if self == month_of(self.first):
            return f"{self.first:%Y-%m} ({self.first:%B})"
        return " to ".join(map(str, sorted({*self})))


def month_of(day: date | str) -> Period:
    """The month that holds a day, or that is written as `2025-07`."""
    first = date.fromisoformat(f"{day}-01") if isinstance(day, str) else day.replace(day=1)
    return Period(first, first.replace(day=monthrange(first.year, first.month)[1]))


def parse_period(text: str, month: Period, *, is_daily: bool = False) -> Period | None:
    """A year, a month, a day or a range of them. What the text leaves open is settled by `month`.

    `Jul 25` is a day for a table that can come a day at a time, and otherwise July 2025.
    """
    text = " ".join(text[:80].lower().replace("_", " ").split())
    stamp = None if re.fullmatch(r"\d{5}", text) else parse_stamp(text)
    if stamp:
        days = [Period(day, day) for day in stamp.days.values()]
        return next((day for day in days if day.touches(month)), days[0])
    for parts in filter(None, (form.fullmatch(text) for form in _MONTH_FORMS)):
        with suppress(ValueError):
            return _from_parts(parts.groupdict(), month.first.year, is_daily)
    for gap in re.finditer(r" (?:to|thru|through) |[- ]+", text) if len(text) > 12 else ():
        ends = [_end_of_range(part, month) for part in (text[: gap.start()], text[gap.end() :])]
        if ends[0] and ends[1]:
            return Period(ends[0].first, ends[1].last)
    return None


def periods_in(line: str, month: Period) -> list[Period]:
    """The months and days that a line of a title names anywhere."""
    text = line[:300].lower().replace("_", " ")
    return [period for found in _IN_A_LINE.findall(text) if (period := parse_period(found, month))]


def _end_of_range(text: str, month: Period) -> Period | None:
    return parse_period(text, month) if _IN_A_LINE.fullmatch(text) or parse_stamp(text) else None


def _from_parts(parts: dict[str, str | None], usual_year: int, is_daily: bool) -> Period:
    year, written, short = int(parts.get("year") or usual_year), parts["month"], parts.get("short")
    if written is None:
        return Period(date(year, 1, 1), date(year, 12, 31))
    number = MONTH_NUMBERS.get(written) or int(written)
    if short and (is_daily or len(short) == 1):
        day = date(year, number, int(short))
        return Period(day, day)
    return month_of(date(2000 + int(short) if short else year, number, 1))
