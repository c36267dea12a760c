"""Dates, hours of the day and time stamps, as they are written in one cell."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

from ecr_assets.inputs.cells.zones import Zone, parse_zone

Order = Literal["mdy", "dmy", "ymd"]
ORDERS: tuple[Order, ...] = ("mdy", "dmy", "ymd")

_MONTHS = "january february march april may june july august september october november december"
MONTH_NUMBERS = {"sept": 9} | {
    form: number for number, name in enumerate(_MONTHS.split(), 1) for form in (name, name[:3])
}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+")
_DATE_PARTS = re.compile(r"(\d+|[a-z]+)(?:st|nd|rd|th)?([-/., ]*)", re.ASCII)
_TIME = (
    r"(?P<hour>\d\d?)(?::(?P<minute>[0-5]\d)(?::(?P<second>\d\d(?:\.\d+)?))?|(?= *[ap]m))"
    r" *(?P<half>[ap]m\b)? *(?P<zone>[-+(a-z].*)?"
)
_STAMP = re.compile(rf"(?P<date>.*?[\d.])(?:t|,? +|:(?=\d\d:\d\d:)){_TIME}", re.ASCII)
_TIME_ALONE = re.compile(_TIME, re.ASCII)
_FOUR_DIGITS = re.compile(r"^(\d\d)(\d\d)$")
_DRIFT, _MINUTE, _DAY = timedelta(seconds=5), timedelta(minutes=1), timedelta(days=1)
_WITH_POINTS = re.compile(r"(?<![a-z])([ap])\. ?m\b\.?")
_DATE_AND_HOUR = re.compile(r"(\S{8,11}) +((?:HE ?)?\d\d?(?::00)? ?(?:[*xX]|DST)?)")
_CLOCK = r"((?:he ?)?\d[\d:]*(?: ?[ap]m)?)"
_RANGE = re.compile(rf"{_CLOCK} ?(?:-|–|to) ?{_CLOCK}", re.IGNORECASE)
_LENGTH = re.compile(r"(?:pt)?(\d{1,9}(?:\.\d+)?)[ -]?([hms]?)[a-z]*|(\d{1,9}):(\d\d)(?::00)?", re.ASCII)
_SECONDS_IN = {"h": 3600, "m": 60, "s": 1, "": 0}
_HOUR = re.compile(
    r"(?:(?:he|hb|h|hr|hour|hour[ _]*(?:ending|beginning))[ _.:-]*)?"
    r"(?P<hour>\d\d?)(?::00(?::00(?:\.0+)?)?|[.,]0+|00)?"
    r" *(?P<half>[ap]m)? *(?P<repeat>[*x])?",
    re.ASCII,
)
_SCIENTIFIC = re.compile(r"\d(\.\d+)?e\+0*[01]", re.ASCII | re.IGNORECASE)
_EXCEL_EPOCH = date(1899, 12, 30)
_FIRST_DAY, _LAST_DAY = date(1900, 1, 2), date(2200, 1, 1)  # "for ever" is often written 12/31/9999


class HourLabel(NamedTuple):
    number: int
    is_repeated: bool = False


class Stamp(NamedTuple):
    """A date, in each order that can read it; and the time of day and its zone, if given."""

    days: dict[Order, date]
    time: timedelta | None = None
    zone: Zone | None = None

    def without_drift(self) -> "Stamp":
        """Adding up fractions of a day, as Excel does, can miss a minute by a few seconds."""
        if self.time is None or not self.time.seconds % 60 + self.time.microseconds:
            return self
        minute = round(self.time / _MINUTE) * _MINUTE
        if abs(minute - self.time) > _DRIFT:
            return self
        if minute == _DAY and self.days:  # a second short of midnight
            return Stamp({order: day + _DAY for order, day in self.days.items()}, timedelta(), self.zone)
        return self._replace(time=minute)


def parse_hour_label(text: str) -> HourLabel | None:
    """`1`, `01`, `HE01`, `01:00`, `0100`, `1 PM`, `2*` or `2X`. Midnight as `12 AM` is 0."""
    if _SCIENTIFIC.fullmatch(text):
        text = repr(float(text))
    parts = _HOUR.fullmatch(_plain(text)) if len(text) < 40 else None
    if parts is None or (hour := _on_24_hours(int(parts["hour"]), parts["half"])) is None or hour > 25:
        return None
    return HourLabel(hour, bool(parts["repeat"]))


@lru_cache(maxsize=20_000)
def parse_stamp(text: str) -> Stamp | None:
    """A date, with or without a time."""
    text = _plain(text)
    parts = _STAMP.fullmatch(text)
    if parts is None:
        return _parse_serial(text) or (Stamp(days) if (days := _parse_date(text)) else None)
    days, time = _parse_date(parts["date"]), _time_of_day(parts)
    return Stamp(days, time.time, time.zone) if days and time else None


def parse_time(text: str) -> Stamp | None:
    """A time of day with no date: `07:15`, `7:15 AM`, `0715` or `07:15 EST`."""
    parts = _TIME_ALONE.fullmatch(_FOUR_DIGITS.sub(r"\1:\2", _plain(text)))
    return _time_of_day(parts) if parts else None


def split_date_and_hour(text: str) -> tuple[str, str] | None:
    """A date and an hour's number in one cell: PJM's `07/01/2025 01`, or ERCOT's `11/02/2025 02:00 DST`."""
    found = _DATE_AND_HOUR.fullmatch(text)
    return (found[1], found[2].replace("DST", "*")) if found else None


def split_range(text: str) -> tuple[str, str] | None:
    """The two ends of `14-15` or `07:00 to 22:00`."""
    found = _RANGE.fullmatch(text)
    return (found[1], found[2]) if found else None


def parse_duration(text: str, unit: str) -> float | None:
    """In seconds, from `2 h`, `PT15M` or `1:30`. A bare number is in `unit`, h, m or s; with none it is 0."""
    found = _LENGTH.fullmatch(text.lower())
    if found and found[3]:
        return 3600.0 * int(found[3]) + 60 * int(found[4])
    return float(found[1]) * _SECONDS_IN[found[2] or unit] if found else None


def midnight(day: date) -> datetime:
    return datetime(day.year, day.month, day.day)


def _plain(text: str) -> str:
    """In lower case, with single spaces, and with `am` for `a.m.`."""
    text = " ".join(text[:80].lower().split())
    return _WITH_POINTS.sub(r"\1m", text) if "m" in text else text


def _on_24_hours(hour: int, half: str | None) -> int | None:
    if half is None:
        return hour
    return hour % 12 + 12 * (half == "pm") if 1 <= hour <= 12 else None


def _time_of_day(parts: re.Match[str]) -> Stamp | None:
    hour = _on_24_hours(int(parts["hour"]), parts["half"])
    zone = parse_zone(parts["zone"]) if parts["zone"] else None
    if hour is None or hour > 24 or (parts["zone"] and zone is None):
        return None
    seconds = float(parts["second"] or 0)
    return Stamp({}, timedelta(hours=hour, minutes=int(parts["minute"] or 0), seconds=seconds), zone)


def _parse_serial(text: str) -> Stamp | None:
    """Excel's count of days, in which a fraction is the time of day, here to the nearest minute."""
    if not re.fullmatch(r"[2-9]\d{4}([.,]\d+)?", text, re.ASCII):
        return None
    days, minutes = divmod(round(float(text.replace(",", ".")) * 1440), 1440)
    return Stamp(dict.fromkeys(ORDERS, _EXCEL_EPOCH + timedelta(days)), timedelta(minutes=minutes))


@lru_cache(maxsize=4096)
def _parse_date(text: str) -> dict[Order, date]:
    text = _WEEKDAY.sub("", text)
    if packed := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:\.0+)?", text, re.ASCII):
        text = "-".join(packed.groups())
    parts = [part for part, _ in _DATE_PARTS.findall(text)]
    if len(parts) != 3 or _DATE_PARTS.sub("", text) or not text[0].isalnum():
        return {}
    fixed = "ymd" if len(parts[0]) == 4 and parts[0].isdigit() else None
    fixed = fixed or ("mdy" if parts[0].isalpha() else "dmy" if parts[1].isalpha() else None)
    days = {order: _date(**dict(zip(fixed or order, parts, strict=True))) for order in ORDERS}
    return {order: day for order, day in days.items() if day}


def _date(y: str, m: str, d: str) -> date | None:
    if len(y) not in (2, 4) or len(d) > 2:
        return None
    try:
        year = int(y) if len(y) == 4 else int(y) + (2000 if int(y) < 70 else 1900)
        day = date(year, MONTH_NUMBERS.get(m) or int(m), int(d))
    except (ValueError, OverflowError):
        return None
    return min(max(day, _FIRST_DAY), _LAST_DAY)
