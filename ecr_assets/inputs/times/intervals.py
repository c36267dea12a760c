"""From rows that last any length of time to one row an hour."""

from collections.abc import Sequence
from datetime import UTC
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ecr_assets import clock
from ecr_assets.inputs import limits
from ecr_assets.inputs.cells.values import stated_measures
from ecr_assets.inputs.measures import measure_of
from ecr_assets.inputs.parts import Parts
from ecr_assets.inputs.times.hours import RowTimes
from ecr_core.checks.finding import Severity
from ecr_core.tables.declaration import Column

_HOUR, _MINUTE = np.timedelta64(1, "h"), np.timedelta64(1, "m")
_AMOUNTS = ("mwh", "oil_gallons")
_BLANK_IS_ZERO = ("oil_gallons", "non_fuel_usd_per_mwh", "other_usd_per_mwh")
_GAPS_NAMED = 5


def to_hours(parts: Parts, times: Sequence[RowTimes], month: str, timezone: str) -> pd.DataFrame:
    """Each hour takes its part of every row that touches it. A row with no time is left as it is."""
    frame = parts.frame
    begin, end = (np.datetime64(instant) for instant in clock.month_bounds(month, timezone))
    starts, ends = np.concatenate([one.starts for one in times]), np.concatenate([one.ends for one in times])
    is_timed = ~np.isnat(starts) & ~np.isnat(ends)
    if ((ends - starts == _HOUR) & ((starts - begin) % _HOUR == np.timedelta64(0)))[is_timed].all():
        return parts.without_overlaps(frame)
    is_power = np.concatenate([_are_megawatts(one) for one in times])
    names = [name for name in parts.table.key if name != "hour_start_utc"]
    ids = pd.factorize(frame[names[0]])[0] if names else np.zeros(len(frame), dtype=np.int64)
    rows = _sound_rows(parts, times, starts, ends, ids)
    first = (np.maximum(starts[rows], begin) - begin) // _HOUR
    counts = -((begin - np.minimum(ends[rows], end)) // _HOUR) - first
    if counts.sum() > limits.MAX_ROWS:
        message = f"The rows cover more than {limits.MAX_ROWS:,} hours in all, which is the limit."
        _flag(parts, times, rows[:1], "too_large", message, "Check the rows' ends.")
        return frame[:0]
    row = np.repeat(rows, counts)
    hour = np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(len(row))
    hour_start = begin + hour * _HOUR
    share = (np.minimum(ends[row], hour_start + _HOUR) - np.maximum(starts[row], hour_start)) / _HOUR
    is_new = np.r_[True, (np.diff(hour) != 0) | (np.diff(ids[row]) != 0)][: len(row)]
    group, heads = np.cumsum(is_new) - 1, row[is_new]
    of_the_row = share / ((ends - starts)[row] / _HOUR)
    energy = frame["mwh"].to_numpy()[row] * np.where(is_power[row], share, of_the_row)

    hourly = frame.iloc[heads].assign(
        hour_start_utc=hour_start[is_new], mwh=np.bincount(group, energy).round(9) + 0.0
    )
    for column in parts.table.columns:
        if column.name in frame and column.name not in (*parts.table.key, "mwh"):
            values = frame[column.name].to_numpy(dtype=float)[row]
            found, differs = _over_the_hour(column, values, group, np.abs(energy), share, of_the_row)
            hourly[column.name] = found.astype(bool) if column.kind == "flag" else found
            message = f"{column.name} changes within an hour, which takes the value of its largest part."
            _flag(
                parts,
                times,
                heads[differs],
                "differs_within_hour",
                message,
                "Give the hour one value.",
                "warning",
            )
    if not any(one.timing.file.unread for one in times):
        _name_the_gaps(parts, times, hourly, np.bincount(group, share), group, row, starts, ends, timezone)
    return pd.concat([hourly, frame[~is_timed]]) if not is_timed.all() else hourly


def _are_megawatts(times: RowTimes) -> np.ndarray:
    """For each row, whether its energy is given as a rate. It matters unless the row lasts just an hour."""
    file = times.timing.file
    place, minutes = file.places["mwh"], (times.ends - times.starts) / _MINUTE
    texts, which = stated_measures(file, place)
    measures = [measure_of(text) for text in texts]
    is_power = np.array([bool(measure and measure.is_power) for measure in measures], dtype=bool)[which]
    is_unsaid = np.array([not text for text in texts], dtype=bool)[which] & (minutes != 60) & (minutes > 0)
    message = "The row does not last an hour, and nothing says whether this is MW or MWh."
    remedy = (
        "Put MW in the header or the title if it is an average rate, or MWh if it is the row's whole energy."
    )
    file.flag(is_unsaid, place, "wrong_unit", message, remedy)
    if is_unsaid.any():
        file.unread.add("mwh")
    lengths = np.unique(minutes[minutes > 0])
    what = (
        f"{lengths[0]:g}-minute rows"
        if len(lengths) == 1 and lengths[0] <= 60
        else "rows spread over their hours"
    )
    file.note(
        f"{what}, {'MW averaged' if is_power.all() else 'MWh added' if not is_power.any() else 'MW or MWh'}"
    )
    if not is_unsaid.any():
        message = "This is read as the energy of the whole block, and divided among its hours."
        remedy = "If it is the energy of each hour, name the column MW."
        file.warn(~is_power & (minutes > 60), place, "block_energy_divided", message, remedy)
    first, last = times.timing.first, times.timing.last
    if last and first.is_numbered and first.edge == "beginning" and last.role != "hour_beginning":
        message = "These numbers are read as times of day, so that 7 to 22 is the hours ending 8 to 22."
        remedy = "If they are hours ending, name the columns Start HE and End HE. If not, write 07:00."
        is_bare = ~file.matches(first.hour_place, lambda text: ":" in text or "m" in text or "hb" in text)
        file.warn(is_bare & (minutes > 60), first.hour_place, "doubtful_clock", message, remedy)
    if last and last.date_place != last.hour_place and not last.is_days:
        message = "This is read as one stretch, nights included, and not as the same hours on each day."
        is_long = (minutes > 24 * 60) & (minutes % (24 * 60) > 60) & (minutes % (24 * 60) < 23 * 60)
        file.warn(
            is_long,
            last.date_place,
            "doubtful_clock",
            message,
            "For the same hours each day, give each day a row.",
        )
    return is_power


def _sound_rows(
    parts: Parts, times: Sequence[RowTimes], starts: np.ndarray, ends: np.ndarray, ids: np.ndarray
) -> np.ndarray:
    """The positions of the rows that can be added up, by id and then by time."""
    message = "The row ends before it starts, or when it starts."
    remedy = "Correct the end. A row that runs past midnight ends on the next date."
    _flag(parts, times, np.flatnonzero(ends <= starts), "span_ends_before_start", message, remedy)
    if parts.table.name != "generation":
        negative = np.flatnonzero(parts.frame["mwh"].to_numpy() < 0)
        remedy = "Drop the sign if it only marks the direction. Flow the other way is another transaction."
        _flag(parts, times, negative, "out_of_range", "The row's energy is below zero.", remedy)
    rows = np.flatnonzero((ends > starts) & (ids >= 0))
    rows = rows[np.lexsort((starts[rows], ids[rows]))]
    overlaps = (starts[rows[1:]] < ends[rows[:-1]]) & (ids[rows[1:]] == ids[rows[:-1]])
    if overlaps.any():
        message = f"The row's time overlaps that of {parts.cite(rows[overlaps.argmax()])}."
        remedy = (
            "If one is a copy or was replaced, keep the right one. If both count, give the shared time one "
            "row with their sum. If the clocks went back between them, add each row's zone or a DST flag."
        )
        _flag(parts, times, rows[1:][overlaps], "rows_overlap", message, remedy)
    return rows[np.r_[True, ~overlaps][: len(rows)]]


def _over_the_hour(
    column: Column,
    values: np.ndarray,
    group: np.ndarray,
    energy: np.ndarray,
    share: np.ndarray,
    of_the_row: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """A column's value for each hour, and whether it is one that cannot be averaged and yet differs.

    Amounts are added, rates are weighted by energy, and limits by time.
    """
    is_given = ~np.isnan(values)
    given, agrees = np.bincount(group, is_given) > 0, np.zeros(group.max(initial=-1) + 1, dtype=bool)
    filled = np.where(is_given, values, 0)
    weight = np.where(np.bincount(group, energy)[group] > 0, energy, share)
    if column.name in _AMOUNTS:
        return np.where(given, np.bincount(group, filled * of_the_row).round(9), np.nan), agrees
    by_hour = pd.Series(values).groupby(group)
    low, high = by_hour.min().to_numpy(), by_hour.max().to_numpy()
    if column.name.endswith(("_per_mwh", "_mw")):
        is_rate = column.name.endswith("_per_mwh")
        weight = weight if is_rate else share * is_given
        with np.errstate(invalid="ignore"):
            mean = (np.bincount(group, filled * weight) / np.bincount(group, weight)).round(9)
        has_blank = np.bincount(group, weight * ~is_given) > 0
        mean = np.where((low == high) & ~has_blank, low, mean)
        return np.where(given & (~has_blank | (column.name in _BLANK_IS_ZERO)), mean, np.nan), agrees
    largest = pd.Series(np.where(is_given, weight, -1)).fillna(0).groupby(group).idxmax().to_numpy()
    counted = pd.Series(np.where(weight > 0, values, np.nan)).groupby(group)
    return values[largest], (counted.max() > counted.min()).to_numpy()


def _name_the_gaps(
    parts: Parts,
    times: Sequence[RowTimes],
    hourly: pd.DataFrame,
    covered: np.ndarray,
    group: np.ndarray,
    row: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    timezone: str,
) -> None:
    """A block may start or stop at any minute, but in a run of intervals a gap may be a row lost."""
    is_run = parts.table.name in ("generation", "native_load") or any(
        one.timing.last is None for one in times
    )
    is_run |= len(np.unique(ends[row] - starts[row])) == 1 and len(row) > 1.5 * len(covered)
    short = np.flatnonzero((covered < 1 - 1e-9) & is_run)
    named = []
    for number in short[:_GAPS_NAMED]:
        rows, hour = row[group == number], hourly["hour_start_utc"].to_numpy()[number]
        gaps = zip([hour, *ends[rows]], [*starts[rows], hour + _HOUR], strict=True)
        since, until = (
            pd.Timestamp(edge).tz_localize(UTC).tz_convert(ZoneInfo(timezone))
            for edge in next(gap for gap in gaps if gap[0] < gap[1])
        )
        owner = "".join(
            f"{hourly[name].iloc[number]} " for name in parts.table.key if name != "hour_start_utc"
        )
        named.append(f"{owner}{since:%Y-%m-%d %H:%M} to {until:%H:%M}")
    more = f"; and more, in {len(short) - _GAPS_NAMED:,} other hours" if len(short) > _GAPS_NAMED else ""
    message = f"Intervals are missing, and count as no energy: {'; '.join(named)}{more}."
    remedy = (
        "Add their rows, with 0 for none. Rows that each stand for a whole hour need a file of their own."
    )
    heads = row[np.searchsorted(group, short)]
    names = [name for name in parts.table.key if name != "hour_start_utc"]
    ids = hourly[names[0]].to_numpy() if names else np.zeros(len(hourly))
    lone = pd.Series((np.bincount(group) == 1) & (covered < 1)).groupby(ids).agg(["all", "size"])
    seems_hourly = (lone["all"] & (lone["size"] > 2)).any() and all(one.timing.last is None for one in times)
    _flag(parts, times, heads, "missing_intervals", message, remedy, "error" if seems_hourly else "warning")


def _flag(
    parts: Parts,
    times: Sequence[RowTimes],
    positions: np.ndarray,
    code: str,
    message: str,
    remedy: str,
    severity: Severity = "error",
) -> None:
    for one, is_faulty in zip(times, parts.by_file(positions), strict=True):
        file = one.timing.file
        file.flag(is_faulty, one.timing.first.hour_place, code, message, remedy, severity)
        if severity == "error" and is_faulty.any():
            file.unread.update(("mwh", "hour_start_utc"))
