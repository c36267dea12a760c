"""Keeps the rows that touch the month, and gives spans their first and last hours."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from ecr_assets import clock
from ecr_assets.inputs.times.hours import RowTimes

_HOUR, _NOTHING = np.timedelta64(1, "h"), np.timedelta64(0, "h")
_FROM, _TO = "from_hour_start_utc", "to_hour_start_utc"
# What a part of an hour scales in each table of spans, and its value if it is blank.
_SCALED = {"outages": ("mw", np.nan), "direct_allocations": ("percent", 100)}


def within_the_month(times: RowTimes, month: str, pool_months: Collection[str], timezone: str) -> RowTimes:
    """A file in the root may also hold the rows of the pool's other months; they are left for those."""
    timing, starts, ends = times
    file, first = timing.file, timing.first

    def touch(month: str, margin: np.timedelta64 = _NOTHING) -> np.ndarray:
        begin, end = (np.datetime64(instant) for instant in clock.month_bounds(month, timezone))
        return np.asarray(~((ends <= begin - margin) | (starts >= end + margin)) | (ends <= starts))

    is_outside = ~touch(month)
    is_elsewhere = is_outside & (file.table.name == "fuel_prices" or (file.is_in_root and file.is_of_spans))
    if file.is_in_root and is_outside.any():
        is_elsewhere |= is_outside & np.any([touch(other) for other in pool_months], axis=0)
    begin, end = (np.datetime64(instant) for instant in clock.month_bounds(month, timezone))
    spills = is_outside & ~is_elsewhere
    if spills.any():  # a month on another clock reaches a few hours into the next one or the last
        offsets = {hour.zone for hour in first.read} - {None, timezone}
        spills &= bool(offsets) and not is_outside.all() and touch(month, 12 * _HOUR)
    if not file.is_of_spans and not file.is_in_root and file.table.name != "fuel_prices":
        reaches_out = spills | (~is_outside & ((starts < begin) | (ends > end)))
        message = f"On the pool's clock this row has time outside {month}, which is not costed in it."
        remedy = "Make sure that the other month's files have that time too."
        file.warn(reaches_out, first.hour_place, "hours_of_another_month", message, remedy)
    is_elsewhere |= spills
    is_stray = is_outside & ~is_elsewhere
    if is_stray.any():
        message = f"This {'whole span' if file.is_of_spans else 'hour'} lies outside {month}."
        remedy = "Correct the date, or move the row to its own month's folder."
        file.flag(is_stray, first.date_place, "outside_month", message, remedy, by_value=is_stray.sum() < 10)
        file.unread.add(first.name)
        starts = np.where(is_stray, np.datetime64("NaT"), starts)
    if is_elsewhere.any():
        file.note(f"rows of other months left out: {is_elsewhere.sum():,}")
        file.keep(~is_elsewhere)
        starts, ends = starts[~is_elsewhere], ends[~is_elsewhere]
    return RowTimes(timing, starts, ends)


def as_spans(frame: pd.DataFrame, times: RowTimes, month: str, timezone: str) -> pd.DataFrame:
    """A span that starts or ends inside an hour gives that hour a row of its own, scaled to its part."""
    timing, starts, ends = times
    file, origin = timing.file, np.datetime64(clock.month_bounds(month, timezone)[0])
    whole_from, whole_to = starts + (origin - starts) % _HOUR, ends - (ends - origin) % _HOUR
    is_ragged = ((whole_from > starts) | (whole_to < ends)) & (ends > starts)
    frame = frame.assign(**{_FROM: whole_from, _TO: whole_to - _HOUR})
    if not is_ragged.any():
        return frame
    if file.table.name not in _SCALED:
        message = "This span starts or ends inside an hour, and a unit is kept on for whole hours."
        remedy = "Give the first and the last whole hour that the buyer pays for."
        file.flag(is_ragged, timing.first.hour_place, "not_an_hour", message, remedy)
        file.unread.update((_FROM, _TO))
        return frame
    name, if_blank = _SCALED[file.table.name]
    amounts = frame[name].fillna(if_blank).to_numpy() if name in frame else np.full(len(frame), if_blank)
    edges = []
    for hour, part, is_there in (
        (whole_from - _HOUR, np.minimum(whole_from, ends) - starts, whole_from > starts),
        (whole_to, ends - whole_to, (whole_to < ends) & (whole_to >= whole_from)),
    ):
        scaled = {_FROM: hour, _TO: hour, name: (amounts * (part / _HOUR)).round(9)}
        edges.append(frame.assign(**scaled)[is_ragged & is_there])
    file.note(f"{name} scaled in the hours that a span covers in part")
    whole = frame[~is_ragged | (whole_to > whole_from)]
    return pd.concat([edges[0], whole, edges[1]]).sort_index(kind="stable")


def check_price_ends(frame: pd.DataFrame, times: RowTimes, month: str, timezone: str) -> None:
    """A dated price holds until the unit's next row, whatever end the file gives it."""
    timing, starts, ends = times
    file = timing.file
    if timing.last and len(frame):
        rows = pd.DataFrame({"unit": frame["unit"].to_numpy(), "start": starts}).sort_values("start")
        month_end = clock.month_bounds(month, timezone)[1]
        until = (
            rows.groupby("unit", dropna=False)["start"].shift(-1).fillna(month_end).sort_index().to_numpy()
        )
        message = "This price holds past its end, until the unit's next row or the end of the month."
        remedy = "Add a row with the price that holds from then on."
        file.warn(ends < until, timing.last.hour_place, "doubtful_clock", message, remedy)
    header = file.layout.heeded[timing.first.hour_place]
    if timing.first.is_days and "gas" in header.lower():
        message = "Each price is read as starting at midnight, but a gas day starts at 9:00 Central time."
        remedy = "Add a column hour_ending with the first hour of the gas day on the pool's clock, or 1."
        file.warn_header(header, "doubtful_clock", message, remedy)
