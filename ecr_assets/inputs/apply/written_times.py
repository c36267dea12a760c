"""Reads one column of hours or time stamps as it is written, before any clock is applied to it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ecr_assets.inputs.apply import time_faults
from ecr_assets.inputs.apply.cell_faults import BLANK, of_any_cell
from ecr_assets.inputs.apply.records import Records
from ecr_assets.inputs.apply.values import flag_in
from ecr_assets.inputs.cells import dates
from ecr_assets.inputs.cells.dates import HourLabel, Order, Stamp
from ecr_assets.inputs.cells.zones import Zone, parse_zone
from ecr_assets.inputs.findings import FileLog
from ecr_assets.inputs.formats.column import CellColumn, combinations
from ecr_assets.inputs.formats.grid import Cell, text_of
from ecr_assets.inputs.plan import Plan, TimeColumn, is_of_spans
from ecr_core.checks.finding import Finding

HOUR, MINUTE, DAY = timedelta(hours=1), timedelta(minutes=1), timedelta(days=1)


class WrittenTime(NamedTuple):
    """A day, with an hour's number as written, a time of day, or neither. No zone means the pool's clock."""

    day: date
    label: HourLabel | None = None
    time: timedelta | None = None
    zone: Zone | None = None
    flag: bool | None = None

    @property
    def since_midnight(self) -> timedelta:
        return self.label.number * HOUR if self.label else self.time or timedelta()


@dataclass(frozen=True, eq=False)
class WrittenTimes:
    """The different times in a column. Row `n` has `times[which[n]]`, which is None if it cannot be read.

    `gives` is the table's column that a fault in this one leaves unread.
    """

    column: TimeColumn
    cells: CellColumn
    gives: str
    times: list[WrittenTime | None]
    which: np.ndarray

    @cached_property
    def read(self) -> list[WrittenTime]:
        return [time for time in self.times if time]

    @cached_property
    def is_legible(self) -> bool:
        return bool(2 * self.where(bool).sum() > len(self.which))

    @cached_property
    def is_anchored(self) -> bool:
        """Whether its times are at fixed offsets from UTC, so that no clock change can confuse them."""
        return bool(self.read) and all(isinstance(time.zone, timedelta) for time in self.read)

    def beside(self, other: "WrittenTimes") -> list[tuple[WrittenTime, WrittenTime]]:
        """The different pairs of times that the rows have in the two columns."""
        pairs = ((self.times[a], other.times[b]) for a, b in combinations(self.which, other.which)[0])
        return [(mine, theirs) for mine, theirs in pairs if mine and theirs]

    def where(self, test: Callable[[WrittenTime], object]) -> np.ndarray:
        return np.array([bool(time and test(time)) for time in self.times], dtype=bool)[self.which]

    def a_day_later(self) -> "WrittenTimes":
        return replace(self, times=[time and time._replace(day=time.day + DAY) for time in self.times])


def read_times(plan: Plan, records: Records, column: TimeColumn, log: FileLog) -> WrittenTimes:
    side = "to_" if column in plan.time_columns[1:] else "from_"
    gives = f"{side if is_of_spans(plan.table) else ''}hour_start_utc"
    cells = records[column.name]
    if (half := column.half) is not None:
        cells = cells.map(lambda text: (dates.split_range(text) or (text, text))[half])
    if plan.table.name == "fuel_prices" and column.date:
        cells = cells.map(lambda text: text or "1")

    def parsed(cells: CellColumn | None, parse: Callable[[Cell], Any]) -> tuple[list[Any], np.ndarray]:
        if cells is None:
            return [None], np.zeros(len(records), dtype=np.int8)
        outcomes = [parse(cell) for cell in cells.cells]
        log.add_outcomes(cells, outcomes, cells.which, gives)
        return outcomes, cells.which

    parts = (
        parsed(cells, partial(_time, plan, column)),
        parsed(records.columns.get(column.date or ""), partial(_date, plan.date_order)),
        parsed(records.columns.get(column.flag or ""), flag_in),
        parsed(records.columns.get("zone") if column.zone is None else None, _zone),
    )
    found, which = combinations(*(of_row for _, of_row in parts))
    (times, _), (days, _), (flags, _), (zones, _) = parts
    combined = [_combined(plan, column, times[t], days[d], flags[f], zones[z]) for t, d, f, z in found]
    return WrittenTimes(column, cells, gives, combined, which)


def _combined(
    plan: Plan, column: TimeColumn, time: Any, day: Any, flag: Any, zone: Any
) -> WrittenTime | None:
    """A zone in the cell comes first, then the header's, then that of a column of zones, then the file's."""
    if Finding in (type(time), type(day), type(flag), type(zone)):
        return None
    zone = next((one for one in (time.zone, column.zone, zone, plan.zone) if one is not None), None)
    label, since = time.label, time.time
    if plan.midnight_ends_its_date and not time.since_midnight and column in plan.time_columns:
        label, since = (HourLabel(24), None) if label else (None, DAY)
    return WrittenTime(day or time.day, label, since, zone, flag)


def _time(plan: Plan, column: TimeColumn, cell: Cell) -> WrittenTime | Finding:
    """Where the date has a column of its own, the day here is only a placeholder."""
    if fault := BLANK if cell == "" else of_any_cell(cell):
        return fault
    text = text_of(cell)
    if column.form == "date and hour":
        written_day, written_hour = dates.split_date_and_hour(text) or ("", "")
        stamp, label = dates.parse_stamp(written_day), dates.parse_hour_label(written_hour)
        if stamp is None or label is None:
            return time_faults.NO_TIME
        day = _day(stamp, plan.date_order)
        return day if isinstance(day, Finding) else WrittenTime(day, label)
    stamp = dates.parse_time(text) if column.date else dates.parse_stamp(text)
    if column.date and (column.form == "hours" or not stamp) and (label := dates.parse_hour_label(text)):
        return WrittenTime(date.min, label)
    if stamp is None:
        if column.name.endswith("date"):
            return time_faults.NOT_A_DATE
        return time_faults.NOT_AN_HOUR if column.date else time_faults.NO_TIME
    stamp = stamp if plan.uneven_intervals else stamp.without_drift()
    day = date.min if column.date else _day(stamp, plan.date_order)
    if isinstance(day, Finding):
        return day
    if column.form == "days":
        return WrittenTime(day, None, stamp.time or None, stamp.zone)
    since = stamp.time or timedelta()  # among time stamps a date alone is midnight, which Excel leaves out
    return WrittenTime(day, None, since + MINUTE if column.is_a_minute_short else since, stamp.zone)


def _date(order: Order | None, cell: Cell) -> date | Finding:
    if fault := BLANK if cell == "" else of_any_cell(cell):
        return fault
    stamp = dates.parse_stamp(text_of(cell))
    if stamp is None:
        return time_faults.NOT_A_DATE
    stamp = stamp.without_drift()
    return time_faults.DATE_WITH_TIME if stamp.time else _day(stamp, order)


def _day(stamp: Stamp, order: Order | None) -> date | Finding:
    if order:
        return stamp.days.get(order, time_faults.OTHER_ORDER)
    days = set(stamp.days.values())
    return days.pop() if len(days) == 1 else time_faults.AMBIGUOUS_DATE


def _zone(cell: Cell) -> Zone | Finding | None:
    zone = parse_zone(text_of(cell))
    return time_faults.NOT_A_ZONE if zone is None and text_of(cell).lower() not in ("", "local") else zone
