"""The figures of a pool's own against which its other numbers are held."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ecr_core.checks.facts import HIGH_TO_OUTPUT, Facts, look_up
from ecr_core.checks.neighbors import Yardstick
from ecr_core.tables.inputs import FUELLED_KINDS

USUAL_FUEL_CENTS = (30, 6_000)
_FUEL = "fuel_151_cents_per_mmbtu"
_MMBTU_PER_MWH = 10  # a round heat rate


def _size(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    return look_up(facts.size_mw, rows["unit"])


def _output(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    return np.asarray(np.fmax(look_up(facts.running["peak_mwh"], rows["unit"]), rows["normal_low_mw"]))


def _source(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    sizes = (look_up(one, rows["source"]) for one in (facts.size_mw, facts.largest_schedule_mwh))
    return np.asarray(np.fmax(*sizes))


def _schedule(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    return look_up(facts.largest_schedule_mwh, rows["transaction"])


def _pool(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    return np.full(len(rows), np.fmax(facts.output_mwh, 0).sum(axis=1).max() or np.nan)


def _largest_unit(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    return np.full(len(rows), facts.units["normal_high_mw"].max())


def _fuel_cost(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    """Dollars a MWh, at the median of the running units' rates, or else of the dated prices."""
    monthly = facts.estimates[_FUEL].reindex(facts.running_of(*FUELLED_KINDS))
    for cents in (monthly, facts.inputs.fuel_prices[_FUEL]):
        if len(usual := _usual(cents)):
            return np.full(len(rows), usual.median() / 100 * _MMBTU_PER_MWH)
    return np.full(len(rows), np.nan)


def _monthly_fuel(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    return look_up(_usual(facts.estimates[_FUEL]), rows["unit"])


def _usual(cents: "pd.Series[float]") -> "pd.Series[float]":
    """A fuel rate that is itself in doubt is no yardstick."""
    return cents[cents.between(*USUAL_FUEL_CENTS)]


def monthly_estimate(column: str, factor: float) -> Yardstick:
    def of(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
        return look_up(facts.estimates[column], rows["unit"])

    return Yardstick(
        "the estimate", "the estimate was {other}", of, (1 / factor, factor), code="actual_far_from_estimate"
    )


def own_estimate(column: str) -> Yardstick:
    return replace(monthly_estimate(column, 4), of=lambda _, rows: rows[column].to_numpy())


SIZE = Yardstick("the unit's size in MW", "the unit's size is {other} MW", _size, (1 / 900, 3), share=1)
SOURCE = Yardstick(
    "the source's size in MW", "the source's size is {other} MW", _source, (1 / 900, 10), share=0.99
)
OUTPUT = Yardstick(
    "the unit's highest output", "it ran at no more than {other} MW", _output, (0, HIGH_TO_OUTPUT), share=1
)
START_UP = replace(SIZE, multiples=(0.02, 300), share=0)
OIL = replace(SIZE, multiples=(0.01, 100), share=0)
SCHEDULE = Yardstick(
    "the delivery's largest schedule",
    "its largest schedule is {other} MWh",
    _schedule,
    (1 / 900, 10),
    share=0.99,
)
POOL = Yardstick(
    "the whole pool's highest output",
    "the whole pool's highest output is {other} MWh",
    _pool,
    (0, 5),
    share=0.99,
)
LARGEST_UNIT = Yardstick(
    "the size of the largest unit that has limits",
    "the largest unit that has limits is of {other} MW",
    _largest_unit,
    (0, 10),
)
ENERGY_PRICE = Yardstick(
    "a typical unit's fuel cost per MWh",
    "a typical unit's fuel costs about {other} dollars per MWh",
    _fuel_cost,
    (1 / 20, 20),
    ordinary=(0.4, 4),
)
CHARGE = replace(ENERGY_PRICE, multiples=(1 / 500, 7), ordinary=(0.01, 2.5))
FIXED_RATE = replace(ENERGY_PRICE, multiples=(1 / 30, 30))
MONTHLY_FUEL = Yardstick(
    "the unit's rate in `fuel_estimated`", "its rate in fuel_estimated is {other}", _monthly_fuel, (1 / 8, 8)
)
