"""Where a row gives its time twice, the two must agree."""

from collections.abc import Iterator

import numpy as np

from ecr_assets.inputs.layout.header_faults import OR_IGNORE
from ecr_assets.inputs.times.clock_changes import NUMBERINGS, NumberedHour, Numbering
from ecr_assets.inputs.times.instants import DatedColumn
from ecr_assets.inputs.times.timing import Timing
from ecr_assets.inputs.times.written_hours import EDGES, HOUR, MINUTE, Edge, HourColumn

_HOUR, _DAY = np.timedelta64(1, "h"), np.timedelta64(1, "D")


def check_agreement(timing: Timing, starts: np.ndarray, ends: np.ndarray) -> None:
    """A bare date or time may be when the deal was made or the row was written, so it only warns."""
    file = timing.file
    message = f"This disagrees with the row's time in the column {timing.first.header!r}."
    remedy = (
        "Correct the one that is wrong. If the two are on different clocks, name each zone in its header, "
        "as in Interval End (CPT). If they bound several hours, name them Start Time and End Time, or "
        f"Start HE and End HE. If this one does not matter, {OR_IGNORE}"
    )
    for other in (other for other in timing.others if other.is_legible or other.edge):
        differs = _disagrees(timing, other, starts, ends) & (file.rows.codes[:, other.hour_place] > 0)
        is_sure = other.is_legible and not other.is_days and (other.edge or other.is_numbered)
        file.flag(
            differs, other.hour_place, "times_disagree", message, remedy, "error" if is_sure else "warning"
        )


def edge_that_agrees(timing: Timing) -> Edge | None:
    """A stamp beside the number of its hour shows which end it marks."""
    fitting = []
    for edge in EDGES if timing.others else ():
        starts = DatedColumn(timing.first, edge, timing.step, timing.timezone).by_the_clock()
        ends = starts + np.timedelta64(timing.step)
        if np.mean([_disagrees(timing, other, starts, ends) for other in timing.others]) < 0.04:
            fitting.append(edge)
    return fitting[0] if len(fitting) == 1 else None


def numberings_shown(timing: Timing, starts: np.ndarray) -> Iterator[Numbering]:
    """The one numbering under which a column with an hour 25 agrees with the rows' stamps."""
    for other in timing.others:
        if any(hour.label and hour.label.number == 25 for hour in other.read):
            fitting = [
                one for one in NUMBERINGS if not _disagrees(timing, other, starts, starts, (one,)).any()
            ]
            yield from fitting if len(fitting) == 1 else ()


def _disagrees(
    timing: Timing,
    other: HourColumn,
    starts: np.ndarray,
    ends: np.ndarray,
    numberings: tuple[Numbering, ...] = NUMBERINGS,
) -> np.ndarray:
    """For each row, whether no way of reading the other column puts it there."""
    agrees = np.isnat(starts)
    if other.is_days:
        midnights = DatedColumn(other, "beginning", HOUR, timing.timezone).by_the_clock()
        days = [
            np.array([hour and hour.day for hour in one.hours], "M8[D]")[one.which]
            for one in (other, timing.first)
        ]
        return ~(agrees | (days[0] == days[1]) | ((midnights <= ends) & (starts <= midnights + _DAY)))
    is_hour = other.is_numbered or other.role.startswith("hour_")
    for edge in [other.edge] if other.edge else EDGES:
        dated = DatedColumn(other, edge, HOUR if is_hour else MINUTE, timing.timezone)
        for found in _readings(dated, numberings):
            moment = found + np.timedelta64(dated.step) if edge == "ending" else found
            if is_hour:
                within = ends - np.timedelta64(1, "s") if other.side == "to_" else starts
                agrees |= (found <= within) & (within < found + _HOUR)
            elif other.edge:
                agrees |= moment == (ends if edge == "ending" else starts)
            else:
                agrees |= (starts <= moment) & (moment <= ends)
    return ~agrees


def _readings(dated: DatedColumn, numberings: tuple[Numbering, ...]) -> Iterator[np.ndarray]:
    """When the clocks go back, a time may be the first or the second, or be on the clock just left."""
    changes = any(len(hour.hours) != 24 for hour in dated.numbered)
    for numbering in numberings if changes and dated.column.is_numbered else numberings[:1]:
        found = dated.by_row(dated.starts([numbering], []))
        yield found
        if changes:
            yield np.where(dated.where(_may_be_an_hour_later), found + _HOUR, found)


def _may_be_an_hour_later(hour: NumberedHour) -> bool:
    following = hour._replace(label=hour.label._replace(number=hour.label.number + 1))
    return hour.is_doubled or (hour.is_stamp and hour.ends_it and following.is_doubled)
