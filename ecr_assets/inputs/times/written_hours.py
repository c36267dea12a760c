"""Reads one column of hours or time stamps, as far as that can be done without knowing the pool's clock."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ecr_assets.inputs.cells.values import BLANK, CellFault, cell_fault, flag_faults, parse_flag
from ecr_assets.inputs.formats.grid import Cell, text_of
from ecr_assets.inputs.spelling import squash
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times.dates import HourLabel, Order, Stamp, parse_hour_label, parse_stamp, parse_time
from ecr_assets.inputs.times.zones import Zone, parse_zone

Edge = Literal["beginning", "ending"]
EDGES: tuple[Edge, ...] = ("beginning", "ending")
HOUR, MINUTE, DAY = timedelta(hours=1), timedelta(minutes=1), timedelta(days=1)
_INTERVALS = [minutes * MINUTE for minutes in (1, 2, 5, 10, 15, 20, 30)]

_NOT_A_DATE = CellFault("not_a_date", "This is not a date.", "Write it as 2025-07-04.")
_DATE_WITH_TIME = CellFault(
    "not_a_date",
    "This date has a time of day, and the hour has a column of its own.",
    "Give the date of the operating day alone; the hour that ends at midnight belongs to the day before.",
    by_value=False,
)
_NOT_AN_HOUR = CellFault(
    "not_an_hour", "This is not an hour.", "Give the hour ending, 1 to 24; the repeated one is 2*."
)
_NOT_A_STAMP = CellFault(
    "not_an_hour",
    "This is not a date with a time of day.",
    "Write it as 2025-07-04T14:00-04:00, or give the columns date and hour_ending.",
    by_value=False,
)
_NOT_A_ZONE = CellFault(
    "not_a_zone",
    "This is not a time zone that is known.",
    "Write it as EST, EPT, UTC, -05:00 or America/Chicago.",
)


class WrittenHour(NamedTuple):
    """A date in each order that can read it, with an hour's number as written, a time of day, or neither."""

    days: dict[Order, date]
    label: HourLabel | None = None
    time: timedelta | None = None
    zone: Zone | None = None
    flag: bool | None = None

    @property
    def since_midnight(self) -> timedelta:
        return self.label.number * HOUR if self.label else self.time or timedelta()


@dataclass(eq=False)
class HourColumn:
    """The different times in one column, with their dates. Row `n` has `hours[which[n]]`; None is unread.

    `side` is `from_`, `to_` or nothing, and `edge` the end of an hour or interval that the times mark.
    """

    role: str
    side: str
    edge: Edge | None
    date_place: int
    hour_place: int
    hours: list[WrittenHour | None]
    which: np.ndarray
    flag_role: str | None = None
    faults: list[tuple[int, Sequence[object], np.ndarray]] = field(default_factory=list)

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
        return 2 * np.array([hour is not None for hour in self.hours], dtype=bool)[self.which].sum() > len(
            self.which
        )

    @cached_property
    def step(self) -> timedelta:
        """The length of its intervals, if they are parts of an hour; else an hour."""
        gaps = Counter(b - a for a, b in pairwise(sorted({hour.since_midnight for hour in self.read})))
        usual = min(gaps, key=lambda gap: (-gaps[gap], gap), default=HOUR)
        return usual if usual in _INTERVALS else HOUR

    def beside(self, other: "HourColumn") -> list[tuple[WrittenHour, WrittenHour]]:
        """The different pairs of times that the rows have in the two columns."""
        pairs = pd.unique(self.which.astype(np.int64) * len(other.hours) + other.which).tolist()
        found = (
            (self.hours[pair // len(other.hours)], other.hours[pair % len(other.hours)]) for pair in pairs
        )
        return [(mine, theirs) for mine, theirs in found if mine and theirs]

    def report(self, file: TableFile, name: str) -> None:
        for place, outcomes, which in self.faults:
            flag_faults(file, name, place, outcomes, which)


def read_hour_column(
    file: TableFile, name: str, date_name: str | None, *, as_times: bool = False
) -> HourColumn:
    """With `as_times`, `07:00` is a time of day and not the number of an hour."""
    place, full_role = file.places[name], name.split()[0]
    side = next((side for side in ("from_", "to_") if name.startswith(side)), "")
    role = full_role.removeprefix(side)
    cells, time_of_row = file.distinct(place)
    times = _times(cells, role, has_date=date_name is not None, as_times=as_times)
    has_dates = any(isinstance(time, WrittenHour) and time.days for time in times)
    if has_dates or date_name is None:
        times = [_NOT_A_STAMP if isinstance(time, WrittenHour) and not time.days else time for time in times]
    flag_role = next((flag for flag in ("repeated", "dst_flag") if side + flag in file.places), None)
    headed = [file.layout.zones[one] for one in (name, date_name) if one in file.layout.zones]

    def parsed(name: str | None, parse: object) -> tuple[list[object], np.ndarray]:
        if name not in file.places or not callable(parse):
            return [None], np.zeros(len(file), dtype=np.int8)
        cells, which = file.distinct(file.places[name])
        outcomes = [parse(cell) for cell in cells]
        faults.append((file.places[name], outcomes, which))
        return outcomes, which

    faults: list[tuple[int, Sequence[object], np.ndarray]] = [(place, times, time_of_row)]
    dates, date_of_row = parsed(None if has_dates else date_name, _date)
    flags, flag_of_row = parsed(flag_role and side + flag_role, parse_flag)
    zones, zone_of_row = parsed(None if headed else "zone", _zone)
    shape = [max(len(found), 1) for found in (dates, times, flags, zones)]
    which, kinds = pd.factorize(
        np.ravel_multi_index((date_of_row, time_of_row, flag_of_row, zone_of_row), shape)
    )
    hours = [
        _combine(dates[d], times[t], flags[f], headed[0] if headed else zones[z])
        for d, t, f, z in zip(*(part.tolist() for part in np.unravel_index(kinds, shape)), strict=True)
    ]
    date_place = place if has_dates or date_name is None else file.places[date_name]
    column = HourColumn(role, side, None, date_place, place, hours, which, flag_role, faults)
    return replace(column, edge=_edge(file, column))


def _edge(file: TableFile, column: HourColumn) -> Edge | None:
    """What the header says. A bare `Hour` says nothing, and neither does `Time`."""
    if "beginning" in column.role:
        return "beginning"
    if "ending" not in column.role:
        return None
    header = squash(file.layout.heeded[column.hour_place])
    is_said = "end" in header or "he" in header.replace("the", "")
    return "ending" if is_said or (column.side and column.is_numbered) else None


def _times(cells: list[Cell], role: str, *, has_date: bool, as_times: bool) -> list[WrittenHour | CellFault]:
    """Numbered hours or times of day, with no days yet; or time stamps; or, for a span, days alone."""
    texts = [text_of(cell) for cell in cells]
    labels = [parse_hour_label(text) if has_date else None for text in texts]
    of_day = [parse_time(text) if has_date else None for text in texts]
    as_times |= sum(time is not None and not label for time, label in zip(of_day, labels, strict=True)) > 1
    stamps = [
        None if label or time else parse_stamp(text)
        for label, time, text in zip(labels, of_day, texts, strict=True)
    ]
    # Among time stamps a date alone is midnight, which Excel leaves out.
    midnight = (
        timedelta() if any(stamp and stamp.time is not None for stamp in stamps) and role != "date" else None
    )
    times: list[WrittenHour | CellFault] = []
    for cell, label, time, stamp in zip(cells, labels, of_day, stamps, strict=True):
        if fault := BLANK if cell == "" else cell_fault(cell):
            times.append(fault)
        elif label and not (as_times and time):
            times.append(WrittenHour({}, label))
        elif found := time or stamp:
            clock = midnight if found.time is None else found.time
            times.append(
                WrittenHour(found.days, None, None if role == "date" and not clock else clock, found.zone)
            )
        else:
            times.append(_NOT_A_DATE if role == "date" else _NOT_AN_HOUR if has_date else _NOT_A_STAMP)
    return _closed_up(times)


def _closed_up(times: list[WrittenHour | CellFault]) -> list[WrittenHour | CellFault]:
    """Where every time is a minute short, as `07:59` is, each is the last minute of what it ends."""
    clocks = [time.time for time in times if isinstance(time, WrittenHour)]
    if not all(clock is not None and clock % (5 * MINUTE) == 4 * MINUTE for clock in clocks):
        return times
    return [
        one._replace(time=one.since_midnight + MINUTE) if isinstance(one, WrittenHour) else one
        for one in times
    ]


def _date(cell: Cell) -> Stamp | CellFault:
    stamp = parse_stamp(text_of(cell))
    if fault := BLANK if cell == "" else cell_fault(cell):
        return fault
    return _NOT_A_DATE if stamp is None else _DATE_WITH_TIME if stamp.time else stamp


def _zone(cell: Cell) -> Zone | CellFault | None:
    zone = parse_zone(text_of(cell))
    return _NOT_A_ZONE if zone is None and text_of(cell).lower() not in ("", "local") else zone


def _combine(day: object, time: WrittenHour | CellFault, flag: object, zone: object) -> WrittenHour | None:
    if isinstance(time, CellFault) or any(isinstance(part, CellFault) for part in (day, flag, zone)):
        return None
    return WrittenHour(
        day.days if isinstance(day, Stamp) else time.days,
        time.label,
        time.time,
        zone if time.zone is None and isinstance(zone, str | timedelta) else time.zone,
        flag if isinstance(flag, bool) else None,
    )
