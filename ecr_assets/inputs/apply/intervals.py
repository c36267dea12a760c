"""From rows that last any length of time to one row an hour."""

from dataclasses import replace
from datetime import UTC
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ecr_assets.inputs import limits
from ecr_assets.inputs.apply.months import Month
from ecr_assets.inputs.apply.table_rows import TableRows
from ecr_assets.inputs.findings import error, warning
from ecr_core.tables.declaration import Column

_HOUR = np.timedelta64(1, "h")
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
def to_hours(source: TableRows, frame: pd.DataFrame, month: Month) -> pd.DataFrame:
    """Each hour takes its part of every row that touches it. A row with no time is left as it is."""
    begin, end, starts = month.begin, month.end, frame["hour_start_utc"].to_numpy()
    ends = np.concatenate([file.times.ends for file in source.files if file.times is not None])
    is_timed = ~np.isnat(starts) & ~np.isnat(ends)
    if ((ends - starts == _HOUR) & ((starts - begin) % _HOUR == np.timedelta64(0)))[is_timed].all():
        return source.without_overlaps(frame)
    is_power = np.concatenate([file.is_power for file in source.files])
    ids = pd.factorize(_ids(source, frame))[0]
    rows = _sound_rows(source, frame, starts, ends, ids)
    first = (np.maximum(starts[rows], begin) - begin) // _HOUR
    counts = -((begin - np.minimum(ends[rows], end)) // _HOUR) - first
    if counts.sum() > limits.MAX_ROWS:
        message = f"The rows cover more than {limits.MAX_ROWS:,} hours in all, which is the limit."
        source.add(error("too_large", message, "Check the rows' ends."), rows[:1])
        return frame[:0]
    row = np.repeat(rows, counts)
    hour = begin + (np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(len(row))) * _HOUR
    since, until = np.maximum(starts[row], hour), np.minimum(ends[row], hour + _HOUR)
    is_new = np.r_[True, (hour[1:] != hour[:-1]) | (np.diff(ids[row]) != 0)][: len(row)]
    shares = (until - since) / _HOUR, (until - since) / (ends - starts)[row]
    pieces = _Pieces(row, np.cumsum(is_new) - 1, since, until, *shares)
    hourly = frame.iloc[row[is_new]].assign(hour_start_utc=hour[is_new])
    energy = np.zeros(len(row))  # with none, a price is weighted by time
    if "mwh" in frame:
        energy = frame["mwh"].to_numpy()[row] * np.where(is_power[row], pieces.of_the_hour, pieces.of_the_row)
        hourly["mwh"] = pieces.total(energy).round(9)
    for column in source.table.columns:
        if column.name in frame and column.name not in (*source.table.key, "mwh"):
            values = frame[column.name].to_numpy(dtype=float)[row]
            found = _over_the_hour(source, column, values, np.abs(energy), pieces)
            hourly[column.name] = found.astype(bool) if column.kind == "flag" else found
    if not any(file.log.unread for file in source.files):
        _name_the_gaps(source, hourly, pieces, month.timezone)
    return hourly if is_timed.all() else pd.concat([hourly, frame[~is_timed]])


def _ids(source: TableRows, frame: pd.DataFrame) -> "pd.Series[str]":
    names = [name for name in source.table.key if name != "hour_start_utc"]
    return frame[names[0]] if names else pd.Series("load", index=frame.index)


def _sound_rows(
    source: TableRows, frame: pd.DataFrame, starts: np.ndarray, ends: np.ndarray, ids: np.ndarray
) -> np.ndarray:
    """The positions of the rows that can be added up, by id and then by time."""
    message = "The row ends before it starts, or when it starts."
    remedy = "Correct the end. A row that runs past midnight ends on the next date."
    source.add(error("span_ends_before_start", message, remedy), np.flatnonzero(ends <= starts))
    if "mwh" in frame and source.table.name != "generation":
        remedy = "Drop the sign if it only marks the direction. Flow the other way is another transaction."
        source.add(
            error("out_of_range", "Its energy is below zero.", remedy), np.flatnonzero(frame["mwh"] < 0)
        )
    rows = np.flatnonzero((ends > starts) & (ids >= 0))
    rows = rows[np.lexsort((starts[rows], ids[rows]))]
    overlaps = (starts[rows[1:]] < ends[rows[:-1]]) & (ids[rows[1:]] == ids[rows[:-1]])
    if overlaps.any():
        message = "The row's time overlaps that of another."
        remedy = (
            "If one is a copy or was replaced, keep the right one. If both count, give the shared time one "
            "row with their sum. If the clocks went back between them, add each row's zone or a DST flag."
        )
        overlap = replace(error("rows_overlap", message, remedy), other_row=int(rows[overlaps.argmax()]))
        source.add(overlap, rows[1:][overlaps])
    return rows[np.r_[True, ~overlaps][: len(rows)]]


def _over_the_hour(
    source: TableRows, column: Column, values: np.ndarray, energy: np.ndarray, pieces: _Pieces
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
    source.add(warning("differs_within_hour", message, "Give the hour one value."), differing)
    return values[largest]


def _name_the_gaps(source: TableRows, hourly: pd.DataFrame, pieces: _Pieces, timezone: str) -> None:
    """A block may start or stop at any minute, but in a run of intervals a gap may be a row lost."""
    has_ends = all(len(file.plan.time_columns) > 1 for file in source.files)
    is_short, counts = pieces.total(pieces.of_the_hour) < 1 - 1e-9, np.bincount(pieces.group)
    is_even = len(np.unique(pieces.of_the_hour)) == 1 and counts.mean() > 1.5
    if (
        has_ends
        and not is_even
        and "mwh" in hourly
        and source.table.name not in ("generation", "native_load")
    ):
        return
    short, ids, named = np.flatnonzero(is_short), _ids(source, hourly).to_numpy(), []
    for number in short[:_GAPS_NAMED]:
        its, hour = pieces.group == number, hourly["hour_start_utc"].to_numpy()[number]
        gaps = zip([hour, *pieces.ends[its]], [*pieces.starts[its], hour + _HOUR], strict=True)
        gap = pd.DatetimeIndex(next(gap for gap in gaps if gap[0] < gap[1]), tz=UTC)
        since, until = gap.tz_convert(ZoneInfo(timezone))
        named.append(f"{ids[number]} {since:%Y-%m-%d %H:%M} to {until:%H:%M}")
    more = f"; and more, in {len(short) - _GAPS_NAMED:,} other hours" if len(short) > _GAPS_NAMED else ""
    outcome, zeros = (
        ("count as no energy", ", with 0 for none") if "mwh" in hourly else ("are not in the average", "")
    )
    message = f"Intervals are missing, and {outcome}: {'; '.join(named)}{more}."
    remedy = f"Add their rows{zeros}. Rows that stand for whole hours need a file of their own."
    lone = pd.Series(is_short & (counts == 1)).groupby(ids).agg(["all", "size"])
    seems_hourly = not has_ends and (lone["all"] & (lone["size"] > 2)).any()
    heads = pieces.row[np.searchsorted(pieces.group, short)]
    source.add((error if seems_hourly else warning)("missing_intervals", message, remedy), heads)
