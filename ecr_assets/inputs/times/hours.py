"""Places the hours of all of a month's files on the pool's clock."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from ecr_assets import clock
from ecr_assets.inputs.cells.values import CellFault, flag_faults
from ecr_assets.inputs.settings import Settings
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times import clock_changes
from ecr_assets.inputs.times.clock_changes import FlagMeaning, NumberedHour, Numbering, start_of
from ecr_assets.inputs.times.date_orders import contrary_files, settle_orders
from ecr_assets.inputs.times.dates import HourLabel, Order, midnight
from ecr_assets.inputs.times.written_hours import HourColumn, WrittenHour, read_hour_column

_AMBIGUOUS_DATE = CellFault(
    "ambiguous_date",
    "The day and the month could be either way round, and no file settles which.",
    'Set date_order = "mdy" or "dmy" in pool.toml, or write 2025-07-04.',
    by_value=False,
)
_OTHER_ORDER = CellFault(
    "not_a_date",
    "This is not a date in the order of day and month that the file's other dates, or date_order, have.",
    "Write the dates all one way, such as 2025-07-04.",
)
_CONTRARY_ORDER = CellFault(
    "date_order_differs",
    "To fall in this month, the day and the month are read the other way round than in another file.",
    "Check that the rows belong to this month. Dates such as 2025-07-04 leave no doubt.",
    by_value=False,
    severity="warning",
)
_PART_HOUR = CellFault(
    "not_an_hour", "This is not a whole hour on the pool's clock.", "Give one row an hour.", False
)
_AMBIGUOUS_NUMBER = CellFault(
    "ambiguous_hour",
    "The clocks change on this day. Some of the month's files number its hours by the clock and some "
    "consecutively, and this one could be either.",
    'Set hour_numbering = "clock" or "consecutive" in pool.toml.',
    by_value=False,
)
_ASSUMED_NUMBER = CellFault(
    "hours_numbered_consecutively",
    "The clocks change on this day. Its hours are taken as numbered consecutively, as in another file.",
    'Set hour_numbering = "consecutive" in pool.toml to confirm it, or "clock".',
    by_value=False,
    severity="warning",
)
_AMBIGUOUS_FLAG = CellFault(
    "ambiguous_hour",
    "The DST flag could mark the repeated hour or could mark daylight time, and no file settles which.",
    'Set dst_flag = "repeated" or "daylight" in pool.toml.',
    by_value=False,
)
_AMBIGUOUS_STAMP = CellFault(
    "ambiguous_hour",
    "This time comes twice on the day that the clocks go back.",
    "Give its offset from UTC, or add a DST flag column.",
)


@dataclass(eq=False)
class _HourlyFile:
    """A file with hours. Each of its written hours is an instant, an hour of a day, a fault or unread."""

    file: TableFile
    columns: list[HourColumn]
    hours: list[list[datetime | NumberedHour | CellFault | None]]
    timezone: str

    @cached_property
    def numbered(self) -> list[NumberedHour]:
        return [hour for hours in self.hours for hour in hours if isinstance(hour, NumberedHour)]

    @cached_property
    def numberings(self) -> set[Numbering]:
        return clock_changes.numberings_proved(self.numbered, self.timezone)

    @cached_property
    def flag_meanings(self) -> set[FlagMeaning]:
        """Empty for a file with no flag. A flag that fits neither meaning is held to the first."""
        if all(column.flag_place is None for column in self.columns):
            return set()
        if any(column.flag_is_repeated for column in self.columns):
            return {"repeated"}
        return clock_changes.flag_meanings(self.numbered, self.timezone) or {"repeated"}


def place_hours(
    files: Iterable[TableFile], month: str, pool_months: Collection[str], settings: Settings
) -> dict[TableFile, dict[str, np.ndarray]]:
    """For each file, the start of each row's hour, by column; NaT where it could not be read."""
    columns = {
        file: [
            read_hour_column(file, column.name, settings)
            for column in file.table.columns
            if column.kind == "hour"
        ]
        for file in files
    }
    columns = {file: found for file, found in columns.items() if found}
    months = {file: pool_months if file.is_in_root else [month] for file in columns}
    orders = settle_orders(columns, months, settings.date_order)
    for file in () if settings.date_order else contrary_files(columns, orders):
        first = columns[file][0]
        flag_faults(file, first.name, first.date_place, [_CONTRARY_ORDER], np.zeros(len(file), dtype=int))
    hourly = [_dated(file, found, orders[file], settings.timezone) for file, found in columns.items()]
    numberings = {numbering for one in hourly for numbering in one.numberings}
    meanings = {meaning for one in hourly if len(one.flag_meanings) == 1 for meaning in one.flag_meanings}
    return {one.file: _starts(one, numberings, meanings, settings) for one in hourly}


def _dated(file: TableFile, columns: list[HourColumn], order: Order | None, timezone: str) -> _HourlyFile:
    hours = []
    for column in columns:
        faults = [_date_fault(hour, order) for hour in column.hours]
        flag_faults(file, column.name, column.date_place, faults, column.which)
        hours.append(
            [
                _on_its_day(hour, order or "mdy", timezone) if hour and not fault else None
                for hour, fault in zip(column.hours, faults, strict=True)
            ]
        )
    return _HourlyFile(file, columns, hours, timezone)


def _date_fault(hour: WrittenHour | None, order: Order | None) -> CellFault | None:
    if hour is None:
        return None
    if order is None:
        return _AMBIGUOUS_DATE if len(set(hour.days.values())) > 1 or "mdy" not in hour.days else None
    return None if order in hour.days else _OTHER_ORDER


def _on_its_day(hour: WrittenHour, order: Order, timezone: str) -> datetime | NumberedHour | CellFault:
    if hour.label is not None:
        return NumberedHour(hour.days[order], hour.label, hour.flag, is_stamp=False)
    start = midnight(hour.days[order]) + (hour.start or timedelta())
    if hour.offset is not None:
        start -= hour.offset
        day = clock.on_clock(start, timezone)[0]
        return start if start in clock_changes.hours_of_day(day, timezone).values() else _PART_HOUR
    if start != start.replace(minute=0, second=0, microsecond=0):
        return _PART_HOUR
    return NumberedHour(start.date(), HourLabel(start.hour + 1), hour.flag, is_stamp=True)


def _starts(
    one: _HourlyFile, month_numberings: set[Numbering], month_meanings: set[FlagMeaning], settings: Settings
) -> dict[str, np.ndarray]:
    """What a file proves for itself comes first, then the setting, then what the other files prove."""
    if one.numberings:
        numberings: set[Numbering] = {min(one.numberings)}  # with both, an hour 25 does not exist
    else:
        numberings = {settings.hour_numbering} if settings.hour_numbering else month_numberings or {"clock"}
    is_assumed = numberings == {"consecutive"} and not one.numberings and not settings.hour_numbering
    meanings = one.flag_meanings
    if len(meanings) > 1:
        is_ever_set = any(hour.flag for hour in one.numbered)
        meanings = (
            {settings.dst_flag}
            if settings.dst_flag
            else month_meanings or (meanings if is_ever_set else {"repeated"})
        )

    starts = {}
    for column, hours in zip(one.columns, one.hours, strict=True):
        outcomes = [
            _start(hour, numberings, meanings, one.timezone) if isinstance(hour, NumberedHour) else hour
            for hour in hours
        ]
        flag_faults(one.file, column.name, column.hour_place, outcomes, column.which)
        if is_assumed:
            doubts = [
                _ASSUMED_NUMBER
                if isinstance(hour, NumberedHour)
                and isinstance(start, datetime)
                and start != start_of(hour, "clock", None, one.timezone)
                else None
                for hour, start in zip(hours, outcomes, strict=True)
            ]
            flag_faults(one.file, column.name, column.hour_place, doubts, column.which)
        instants = [outcome if isinstance(outcome, datetime) else None for outcome in outcomes]
        starts[column.name] = np.array(instants, dtype="datetime64[us]")[column.which]
    return starts


def _start(
    hour: NumberedHour, numberings: set[Numbering], meanings: set[FlagMeaning], timezone: str
) -> datetime | CellFault:
    if hour.is_stamp and not meanings and clock_changes.is_doubled(hour, timezone):
        return _AMBIGUOUS_STAMP
    flags: list[FlagMeaning | None] = [*meanings] or [None]
    starts = {start_of(hour, numbering, meaning, timezone) for numbering in numberings for meaning in flags}
    if len(starts) > 1:
        return _AMBIGUOUS_NUMBER if len(numberings) > 1 else _AMBIGUOUS_FLAG
    return starts.pop() or _no_such_hour(hour, min(numberings), timezone)


def _no_such_hour(hour: NumberedHour, numbering: Numbering, timezone: str) -> CellFault:
    count = len(clock_changes.hours_of_day(hour.day, timezone))
    remedy = "Correct the date, the hour or its flag."
    if not clock.has_whole_hours(hour.day, timezone):
        message = f"The clocks in {timezone} change by part of an hour on {hour.day}, which cannot be costed."
        remedy = "Give the pool a timezone that keeps standard time, and write its hours on that clock."
    elif count == 24:
        message = f"There is no such hour: the clocks do not change in {timezone} on this row's date."
    else:
        message = (
            f"There is no such hour on {hour.day}, when the clocks change and the day has {count} hours."
        )
        if numbering == "clock":
            remedy += (
                f' If that day is numbered 1 to {count}, set hour_numbering = "consecutive" in pool.toml.'
            )
    return CellFault("no_such_hour", message, remedy)
