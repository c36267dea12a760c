"""Gives spans their first and last hours, and checks the ends of dated prices."""

import numpy as np
import pandas as pd

from ecr_assets.inputs.apply.months import Month, RowTimes
from ecr_assets.inputs.findings import FileLog, error, warning
from ecr_assets.inputs.formats.column import CellColumn

_HOUR = np.timedelta64(1, "h")
_FROM, _TO = "from_hour_start_utc", "to_hour_start_utc"
# What a part of an hour scales in each table of spans, and its value if it is blank.
_SCALED = {"outages": ("mw", np.nan), "direct_allocations": ("percent", 100)}
_INSIDE_AN_HOUR = error(
    "not_an_hour",
    "This span starts or ends inside an hour, and a unit is kept on for whole hours.",
    "Give the first and the last whole hour that the buyer pays for.",
)
_HOLDS_PAST_ITS_END = warning(
    "doubtful_clock",
    "This price holds past its end, until the unit's next row or the end of the month.",
    "Add a row with the price that holds from then on.",
)


def as_spans(
    frame: pd.DataFrame, times: RowTimes, cells: CellColumn, month: Month, log: FileLog
) -> pd.DataFrame:
    """A span that starts or ends inside an hour gives that hour a row of its own, scaled to its part."""
    starts, ends, _ = times
    whole_from, whole_to = starts + (month.begin - starts) % _HOUR, ends - (ends - month.begin) % _HOUR
    is_ragged = ((whole_from > starts) | (whole_to < ends)) & (ends > starts)
    frame = frame.assign(**{_FROM: whole_from, _TO: whole_to - _HOUR})
    if not is_ragged.any():
        return frame
    if log.table not in _SCALED:
        log.add_cells(_INSIDE_AN_HOUR, cells, is_ragged, _FROM, _TO)
        return frame
    name, if_blank = _SCALED[log.table]
    amounts = frame[name].fillna(if_blank).to_numpy() if name in frame else np.full(len(frame), if_blank)
    edges = []
    for hour, part, is_there in (
        (whole_from - _HOUR, np.minimum(whole_from, ends) - starts, whole_from > starts),
        (whole_to, ends - whole_to, (whole_to < ends) & (whole_to >= whole_from)),
    ):
        scaled = {_FROM: hour, _TO: hour, name: (amounts * (part / _HOUR)).round(9)}
        edges.append(frame.assign(**scaled)[is_ragged & is_there])
    log.note_change(f"{name} scaled in the hours that a span covers in part")
    whole = frame[~is_ragged | (whole_to > whole_from)]
    return pd.concat([edges[0], whole, edges[1]]).sort_index(kind="stable")


def check_price_ends(
    frame: pd.DataFrame, times: RowTimes, ends: CellColumn, month: Month, log: FileLog
) -> None:
    """A dated price holds until the unit's next row, whatever end the file gives it."""
    rows = pd.DataFrame({"unit": frame["unit"].to_numpy(), "start": times.starts}).sort_values("start")
    until = rows.groupby("unit", dropna=False)["start"].shift(-1).fillna(pd.Timestamp(month.end))
    log.add_cells(_HOLDS_PAST_ITS_END, ends, times.ends < until.sort_index().to_numpy())
