"""Reads the columns that give a row's hour, as far as that can be done without knowing the pool's clock."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from ecr_assets.inputs.cells.values import BLANK, CellFault, cell_fault, flag_faults, parse_flag
from ecr_assets.inputs.formats.grid import Cell, text_of
from ecr_assets.inputs.settings import Settings
from ecr_assets.inputs.spelling import words
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times.dates import HourLabel, Order, Stamp, parse_hour_label, parse_stamp

_NOT_A_DATE = CellFault("not_a_date", "This is not a date.", "Write it as 2025-07-04.")
_DATE_WITH_TIME = CellFault(
    "not_a_date",
    "This date has a time of day, and the hour has a column of its own.",
    "Give the date alone.",
    by_value=False,
)
_NOT_AN_HOUR = CellFault(
    "not_an_hour", "This is not a whole hour.", "Give the hour ending, 1 to 24; the repeated one is 2*."
)
_HOUR_ZERO = CellFault(
    "hour_zero",
    "Hours ending run from 1 to 24, and midnight is hour 24 of the day that it ends.",
    "If these are hours beginning, 0 to 23, name the column hour_beginning.",
)
_NOT_A_STAMP = CellFault(
    "not_an_hour",
    "This is not a date with a whole hour.",
    "Write it as 2025-07-04T14:00-04:00, or give the columns date and hour_ending.",
    by_value=False,
)
_NO_EDGE = CellFault(
    "ambiguous_time_stamp",
    "The header does not say whether this time begins or ends the hour.",
    'Name the column hour_beginning or hour_ending, or set time_stamps = "beginning" or "ending" '
    "in pool.toml.",
    by_value=False,
)


@dataclass(frozen=True)
class WrittenHour:
    """A date in each order that can read it, with either a numbered hour ending or a time."""

    days: dict[Order, date]
    label: HourLabel | None = None
    start: timedelta | None = None  # from the date's midnight; negative for an hour that ends at 0:00
    offset: timedelta | None = None
    flag: bool | None = None


@dataclass(frozen=True)
class HourColumn:
    """The different ways in which a file's rows give one of the table's hours. None could not be read."""

    name: str
    date_place: int
    hour_place: int
    flag_place: int | None
    flag_is_repeated: bool  # its header says that the flag marks the repeated hour
    hours: list[WrittenHour | None]
    which: np.ndarray


def read_hour_column(file: TableFile, name: str, settings: Settings) -> HourColumn:
    prefix = name.removesuffix("hour_start_utc")
    date_name, hour_name = file.layout.time_columns(prefix) or (None, None)
    hour_place = file.places[hour_name or ""]
    flag_name = next(
        (prefix + flag for flag in ("repeated", "dst_flag") if prefix + flag in file.places), None
    )
    edge = _edge(file, hour_name or "", hour_place) or settings.time_stamps

    time_cells, time_of_row = file.distinct(hour_place)
    times = [
        _time(cell, edge, (hour_name or "").endswith("utc"), date_name is not None) for cell in time_cells
    ]
    if date_name is None and _are_bare_dates(time_cells):
        times = [_NOT_A_STAMP] * len(times)
    if date_name is None and any(parse_hour_label(text_of(cell)) for cell in time_cells):
        file.flag_header(f"{prefix}date", "missing_column", "The table needs this column.", "Add it.")
        file.unread.add(name)
    else:
        flag_faults(file, name, hour_place, times, time_of_row)

    dates: list[Stamp | CellFault | None] = [None]
    flags: list[bool | CellFault | None] = [None]
    date_of_row = flag_of_row = np.zeros(len(file), dtype=np.int64)
    if date_name and not any(isinstance(time, WrittenHour) and time.days for time in times):
        cells, date_of_row = file.distinct(file.places[date_name])
        dates = [_date(cell) for cell in cells]
        flag_faults(file, name, file.places[date_name], dates, date_of_row)
    if flag_name:
        cells, flag_of_row = file.distinct(file.places[flag_name])
        flags = [parse_flag(cell) for cell in cells]
        flag_faults(file, name, file.places[flag_name], flags, flag_of_row)

    shape = (max(len(dates), 1), max(len(times), 1), max(len(flags), 1))
    which, combinations = pd.factorize(np.ravel_multi_index((date_of_row, time_of_row, flag_of_row), shape))
    hours = [
        _combine(dates[d], times[t], flags[f])
        for d, t, f in zip(*np.unravel_index(combinations, shape), strict=True)
    ]
    if dates == [None] and date_name:
        is_bare = [
            _NOT_A_STAMP if isinstance(time, WrittenHour) and not time.days else None for time in times
        ]
        flag_faults(file, name, hour_place, is_bare, time_of_row)
    return HourColumn(
        name=name,
        date_place=hour_place if dates == [None] else file.places[date_name or ""],
        hour_place=hour_place,
        flag_place=file.places.get(flag_name or ""),
        flag_is_repeated=flag_name == f"{prefix}repeated",
        hours=hours,
        which=which,
    )


def _edge(file: TableFile, name: str, place: int) -> str | None:
    """Whether the header says that its times begin or end the hour. `hour` ends it only as a number."""
    if "beginning" in name:
        return "beginning"
    if "ending" not in name:
        return None
    is_bare = place < len(file.layout.headers) and not {"he", "end", "ending", "hourending", "hourend"} & set(
        words(file.layout.headers[place])
    )
    has_stamps = is_bare and any(parse_stamp(text_of(cell)) for cell in file.distinct(place)[0])
    return None if has_stamps else "ending"


def _are_bare_dates(cells: list[Cell]) -> bool:
    """Among time stamps a date alone is midnight, which Excel leaves out. Without them it is a day."""
    stamps = (parse_stamp(text_of(cell)) for cell in cells)
    return all(stamp is not None and stamp.time is None for stamp in stamps)


def _date(cell: Cell) -> Stamp | CellFault:
    stamp = parse_stamp(text_of(cell))
    if stamp is None:
        return BLANK if cell == "" else cell_fault(cell) or _NOT_A_DATE
    return _DATE_WITH_TIME if stamp.time else stamp


def _time(cell: Cell, edge: str | None, is_utc: bool, has_date: bool) -> WrittenHour | CellFault:
    """A numbered hour, with no days yet; or a time stamp."""
    if fault := BLANK if cell == "" else cell_fault(cell):
        return fault
    label = parse_hour_label(text_of(cell)) if has_date and not is_utc else None
    if label is not None:
        if edge is None:
            return _NO_EDGE
        number = label.number + (edge == "beginning")
        if edge == "beginning" and number > 24:
            return CellFault(
                "not_an_hour", "Hours beginning run from 0 to 23.", "Check the header and the hours."
            )
        return WrittenHour({}, HourLabel(number, label.is_repeated)) if number else _HOUR_ZERO
    stamp = parse_stamp(text_of(cell))
    if stamp is None or (stamp.time is None and has_date):
        return _NOT_AN_HOUR if has_date and not is_utc else _NOT_A_STAMP
    if edge is None:
        return _NO_EDGE
    start = (stamp.time or timedelta()) - timedelta(hours=edge == "ending")
    offset = timedelta() if is_utc and stamp.offset is None else stamp.offset
    return WrittenHour(stamp.days, start=start, offset=offset)


def _combine(
    day: Stamp | CellFault | None, time: WrittenHour | CellFault, flag: bool | CellFault | None
) -> WrittenHour | None:
    if isinstance(day, CellFault) or isinstance(time, CellFault) or isinstance(flag, CellFault):
        return None
    days = time.days or (day.days if day else {})
    return WrittenHour(days, time.label, time.start, time.offset, flag) if days else None
