"""Gives each record the instants at which it starts and ends."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from ecr_assets.inputs.apply import clock_changes, time_faults
from ecr_assets.inputs.apply.clock_changes import ClockHour
from ecr_assets.inputs.apply.instants import Instants
from ecr_assets.inputs.apply.months import Month, RowTimes
from ecr_assets.inputs.apply.records import Records
from ecr_assets.inputs.apply.written_times import HOUR, WrittenTimes, read_times
from ecr_assets.inputs.cells.dates import parse_duration
from ecr_assets.inputs.cells.numbers import is_nothing, numbers_in, parse_number
from ecr_assets.inputs.cells.zones import offsets_on, zone_name
from ecr_assets.inputs.findings import FileLog
from ecr_assets.inputs.plan import Plan, has_hourly_energy, is_of_spans
from ecr_assets.inputs.settings import Edge
from ecr_core.checks.finding import Finding

EDGES: tuple[Edge, ...] = ("beginning", "ending")
# The columns that say which interval of its hour or day a row is: whether in minutes, and the first one's.
PARTS = {
    "interval_from_0": (False, 0),
    "interval_from_1": (False, 1),
    "minute_from_0": (True, 0),
    "minute_to_60": (True, 1),
}
DURATIONS = {"duration": "", "duration_hours": "h", "duration_minutes": "m", "duration_seconds": "s"}

_HOUR, _NOTHING = np.timedelta64(1, "h"), np.timedelta64(0, "h")
_LONGEST_INTERVAL = 3  # of the usual ones, beside a stamp that is off the grid
_NUMBERED_AS = {
    "consecutive": "hours of the clock change read as numbered consecutively",
    "repeated_is_25": "hour 25 read as the repeated hour",
    "wall": "the spring day read as having no hour 2",
}


def place_in_time(plan: Plan, records: Records, month: Month, log: FileLog) -> tuple[Records, RowTimes]:
    """Records that only pad a day of the clock change are dropped."""
    columns = instants_of(plan, [read_times(plan, records, one, log) for one in plan.time_columns], month)
    times, is_padding = times_of(plan, records, columns, month, log)
    _describe(plan, columns[0], log)
    if not is_padding.any():
        return records, times
    log.note("zeros for an hour that the day lacks left out")
    return records.only(~is_padding), times.only(~is_padding)


def times_of(
    plan: Plan, records: Records, columns: list[Instants], month: Month, log: FileLog
) -> tuple[RowTimes, np.ndarray]:
    """The times of all the records, and which of them are only padding."""
    first, *last = columns
    written, step = first.written, np.timedelta64(plan.interval)
    starts, is_padding = _starts(plan, first, has_no_energy(plan, records), log)
    starts, is_unsure = starts + _into_the_hour(plan, records, log), first.come_twice()
    lengths = np.broadcast_to(step, len(records))
    if last:
        ends, _ = _starts(plan, last[0], np.zeros(len(records), dtype=bool), log)
        lengths, step = _until_the_end(first, last[0], starts, ends)
    if plan.table.name == "startups":  # a start-up belongs to the hour of its moment
        starts = starts - (starts - month.begin) % _HOUR
    if not is_of_spans(plan.table):
        is_unsure &= ~_settle_by_order(first, starts, records.ids, step, log)
    durations = [name for name in DURATIONS if name in records]
    must_be_on_the_grid = not (last or durations or plan.uneven_intervals)
    is_off = must_be_on_the_grid & ((starts - month.begin) % step > _NOTHING)
    if plan.table.name == "fuel_prices":
        is_off = (starts - month.begin) % _HOUR > _NOTHING
    log.add_cells(time_faults.AMBIGUOUS_STAMP, written.cells, is_unsure, written.gives)
    log.add_cells(time_faults.PART_HOUR, written.cells, is_off, written.gives)
    starts = np.where(is_unsure | is_off, np.datetime64("NaT"), starts)
    if durations or plan.uneven_intervals:
        is_ending = first.edge == "ending" and not written.column.is_numbered
        moments = starts + step if is_ending else starts
        if durations:
            lengths = _durations(records, durations[0], step, log)
        else:
            lengths = _between_stamps(moments, records.ids, step, is_ending, month)
        starts = moments - lengths if is_ending else moments
    return RowTimes(starts, starts + lengths, _hours_moved(written, month.timezone)), is_padding


def instants_of(plan: Plan, columns: list[WrittenTimes], month: Month) -> list[Instants]:
    """The instants of the plan's columns of time. An end that is a time stamp gives its last second."""
    if len(columns) == 1:
        is_an_hour = any(name in plan.columns or name == plan.across_name for name in PARTS)
        return [Instants(columns[0], plan.time_stamps, HOUR if is_an_hour else plan.interval, month.timezone)]
    found = []
    for written, edge in zip(columns, EDGES, strict=True):
        is_a_moment = not written.column.is_numbered and written.column.edge == edge
        step = timedelta(seconds=1) if is_a_moment else HOUR
        found.append(Instants(written, written.column.edge, step, month.timezone))
    return found


def has_no_energy(plan: Plan, records: Records) -> np.ndarray:
    """For each record of an hour or less, whether its energy is zero."""
    if not has_hourly_energy(plan.table) or len(plan.time_columns) > 1:
        return np.zeros(len(records), dtype=bool)
    energy = records["mwh"]
    is_zero = [not text.strip("0.,-$ ()") and is_nothing(text) for text in energy.texts]
    return np.asarray(np.array(is_zero, dtype=bool)[energy.which])


def _starts(
    plan: Plan, instants: Instants, is_empty: np.ndarray, log: FileLog
) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the start of what one column names, and whether the row is only padding."""
    written, meaning = instants.written, plan.flag_meaning(instants.written.column)
    outcomes = instants.outcomes(plan.hour_numbering, meaning)
    is_lacking = [
        (isinstance(outcome, Finding) and outcome.code == "no_such_hour")
        or (
            isinstance(hour, ClockHour) and hour.label.number in plan.spring_padding and len(hour.hours) == 23
        )
        for hour, outcome in zip(instants.hours, outcomes, strict=True)
    ]
    is_padding = np.array(is_lacking, dtype=bool) & (
        np.bincount(written.which, ~is_empty, len(outcomes)) == 0
    )
    outcomes = [None if pads else outcome for outcome, pads in zip(outcomes, is_padding, strict=True)]
    log.add_outcomes(written.cells, outcomes, written.which, written.gives)
    starts = instants.by_row(outcomes)
    if (
        plan.hour_numbering != "clock"
        and ((starts != instants.starts("clock", meaning)) & ~np.isnat(starts)).any()
    ):
        log.note_change(_NUMBERED_AS[plan.hour_numbering])
    return starts, is_padding[written.which]


def _into_the_hour(plan: Plan, records: Records, log: FileLog) -> Any:
    """How far into its hour or day each record starts, where a column counts the intervals."""
    name = next((name for name in PARTS if name in records), None)
    if name is None:
        return _NOTHING
    cells, (is_minutes, first), count = records[name], PARTS[name], 60 // plan.interval_minutes
    numbers = numbers_in(cells) / (plan.interval_minutes if is_minutes else 1) - first
    is_bad = ~cells.where(parse_number) | (numbers % 1 != 0) | (numbers < 0)
    is_bad |= numbers >= (count if is_minutes else 25 * count)
    log.add_cells(time_faults.NOT_AN_INTERVAL, cells, is_bad, "hour_start_utc")
    numbers = numbers if plan.time_columns[0].form == "days" else numbers % count
    into = np.where(is_bad, 0, numbers).astype(np.int64) * np.timedelta64(plan.interval)
    return np.where(is_bad, np.timedelta64("NaT"), into)


def _until_the_end(
    first: Instants, last: Instants, starts: np.ndarray, ends: np.ndarray
) -> tuple[np.ndarray, Any]:
    """How long each row lasts, and the usual length if that divides an hour."""
    end = last.written
    extent = np.timedelta64(timedelta() if end.column.form == "days" else last.step)
    is_unsure = first.come_twice() | last.come_twice()
    # 2:00 on the autumn day comes once, an hour after the first 1:59.
    is_two = last.come_twice() & end.where(lambda time: not time.since_midnight % HOUR) & (last.step < HOUR)
    lengths, step = ends + extent - starts + is_two * _HOUR, _HOUR
    for usual in pd.Series(lengths[~is_unsure]).mode().to_numpy()[:1]:
        if _NOTHING < usual <= _HOUR and not _HOUR % usual:
            lengths, step = np.where(is_unsure & (abs(lengths - usual) <= _HOUR), usual, lengths), usual
    shares_date = end.column.date is not None and end.column.date == first.written.column.date
    wraps = shares_date and not (end.column.is_numbered and end.column.name.endswith(("hour", "hour_ending")))
    at_midnight = end.where(lambda time: not time.since_midnight and end.column.form != "days")
    is_overnight = ((lengths < _NOTHING) & wraps) | ((lengths <= _NOTHING) & at_midnight)
    if is_overnight.any():
        next_day = replace(last, written=end.a_day_later())
        lengths = np.where(is_overnight, next_day.starts() + extent - starts, lengths)
    return lengths, step


def _settle_by_order(
    first: Instants, starts: np.ndarray, ids: np.ndarray, step: Any, log: FileLog
) -> np.ndarray:
    """Changes `starts` in place, and marks the rows that it settles."""
    is_settled = np.zeros(len(starts), dtype=bool)
    for day, *_ in clock_changes.on_change_days(first.clock_hours):
        if len(day.hours) == 25:
            is_settled |= clock_changes.order_the_repeated_hour(starts, ids, step, day.hours)
    if is_settled.any():
        log.note_change("the repeated hour told by the order of the rows")
        log.add_cells(time_faults.BY_ORDER, first.written.cells, is_settled)
    return is_settled


def _durations(records: Records, name: str, step: Any, log: FileLog) -> np.ndarray:
    """A blank is the file's usual interval."""
    cells = records[name]
    seconds = np.array([parse_duration(text, DURATIONS[name]) or 0 for text in cells.texts])[cells.which]
    log.add_cells(time_faults.NO_DURATION, cells, (seconds < 1) & cells.is_filled, "hour_start_utc")
    return np.where(seconds < 1, step, np.minimum(seconds, 1e9).round().astype("timedelta64[s]"))


def _between_stamps(
    moments: np.ndarray, ids: np.ndarray, step: Any, is_ending: bool, month: Month
) -> np.ndarray:
    """Each row lasts from the stamp before it, or until the next. With none near, it reaches to the grid."""
    order = np.lexsort((moments, ids))
    past_the_grid, gaps = (moments[order] - month.begin) % step, np.diff(moments[order])
    is_off = past_the_grid > _NOTHING
    is_near = (gaps <= step) | ((is_off[1:] | is_off[:-1]) & (gaps < _LONGEST_INTERVAL * step))
    is_near &= (gaps > _NOTHING) & (np.diff(ids[order]) == 0)
    in_order = np.where(is_off, past_the_grid if is_ending else step - past_the_grid, step)
    (in_order[1:] if is_ending else in_order[:-1])[is_near] = gaps[is_near]
    lengths = np.empty_like(in_order)
    lengths[order] = in_order
    return lengths


def _hours_moved(written: WrittenTimes, timezone: str) -> np.ndarray:
    """For each row, how much later its time is on the pool's clock than as written; NaN if it is on it."""

    def moved(day: Any, zone: Any) -> float:
        if zone is None or zone == timezone:
            return np.nan
        own, theirs = offsets_on(day, timezone), offsets_on(day, zone)
        return 0 if theirs <= own else (max(own) - max(theirs)) / HOUR

    hours = [moved(time.day, time.zone) if time else np.nan for time in written.times]
    return np.asarray(np.array(hours, dtype=np.float16)[written.which])


def _describe(plan: Plan, first: Instants, log: FileLog) -> None:
    column, zones = first.written.column, {time.zone for time in first.written.read}
    if not zones or first.edge is None:
        return
    what = "dates" if column.form == "days" else f"{'hours' if column.is_numbered else 'times'} {first.edge}"
    if len(plan.time_columns) > 1:
        what = (
            f"first and last {what}" if column.form == "days" or first.edge == "ending" else "starts and ends"
        )
    clocks = sorted("the pool's clock" if zone is None else zone_name(zone) for zone in zones)
    log.note(f"{what} on {' and '.join(clocks)}")
    if plan.midnight_ends_its_date:
        log.note_change("00:00 read as the end of the date beside it")
