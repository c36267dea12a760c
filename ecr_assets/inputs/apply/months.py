"""Finds the rows that belong to other months, and those that should not be there."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ecr_assets import clock
from ecr_assets.inputs.apply.records import Records
from ecr_assets.inputs.cells.periods import Period, month_of
from ecr_assets.inputs.findings import FileLog, error, warning
from ecr_assets.inputs.formats.column import CellColumn
from ecr_assets.inputs.plan import Plan, has_hourly_energy, is_of_spans

_NO_MARGIN, _BETWEEN_CLOCKS = np.timedelta64(0, "h"), np.timedelta64(12, "h")
_DAY = np.timedelta64(1, "D")
_FAR = np.timedelta64(62, "D")  # from every other date of a download, so that it looks mistyped


@dataclass(frozen=True)
class Month:
    """The month that is being read, such as `2025-07`, on the pool's clock; and all the pool's months."""

    name: str
    timezone: str
    of_the_pool: frozenset[str] = frozenset()

    @cached_property
    def days(self) -> Period:
        return month_of(self.name)

    @cached_property
    def begin(self) -> np.datetime64:
        return np.datetime64(clock.month_bounds(self.name, self.timezone)[0])

    @cached_property
    def end(self) -> np.datetime64:
        return np.datetime64(clock.month_bounds(self.name, self.timezone)[1])


class RowTimes(NamedTuple):
    """When each row starts and ends, in UTC, or NaT; and the hours by which it moved to the pool's clock."""

    starts: np.ndarray
    ends: np.ndarray
    hours_moved: np.ndarray

    def only(self, rows: np.ndarray) -> "RowTimes":
        return RowTimes(*(values[rows] for values in self))

    def are_outside(self, month: Month, margin: np.timedelta64 = _NO_MARGIN) -> np.ndarray:
        is_apart = (self.ends <= month.begin - margin) | (self.starts >= month.end + margin)
        return np.asarray(is_apart & (self.ends > self.starts))


def other_months(
    plan: Plan, records: Records, times: RowTimes, month: Month, log: FileLog
) -> tuple[RowTimes, np.ndarray]:
    """The times, less any that is wrong; and which rows are rightly left to other months."""
    first = plan.time_columns[0]
    dates, is_outside = records[first.date or first.name], times.are_outside(month)
    if plan.has_other_months:
        if has_hourly_energy(plan.table) or plan.table.name == "startups":
            _doubt_the_dates(times, is_outside, dates, month, log)
        return times, is_outside

    # A month on another clock reaches a few hours into the next month or the last.
    spills = is_outside & ~np.isnan(times.hours_moved) & ~times.are_outside(month, _BETWEEN_CLOCKS)
    spills &= not is_outside.all()
    if not is_of_spans(plan.table):
        reaches_out = spills | (~is_outside & ((times.starts < month.begin) | (times.ends > month.end)))
        message = f"On the pool's clock this row has time outside {month.name}, which is not costed in it."
        remedy = "Make sure that the other month's files have that time too."
        log.add_cells(warning("hours_of_another_month", message, remedy), records[first.name], reaches_out)
    is_stray = is_outside & ~spills
    if not is_stray.any():
        return times, spills
    message = f"This {'whole span' if is_of_spans(plan.table) else 'hour'} lies outside {month.name}."
    remedy = "Correct the date, or move the row to its month. A file of several months goes in the root."
    unread = "from_hour_start_utc" if is_of_spans(plan.table) else "hour_start_utc"
    log.add_cells(error("outside_month", message, remedy), dates, is_stray, unread)
    return times._replace(starts=np.where(is_stray, np.datetime64("NaT"), times.starts)), spills


def _doubt_the_dates(
    times: RowTimes, is_outside: np.ndarray, dates: CellColumn, month: Month, log: FileLog
) -> None:
    """A download may reach into months that have no folder, so only what looks like a slip is doubted."""
    if not is_outside.any():
        return
    if all(times.are_outside(Month(name, month.timezone)).all() for name in {month.name, *month.of_the_pool}):
        doubt = warning(
            "outside_month", "No row is in any of the pool's months.", "Check that this is the right file."
        )
        log.add_cells(doubt, dates, np.arange(len(dates)) == 0)
    else:
        message = f"This date is far from all the others in the file, and is not costed in {month.name}."
        doubt = warning("outside_month", message, "Correct it if it is a slip.")
        log.add_cells(doubt, dates, is_outside & _are_far_from_the_rest(times.starts))


def _are_far_from_the_rest(starts: np.ndarray) -> np.ndarray:
    """The rows of a first or a last day that is apart from all the others."""
    is_far = np.zeros(len(starts), dtype=bool)
    for from_the_edge in (starts - np.nanmin(starts), np.nanmax(starts) - starts):
        others = from_the_edge[from_the_edge > _DAY]
        if len(others) and others.min() >= _FAR:
            is_far |= from_the_edge <= _DAY
    return is_far
