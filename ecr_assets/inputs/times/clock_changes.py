"""Settles how a file writes the hours of the days on which the clocks change."""

from collections.abc import Iterable
from datetime import date, datetime
from functools import lru_cache
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from ecr_assets import clock
from ecr_assets.inputs.times.dates import HourLabel

Numbering = Literal["clock", "consecutive"]
FlagMeaning = Literal["repeated", "daylight"]


class NumberedHour(NamedTuple):
    """An hour on the pool's clock, as a file gives it. A time stamp is never numbered consecutively."""

    day: date
    label: HourLabel
    flag: bool | None
    is_stamp: bool


@lru_cache(maxsize=4096)
def hours_of_day(day: date, timezone: str) -> dict[HourLabel, datetime]:
    """The start of each hour of a day, in order, by its label on the clock."""
    return {HourLabel(*clock.on_clock(hour, timezone)[1:]): hour for hour in clock.day_hours(day, timezone)}


def is_doubled(hour: NumberedHour, timezone: str) -> bool:
    """Whether the day has two hours with this number."""
    return HourLabel(hour.label.number, True) in hours_of_day(hour.day, timezone)


def numberings_proved(hours: Iterable[NumberedHour], timezone: str) -> set[Numbering]:
    """What a file's hours on a day of 23 or 25 hours show of its numbering.

    An hour 3 in spring shows nothing unless the day runs from 1 to 23: alone, it is more likely a slip.
    """
    by_day: dict[date, list[NumberedHour]] = {}
    for hour in hours:
        if not hour.is_stamp and len(hours_of_day(hour.day, timezone)) != 24:
            by_day.setdefault(hour.day, []).append(hour)
    proved: set[Numbering] = set()
    for day, written in by_day.items():
        numbers, count = {hour.label.number for hour in written}, len(hours_of_day(day, timezone))
        flags = {bool(hour.flag) for hour in written if is_doubled(hour, timezone)}
        if (
            any(hour.label.is_repeated for hour in written)
            or len(flags) == 2
            or (count < 24 and 24 in numbers)
        ):
            proved.add("clock")
        if (count > 24 and 25 in numbers) or (count < 24 and numbers == set(range(1, count + 1))):
            proved.add("consecutive")
    return proved


def flag_meanings(hours: Iterable[NumberedHour], timezone: str) -> set[FlagMeaning]:
    """What a DST flag can mean, given the hours that are not doubled.

    Some systems set it for the repeated hour alone, and others for every hour of daylight time.
    """
    possible: set[FlagMeaning] = {"repeated", "daylight"}
    for hour in hours:
        start = hours_of_day(hour.day, timezone).get(hour.label)
        if start is not None and not is_doubled(hour, timezone):
            local = start.replace(tzinfo=ZoneInfo("UTC")).astimezone(ZoneInfo(timezone))
            if hour.flag:
                possible.discard("repeated")
            if bool(hour.flag) != bool(local.dst()):
                possible.discard("daylight")
    return possible


def start_of(
    hour: NumberedHour, numbering: Numbering, meaning: FlagMeaning | None, timezone: str
) -> datetime | None:
    """None if the day has no such hour. `meaning` is None for a file with no flag."""
    hours = hours_of_day(hour.day, timezone)
    number, is_repeated = hour.label
    if numbering == "consecutive" and not hour.is_stamp:
        return list(hours.values())[number - 1] if number <= len(hours) and not is_repeated else None
    if meaning == "repeated":
        is_repeated |= bool(hour.flag)
    elif meaning == "daylight" and is_doubled(hour, timezone):
        is_repeated |= not hour.flag
    return hours.get(HourLabel(number, is_repeated))
