"""Rows of the database and of the engine's frames, as plain values."""

from typing import Any

import pandas as pd

Row = dict[str, Any]

_HOURS_LISTED = 5


def rows_of(frame: pd.DataFrame) -> list[Row]:
    """With None for a blank."""
    values, names = frame.to_numpy(dtype=object, copy=True), frame.columns.tolist()
    values[pd.isna(values)] = None
    return [dict(zip(names, row, strict=True)) for row in values.tolist()]


def most_of(hours: pd.DataFrame, usd: "pd.Series[float]") -> list[Row]:
    """The hours with the most dollars. Those equal to the cent come in the order of time, not of noise."""
    return rows_of(hours.loc[usd.dropna().round(2).nlargest(_HOURS_LISTED).index])
