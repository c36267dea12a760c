"""A month with its generation in five-minute rows, on which `ecr check` is timed."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ecr_assets.inputs import open_pool, read_month

_INTERVALS = 12
_SWING = 0.01  # of an hour's output, so that nearly every row has a number of its own


def in_five_minute_rows(pool: Path, folder: Path) -> Path:
    """A copy of the pool, in which each hour's intervals average to its output, to rounding."""
    opened = open_pool(pool)
    month = opened.months()[0]
    hourly = read_month(opened, month).inputs.generation.dropna(axis=1, how="all")
    copy = shutil.copytree(pool, folder, copy_function=shutil.copyfile)
    path = open_pool(copy).files(month)["generation"]
    path.parent.chmod(0o700)
    path.unlink()
    with path.with_suffix(".csv").open("w", newline="") as file:
        for number, rows in enumerate(_intervals(hourly, opened.timezone)):
            rows.to_csv(file, index=False, header=number == 0)
    return copy


def _intervals(hourly: pd.DataFrame, timezone: str) -> Iterator[pd.DataFrame]:
    """An hour at a time, as a meter system writes them."""
    for hour, rows in hourly.groupby("hour_start_utc"):
        ends = pd.date_range(str(hour), periods=_INTERVALS + 1, freq="5min", tz="UTC")[1:]
        stamps = [end.isoformat() for end in ends.tz_convert(timezone)]
        swing = np.linspace(-_SWING, _SWING, _INTERVALS).repeat(len(rows))
        each = pd.concat([rows.drop(columns="hour_start_utc")] * _INTERVALS).rename(columns={"mwh": "MW"})
        each["MW"] += (each["MW"] * swing).round(2)
        each["base_loaded"] = np.where(each["base_loaded"], "yes", "")
        if "oil_gallons" in each:
            each["oil_gallons"] /= _INTERVALS
        each.insert(0, "Interval End", np.repeat(stamps, len(rows)))
        yield each
