"""Places the rows of all of a month's files in time: each gets the instants at which it starts and ends."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ecr_assets import clock
from ecr_assets.inputs.cells.values import CellFault, flag_faults
from ecr_assets.inputs.layout.rows import is_nothing
from ecr_assets.inputs.settings import Settings
from ecr_assets.inputs.spelling import squash
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times import agreement, clock_changes, conventions, offsets, time_faults
from ecr_assets.inputs.times.clock_changes import FlagMeaning, Numbering
from ecr_assets.inputs.times.date_orders import settle_dates
from ecr_assets.inputs.times.instants import DatedColumn
from ecr_assets.inputs.times.periods import month_of
from ecr_assets.inputs.times.timing import Timing, choose_timing
from ecr_assets.inputs.times.written_hours import DAY, EDGES, HOUR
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


@dataclass(frozen=True)
class _Evidence:
    """What the settings and all the month's files show of how the days of a clock change are written."""

    settings: Settings
    numberings: set[Numbering]
    meanings: set[FlagMeaning]


def place_in_time(
    files: Iterable[TableFile], month: str, pool_months: Collection[str], settings: Settings
) -> dict[TableFile, RowTimes]:
    """Rows that only pad a day of the clock change are dropped. A file with no usable time is left out."""
    timings = [timing for file in files if (timing := choose_timing(file, settings.timezone))]
    settle_dates(timings, month, pool_months, settings.date_order)
    for timing in timings:
        offsets.take_zone_from_title(timing)
    conventions.settle_edges(timings, month_of(month), settings)
    offsets.check_offsets(timings)
    dated = [_DatedFile(timing, settings) for timing in timings]
    meanings = [column.flag_meanings for one in dated for column in one.columns]
    evidence = _Evidence(
        settings,
        {numbering for one in dated for numbering in one.proved},
        {meaning for found in meanings if len(found) == 1 for meaning in found},
    )
    origin = np.datetime64(clock.month_bounds(month, settings.timezone)[0])
    return {one.file: one.place(evidence, origin) for one in dated}


class _DatedFile:
    """A file whose dates, zones and edges are settled. `proved` is what it shows of its own numbering."""

    def __init__(self, timing: Timing, settings: Settings) -> None:
        self.timing, self.file, self.columns = timing, timing.file, list[DatedColumn]()
        for column, edge in zip(timing.columns, EDGES, strict=False):
            is_instant = timing.last and not column.is_numbered and column.edge == edge
            step = timedelta(seconds=1) if is_instant else timing.step  # an end is that of its last second
            self.columns.append(DatedColumn(column, column.edge, step, timing.timezone))
        first = self.columns[0]
        if clock_changes.on_change_days(first.numbered):
            first.find_fillers(self._are_empty(), settings.hour_numbering == "consecutive")
        self.proved = clock_changes.numberings_proved(hour for one in self.columns for hour in one.numbered)
        if timing.first.is_anchored and timing.others:
            self.proved.update(agreement.numberings_shown(timing, first.by_the_clock()))

    def place(self, evidence: _Evidence, origin: np.datetime64) -> RowTimes:
        timing, file, first = self.timing, self.file, self.timing.first
        (starts, is_filler), *lasts = (self._starts(dated, evidence) for dated in self.columns)
        step, is_unsure = np.timedelta64(timing.step), self.columns[0].are_unsure()
        lengths = np.broadcast_to(step, len(file))
        if timing.into is not None:
            starts = starts + timing.into * step
        if lasts:
            lengths, step = self._lengths(starts, lasts[0][0], is_unsure)
        if file.table.name == "startups":
            starts = starts - (starts - origin) % _HOUR
        is_unsure &= ~self._settle_by_order(starts, step)
        first.flag(time_faults.AMBIGUOUS_STAMP, is_unsure)
        is_off = (starts - origin) % (_HOUR if file.table.name == "fuel_prices" else step) > _NOTHING
        is_off &= (not lasts and timing.lengths is None) or file.table.name == "fuel_prices"
        first.flag(time_faults.PART_HOUR, is_off)
        starts = np.where(is_unsure | is_off, np.datetime64("NaT"), starts)
        if timing.lengths is not None:
            lengths = timing.lengths
            starts = starts + step - lengths if first.edge == "ending" and not first.is_numbered else starts
        if first.read:
            agreement.check_agreement(timing, starts, starts + lengths)
            self._describe()
        if is_filler.any():
            file.note("zeros for an hour that the day lacks left out")
            file.keep(~is_filler)
        return RowTimes(timing, starts[~is_filler], (starts + lengths)[~is_filler])

    def _are_empty(self) -> np.ndarray:
        """For each row of one hour or less, whether it has no energy."""
        if "mwh" not in self.file.places or self.timing.last or self.file.is_of_spans:
            return np.zeros(len(self.file), dtype=bool)
        return self.file.matches(self.file.places["mwh"], is_nothing)

    def _numberings(self, evidence: _Evidence) -> tuple[set[Numbering], bool]:
        """What the file proves comes first, then the setting, then what the others prove, which is assumed.

        Hours ending 1 to 25 in order are consecutive, unless something shows that 25 is the repeated hour.
        """
        setting, others = evidence.settings.hour_numbering, evidence.numberings
        is_caiso = squash(self.file.layout.heeded[self.timing.first.hour_place]) == "oprhr"
        is_25 = setting == "repeated_is_25" or (setting is None and ("repeated_is_25" in others or is_caiso))
        has_25 = any(hour.label == (25, False) for column in self.timing.columns for hour in column.read)
        if self.proved == {"consecutive"} and has_25 and is_25:
            return {"repeated_is_25"}, setting is None
        if self.proved or setting:
            return {min(self.proved, default=setting or "clock")}, False  # with two, hour 25 does not exist
        return (others - {"consecutive"} if "repeated_is_25" in others else others) or {"clock"}, True

    def _starts(self, dated: DatedColumn, evidence: _Evidence) -> tuple[np.ndarray, np.ndarray]:
        """For each row, the start of what one column names, and whether the row is only a filler."""
        column, meanings, setting = dated.column, dated.flag_meanings, evidence.settings.dst_flag
        if len(meanings) > 1:
            meanings = meanings if any(hour.flag for hour in dated.numbered) else {"repeated"}
            meanings = {setting} if setting else evidence.meanings or meanings
        numberings, is_assumed = self._numberings(evidence)
        outcomes = dated.starts(numberings, meanings)
        is_filler = np.array([hour in dated.fillers for hour in dated.hours], dtype=bool)
        lacking = [isinstance(found, CellFault) and found.code == "no_such_hour" for found in outcomes]
        if any(lacking):
            is_filler |= np.array(lacking) & (np.bincount(column.which, ~self._are_empty()) == 0)
        outcomes = [None if filler else outcome for outcome, filler in zip(outcomes, is_filler, strict=True)]
        flag_faults(self.file, column.name, column.hour_place, outcomes, column.which)
        starts = dated.by_row(outcomes)
        if numberings != {"clock"}:
            differs = (starts != dated.by_row(dated.starts(["clock"], meanings))) & ~np.isnat(starts)
            column.flag(time_faults.ASSUMED_NUMBER, differs & is_assumed)
            for numbering in sorted(numberings - {"clock"}) if differs.any() else ():
                self.file.note(_NUMBERED_AS[numbering])
        return starts, is_filler[column.which]

    def _lengths(
        self, starts: np.ndarray, lasts: np.ndarray, is_unsure: np.ndarray
    ) -> tuple[np.ndarray, Any]:
        """How long each row lasts, and the usual length if that divides an hour."""
        dated, last = self.columns[1], self.columns[1].column
        extent = np.timedelta64(timedelta() if last.is_days else dated.step)
        is_unsure = is_unsure | dated.are_unsure()
        # 2:00 on the autumn day comes once, an hour after the first 1:59.
        is_two = (
            dated.are_unsure() & last.where(lambda hour: not hour.since_midnight % HOUR) & (dated.step < HOUR)
        )
        lengths = lasts + extent - starts + is_two * _HOUR
        step = _HOUR
        for usual in pd.Series(lengths[~is_unsure]).mode().to_numpy()[:1]:
            if _NOTHING < usual <= _HOUR and not _HOUR % usual:
                lengths, step = np.where(is_unsure & (abs(lengths - usual) <= _HOUR), usual, lengths), usual
        shares_date = last.date_place == self.timing.first.date_place and last.role != "hour_ending"
        at_midnight = last.where(lambda hour: not hour.since_midnight and not last.is_days)
        is_overnight = ((lengths < _NOTHING) & shares_date) | ((lengths <= _NOTHING) & at_midnight)
        if is_overnight.any():
            next_day = replace(dated, column=replace(last))
            next_day.column.change(lambda hour: hour._replace(day=hour.day + DAY))
            lengths = np.where(is_overnight, next_day.by_the_clock() + extent - starts, lengths)
        return lengths, step

    def _settle_by_order(self, starts: np.ndarray, step: np.timedelta64) -> np.ndarray:
        is_settled = np.zeros(len(starts), dtype=bool)
        for day, *_ in clock_changes.on_change_days(self.columns[0].numbered):
            if len(day.hours) == 25 and not self.file.is_of_spans:
                is_settled |= clock_changes.order_the_repeated_hour(starts, self.timing.ids, step, day.hours)
        if is_settled.any():
            self.file.note("the repeated hour by the order of the rows")
            self.timing.first.flag(time_faults.BY_ORDER, is_settled)
        return is_settled

    def _describe(self) -> None:
        first = self.timing.first
        zones = {"the pool's clock" if hour.zone is None else zone_name(hour.zone) for hour in first.read}
        what = "dates" if first.is_days else f"{'hours' if first.is_numbered else 'times'} {first.edge}"
        if self.timing.last:
            what = f"first and last {what}" if first.is_days or first.edge == "ending" else "starts and ends"
        self.file.how_read.insert(0, f"{what} on {' and '.join(sorted(zones))}")
