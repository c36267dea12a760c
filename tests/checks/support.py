"""Months to plant faults in. Each case is read once, and changed in memory."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from ecr_assets.inputs import open_pool, read_month
from ecr_core.checks import check_month

CASES = Path(__file__).parents[1] / "cases"
HOUR = "hour_start_utc"


@cache
def reading(name):
    pool = open_pool(CASES / name / "pool")
    return read_month(pool, pool.months()[0])


def case(name):
    return reading(name).inputs


def changed(inputs, table, row, **values):
    """Sets cells of the row with that number in its file. A new number adds a copy of the last row."""
    frame = getattr(inputs, table).copy()
    if row not in frame.index:
        frame = pd.concat([frame, frame.tail(1).set_axis([row])])
    for column, value in values.items():
        frame.loc[row, column] = value
    return replace(inputs, **{table: frame})


def without(inputs, table, query):
    frame = getattr(inputs, table)
    return replace(inputs, **{table: frame[~frame.eval(query)]})


def found(inputs):
    return [f"{one.severity} {one.code} {one.table} {one.row}" for one in check_month(inputs)]


def hours(count):
    return pd.date_range("2024-01-01 05:00", periods=count, freq="h")


def hourly(name, series, count):
    """An hourly table from each id's MWh, repeated to fill the hours. A NaN is no row."""
    frames = [
        pd.DataFrame({HOUR: hours(count), name: one, "mwh": np.resize(np.array(mwh, dtype=float), count)})
        for one, mwh in series.items()
    ]
    return pd.concat(frames, ignore_index=True).dropna()


def days(count, *, cedar=(100,), sale=(50,)):
    """The three units of the case `stack` for some days, with Cedar's output and a sale's MWh by hour."""
    return replace(
        case("stack"),
        generation=hourly("unit", {"Alder": [600], "Birch": [400], "Cedar": cedar}, 24 * count),
        mho_schedules=hourly("transaction", {"A": sale}, 24 * count).assign(sequence=1),
    )
