"""The hours of the days on which the clocks change."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ecr_assets import clock
from ecr_assets.inputs.cells.dates import HourLabel
from ecr_assets.inputs.settings import FlagMeaning, Numbering

_HOUR = np.timedelta64(1, "h")


class ClockHour(NamedTuple):
    """An hour of a zone's clock, and how far into it a row begins. Stamps always go by the clock."""

    day: date
    label: HourLabel
    flag: bool | None
    zone: str
    is_stamp: bool = False
    into: timedelta = timedelta()
    ends_it: bool = False  # it is given by the time at which the hour ends

    @property
    def hours(self) -> dict[HourLabel, datetime]:
        return hours_of_day(self.day, self.zone)

    @property
    def is_doubled(self) -> bool:
        """Whether the day has two hours with this number."""
        return len(self.hours) > 24 and HourLabel(self.label.number, True) in self.hours


@lru_cache(maxsize=4096)
def hours_of_day(day: date, timezone: str) -> dict[HourLabel, datetime]:
    """The start of each hour of a day, in order, by its label on the clock."""
    return {HourLabel(*clock.on_clock(hour, timezone)[1:]): hour for hour in clock.day_hours(day, timezone)}


def odd_number(hours: dict[HourLabel, datetime]) -> int:
    """The number of the hour that a day of 23 hours skips, or that one of 25 repeats."""
    skipped = (number for number in range(1, 25) if HourLabel(number) not in hours)
    return next((label.number for label in hours if label.is_repeated), next(skipped, 0))


def on_change_days(hours: Iterable[ClockHour]) -> list[list[ClockHour]]:
    by_day: dict[tuple[date, str], list[ClockHour]] = {}
    for hour in hours:
        if len(hour.hours) != 24:
            by_day.setdefault((hour.day, hour.zone), []).append(hour)
    return list(by_day.values())


def start_of(hour: ClockHour, numbering: Numbering, meaning: FlagMeaning | None) -> datetime | None:
    """None if the day has no such hour. `meaning` is None for a file with no flag."""
    hours = hour.hours
    number, is_repeated = hour.label
    if numbering == "consecutive" and not hour.is_stamp:
        return list(hours.values())[number - 1] if 0 < number <= len(hours) and not is_repeated else None
    if numbering == "repeated_is_25" and number == 25 and len(hours) == 25:
        number, is_repeated = odd_number(hours), True
    elif meaning == "repeated":
        is_repeated |= bool(hour.flag)
    elif meaning == "daylight" and hour.is_doubled:
        is_repeated |= not hour.flag
    ends_at_the_change = hour.ends_it if hour.is_stamp else numbering == "wall"
    if len(hours) == 23 and number == odd_number(hours) and ends_at_the_change:
        number -= 1  # the hour from 1:00 ends at 3:00
    start = hours.get(HourLabel(number, is_repeated))
    return start and start + hour.into


def order_the_repeated_hour(
    starts: np.ndarray, ids: np.ndarray, step: np.timedelta64, hours: dict[HourLabel, datetime]
) -> np.ndarray:
    """Where an id has a time twice on the autumn day, the order of its rows may tell which is which.

    The hour that comes twice may be written as 2, as 1 or as 3. `starts` is changed in place, and the
    rows that were settled are marked.
    """
    day = np.array(list(hours.values()), dtype="datetime64[us]")
    repeated = np.datetime64(hours[HourLabel(odd_number(hours), True)], "us")
    on_day = np.flatnonzero((starts >= day[0]) & (starts < day[-1] + _HOUR))
    is_settled = np.zeros(len(starts), dtype=bool)
    for places in pd.Series(on_day).groupby(ids[on_day]).indices.values():
        rows = on_day[places]
        written = starts[rows]
        for before, after in ((1, 1), (2, 1), (1, 2)) if len(np.unique(written)) < len(rows) else ():
            window = np.arange(repeated - before * _HOUR, repeated + after * _HOUR, step)
            is_within = (written >= window[0]) & (written <= window[-1])
            if is_within.sum() != len(window) or is_within.all():
                continue
            settled = written.copy()
            settled[is_within] = window
            moves = np.abs(settled - written) / _HOUR
            if (np.diff(settled) > np.timedelta64(0)).all() and np.isin(moves, (0, 1)).all():
                starts[rows], is_settled[rows[is_within]] = settled, True
                break
    return is_settled
