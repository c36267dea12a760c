"""Where a row gives its time twice, the two must agree; and each can show what the other leaves open."""

from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

import numpy as np

from ecr_assets.inputs.apply.clock_changes import ClockHour
from ecr_assets.inputs.apply.instants import Instants
from ecr_assets.inputs.apply.row_times import EDGES
from ecr_assets.inputs.apply.written_times import HOUR, MINUTE, WrittenTimes
from ecr_assets.inputs.findings import OR_IGNORE, error, warning
from ecr_assets.inputs.plan import Plan
from ecr_assets.inputs.settings import Edge, Numbering
from ecr_assets.inputs.sniff.evidence import Evidence

_NUMBERINGS: tuple[Numbering, ...] = get_args(Numbering)
_HOUR, _DAY = np.timedelta64(1, "h"), np.timedelta64(1, "D")
_FEW = 0.04  # of the rows, which is about those of a day on which the clocks change


def check_agreement(evidence: Evidence, plan: Plan) -> None:
    """A bare date or time may be when the deal was made, so only its few odd rows draw a warning."""
    if not plan.repeated_times:
        return
    starts, ends, _ = evidence.times(plan)
    message = f"This disagrees with the row's time in the column {evidence.written(plan).cells.header!r}."
    remedy = (
        "Correct the one that is wrong. If the two are on different clocks, name each zone in its header, "
        "as in Interval End (CPT). If they bound several hours, name them Start Time and End Time, or "
        f"Start HE and End HE. If this one does not matter, {OR_IGNORE}"
    )
    for other in _others(evidence, plan):
        differs = _disagrees(evidence, other, starts, ends) & other.cells.is_filled
        if other.column.form == "days":
            differs &= _days_of(other) != _days_of(evidence.written(plan))
        if other.column.edge or other.column.is_numbered:
            evidence.log.add_cells(error("times_disagree", message, remedy), other.cells, differs)
        elif 2 * differs.sum() < len(differs):
            evidence.log.add_cells(warning("times_disagree", message, remedy), other.cells, differs)


def mostly_agrees(evidence: Evidence, plan: Plan, times: WrittenTimes, hour: WrittenTimes) -> bool:
    """Whether a column's times fall within the hours that another names, or on their ends."""
    for edge in [hour.column.edge] if hour.column.edge else EDGES:
        starts = Instants(hour, edge, HOUR, evidence.month.timezone).starts()
        moments = replace(
            times, column=replace(times.column, edge=times.column.edge if times.column.is_numbered else None)
        )
        if _disagrees(evidence, moments, starts, starts + _HOUR).sum() < len(starts) / 2:
            return True
    return False


def edge_that_agrees(evidence: Evidence, plan: Plan) -> Edge | None:
    """A stamp beside the number of its hour shows which end it marks."""
    others, fitting = _others(evidence, plan), []
    for edge in EDGES if others else ():
        starts = Instants(evidence.written(plan), edge, plan.interval, evidence.month.timezone).starts()
        ends = starts + np.timedelta64(plan.interval)
        if np.mean([_disagrees(evidence, other, starts, ends) for other in others]) < _FEW:
            fitting.append(edge)
    return fitting[0] if len(fitting) == 1 else None


def numberings_shown(evidence: Evidence, plan: Plan) -> set[Numbering]:
    """The one numbering under which a column with an hour 25 agrees with stamps that leave no doubt."""
    shown: set[Numbering] = set()
    for other in _others(evidence, plan) if evidence.written(plan).is_anchored else ():
        if any(time.label and time.label.number == 25 for time in other.read):
            starts = evidence.instants(plan)[0].starts()
            fitting = {
                one for one in _NUMBERINGS if not _disagrees(evidence, other, starts, starts, (one,)).any()
            }
            shown |= fitting if len(fitting) == 1 else set()
    return shown


def _others(evidence: Evidence, plan: Plan) -> list[WrittenTimes]:
    return [one for column in plan.repeated_times if (one := evidence.written(plan, column)).is_legible]


def _days_of(times: WrittenTimes) -> np.ndarray:
    return np.asarray(np.array([time and time.day for time in times.times], "M8[D]")[times.which])


def _disagrees(
    evidence: Evidence,
    other: WrittenTimes,
    starts: np.ndarray,
    ends: np.ndarray,
    numberings: tuple[Numbering, ...] = _NUMBERINGS,
) -> np.ndarray:
    """For each row, whether no way of reading the other column puts it there."""
    agrees, column, timezone = np.isnat(starts), other.column, evidence.month.timezone
    if column.form == "days":
        midnights = Instants(other, "beginning", HOUR, timezone).starts()
        return np.asarray(~(agrees | ((midnights <= ends) & (starts <= midnights + _DAY))))
    is_an_hour = column.is_numbered or ("hour" in column.name and column.edge is not None)
    for edge in [column.edge] if column.edge else EDGES:
        instants = Instants(other, edge, HOUR if is_an_hour else MINUTE, timezone)
        for found in _readings(instants, numberings):
            moment = found + np.timedelta64(instants.step) if edge == "ending" else found
            if is_an_hour:
                within = ends - np.timedelta64(1, "s") if column.side == "to_" else starts
                agrees |= (found <= within) & (within < found + _HOUR)
            elif column.edge:
                agrees |= moment == (ends if edge == "ending" else starts)
            else:
                agrees |= (starts <= moment) & (moment <= ends)
    return np.asarray(~agrees)


def _readings(instants: Instants, numberings: tuple[Numbering, ...]) -> Iterator[np.ndarray]:
    """When the clocks go back, a time may be the first or the second, or be on the clock just left."""
    changes = any(len(hour.hours) != 24 for hour in instants.clock_hours)
    for numbering in numberings if changes and instants.written.column.is_numbered else numberings[:1]:
        found = instants.starts(numbering)
        yield found
        if changes:
            yield np.where(instants.where(_may_be_an_hour_later), found + _HOUR, found)


def _may_be_an_hour_later(hour: ClockHour) -> bool:
    following = hour._replace(label=hour.label._replace(number=hour.label.number + 1))
    return hour.is_doubled or (hour.is_stamp and hour.ends_it and following.is_doubled)
