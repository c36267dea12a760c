"""A data frame's rows as plain values, to be shown."""

from datetime import datetime
from decimal import Decimal
from typing import Any

import pandas as pd


def plain_rows(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Numbers are rounded to what a person reads, times become text, and blanks become None."""
    names = [str(name) for name in frame.columns]
    return [dict(zip(names, map(_plain, row), strict=True)) for row in frame.astype(object).to_numpy()]


def _plain(value: Any) -> Any:
    if pd.isna(value):
        return None
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, float | Decimal):
        number = float(value)
        return round(number, 4 if abs(number) >= 1 else 6) + 0.0
    return value if isinstance(value, bool | int) else str(value)
