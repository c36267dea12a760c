"""Rules on a month as a whole: which hours are there or there twice, and whether it is too large."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from ecr_assets import clock
from ecr_assets.inputs import limits
from ecr_assets.inputs.sniff.evidence import InputFile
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


def days_are_all_there(
    files: Sequence[InputFile], present: "pd.Series[pd.Timestamp]", timezone: str
) -> Iterator[Finding]:
    """With one file a day, a day that has generation and no schedules or load is likely a file lost."""
    periods = [file.period for file in files]
    is_daily = len(periods) > 1 and all(period and period.first == period.last for period in periods)
    if not is_daily or files[0].table.name not in ("mho_schedules", "native_load"):
        return
    days = {clock.on_clock(hour, timezone)[0] for hour in present.dropna().unique()}
    if lacking := sorted(days - {period.first for period in periods if period}):
        yield Finding(
            severity="warning",
            code="missing_day",
            table=files[0].table.name,
            path=files[0].path,
            message=f"The table comes a day at a time, and has nothing for {', '.join(map(str, lacking))}.",
            remedy="Add each day's file, with only a header if the day has no rows.",
        )


def workbooks_show_their_styles(files: Sequence[InputFile]) -> Iterator[Finding]:
    """Said once for the month, since it is true of every file in those formats."""
    paths = list(dict.fromkeys(file.path for file in files if file.grid.appearance.has_only_values))
    if paths:
        yield Finding(
            severity="warning",
            code="values_only",
            path=paths[0] + (f" and {len(paths) - 1} more" if len(paths) > 1 else ""),
            message="In an .xls or .xlsb workbook only the values can be seen. A row that is struck through "
            "or hidden is read, and a cell with an error is read as blank.",
            remedy="If it has any of those, save it as .xlsx.",
        )


def explain_duplicate(finding: Finding, frame: pd.DataFrame, timezone: str) -> Finding:
    """Adds what only the reader knows: the pool's clock, and that it can add up intervals itself."""
    hour, remedy = finding.hour_start_utc, finding.remedy
    near = [] if hour is None else [hour + timedelta(hours=n) for n in (-1, 1, 2)]
    if any(clock.on_clock(one, timezone)[2] for one in near):
        remedy = (
            "The clocks go back on this day, so it has 25 hours. Write the repeated one as 2*, after hour 2, "
            "or add a DST flag column."
        )
    elif hour is not None and "mwh" in frame:
        remedy = f"If the rows are intervals of the hour, number them in a column Interval. {remedy}"
    return replace(finding, remedy=remedy)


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
