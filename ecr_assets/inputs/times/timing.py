"""Chooses which of a file's columns say when each row begins and ends. The others must then agree."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import timedelta

import numpy as np
import pandas as pd

from ecr_assets.inputs.formats.grid import text_of
from ecr_assets.inputs.layout.header_faults import OR_IGNORE
from ecr_assets.inputs.layout.headers import is_clock
from ecr_assets.inputs.layout.rows import numbers_of
from ecr_assets.inputs.spelling import squash
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times.dates import MONTH_NUMBERS, parse_hour_label
from ecr_assets.inputs.times.periods import Period
from ecr_assets.inputs.times.written_hours import DAY, HOUR, MINUTE, HourColumn, read_hour_column

_RANGE = re.compile(
    r"((?:he ?)?\d[\d:]*(?: ?[ap]m)?) ?(?:-|–|to) ?((?:he ?)?\d[\d:]*(?: ?[ap]m)?)", re.IGNORECASE
)
_LENGTH = re.compile(r"(?:pt)?(\d+(?:\.\d+)?)[ -]?([hms]?)[a-z]*|(\d+):(\d\d)(?::00)?")


@dataclass(eq=False)
class Timing:
    """A row lies between `first` and `last`; or, with no `last`, in the hour or interval that `first` names."""

    file: TableFile
    first: HourColumn
    last: HourColumn | None = None
    others: list[HourColumn] = field(default_factory=list)
    step: timedelta = HOUR
    into: np.ndarray | None = None  # by row, the steps from the start of its hour or day
    lengths: np.ndarray | None = None  # by row, where a column gives them

    @property
    def columns(self) -> list[HourColumn]:
        return [self.first, self.last] if self.last else [self.first]

    @property
    def is_span(self) -> bool:
        return "from_hour_start_utc" in self.file.table.names

    def name_of(self, column: HourColumn) -> str:
        """The table's column that a fault in this one leaves unread."""
        return (
            f"{'to_' if column is self.last else 'from_'}hour_start_utc" if self.is_span else "hour_start_utc"
        )


def complete_time_columns(file: TableFile, month: Period) -> None:
    """Puts together a date that is in pieces, and takes apart hours that are a range such as `07:00-22:00`."""
    places = file.places
    if "date" in places and file.mostly(places["date"], re.compile(r"\d\d?(\.0)?").fullmatch):
        pieces = {squash(file.layout.heeded[place]): place for place in file.layout.unread_places}
        texts = [
            _texts(file, pieces.get(name), usual)
            for name, usual in (("year", month.first.year), ("month", month.first.month))
        ]
        if "month" in pieces or not file.is_in_root:
            months = texts[1].map(lambda text: str(MONTH_NUMBERS.get(text.lower(), text)))
            dates = (
                (texts[0] + "-").where(months.str.len() < 3, "")
                + months
                + "-"
                + _texts(file, places["date"], 0)
            )
            which, cells = pd.factorize(dates)
            places |= {
                "day": places["date"],
                **{name: pieces[name] for name in ("year", "month") if name in pieces},
            }
            places["date"] = file.add_column(file.layout.headers[places["date"]], list(cells), which)
    for name, place in list(places.items()):
        if is_clock(name) and "date" in places and file.mostly(place, _RANGE.fullmatch):
            written, which = file.distinct(place)
            ends = [
                found.groups() if (found := _RANGE.fullmatch(text)) else (text, text)
                for text in map(text_of, written)
            ]
            are_numbers = name == "hour_ending" and not any(
                re.search(r":|m|\d{4}", end[0].lower()) for end in ends
            )
            places["range"] = places.pop(name)
            for side, prefix in enumerate(("from_", "to_")):
                added = file.add_column(file.layout.headers[place], [end[side] for end in ends], which)
                places[prefix + ("hour_ending" if are_numbers else "stamp")] = added
    if file.table.name == "fuel_prices" and "hour_ending" in places:
        written, which = file.distinct(places["hour_ending"])
        if "" in written:
            heeded, places["hour as written"] = file.layout.heeded, places["hour_ending"]
            places["hour_ending"] = file.add_column(
                "hour_ending", [text_of(cell) or "1" for cell in written], which
            )
            heeded[-1] = heeded[places["hour as written"]]


def choose_timing(file: TableFile) -> Timing | None:
    """None, with a finding, if the columns that looked like a row's time do not give it."""
    names = [name for name in file.places if is_clock(name)]
    is_paired = any(map(_begins, names)) and any(map(_ends, names))
    clocks = [
        read_hour_column(file, name, _date_for(file, name, is_paired), as_times=is_paired and "stamp" in name)
        for name in names
    ]
    for name, column in zip(names, clocks, strict=True):
        cells = file.distinct(column.hour_place)[0]
        if (
            not column.read
            and not _date_for(file, name, is_paired)
            and any(parse_hour_label(text_of(cell)) for cell in cells)
        ):
            if len(clocks) == 1 or column.side:
                file.flag_header(
                    f"{column.side}date", "missing_column", "The table needs this column.", "Add it."
                )
                return None
    is_span = "from_hour_start_utc" in file.table.names
    timing = (_of_a_span if is_span else _of_an_hourly_table)(file, clocks)
    if timing.last is None and not is_span:
        timing.step = timing.first.step if file.table.name not in ("startups", "fuel_prices") else HOUR
        _number_the_parts(timing)
        _read_lengths(timing)
    return timing


def _texts(file: TableFile, place: int | None, usual: int) -> "pd.Series[str]":
    if place is None:
        return pd.Series([str(usual)] * len(file), dtype="str")
    cells, which = file.distinct(place)
    return pd.Series(
        np.array([text_of(cell).removesuffix(".0") for cell in cells], dtype=object)[which], dtype="str"
    )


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


def _of_a_span(file: TableFile, clocks: list[HourColumn]) -> Timing:
    first, last, plain = (_best([one for one in clocks if one.side == side]) for side in ("from_", "to_", ""))
    if plain and not first and not last and "to_date" not in file.places:
        return Timing(file, plain)
    first, last = first or _days(file, "from_date"), last or _days(file, "to_date")
    return Timing(file, first, last, [one for one in clocks if one.side and one not in (first, last)])


def _of_an_hourly_table(file: TableFile, clocks: list[HourColumn]) -> Timing:
    if not clocks:
        is_block = "to_date" in file.places and "part" not in file.places
        first = _days(file, *(("from_date", "date") if is_block else ("date", "from_date")))
        return Timing(file, first, _days(file, "to_date") if is_block else None)
    usable = [one for one in clocks if one.is_legible] or clocks
    numbered = [one for one in usable if one.role.startswith("hour_") and not one.side]
    starts = [one for one in numbered if "start" in squash(file.layout.heeded[one.hour_place])]
    first = _best([one for one in usable if one.side == "from_" or one.role == "stamp_beginning"] + starts)
    last = _best([one for one in usable if one.side == "to_" or one.role == "stamp_ending"])
    if first in starts and not last:
        last = _best([one for one in numbered if one.role == "hour_ending"])
    label = _best([one for one in numbered if one not in (first, last)])
    if label and first and last and _is_the_whole_deal(first, label):
        clocks = usable = [one for one in usable if one not in (first, last)]
    elif last and (first or (label and last.side)) and not (label and first and _are_hours(first, last)):
        first = first or label or last
        return Timing(file, first, last, [one for one in clocks if one not in (first, last)])
    first = min(usable, key=_rank)
    return Timing(file, first, None, [one for one in clocks if one is not first])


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
    if len(pd.unique(first.which * 1000 + numbers)) == len(first.hours) and not first.is_days:
        if "minute" not in file.places or len(found) == 1:
            return  # it has one value for each hour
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
    file.flag(is_unknown & (file.rows.codes[:, place] > 0), place, "not_an_hour", message, remedy)
    timing.lengths = np.where(is_unknown, np.timedelta64(timing.step), lengths)
