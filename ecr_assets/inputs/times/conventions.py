"""What a file's times leave unsaid: which end of the hour they mark, and to which day a midnight belongs."""

import re
from collections.abc import Collection
from datetime import timedelta

import numpy as np

from ecr_assets.inputs.settings import Settings
from ecr_assets.inputs.times import time_faults
from ecr_assets.inputs.times.agreement import edge_that_agrees
from ecr_assets.inputs.times.dates import HourLabel
from ecr_assets.inputs.times.periods import Period
from ecr_assets.inputs.times.timing import Timing
from ecr_assets.inputs.times.written_hours import DAY, EDGES, Edge, HourColumn, WrittenHour

_IN_A_TITLE = re.compile(r"(?:hour|interval|period|stamp)s?(?: are)?[ -](beginning|ending|start|end)\b")


def settle_edges(timings: Collection[Timing], month: Period, settings: Settings) -> None:
    """By the header, else the title, else the setting or the times themselves. A stamp's may be left open."""
    for timing in timings:
        if timing.last is None:
            timing.first.edge = timing.first.edge or _edge(timing, month, settings)
            continue
        for column, edge in zip(timing.columns, EDGES, strict=True):
            is_of_spans = timing.file.is_of_spans
            column.edge = column.edge or (
                settings.time_stamps if is_of_spans and not column.is_days else None
            )
            column.edge = column.edge or (None if is_of_spans and column.is_numbered else edge)
    of_energy = [one for one in timings if "mwh" in one.file.table.names and one.last is None]
    beginning = [one.first for one in of_energy if one.first.edge == "beginning" and not one.first.is_days]
    for timing in timings:
        if timing.first.edge is None and _is_counted(timing.first):
            _follow_the_others(timing.first, beginning)
    ending = [one for one in timings if one.first.edge == "ending" and one.last is None]
    on_the_same_date = [one for one in ending if _midnight_comes_last(one)]
    for timing in ending:
        _settle_midnights(timing, on_the_same_date)
    for column in (column for timing in timings for column in timing.columns if _is_counted(column)):
        if column.edge == "ending":
            column.refuse(time_faults.HOUR_ZERO, _is_midnight)


def _is_counted(column: HourColumn) -> bool:
    return column.is_numbered and column.role == "hour_ending"


def _is_midnight(hour: WrittenHour) -> bool:
    return not hour.since_midnight


def _edge(timing: Timing, month: Period, settings: Settings) -> Edge | None:
    file, first = timing.file, timing.first
    titled = {word[0] for _, text in file.remarks for word in _IN_A_TITLE.findall(text.lower())}
    if len(titled) == 1:
        return "ending" if titled == {"e"} else "beginning"
    if settings.time_stamps and not _is_counted(first) and not first.is_days:
        return settings.time_stamps
    numbers = {hour.label.number for hour in first.read if hour.label}
    if numbers & {0, 24, 25}:
        return "beginning" if 0 in numbers and not _midnight_comes_last(timing) else "ending"
    if _is_counted(first):
        return None
    if first.side == "from_" or first.is_days or "mwh" not in file.table.names:
        return "beginning"  # the moment of a start-up or of a price
    return edge_that_agrees(timing) or _edge_of_whole_days(timing, month)


def _follow_the_others(column: HourColumn, beginning: list[HourColumn]) -> None:
    """A bare `Hour` ends its hour, unless a file with such a header counts from 0."""
    alike = [other for other in beginning if _is_counted(other)]
    column.edge = "beginning" if alike else "ending"
    if beginning and column.read:
        other = (alike or beginning)[0].file.path
        message = (
            f"The header does not say, so these are read as hours {column.edge}. {other} has hours beginning."
        )
        remedy = "Name the column hour_beginning or hour_ending."
        column.file.warn_header(column.header, "doubtful_clock", message, remedy)


def _edge_of_whole_days(timing: Timing, month: Period) -> Edge | None:
    """Stamps that cover whole days show which end they mark: they start at midnight, or they stop there."""
    times = sorted((hour.day, hour.since_midnight) for hour in timing.first.read)
    if not times or any(time == DAY for _, time in times):
        return "ending"
    shapes: dict[tuple[timedelta, timedelta], Edge] = {
        (timedelta(), DAY - timing.step): "beginning",
        (timing.step, timedelta()): "ending",
    }
    edge = shapes.get((times[0][1], times[-1][1]))
    if edge and (times[0][0] != month.first if edge == "beginning" else times[-1][0] <= month.last):
        message = (
            f"The header does not say, so these times are read as {edge} their intervals, in whole days."
        )
        timing.file.warn_header(timing.first.header, "doubtful_clock", message, time_faults.NO_EDGE.remedy)
    return edge


def _midnight_comes_last(timing: Timing) -> bool:
    """Whether 0:00 follows 23:00 of the same date in an id's rows, and never that of the day before."""
    first = timing.first
    is_midnight = first.where(_is_midnight)
    if not is_midnight.any():
        return False
    is_late = first.where(lambda hour: hour.since_midnight == DAY - timing.step)
    days = np.array([hour.day.toordinal() if hour else 0 for hour in first.hours])[first.which]
    rows = np.argsort(timing.ids, kind="stable")
    follows = is_late[rows[:-1]] & is_midnight[rows[1:]] & (np.diff(timing.ids[rows]) == 0)
    gaps = np.diff(days[rows])[follows]
    return bool((gaps == 0).any() and not (gaps == 1).any())


def _settle_midnights(timing: Timing, on_the_same_date: list[Timing]) -> None:
    first = timing.first
    if timing in on_the_same_date:
        timing.file.note("00:00 as the end of the date beside it")
        first.change(_at_the_end_of_its_day)
    elif not _is_counted(first):
        days = {hour.day for hour in first.read if _is_midnight(hour)}
        late = {hour.day for hour in first.read if hour.since_midnight == DAY - timing.step}
        after_late = sum(day - DAY in late for day in days)
        if len(days & late) > after_late or (on_the_same_date and not after_late):
            first.flag(time_faults.MIDNIGHT_FIRST, first.where(_is_midnight))


def _at_the_end_of_its_day(hour: WrittenHour) -> WrittenHour:
    if not _is_midnight(hour):
        return hour
    return hour._replace(label=HourLabel(24)) if hour.label else hour._replace(time=DAY)
