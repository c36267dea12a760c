"""Places the rows of all of a month's files in time: each gets the instants at which it starts and ends."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ecr_assets import clock
from ecr_assets.inputs.cells.numbers import parse_number
from ecr_assets.inputs.cells.values import CellFault, flag_faults
from ecr_assets.inputs.settings import Settings
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times import agreement, clock_changes, conventions, time_faults
from ecr_assets.inputs.times.clock_changes import FlagMeaning, Numbering
from ecr_assets.inputs.times.date_orders import contrary_files, date_fault, settle_orders
from ecr_assets.inputs.times.dates import ORDERS, Order
from ecr_assets.inputs.times.instants import DatedColumn
from ecr_assets.inputs.times.periods import month_of
from ecr_assets.inputs.times.timing import Timing, choose_timing
from ecr_assets.inputs.times.written_hours import DAY, EDGES, HOUR, Edge
from ecr_assets.inputs.times.zones import zone_name

_HOUR, _NOTHING = np.timedelta64(1, "h"), np.timedelta64(0, "h")
_NUMBERED_AS = {
    "consecutive": "the hours of the clock change numbered consecutively",
    "repeated_is_25": "hour 25 as the repeated hour",
    "wall": "the spring day without an hour 2",
}


class RowTimes(NamedTuple):
    """When each row starts and ends, in UTC; NaT where it could not be read."""

    timing: Timing
    starts: np.ndarray
    ends: np.ndarray


@dataclass(eq=False)
class _DatedFile:
    timing: Timing
    order: Order
    timezone: str

    @cached_property
    def columns(self) -> list[DatedColumn]:
        """One of a pair of stamps is an instant, unless it names the first or the last hour of a span."""
        timing = self.timing
        dated = []
        for column, edge in zip(timing.columns, EDGES, strict=False):
            is_instant = timing.last and not column.is_numbered and column.edge == edge
            step = timedelta(seconds=edge == "ending") if is_instant else timing.step
            dated.append(DatedColumn(column, self.order, column.edge, step, self.timezone))
        return dated

    @cached_property
    def is_empty(self) -> np.ndarray:
        """For each row, whether it has no energy."""
        file = self.timing.file
        if "mwh" not in file.places or self.timing.last or self.timing.is_span:
            return np.zeros(len(file), dtype=bool)
        return file.matches(file.places["mwh"], lambda text: not text or _is_zero(text))

    @cached_property
    def numberings(self) -> set[Numbering]:
        """What the file proves for itself."""
        first = self.columns[0]
        proved = clock_changes.numberings_proved(hour for one in self.columns for hour in one.numbered)
        for other in self.timing.others if first.column.is_anchored else ():
            if any(hour.label and hour.label.number == 25 for hour in other.read):
                starts = first.by_row(first.starts(["clock"], []))
                proved |= agreement.numberings_shown(other, self.order, self.timezone, starts)
        return proved


def place_in_time(
    files: Iterable[TableFile], month: str, pool_months: Collection[str], settings: Settings
) -> dict[TableFile, RowTimes]:
    """Rows that only pad a day of the clock change are dropped. A file with no usable time is left out."""
    timings = [timing for file in files if (timing := choose_timing(file))]
    orders = _settle_dates(timings, month, pool_months, settings)
    for timing in timings:
        conventions.take_zone_from_title(timing, orders[timing.file], settings.timezone)
        conventions.settle_edges(timing, orders[timing.file], month_of(month), settings)
        if timing.first.edge is None and not timing.first.is_numbered:
            timing.first.edge = _edge_that_agrees(timing, orders[timing.file], settings.timezone)
    conventions.follow_the_others(timings)
    conventions.check_offsets(timings, orders, settings.timezone)
    dated = [_DatedFile(timing, orders[timing.file], settings.timezone) for timing in timings]
    for one in dated:
        if clock_changes.on_change_days(one.columns[0].numbered):
            is_wide = one.timing.first.hour_place in one.timing.file.header_places
            is_wide &= one.timing.file.table.name in ("generation", "pumping")
            one.columns[0].find_fillers(
                one.is_empty, is_wide=is_wide, is_consecutive=settings.hour_numbering == "consecutive"
            )
    numberings = {numbering for one in dated for numbering in one.numberings}
    meanings = {
        found
        for one in dated
        for column in one.columns
        if len(column.flag_meanings) == 1
        for found in column.flag_meanings
    }
    origin = np.datetime64(clock.month_bounds(month, settings.timezone)[0])
    return {one.timing.file: _place(one, numberings, meanings, origin, settings) for one in dated}


def _settle_dates(
    timings: list[Timing], month: str, pool_months: Collection[str], settings: Settings
) -> dict[TableFile, Order]:
    columns = {timing.file: timing.columns for timing in timings}
    months = {
        file: pool_months if file.is_in_root or file.table.name == "fuel_prices" else [month]
        for file in columns
    }
    orders = settle_orders(columns, months, settings.date_order)
    contrary = [] if settings.date_order else contrary_files(columns, orders)
    for timing in timings:
        file, order = timing.file, orders[timing.file]
        for column in timing.columns:
            column.report(file, timing.name_of(column))
            faults = [hour and date_fault(hour, order) for hour in column.hours]
            flag_faults(file, timing.name_of(column), column.date_place, faults, column.which)
            column.hours = [None if fault else hour for hour, fault in zip(column.hours, faults, strict=True)]
        if file in contrary:
            _flag(timing, timing.first.date_place, time_faults.CONTRARY_ORDER, np.ones(len(file), dtype=bool))
        if order and any(
            hour.days.get(other, hour.days[order]) != hour.days[order]
            for hour in timing.first.read[:999]
            for other in ORDERS
        ):
            file.note(f"dates in the order {order}")
    return {file: order or "mdy" for file, order in orders.items()}


def _edge_that_agrees(timing: Timing, order: Order, timezone: str) -> Edge | None:
    """A stamp beside the number of its hour shows which end it marks."""
    fitting = []
    for edge in EDGES if timing.others else ():
        dated = DatedColumn(timing.first, order, edge, timing.step, timezone)
        starts = dated.by_row(dated.starts(["clock"], []))
        wrong = [
            agreement.disagrees(one, order, timezone, starts, starts + np.timedelta64(timing.step))
            for one in timing.others
        ]
        fitting += [edge] if np.mean(wrong) < 0.04 else []
    return fitting[0] if len(fitting) == 1 else None


def _place(
    one: _DatedFile,
    numberings: set[Numbering],
    meanings: set[FlagMeaning],
    origin: np.datetime64,
    settings: Settings,
) -> RowTimes:
    timing, file = one.timing, one.timing.file
    numberings, is_assumed = _numberings(one, numberings, settings)
    placed = [_starts(one, dated, numberings, is_assumed, meanings, settings) for dated in one.columns]
    starts, is_filler = placed[0]
    step, is_unsure = np.timedelta64(timing.step), one.columns[0].are_unsure()
    if timing.into is not None:
        starts = starts + timing.into * step
    lengths = np.broadcast_to(step, len(file))
    if timing.last:
        lengths, step = _lengths(one, starts, placed[1][0], is_unsure)
    elif file.table.name in ("startups", "fuel_prices"):
        starts = starts - (starts - origin) % _HOUR if file.table.name == "startups" else starts
    is_unsure &= ~_settle_by_order(one, starts, step, is_filler)
    _flag(timing, timing.first.hour_place, time_faults.AMBIGUOUS_STAMP, is_unsure, by_value=True)
    is_off = (starts - origin) % step > _NOTHING
    is_off &= (timing.last is None or file.table.name == "fuel_prices") and timing.lengths is None
    _flag(timing, timing.first.hour_place, time_faults.PART_HOUR, is_off)
    starts = np.where(is_unsure | is_off | is_filler, np.datetime64("NaT"), starts)
    if timing.lengths is not None:
        is_end = timing.first.edge == "ending" and not timing.first.is_numbered
        starts, lengths = (starts + step - timing.lengths if is_end else starts), timing.lengths
    ends = starts + lengths
    if len(file):
        agreement.check_agreement(timing, one.order, one.timezone, starts, ends)
        _describe(one, numberings)
    if is_filler.any():
        file.note("zeros for an hour that the day lacks left out")
        file.keep(~is_filler)
        starts, ends = starts[~is_filler], ends[~is_filler]
    return RowTimes(timing, starts, ends)


def _numberings(one: _DatedFile, of_month: set[Numbering], settings: Settings) -> tuple[set[Numbering], bool]:
    """What a file proves comes first, then the setting, then what the other files prove, which is assumed.

    Hours from 1 to 25 in order are consecutive, unless something else shows that 25 is the repeated hour.
    """
    setting, own = settings.hour_numbering, one.numberings
    if own == {"consecutive"} and any(
        hour.label.number == 25 for column in one.columns for hour in column.numbered
    ):
        if setting == "repeated_is_25" or (setting is None and "repeated_is_25" in of_month):
            return {"repeated_is_25"}, setting is None
    if own or setting:
        return {min(own) if own else setting or "clock"}, False  # with two, an hour 25 does not exist
    return (of_month - {"consecutive"} if "repeated_is_25" in of_month else of_month) or {"clock"}, True


def _starts(
    one: _DatedFile,
    dated: DatedColumn,
    numberings: set[Numbering],
    is_assumed: bool,
    of_month: set[FlagMeaning],
    settings: Settings,
) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the start of what one column names, and whether the row is only a filler."""
    file, column, meanings = one.timing.file, dated.column, dated.flag_meanings
    if len(meanings) > 1:
        unsettled: set[FlagMeaning] = meanings if any(hour.flag for hour in dated.numbered) else {"repeated"}
        meanings = {settings.dst_flag} if settings.dst_flag else of_month or unsettled
    outcomes = dated.starts(numberings, meanings)
    is_filler = np.array([hour in dated.fillers for hour in dated.hours], dtype=bool)
    is_lacking = np.array(
        [isinstance(found, CellFault) and found.code == "no_such_hour" for found in outcomes], dtype=bool
    )
    if is_lacking.any():
        is_filler |= is_lacking & (np.bincount(column.which, ~one.is_empty, len(outcomes)) == 0)
    outcomes = [None if filler else outcome for outcome, filler in zip(outcomes, is_filler, strict=True)]
    flag_faults(file, one.timing.name_of(column), column.hour_place, outcomes, column.which)
    starts = dated.by_row(outcomes)
    if is_assumed and numberings != {"clock"}:
        differs = starts != dated.by_row(dated.starts(["clock"], meanings))
        _flag(one.timing, column.hour_place, time_faults.ASSUMED_NUMBER, differs & ~np.isnat(starts))
    return starts, is_filler[column.which]


def _lengths(
    one: _DatedFile, starts: np.ndarray, lasts: np.ndarray, is_unsure: np.ndarray
) -> tuple[np.ndarray, np.timedelta64]:
    """How long each row lasts, and the usual length if that is an hour or less."""
    timing, dated = one.timing, one.columns[1]
    last = dated.column
    extent = np.timedelta64(timedelta() if last.is_days else HOUR if last.is_numbered else dated.step)
    lengths = lasts + extent - starts
    is_unsure = is_unsure | dated.are_unsure()
    usual = pd.Series(lengths[~is_unsure]).mode().to_numpy()
    step = usual[0] if len(usual) and _NOTHING < usual[0] <= _HOUR and not _HOUR % usual[0] else _HOUR
    # 2:00 on the autumn day comes once, an hour after the first 1:59.
    on_the_hour = np.array([bool(hour and not hour.since_midnight % HOUR) for hour in last.hours], dtype=bool)
    lengths = np.where(
        dated.are_unsure() & on_the_hour[last.which] & (dated.step < HOUR), lengths + _HOUR, lengths
    )
    if len(usual) and usual[0] == step:
        lengths = np.where(is_unsure & (np.abs(lengths - step) <= _HOUR), step, lengths)
    at_midnight = np.array([bool(hour and not hour.since_midnight) for hour in last.hours], dtype=bool)[
        last.which
    ]
    shares_date = last.date_place == timing.first.date_place and last.role != "hour_ending"
    is_overnight = ((lengths < _NOTHING) & shares_date) | (
        (lengths <= _NOTHING) & at_midnight & (not last.is_days)
    )
    if is_overnight.any():
        later = [hour and hour._replace(days={one.order: hour.days[one.order] + DAY}) for hour in last.hours]
        next_day = replace(dated, column=replace(last, hours=later))
        lengths = np.where(
            is_overnight, next_day.by_row(next_day.starts(["clock"], [])) + extent - starts, lengths
        )
    return lengths, step


def _settle_by_order(
    one: _DatedFile, starts: np.ndarray, step: np.timedelta64, is_filler: np.ndarray
) -> np.ndarray:
    timing, is_settled = one.timing, np.zeros(len(starts), dtype=bool)
    for written in [] if timing.is_span else clock_changes.on_change_days(one.columns[0].numbered):
        if len(written[0].hours) == 25:
            ids = np.where(is_filler, -1, conventions.ids_of(timing.file))
            is_settled |= clock_changes.order_the_repeated_hour(starts, ids, step, written[0].hours)
    if is_settled.any():
        timing.file.note("the repeated hour by the order of the rows")
        _flag(timing, timing.first.hour_place, time_faults.BY_ORDER, is_settled)
    return is_settled


def _describe(one: _DatedFile, numberings: set[Numbering]) -> None:
    timing, file = one.timing, one.timing.file
    first = timing.first
    zones = sorted({"the pool's clock" if hour.zone is None else zone_name(hour.zone) for hour in first.read})
    if timing.last:
        what = (
            "whole days"
            if first.is_days
            else "a first and a last hour"
            if first.is_numbered
            else "a start and an end"
        )
    else:
        what = "dates" if first.is_days else f"{'hours' if first.is_numbered else 'times'} {first.edge}"
    file.note(f"{what} on {' and '.join(zones)}")
    if any(
        clock_changes.on_change_days(hour for hour in column.numbered if not hour.is_stamp)
        for column in one.columns
    ):
        for numbering in sorted(numberings - {"clock"}):
            file.note(_NUMBERED_AS[numbering])


def _flag(
    timing: Timing, place: int, fault: CellFault, is_faulty: np.ndarray, *, by_value: bool = False
) -> None:
    if is_faulty.any():
        name = timing.name_of(timing.first)
        flag_faults(
            timing.file, name, place, [None, fault._replace(by_value=by_value)], is_faulty.astype(np.int8)
        )


def _is_zero(text: str) -> bool:
    number = parse_number(text)
    return number is not None and 0 in (number.value("."), number.value(","))
