"""Where a row gives its time twice, the two must agree."""

from collections.abc import Iterator

import numpy as np

from ecr_assets.inputs.layout.header_faults import OR_IGNORE
from ecr_assets.inputs.times.clock_changes import NUMBERINGS, NumberedHour, Numbering
from ecr_assets.inputs.times.dates import Order
from ecr_assets.inputs.times.instants import DatedColumn
from ecr_assets.inputs.times.timing import Timing
from ecr_assets.inputs.times.written_hours import EDGES, HOUR, MINUTE, HourColumn, read_hour_column

_HOUR, _DAY = np.timedelta64(1, "h"), np.timedelta64(1, "D")


def check_agreement(
    timing: Timing, order: Order, timezone: str, starts: np.ndarray, ends: np.ndarray
) -> None:
    """A header that says neither beginning nor ending may be when the row was written, so it only warns."""
    file = timing.file
    message = (
        f"This disagrees with the row's time in the column {file.header_at(0, timing.first.hour_place)!r}."
    )
    remedy = (
        "Correct the one that is wrong. If the two are on different clocks, name each zone in its header, "
        f"as in Interval End (CPT). If this one does not matter, {OR_IGNORE}"
    )
    for other in timing.others:
        differs = disagrees(other, order, timezone, starts, ends) & (file.rows.codes[:, other.hour_place] > 0)
        is_sure = other.is_legible and (other.edge or other.is_numbered)
        if other.is_legible or other.edge:
            file.flag(
                differs,
                other.hour_place,
                "times_disagree",
                message,
                remedy,
                "error" if is_sure else "warning",
            )
    date_places = {column.date_place for column in (*timing.columns, *timing.others)}
    if "date" in file.places and file.places["date"] not in date_places and not timing.is_span:
        days = DatedColumn(read_hour_column(file, "date", None), order, "beginning", HOUR, timezone)
        midnights = days.by_row(days.starts(["clock"], []))
        written = timing.first.hours
        own = np.array([hour and hour.days.get(order) for hour in written], dtype="datetime64[D]")[
            timing.first.which
        ]
        differs = (ends < midnights) | (starts > midnights + _DAY)
        differs &= own != (midnights + 14 * _HOUR).astype("datetime64[D]")
        file.flag(differs, file.places["date"], "times_disagree", message, remedy, "warning")


def numberings_shown(other: HourColumn, order: Order, timezone: str, starts: np.ndarray) -> set[Numbering]:
    """The one numbering, if there is only one, under which a column of hours agrees with the rows' stamps."""
    fitting = {
        numbering
        for numbering in NUMBERINGS
        if not disagrees(other, order, timezone, starts, starts, (numbering,)).any()
    }
    return fitting if len(fitting) == 1 else set()


def disagrees(
    other: HourColumn,
    order: Order,
    timezone: str,
    starts: np.ndarray,
    ends: np.ndarray,
    numberings: tuple[Numbering, ...] = NUMBERINGS,
) -> np.ndarray:
    """For each row, whether no way of reading the other column puts it there."""
    agrees = np.isnat(starts)
    is_hour = other.is_numbered or other.role.startswith("hour_")
    for edge in [other.edge] if other.edge else EDGES:
        for found in _readings(
            DatedColumn(other, order, edge, HOUR if is_hour else MINUTE, timezone), numberings
        ):
            if is_hour:
                moment = ends - np.timedelta64(1, "s") if other.side == "to_" else starts
                agrees |= (found <= moment) & (moment < found + _HOUR)
                continue
            moment = found + np.timedelta64(MINUTE if edge == "ending" else 0, "us")
            if other.edge:
                agrees |= moment == (ends if edge == "ending" else starts)
            else:
                agrees |= (starts <= moment) & (moment <= ends)
    return ~agrees


def _readings(dated: DatedColumn, numberings: tuple[Numbering, ...]) -> Iterator[np.ndarray]:
    """Near a change of the clocks, a time may be the first or the second, or be on the clock just left."""
    hours = dated.hours
    changing = [isinstance(hour, NumberedHour) and len(hour.hours) != 24 for hour in hours]
    for numbering in numberings if any(changing) and dated.column.is_numbered else numberings[:1]:
        found = dated.by_row(dated.starts([numbering], []))
        yield found
        if any(changing):
            is_near = [
                change and isinstance(hour, NumberedHour) and _is_near_the_change(hour)
                for hour, change in zip(hours, changing, strict=True)
            ]
            yield np.where(np.array(is_near, dtype=bool)[dated.column.which], found + _HOUR, found)


def _is_near_the_change(hour: NumberedHour) -> bool:
    following = hour._replace(label=hour.label._replace(number=hour.label.number + 1))
    return hour.is_doubled or (hour.is_stamp and following.is_doubled)
