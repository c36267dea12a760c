"""Seeded months of a few units, which were not run by their curves."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ecr_core import MonthInputs
from tests.core.support import HOUR, table

HOURS = pd.date_range(HOUR, periods=12, freq="h")
UNITS = [f"U{number}" for number in range(6)]


def each_hour(column, names, **values):
    rows = pd.MultiIndex.from_product([HOURS, names], names=["hour_start_utc", column]).to_frame(index=False)
    return rows.assign(**{name: np.resize(value, len(rows)) for name, value in values.items()})


def plain_month(seed):
    """Two sales, no losses, and output anywhere between the limits."""
    random = np.random.default_rng(seed)
    high = random.integers(150, 600, len(UNITS)).astype(float)
    low = (high * random.uniform(0.2, 0.4, len(UNITS))).round()
    output = low + (high - low) * random.uniform(0.3, 1, (len(HOURS), len(UNITS)))
    limits = {"normal_low_mw": low, "normal_high_mw": high, "emergency_min_mw": low * 0.7}
    curves = {"a": high, "b": random.uniform(8, 10, len(UNITS)), "c": random.uniform(1, 3, len(UNITS)) / high}
    sold = random.uniform(5, 60, (len(HOURS), 2)).round(1)
    return MonthInputs(
        units=pd.DataFrame({"unit": UNITS, "kind": "thermal", "axis": ["N", "S"] * 3, **limits}),
        owners=pd.DataFrame({"unit": UNITS, "member": "East", "percent": 100}),
        heat_rates=pd.DataFrame({"unit": UNITS, **curves}),
        transactions=table(
            "transaction direction company axis; A delivery Acme -; B delivery Bolt -; P receipt Penn N",
            type="firm",
        ),
        generation=each_hour("unit", UNITS, mwh=output.round(1)),
        mho_schedules=each_hour("transaction", ["A", "B"], mwh=sold, sequence=[2, 1] * len(HOURS)),
        fuel_estimated=pd.DataFrame(
            {"unit": UNITS, "fuel_151_cents_per_mmbtu": random.integers(180, 260, len(UNITS))}
        ),
        load_ratios=table("member mlr; East 1"),
    )


def awkward_month(seed):
    """Losses, a purchase, an exclusion, low load, direct energy beyond the schedule, and spinning."""
    month, random = plain_month(seed), np.random.default_rng(seed + 1000)
    schedules = month.mho_schedules.copy()
    schedules["mwh"] *= random.choice([1, 1, 9], len(schedules))
    bought = each_hour("transaction", ["P"], mwh=40, fuel_usd_per_mwh=random.uniform(15, 35, len(HOURS)))
    first, last = ({"from_hour_start_utc": HOURS[n], "to_hour_start_utc": HOURS[n + 3]} for n in (0, 6))
    return replace(
        month,
        mho_schedules=pd.concat([schedules, bought], ignore_index=True),
        loss_coefficients=table("axis term coefficient; N N 0.001; N S 0.0002; S N 0.0002; S S 0.0015"),
        exclusions=table("transaction source; B U1"),
        direct_allocations=table("transaction source; A U0", **first),
        spinning_requests=table("transaction unit mwh; B U2 20", **last),
    )
