"""From rows that last any length of time to one row an hour."""

from collections.abc import Sequence
from datetime import UTC
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ecr_assets import clock
from ecr_assets.inputs import limits
from ecr_assets.inputs.cells.values import stated_measures
from ecr_assets.inputs.measures import measure_of
from ecr_assets.inputs.parts import Parts
from ecr_assets.inputs.times.hours import RowTimes
from ecr_core.tables.declaration import Column

_HOUR, _MINUTE = np.timedelta64(1, "h"), np.timedelta64(1, "m")
_BLANK_IS_ZERO = ("non_fuel_usd_per_mwh", "other_usd_per_mwh")
_GAPS_NAMED = 5


class _Pieces(NamedTuple):
    """Each row cut at the hours, in order of id and time. The pieces of one id and hour are one `group`."""

    row: np.ndarray
    group: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    of_the_hour: np.ndarray
    of_the_row: np.ndarray

    def total(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.group, values)


@np.errstate(over="ignore", invalid="ignore")  # the rules report an absurd number
def to_hours(parts: Parts, times: Sequence[RowTimes], month: str, timezone: str) -> pd.DataFrame:
    """Each hour takes its part of every row that touches it. A row with no time is left as it is."""
    frame = parts.frame
    begin, end = (np.datetime64(instant) for instant in clock.month_bounds(month, timezone))
    starts, ends = np.concatenate([one.starts for one in times]), np.concatenate([one.ends for one in times])
    is_timed = ~np.isnat(starts) & ~np.isnat(ends)
    if ((ends - starts == _HOUR) & ((starts - begin) % _HOUR == np.timedelta64(0)))[is_timed].all():
        return parts.without_overlaps(frame)
    is_power = np.concatenate([_are_megawatts(one) for one in times])
    ids = pd.factorize(_ids(parts, frame))[0]
    rows = _sound_rows(parts, starts, ends, ids)
    first = (np.maximum(starts[rows], begin) - begin) // _HOUR
    counts = -((begin - np.minimum(ends[rows], end)) // _HOUR) - first
    if counts.sum() > limits.MAX_ROWS:
        message = f"The rows cover more than {limits.MAX_ROWS:,} hours in all, which is the limit."
        parts.flag(rows[:1], "too_large", message, "Check the rows' ends.")
        return frame[:0]
    row = np.repeat(rows, counts)
    hour = begin + (np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(len(row))) * _HOUR
    since, until = np.maximum(starts[row], hour), np.minimum(ends[row], hour + _HOUR)
    is_new = np.r_[True, (hour[1:] != hour[:-1]) | (np.diff(ids[row]) != 0)][: len(row)]
    shares = (until - since) / _HOUR, (until - since) / (ends - starts)[row]
    pieces = _Pieces(row, np.cumsum(is_new) - 1, since, until, *shares)
    energy = frame["mwh"].to_numpy()[row] * np.where(is_power[row], pieces.of_the_hour, pieces.of_the_row)

    hourly = frame.iloc[row[is_new]].assign(hour_start_utc=hour[is_new], mwh=pieces.total(energy).round(9))
    for column in parts.table.columns:
        if column.name in frame and column.name not in (*parts.table.key, "mwh"):
            values = frame[column.name].to_numpy(dtype=float)[row]
            found = _over_the_hour(parts, column, values, np.abs(energy), pieces)
            hourly[column.name] = found.astype(bool) if column.kind == "flag" else found
    if not any(file.unread for file in parts.files):
        _name_the_gaps(parts, hourly, pieces, all(one.timing.last for one in times), timezone)
    return hourly if is_timed.all() else pd.concat([hourly, frame[~is_timed]])


def _ids(parts: Parts, frame: pd.DataFrame) -> "pd.Series[str]":
    names = [name for name in parts.table.key if name != "hour_start_utc"]
    return frame[names[0]] if names else pd.Series("load", index=frame.index)


def _are_megawatts(times: RowTimes) -> np.ndarray:
    """For each row, whether its energy is given as a rate. It matters unless the row lasts just an hour."""
    file = times.timing.file
    place, minutes = file.places["mwh"], (times.ends - times.starts) / _MINUTE
    texts, which = stated_measures(file, place)
    is_power = np.array([bool((one := measure_of(text)) and one.is_power) for text in texts])[which]
    is_unsaid = np.array([not text for text in texts])[which] & (minutes != 60) & (minutes > 0)
    if is_unsaid.any():
        message = "The row does not last an hour, and nothing says whether this is MW or MWh."
        remedy = "Put MW in the header or the title for an average rate, or MWh for the row's whole energy."
        file.flag(is_unsaid, place, "wrong_unit", message, remedy)
        file.unread.add("mwh")
    else:
        message = "This is read as the energy of the whole block, and divided among its hours."
        remedy = "If it is the energy of each hour, name the column MW."
        file.warn(~is_power & (minutes > 60), place, "block_energy_divided", message, remedy)
    _doubt_blocks(times, minutes)
    lengths = np.unique(minutes[minutes > 0])
    is_even = len(lengths) == 1 and lengths[0] <= 60
    how = " and ".join(how for how, of in (("MW averaged", is_power), ("MWh added", ~is_power)) if of.any())
    file.note(f"{lengths[0]:g}-minute rows, {how}" if is_even else f"rows spread over their hours, {how}")
    return is_power


def _doubt_blocks(times: RowTimes, minutes: np.ndarray) -> None:
    file, first, last = times.timing.file, times.timing.first, times.timing.last
    if last and first.is_numbered and first.edge == "beginning" and last.role != "hour_beginning":
        message = "These numbers are read as times of day, so that 7 to 22 is the hours ending 8 to 22."
        remedy = "If they are hours ending, name the columns Start HE and End HE. If not, write 07:00."
        is_bare = ~file.matches(first.hour_place, lambda text: ":" in text or "m" in text or "hb" in text)
        file.warn(is_bare & (minutes > 60), first.hour_place, "doubtful_clock", message, remedy)
    if last and last.date_place != last.hour_place:
        message = "This is read as one stretch, nights included, and not as the same hours on each day."
        remedy = "For the same hours each day, give each day a row."
        days, rest = np.divmod(minutes / 60, 24)
        file.warn((days > 0) & (rest > 1) & (rest < 23), last.date_place, "doubtful_clock", message, remedy)


def _sound_rows(parts: Parts, starts: np.ndarray, ends: np.ndarray, ids: np.ndarray) -> np.ndarray:
    """The positions of the rows that can be added up, by id and then by time."""
    message = "The row ends before it starts, or when it starts."
    remedy = "Correct the end. A row that runs past midnight ends on the next date."
    parts.flag(np.flatnonzero(ends <= starts), "span_ends_before_start", message, remedy)
    if parts.table.name != "generation":
        remedy = "Drop the sign if it only marks the direction. Flow the other way is another transaction."
        parts.flag(
            np.flatnonzero(parts.frame["mwh"] < 0), "out_of_range", "Its energy is below zero.", remedy
        )
    rows = np.flatnonzero((ends > starts) & (ids >= 0))
    rows = rows[np.lexsort((starts[rows], ids[rows]))]
    overlaps = (starts[rows[1:]] < ends[rows[:-1]]) & (ids[rows[1:]] == ids[rows[:-1]])
    if overlaps.any():
        message = f"The row's time overlaps that of {parts.cite(rows[overlaps.argmax()])}."
        remedy = (
            "If one is a copy or was replaced, keep the right one. If both count, give the shared time one "
            "row with their sum. If the clocks went back between them, add each row's zone or a DST flag."
        )
        parts.flag(rows[1:][overlaps], "rows_overlap", message, remedy)
    return rows[np.r_[True, ~overlaps][: len(rows)]]


def _over_the_hour(
    parts: Parts, column: Column, values: np.ndarray, energy: np.ndarray, pieces: _Pieces
) -> np.ndarray:
    """A column's value for each hour. Oil is added, rates are weighted by energy, and limits by time.

    What cannot be averaged, such as a sequence, takes the value of the hour's largest part.
    """
    is_given, group = ~np.isnan(values), pieces.group
    given, filled = pieces.total(is_given) > 0, np.where(is_given, values, 0)
    if column.name == "oil_gallons":
        return np.where(given, pieces.total(filled * pieces.of_the_row).round(9), np.nan)
    weight = np.where(pieces.total(energy)[group] > 0, energy, pieces.of_the_hour)
    weight = pieces.of_the_hour * is_given if column.name.endswith("_mw") else weight
    counted = pd.Series(np.where(weight > 0, values, np.nan)).groupby(group)
    low, high = counted.min().to_numpy(), counted.max().to_numpy()
    if column.name.endswith(("_per_mwh", "_mw")):
        mean = (pieces.total(filled * weight) / pieces.total(weight)).round(9)
        has_blank = pieces.total(weight * ~is_given) > 0
        mean = np.where((low == high) & ~has_blank, low, mean)
        return np.where(given & (~has_blank | (column.name in _BLANK_IS_ZERO)), mean, np.nan)
    largest = pd.Series(np.where(is_given, weight, -1)).fillna(0).groupby(group).idxmax().to_numpy(int)
    message = f"{column.name} changes within an hour, which takes the value of its largest part."
    differing = pieces.row[largest[high > low]]
    parts.flag(differing, "differs_within_hour", message, "Give the hour one value.", "warning")
    return values[largest]


def _name_the_gaps(
    parts: Parts, hourly: pd.DataFrame, pieces: _Pieces, has_ends: bool, timezone: str
) -> None:
    """A block may start or stop at any minute, but in a run of intervals a gap may be a row lost."""
    is_short, counts = pieces.total(pieces.of_the_hour) < 1 - 1e-9, np.bincount(pieces.group)
    is_even = len(np.unique(pieces.of_the_hour)) == 1 and counts.mean() > 1.5
    if has_ends and not is_even and parts.table.name not in ("generation", "native_load"):
        return
    short, ids, named = np.flatnonzero(is_short), _ids(parts, hourly).to_numpy(), []
    for number in short[:_GAPS_NAMED]:
        its, hour = pieces.group == number, hourly["hour_start_utc"].to_numpy()[number]
        gaps = zip([hour, *pieces.ends[its]], [*pieces.starts[its], hour + _HOUR], strict=True)
        gap = pd.DatetimeIndex(next(gap for gap in gaps if gap[0] < gap[1]), tz=UTC)
        since, until = gap.tz_convert(ZoneInfo(timezone))
        named.append(f"{ids[number]} {since:%Y-%m-%d %H:%M} to {until:%H:%M}")
    more = f"; and more, in {len(short) - _GAPS_NAMED:,} other hours" if len(short) > _GAPS_NAMED else ""
    message = f"Intervals are missing, and count as no energy: {'; '.join(named)}{more}."
    remedy = "Add their rows, with 0 for none. Rows that stand for whole hours need a file of their own."
    lone = pd.Series(is_short & (counts == 1)).groupby(ids).agg(["all", "size"])
    seems_hourly = not has_ends and (lone["all"] & (lone["size"] > 2)).any()
    heads = pieces.row[np.searchsorted(pieces.group, short)]
    parts.flag(heads, "missing_intervals", message, remedy, "error" if seems_hourly else "warning")
