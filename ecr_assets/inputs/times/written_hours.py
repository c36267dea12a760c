"""Reads one column of hours or time stamps, as far as that can be done without knowing the pool's clock."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ecr_assets.inputs.cells.values import BLANK, CellFault, cell_fault, flag_faults, parse_flag
from ecr_assets.inputs.formats.grid import Cell, text_of
from ecr_assets.inputs.spelling import squash
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times import time_faults
from ecr_assets.inputs.times.dates import HourLabel, Order, Stamp, parse_hour_label, parse_stamp, parse_time
from ecr_assets.inputs.times.zones import Zone, parse_zone

Edge = Literal["beginning", "ending"]
EDGES: tuple[Edge, ...] = ("beginning", "ending")
HOUR, MINUTE, DAY = timedelta(hours=1), timedelta(minutes=1), timedelta(days=1)
_DATE_AND_HOUR = re.compile(r"(\S{8,11}) +((?:HE ?)?\d\d?(?::00)? ?(?:[*xX]|DST)?)")
_INTERVALS = [minutes * MINUTE for minutes in (1, 2, 5, 10, 15, 20, 30)]


class WrittenHour(NamedTuple):
    """A date in each order that can read it, with an hour's number as written, a time of day, or neither."""

    days: dict[Order, date]
    label: HourLabel | None = None
    time: timedelta | None = None
    zone: Zone | None = None
    flag: bool | None = None
    day: date = date.min  # once the order is settled

    @property
    def since_midnight(self) -> timedelta:
        return self.label.number * HOUR if self.label else self.time or timedelta()


@dataclass(eq=False)
class HourColumn:
    """The different times in one column, with their dates. Row `n` has `hours[which[n]]`; None is unread.

    `side` is `from_`, `to_` or nothing, and `edge` the end of an hour or interval that the times mark.
    """

    file: TableFile
    role: str
    side: str
    date_place: int
    hour_place: int
    hours: list[WrittenHour | None]
    which: np.ndarray
    flag_role: str | None
    faults: list[tuple[int, Sequence[object], np.ndarray]]  # reported only if the column is relied on
    edge: Edge | None = None

    @property
    def name(self) -> str:
        """The table's column that a fault in this one leaves unread."""
        return f"{(self.side or 'from_') if self.file.is_of_spans else ''}hour_start_utc"

    @property
    def header(self) -> str:
        return self.file.header_at(0, self.hour_place)

    @property
    def read(self) -> list[WrittenHour]:
        return [hour for hour in self.hours if hour]

    @cached_property
    def is_numbered(self) -> bool:
        return any(hour.label for hour in self.read)

    @cached_property
    def is_days(self) -> bool:
        return bool(self.read) and all(hour.label is None and hour.time is None for hour in self.read)

    @cached_property
    def is_anchored(self) -> bool:
        """Whether its times are at fixed offsets from UTC, so that no clock change can confuse them."""
        return bool(self.read) and all(isinstance(hour.zone, timedelta) for hour in self.read)

    @cached_property
    def is_legible(self) -> bool:
        return bool(2 * self.where(bool).sum() > len(self.which))

    @cached_property
    def step(self) -> timedelta:
        """The length of its intervals, if they are parts of an hour; else an hour."""
        gaps = Counter(b - a for a, b in pairwise(sorted({hour.since_midnight for hour in self.read})))
        usual = min(gaps, key=lambda gap: (-gaps[gap], gap), default=HOUR)
        return usual if usual in _INTERVALS else HOUR

    def where(self, test: Callable[[WrittenHour], object]) -> np.ndarray:
        """For each row, whether its time passes the test."""
        return np.array([bool(hour and test(hour)) for hour in self.hours], dtype=bool)[self.which]

    def change(self, change: Callable[[WrittenHour], WrittenHour | None]) -> None:
        self.hours = [hour and change(hour) for hour in self.hours]

    def flag(self, fault: CellFault, is_faulty: np.ndarray, place: int | None = None) -> None:
        if is_faulty.any():
            place = self.hour_place if place is None else place
            flag_faults(self.file, self.name, place, [None, fault], is_faulty.astype(np.int8))

    def refuse(
        self, fault: CellFault, test: Callable[[WrittenHour], object], place: int | None = None
    ) -> None:
        """Reports the times that pass the test, which are then unread."""
        self.flag(fault, self.where(test), place)
        self.change(lambda hour: None if test(hour) else hour)

    def beside(self, other: "HourColumn") -> list[tuple[WrittenHour, WrittenHour]]:
        """The different pairs of times that the rows have in the two columns."""
        count = len(other.hours)
        pairs = pd.unique(self.which.astype(np.int64) * count + other.which).tolist()
        found = ((self.hours[pair // count], other.hours[pair % count]) for pair in pairs)
        return [(mine, theirs) for mine, theirs in found if mine and theirs]


def read_hour_column(file: TableFile, name: str, date_name: str | None, as_times: bool = False) -> HourColumn:
    """With `as_times`, `07:00` is a time of day and not the number of an hour."""
    side = next((side for side in ("from_", "to_") if name.startswith(side)), "")
    place, role = file.places[name], name.split()[0].removeprefix(side)
    cells, time_of_row = file.distinct(place)
    times = _times(cells, role, date_name is not None, as_times)
    if date_name is None or any(isinstance(time, WrittenHour) and time.days for time in times):
        times = [
            time_faults.NO_TIME if isinstance(one, WrittenHour) and not one.days else one for one in times
        ]
        date_name = None
    faults: list[tuple[int, Sequence[object], np.ndarray]] = [(place, times, time_of_row)]

    def parsed(name: str | None, parse: Callable[[Cell], object]) -> tuple[list[Any], np.ndarray]:
        if name is None or name not in file.places:
            return [None], np.zeros(len(file), dtype=np.int8)
        cells, which = file.distinct(file.places[name])
        outcomes = [parse(cell) for cell in cells]
        faults.append((file.places[name], outcomes, which))
        return outcomes, which

    flag_role = next((flag for flag in ("repeated", "dst_flag") if side + flag in file.places), None)
    headed = file.layout.zones.get(name, file.layout.zones.get(date_name or ""))
    dates, date_of_row = parsed(date_name, _date)
    flags, flag_of_row = parsed(flag_role and side + flag_role, parse_flag)
    zones, zone_of_row = parsed("zone" if headed is None else None, _zone)
    shape = [max(len(found), 1) for found in (dates, times, flags, zones)]
    of_rows = (date_of_row, time_of_row, flag_of_row, zone_of_row)
    which, kinds = pd.factorize(np.ravel_multi_index(of_rows, shape))
    hours = [
        _combine(dates[d], times[t], flags[f], zones[z] if headed is None else headed)
        for d, t, f, z in zip(*(part.tolist() for part in np.unravel_index(kinds, shape)), strict=True)
    ]
    date_place = file.places[date_name] if date_name else place
    column = HourColumn(file, role, side, date_place, place, hours, which, flag_role, faults)
    header = squash(file.layout.heeded[place])
    if "beginning" in role:
        column.edge = "beginning"
    elif "ending" in role and ("end" in header or "he" in header or (side and column.is_numbered)):
        column.edge = "ending"  # a bare `Hour` does not say, and neither does `Time`
    return column


def _times(cells: list[Cell], role: str, has_date: bool, as_times: bool) -> list[WrittenHour | CellFault]:
    """Numbered hours or times of day, with no days yet; or time stamps; or days alone."""
    texts = [text_of(cell) for cell in cells]
    if not has_date and (numbered := _dates_with_numbers(texts)):
        return numbered
    labels = [parse_hour_label(text) if has_date else None for text in texts]
    stamps = [(parse_time(text) if has_date else None) or parse_stamp(text) for text in texts]
    with_minutes = sum(
        bool(one and not one.days and not label) for one, label in zip(stamps, labels, strict=True)
    )
    as_times |= with_minutes > ("stamp" not in role)  # under a header for hours, one alone is a slip
    clocks = [stamp.time for stamp in stamps if stamp and stamp.time is not None and role != "date"]
    # Where every time is a minute short, as 07:59 is, each is the last minute of what it ends.
    short = MINUTE if all(time % (5 * MINUTE) == 4 * MINUTE for time in clocks) else timedelta()
    unread = time_faults.NOT_AN_HOUR if has_date else time_faults.NO_TIME
    times: list[WrittenHour | CellFault] = []
    for cell, label, stamp in zip(cells, labels, stamps, strict=True):
        if fault := BLANK if cell == "" else cell_fault(cell):
            times.append(fault)
        elif label and not (as_times and stamp):
            times.append(WrittenHour({}, label))
        elif stamp:  # among time stamps a date alone is midnight, which Excel leaves out
            time = (stamp.time or timedelta()) + short if clocks else stamp.time or None
            times.append(WrittenHour(stamp.days, None, time, stamp.zone))
        else:
            times.append(time_faults.NOT_A_DATE if role == "date" else unread)
    return times


def _dates_with_numbers(texts: list[str]) -> list[WrittenHour | CellFault]:
    """A date and an hour's number in one cell: PJM's `07/01/2025 01`, or ERCOT's `11/02/2025 02:00 DST`."""
    split = [_DATE_AND_HOUR.fullmatch(text) for text in texts]
    if not any(found and parse_stamp(found[0]) is None for found in split):
        return []
    parts = [
        (parse_stamp(one[1]), parse_hour_label(one[2].replace("DST", "*"))) if one else (None, None)
        for one in split
    ]
    return [WrittenHour(day.days, label) if day and label else time_faults.NO_TIME for day, label in parts]


def _date(cell: Cell) -> Stamp | CellFault:
    stamp = parse_stamp(text_of(cell))
    if fault := BLANK if cell == "" else cell_fault(cell):
        return fault
    return time_faults.NOT_A_DATE if stamp is None else time_faults.DATE_WITH_TIME if stamp.time else stamp


def _zone(cell: Cell) -> Zone | CellFault | None:
    zone = parse_zone(text_of(cell))
    return time_faults.NOT_A_ZONE if zone is None and text_of(cell).lower() not in ("", "local") else zone


def _combine(day: Stamp | None, time: WrittenHour | CellFault, flag: Any, zone: Any) -> WrittenHour | None:
    if isinstance(time, CellFault) or CellFault in (type(day), type(flag), type(zone)):
        return None
    days = day.days if day else time.days
    return WrittenHour(days, time.label, time.time, zone if time.zone is None else time.zone, flag)
