"""From one column's written times to instants, by the clock of each one's zone."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from ecr_assets.inputs.apply import time_faults
from ecr_assets.inputs.apply.clock_changes import ClockHour, hours_of_day, start_of
from ecr_assets.inputs.apply.written_times import DAY, HOUR, WrittenTime, WrittenTimes
from ecr_assets.inputs.cells.dates import HourLabel, midnight
from ecr_assets.inputs.settings import Edge, FlagMeaning, Numbering
from ecr_core.checks.finding import Finding

Outcome = datetime | Finding | None
_EPOCH, _MICROSECOND = datetime(1970, 1, 1), timedelta(microseconds=1)
_NOT_A_TIME = np.datetime64("NaT", "us").astype(np.int64)


@dataclass(frozen=True, eq=False)
class Instants:
    """Each time gives the start of what it names: an hour, a day, or an interval of `step`."""

    written: WrittenTimes
    edge: Edge | None
    step: timedelta
    timezone: str

    @cached_property
    def hours(self) -> list[ClockHour | Outcome]:
        """An instant where the offset from UTC is fixed, and otherwise an hour of a clock that may change."""
        return [time and self._on_its_day(time) for time in self.written.times]

    @cached_property
    def clock_hours(self) -> list[ClockHour]:
        return [hour for hour in self.hours if isinstance(hour, ClockHour)]

    def outcomes(self, numbering: Numbering = "clock", meaning: FlagMeaning | None = None) -> list[Outcome]:
        """With no `meaning` of a flag, a time that comes twice is taken as the first."""
        return [
            start_of(hour, numbering, meaning) or time_faults.no_such_hour(hour, numbering)
            if isinstance(hour, ClockHour)
            else hour
            for hour in self.hours
        ]

    def by_row(self, outcomes: list[Outcome]) -> np.ndarray:
        ticks = [
            (one - _EPOCH) // _MICROSECOND if isinstance(one, datetime) else _NOT_A_TIME for one in outcomes
        ]
        return np.asarray(np.array(ticks, dtype=np.int64).view("datetime64[us]")[self.written.which])

    def starts(self, numbering: Numbering = "clock", meaning: FlagMeaning | None = None) -> np.ndarray:
        return self.by_row(self.outcomes(numbering, meaning))

    def where(self, test: Callable[[ClockHour], bool]) -> np.ndarray:
        passes = [isinstance(hour, ClockHour) and test(hour) for hour in self.hours]
        return np.asarray(np.array(passes, dtype=bool)[self.written.which])

    def come_twice(self) -> np.ndarray:
        """For each row, whether its stamp comes twice on that day, with no flag to say which."""
        has_flag = self.written.column.flag is not None
        return self.where(lambda hour: hour.is_stamp and not has_flag and hour.is_doubled)

    def _on_its_day(self, time: WrittenTime) -> ClockHour | Outcome:
        zone = self.timezone if time.zone is None else time.zone
        if time.label is None and time.time is None:
            if not self.written.column.name.startswith(("date", "from_", "to_")):
                return time_faults.NO_TIME
            day = time.day + DAY if self.edge == "ending" else time.day
            return (
                midnight(day) - zone if isinstance(zone, timedelta) else min(hours_of_day(day, zone).values())
            )
        if self.edge is None:
            return time_faults.NO_EDGE
        if time.label is None:
            wall = midnight(time.day) + time.since_midnight
            wall = wall - self.step if self.edge == "ending" else wall
            if isinstance(zone, timedelta):
                return wall - zone
            into = wall - wall.replace(minute=0, second=0, microsecond=0)
            ends_it = self.edge == "ending" and into + self.step == HOUR
            return ClockHour(wall.date(), HourLabel(wall.hour + 1), time.flag, zone, True, into, ends_it)
        day, number = time.day, time.label.number + (self.edge == "beginning")
        if number == 0:
            if self.written.column.name.endswith(("hour", "hour_ending")):
                return time_faults.HOUR_ZERO
            day, number = day - DAY, 24
        if isinstance(zone, timedelta):
            return (
                midnight(day) + (number - 1) * HOUR - zone if number <= 24 else time_faults.NO_CHANGE_OF_CLOCK
            )
        if self.edge == "beginning" and number > max(len(hours_of_day(day, zone)), 24):
            return time_faults.HOUR_24_BEGINNING
        return ClockHour(day, HourLabel(number, time.label.is_repeated), time.flag, zone)
