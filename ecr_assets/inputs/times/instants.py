"""From one column's written times to instants."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from ecr_assets.inputs.cells.values import CellFault
from ecr_assets.inputs.times import clock_changes, time_faults
from ecr_assets.inputs.times.clock_changes import FlagMeaning, NumberedHour, Numbering, start_of
from ecr_assets.inputs.times.dates import HourLabel, midnight
from ecr_assets.inputs.times.written_hours import DAY, HOUR, Edge, HourColumn, WrittenHour

Outcome = datetime | CellFault | None


@dataclass(eq=False)
class DatedColumn:
    """A column whose dates are settled. Each of its times gives the start of what it names.

    That is an hour for a number, a day for a date alone, and for a time stamp an interval of `step`.
    """

    column: HourColumn
    edge: Edge | None
    step: timedelta
    timezone: str
    fillers: set[NumberedHour] = field(default_factory=set)

    @cached_property
    def hours(self) -> list[datetime | NumberedHour | CellFault | None]:
        return [hour and self._on_its_day(hour) for hour in self.column.hours]

    @property
    def numbered(self) -> list[NumberedHour]:
        return [hour for hour in self.hours if isinstance(hour, NumberedHour) and hour not in self.fillers]

    @cached_property
    def flag_meanings(self) -> set[FlagMeaning]:
        """Empty for a column with no flag. A flag that fits neither meaning is held to the first."""
        if self.column.flag_role != "dst_flag":
            return {"repeated"} if self.column.flag_role else set()
        return clock_changes.flag_meanings(self.numbered) or {"repeated"}

    def starts(self, numberings: Collection[Numbering], meanings: Collection[FlagMeaning]) -> list[Outcome]:
        """A time that comes twice is taken as the first."""
        return [
            _start(hour, numberings, meanings) if isinstance(hour, NumberedHour) else hour
            for hour in self.hours
        ]

    def by_row(self, outcomes: list[Outcome]) -> np.ndarray:
        instants = [outcome if isinstance(outcome, datetime) else None for outcome in outcomes]
        return np.array(instants, dtype="datetime64[us]")[self.column.which]

    def by_the_clock(self) -> np.ndarray:
        return self.by_row(self.starts(["clock"], []))

    def where(self, test: Callable[[NumberedHour], bool]) -> np.ndarray:
        passes = [isinstance(hour, NumberedHour) and test(hour) for hour in self.hours]
        return np.array(passes, dtype=bool)[self.column.which]

    def are_unsure(self) -> np.ndarray:
        """For each row, whether its stamp comes twice on that day, with no flag to say which."""
        return self.where(lambda hour: hour.is_stamp and hour.is_doubled and not self.column.flag_role)

    def find_fillers(self, is_empty: np.ndarray, is_consecutive: bool) -> None:
        """Zeros that only pad the spring day to 24 hours. They may stand at hour 3, 24 or 2."""
        file = self.column.file
        is_wide = self.column.hour_place in file.header_places and file.table.name in (
            "generation",
            "pumping",
        )
        has_energy = np.bincount(self.column.which, ~is_empty, len(self.hours)) > 0
        with_energy = {hour for hour, has in zip(self.hours, has_energy, strict=True) if has}
        for written in clock_changes.on_change_days(self.numbered):
            if len(written[0].hours) > 24:
                continue
            odd, numbers = clock_changes.odd_number(written[0].hours), {hour.label.number for hour in written}
            empty = numbers - {hour.label.number for hour in written if hour in with_energy}
            if written[0].is_stamp:
                choices = [odd, odd - 1] if {odd - 1, odd} <= numbers and self.edge == "ending" else []
            else:
                choices = [24, odd] if is_consecutive else [odd, 24, odd - 1]
                choices = choices if {odd, 24} <= numbers else []
            padding = [number for number in choices if number in empty][:1]
            padding += [
                number for number in (odd, 24) if number in empty and is_wide and not written[0].is_stamp
            ]
            self.fillers |= {hour for hour in written if hour.label.number in padding}

    def _on_its_day(self, hour: WrittenHour) -> datetime | NumberedHour | CellFault:
        day, zone = hour.day, self.timezone if hour.zone is None else hour.zone
        if hour.label is None and hour.time is None:
            if self.column.role != "date" and not self.column.side:
                return time_faults.NO_TIME
            day += DAY if self.edge == "ending" else timedelta()
            return (
                midnight(day) - zone
                if isinstance(zone, timedelta)
                else min(clock_changes.hours_of_day(day, zone).values())
            )
        if self.edge is None:
            return time_faults.NO_EDGE
        if hour.label is None:
            wall = midnight(day) + hour.since_midnight - (self.step if self.edge == "ending" else timedelta())
            if isinstance(zone, timedelta):
                return wall - zone
            into = wall - wall.replace(minute=0, second=0, microsecond=0)
            ends_it = self.edge == "ending" and into + self.step == HOUR
            return NumberedHour(wall.date(), HourLabel(wall.hour + 1), hour.flag, zone, True, into, ends_it)
        number = hour.label.number + (self.edge == "beginning")
        if number == 0:
            day, number = day - DAY, 24
        if isinstance(zone, timedelta):
            return (
                midnight(day) + (number - 1) * HOUR - zone if number <= 24 else time_faults.NO_CHANGE_OF_CLOCK
            )
        if self.edge == "beginning" and number > max(len(clock_changes.hours_of_day(day, zone)), 24):
            return time_faults.HOUR_24_BEGINNING
        return NumberedHour(day, HourLabel(number, hour.label.is_repeated), hour.flag, zone)


def _start(
    hour: NumberedHour, numberings: Collection[Numbering], meanings: Collection[FlagMeaning]
) -> Outcome:
    flags: list[FlagMeaning | None] = [*meanings] or [None]
    starts = {start_of(hour, numbering, meaning) for numbering in numberings for meaning in flags}
    if len(starts) > 1:
        return time_faults.AMBIGUOUS_NUMBER if len(numberings) > 1 else time_faults.AMBIGUOUS_FLAG
    return starts.pop() or time_faults.no_such_hour(hour, min(numberings))
