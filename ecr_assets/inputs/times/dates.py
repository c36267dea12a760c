"""Dates, hours of the day and time stamps, as they are written in one cell."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

from ecr_assets.inputs.times.zones import Zone, parse_zone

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
_DRIFT = 5  # the seconds by which adding up fractions of a day can miss a minute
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


def parse_hour_label(text: str) -> HourLabel | None:
    """`1`, `01`, `HE01`, `01:00`, `0100`, `1 PM`, `2*` or `2X`. Midnight as `12 AM` is 0."""
    if _SCIENTIFIC.fullmatch(text):
        text = repr(float(text))
    parts = _HOUR.fullmatch(" ".join(text.lower().split())) if len(text) < 40 else None
    if parts is None or (hour := _on_24_hours(int(parts["hour"]), parts["half"])) is None or hour > 25:
        return None
    return HourLabel(hour, bool(parts["repeat"]))


def parse_stamp(text: str) -> Stamp | None:
    """A date, with or without a time."""
    text = " ".join(text[:80].lower().split())
    parts = _STAMP.fullmatch(text)
    if parts is None:
        return _parse_serial(text) or (Stamp(days) if (days := _parse_date(text)) else None)
    days, time = _parse_date(parts["date"]), _time_of_day(parts)
    if time and time.time == timedelta(days=1) and parts["hour"] != "24":  # a second short of midnight
        return (
            Stamp({order: day + time.time for order, day in days.items()}, timedelta(), time.zone)
            if days
            else None
        )
    return time._replace(days=days) if days and time else None


def parse_time(text: str) -> Stamp | None:
    """A time of day with no date: `07:15`, `7:15 AM`, `0715` or `07:15 EST`."""
    text = re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", " ".join(text[:80].lower().split()))
    parts = re.fullmatch(_TIME, text, re.ASCII)
    return _time_of_day(parts) if parts else None


def midnight(day: date) -> datetime:
    return datetime(day.year, day.month, day.day)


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
    if min(seconds, abs(60 - seconds)) <= _DRIFT:
        seconds = round(seconds / 60) * 60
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
