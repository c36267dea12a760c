"""Hours on the pool's clock.

Inside the product an hour is the instant of its start, in UTC with no zone attached. People write it as
a date and an hour ending, 1 to 24. The hour that the spring change skips does not exist, and the hour
that the autumn change repeats is marked with a star: `2025-11-02 2*`.
"""

import re
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd

from ecr_assets.errors import UserError

_HOUR = timedelta(hours=1)
_WRITTEN_HOUR = re.compile(
    r"(\d{4}-\d\d-\d\d)[\s,]+(?:HE\s*)?(\d{1,2})(?::00)?\s*([*X])?", re.IGNORECASE | re.ASCII
)


def day_hours(day: date, timezone: str) -> list[datetime]:
    """The start of each of a day's 23, 24 or 25 hours."""
    start, end = _midnight(day, timezone), _midnight(day + timedelta(days=1), timezone)
    return [start + n * _HOUR for n in range((end - start) // _HOUR)]


def has_whole_hours(day: date, timezone: str) -> bool:
    """False on a day when the clocks change by part of an hour."""
    return not (_midnight(day + timedelta(days=1), timezone) - _midnight(day, timezone)) % _HOUR


def month_bounds(month: str, timezone: str) -> tuple[datetime, datetime]:
    """The start of a month such as `2025-07`, and the start of the next."""
    first = date.fromisoformat(f"{month}-01")
    following = (first + timedelta(days=31)).replace(day=1)
    return _midnight(first, timezone), _midnight(following, timezone)


def month_hours(month: str, timezone: str) -> pd.DataFrame:
    """Every hour of a month such as `2025-07`, in order.

    The columns are `hour_start_utc`, `operating_date`, `hour_ending` and `is_repeated_hour`.
    """
    starts = pd.date_range(*month_bounds(month, timezone), freq="h", inclusive="left", unit="us")
    local = starts.tz_localize(UTC).tz_convert(ZoneInfo(timezone)).tz_localize(None)
    return pd.DataFrame(
        {
            "hour_start_utc": starts,
            "operating_date": local.normalize(),
            "hour_ending": local.hour.astype("int64") + 1,
            "is_repeated_hour": local.duplicated(),
        }
    )


def on_clock(hour_start_utc: datetime, timezone: str) -> tuple[date, int, bool]:
    """An hour's date, its hour ending, and whether it is the repeated one."""
    instant = datetime(*hour_start_utc.timetuple()[:6], tzinfo=UTC)
    local = instant.astimezone(ZoneInfo(timezone))
    return local.date(), local.hour + 1, bool(local.fold)


def format_hour(hour_start_utc: datetime, timezone: str) -> str:
    """An hour as people write it, such as `2025-07-04 14` or `2025-11-02 2*`."""
    day, hour_ending, is_repeated = on_clock(hour_start_utc, timezone)
    return f"{day} {hour_ending}{'*' if is_repeated else ''}"


def parse_hour(text: str, timezone: str) -> datetime:
    """The start of the hour written as `2025-07-04 14`, `2025-07-04 HE14` or `2025-11-02 2*`."""
    written = _WRITTEN_HOUR.fullmatch(text.strip())
    try:
        day = date.fromisoformat(written[1] if written else "")
        hours = day_hours(day, timezone)
    except (ValueError, OverflowError):
        written = None
    if written is None:
        raise UserError(
            f"{text!r} is not an hour. Give a date and an hour ending, such as '2025-07-04 14'; "
            "the repeated autumn hour is '2025-11-02 2*'."
        )
    for hour in hours:
        if on_clock(hour, timezone) == (day, int(written[2]), bool(written[3])):
            return hour
    endings = " ".join(format_hour(hour, timezone).split()[1] for hour in hours)
    raise UserError(f"There is no hour {text!r} in {timezone}. That day's hours ending are {endings}.")


def _midnight(day: date, timezone: str) -> datetime:
    local = datetime(day.year, day.month, day.day, tzinfo=ZoneInfo(timezone))
    return local.astimezone(UTC).replace(tzinfo=None)
