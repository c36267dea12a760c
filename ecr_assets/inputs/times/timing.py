"""Chooses which of a file's columns say when each row begins and ends. The others must then agree."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from ecr_assets.inputs.formats.grid import text_of
from ecr_assets.inputs.layout.header_faults import OR_IGNORE
from ecr_assets.inputs.layout.headers import is_clock
from ecr_assets.inputs.layout.rows import numbers_of
from ecr_assets.inputs.spelling import squash
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times.dates import parse_hour_label
from ecr_assets.inputs.times.written_hours import DAY, HOUR, MINUTE, HourColumn, read_hour_column

_Chosen = tuple[HourColumn, HourColumn | None, list[HourColumn]]  # the first, the last and the others
_LENGTH = re.compile(r"(?:pt)?(\d+(?:\.\d+)?)[ -]?([hms]?)[a-z]*|(\d+):(\d\d)(?::00)?")


@dataclass(eq=False)
class Timing:
    """A row lies between `first` and `last`, or else in the hour or interval that `first` names."""

    first: HourColumn
    last: HourColumn | None
    others: list[HourColumn]
    timezone: str
    step: timedelta = HOUR
    into: np.ndarray | None = None  # by row, the steps from the start of its hour or day
    lengths: np.ndarray | None = None  # by row, where a column gives them

    @property
    def file(self) -> TableFile:
        return self.first.file

    @property
    def columns(self) -> list[HourColumn]:
        return [self.first, self.last] if self.last else [self.first]

    @property
    def ids(self) -> np.ndarray:
        """For each row, a number for its unit or its transaction."""
        places = [self.file.places[name] for name in ("unit", "transaction") if name in self.file.places]
        return self.file.rows.codes[:, places[0]] if places else np.zeros(len(self.file), dtype=np.int32)


def choose_timing(file: TableFile, timezone: str) -> Timing | None:
    """None, with a finding, if the columns that looked like a row's time do not give it."""
    names = [name for name in file.places if is_clock(name)]
    is_paired = any(map(_begins, names)) and any(map(_ends, names))
    clocks = []
    for name in names:
        date_name, is_needed = _date_for(file, name, is_paired), len(names) == 1 or "_hour_" in name
        if is_needed and not date_name and file.mostly(file.places[name], parse_hour_label):
            column = f"{name.partition('hour_')[0] if '_hour_' in name else ''}date"
            file.flag_header(column, "missing_column", "The table needs this column.", "Add it.")
            return None
        clocks.append(read_hour_column(file, name, date_name, as_times=is_paired and "stamp" in name))
    first, last, others = (_of_a_span if file.is_of_spans else _of_an_hourly_table)(file, clocks)
    others = [column for column in others if column not in (first, last)]
    dates = {column.date_place for column in (first, *clocks)}
    if file.places.get("date", first.date_place) not in dates and not file.is_of_spans and not first.is_days:
        others.append(_days(file, "date"))
    timing = Timing(first, last, others, timezone)
    if last is None and "mwh" in file.table.names and not file.is_of_spans:
        timing.step = first.step
        _number_the_parts(timing)
        _read_lengths(timing)
    return timing


def _begins(name: str) -> bool:
    return name.startswith(("from_", "stamp_beginning"))


def _ends(name: str) -> bool:
    return name.startswith(("to_", "stamp_ending"))


def _date_for(file: TableFile, name: str, is_paired: bool) -> str | None:
    """An end with no date of its own takes that of the start."""
    own = ["to_date", "from_date"] if _ends(name) else ["from_date"]
    choices = [*own, "date"] if is_paired and (_begins(name) or _ends(name)) else ["date", *own]
    return next((choice for choice in choices if choice in file.places), None)


def _best(columns: list[HourColumn]) -> HourColumn | None:
    return min(
        columns, key=lambda one: (not one.is_legible, not one.is_anchored, not one.is_numbered), default=None
    )


def _days(file: TableFile, *names: str) -> HourColumn:
    return read_hour_column(file, next(name for name in names if name in file.places), None)


def _of_a_span(file: TableFile, clocks: list[HourColumn]) -> _Chosen:
    first, last, plain = (_best([one for one in clocks if one.side == side]) for side in ("from_", "to_", ""))
    if plain and not first and not last and not {"from_date", "to_date"} <= set(file.places):
        return plain, None, []
    return (
        first or _days(file, "from_date"),
        last or _days(file, "to_date"),
        [one for one in clocks if one.side],
    )


def _of_an_hourly_table(file: TableFile, clocks: list[HourColumn]) -> _Chosen:
    if not clocks and "to_date" in file.places and "part" not in file.places:
        return _days(file, "from_date", "date"), _days(file, "to_date"), []
    usable = [one for one in clocks if one.is_legible] or clocks or [_days(file, "date", "from_date")]
    numbered = [one for one in usable if one.role.startswith("hour_") and not one.side]
    starts = [one for one in numbered if "start" in squash(file.layout.heeded[one.hour_place])]
    first = _best([one for one in usable if one.side == "from_" or one.role == "stamp_beginning"] + starts)
    last = _best([one for one in usable if one.side == "to_" or one.role == "stamp_ending"])
    if first in starts and not last:
        last = _best([one for one in numbered if one.role == "hour_ending"])
    label = _best([one for one in numbered if one not in (first, last)])
    if label and first and last and _is_the_whole_deal(first, label):
        clocks = usable = [one for one in usable if one not in (first, last)]
    elif first and last and not (label and _are_hours(first, last)):
        return first, last, clocks
    elif label and last and last.side and not last.is_days and not first:
        return label, last, clocks
    return min(usable, key=_rank), None, clocks


def _rank(column: HourColumn) -> int:
    is_regular = column.step in (5 * MINUTE, 10 * MINUTE, 15 * MINUTE, 30 * MINUTE) and not any(
        hour.since_midnight % column.step for hour in column.read
    )
    if column.side == "to_":
        return 9
    if is_regular or (column.edge and column.is_anchored and not column.is_numbered):
        return (not is_regular) * 3 + (not column.is_anchored) + (not column.edge)
    if column.is_numbered:
        return 4 if column.role.startswith("hour_") and column.edge else 5
    return 6 if column.edge else 7 if column.is_anchored else 8


def _is_the_whole_deal(first: HourColumn, label: HourColumn) -> bool:
    """Whether one start goes with many hours, as when each hour's row repeats the term of its contract."""
    return first.is_days or len(first.beside(label)) > 1.5 * len(first.hours)


def _are_hours(first: HourColumn, last: HourColumn) -> bool:
    lengths = Counter((b.since_midnight - a.since_midnight) % DAY for a, b in first.beside(last))
    return not first.is_anchored and all(length == HOUR for length, _ in lengths.most_common(1))


def _number_the_parts(timing: Timing) -> None:
    """A column that counts the intervals of each hour or of each day, or gives their minutes."""
    file, first = timing.file, timing.first
    place = file.places.get("minute", file.places.get("part"))
    if place is None or timing.step < HOUR or not len(file):
        return
    numbers = numbers_of(file, place, ".").astype(np.int64)
    found = np.unique(numbers)
    is_one_an_hour = len(pd.unique(first.which * 1000 + numbers)) == len(first.hours) and not first.is_days
    if is_one_an_hour and ("minute" not in file.places or len(found) == 1):
        return
    is_minutes = "minute" in file.places or (len(found) > 1 and not (found % 5).any())
    if is_minutes:
        minutes = int(np.gcd.reduce([*found, 60]))
        count, into = 60 // minutes, numbers // minutes - (found[-1] == 60)
    else:
        into = numbers - (found[0] > 0)
        is_daily = first.is_days or into.max() >= 12
        sizes = ((1, 25), (2, 50), (4, 100), (12, 300)) if is_daily else ((2, 2), (4, 4), (6, 6), (12, 12))
        count, most = next(((count, most) for count, most in sizes if into.max() < most), sizes[-1])
        into = into if first.is_days or into.max() >= most else into % count
    message = "This does not number an interval."
    is_bad = ~file.matches(place, re.compile(r"\d+(\.0+)?").fullmatch) | (into < 0)
    is_bad |= into >= count * (25 if first.is_days else 1)
    file.flag(is_bad, place, "not_an_hour", message, "Count the intervals of each hour from 1.")
    if is_bad.any():
        file.unread.add("hour_start_utc")
    timing.step, timing.into = HOUR / count, into


def _read_lengths(timing: Timing) -> None:
    """A duration's unit is in its cell or its header. With neither, only an interval's minutes are plain."""
    file = timing.file
    if "duration" not in file.places:
        return
    place = file.places["duration"]
    named = re.search("min|hour|hr|sec", squash(file.layout.heeded[place]))
    cells, which = file.distinct(place)
    seconds = []
    for found in (_LENGTH.fullmatch(text_of(cell).lower()) for cell in cells):
        amount = 0.0 if not found else float(found[1]) if found[1] else 60.0 * int(found[3]) + int(found[4])
        unit = "m" if not found or found[3] else found[2] or (named[0][0] if named else "")
        unit = unit or (
            "m"
            if amount in (5, 15, 30, 60) and timing.step == amount * MINUTE
            else "h"
            if amount == 1
            else ""
        )
        seconds.append(min(amount * {"h": 3600, "m": 60, "s": 1, "": 0}[unit], 1e9))
    lengths = np.array(seconds).round().astype("timedelta64[s]")[which]
    message = "This seems to say how long the row lasts, but not in what unit."
    remedy = f"Name the column Duration (minutes) or Duration (hours). If it does not matter, {OR_IGNORE}"
    is_unknown = lengths == np.timedelta64(0)
    is_given = file.rows.codes[:, place] > 0
    file.flag(
        is_unknown & is_given,
        place,
        "not_an_hour",
        message,
        remedy,
        "warning" if timing.first.is_numbered else "error",
    )
    timing.lengths = np.where(is_unknown, np.timedelta64(timing.step), lengths)
