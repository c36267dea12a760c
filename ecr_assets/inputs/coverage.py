"""Rules on a month as a whole: which of its hours are there, and whether it is within the limits."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ecr_assets import clock
from ecr_assets.inputs import limits
from ecr_core.checks.finding import Finding

_GAPS_NAMED = 5


def hours_are_all_there(present: "pd.Series[pd.Timestamp]", month: str, timezone: str) -> Iterator[Finding]:
    """`present` are the hours of generation."""
    hours = pd.DatetimeIndex(clock.month_hours(month, timezone)["hour_start_utc"])
    places = np.flatnonzero(hours.isin(present.unique()))
    if len(places) in (0, len(hours)):
        return

    def between(first: int, last: int) -> str:
        return " to ".join(clock.format_hour(hours[place], timezone) for place in sorted({first, last}))

    if places[0] > 0 or places[-1] < len(hours) - 1:
        yield Finding(
            severity="warning",
            code="partial_month",
            table="generation",
            message=f"The month is partial: it has {len(places)} of its {len(hours)} hours, "
            f"from {between(places[0], places[-1])}.",
            remedy="That is normal for a month to date. Otherwise add the other hours.",
        )
    gaps = np.flatnonzero(np.diff(places) > 1)
    if len(gaps):
        named = "; ".join(between(places[gap] + 1, places[gap + 1] - 1) for gap in gaps[:_GAPS_NAMED])
        more = f"; and {len(gaps) - _GAPS_NAMED} more gaps" if len(gaps) > _GAPS_NAMED else ""
        yield Finding(
            severity="warning",
            code="missing_hours",
            table="generation",
            message=f"Hours are missing inside the month, and are not costed: {named}{more}.",
            remedy="Add their rows.",
        )


def sizes_are_within_limits(
    frames: Mapping[str, pd.DataFrame], month: str, timezone: str
) -> Iterator[Finding]:
    begin, end = (np.datetime64(instant) for instant in clock.month_bounds(month, timezone))
    for table, frame in frames.items():
        if table in ("units", "transactions"):
            what, size, limit = (
                table,
                len(frame),
                limits.MAX_UNITS if table == "units" else limits.MAX_TRANSACTIONS,
            )
        elif table == "loss_coefficients":
            what, size, limit = "axes", len(set(frame["axis"].dropna()) - {"B00"}), limits.MAX_AXES
        elif table == "heat_rates":
            size = max(frame["unit"].value_counts(), default=0)
            what, limit = "curves for one unit", limits.MAX_CURVES_OF_A_UNIT
        elif "from_hour_start_utc" in frame:
            first = np.maximum(frame["from_hour_start_utc"].to_numpy(), begin)
            last = np.minimum(frame["to_hour_start_utc"].to_numpy(), end)
            size = int(np.fmax((last - first) / np.timedelta64(1, "h") + 1, 0).sum())
            what, limit = "hours in its spans", limits.MAX_SPAN_HOURS
        else:
            continue
        if size > limit:
            message = f"The table has {size:,} {what}, and the limit is {limit:,}."
            yield Finding(code="too_large", table=table, message=message, remedy="Remove what is not in use.")
