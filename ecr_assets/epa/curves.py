"""A unit's limits and heat-rate curve, from the hours that it ran."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ecr_core.arrays import Floats

Shape = Literal["quadratic", "line", "average"]

_POWERS: dict[Shape, list[int]] = {"quadratic": [0, 1, 2], "line": [0, 1], "average": [1]}
_LOW_QUANTILE = 0.05
_WARMING_UP = 0.15  # of the high; a steam unit can take a day at 1 MW to start
_HOURS_HELD = 24  # a level that a unit keeps this long is not a start or a stop
_JITTER = 0.05  # of the high; the band in which a unit that is parked wanders
_LONGEST_PEAK_HOURS = 24
_SPARE_HOURS = 4  # beyond one for each coefficient
_LEAST_RANGE = 0.1  # of the unit's high; hours closer together than this do not show a slope
# An incremental rate is believed if it lies in this range and its standard error is no more than what
# follows. Both are parts of the unit's average heat rate.
_BELIEVABLE_RATE = (0.4, 1.6)
_MOST_STANDARD_ERROR = 0.1
_METER_NOISE = 0.003  # of an hour's heat; misses smaller than this all weigh the same
_ROUNDS = 20


@dataclass(frozen=True, eq=False)
class HeatFit:
    """MMBtu an hour = a + b × MW + c / 2 × MW².

    `used` is the index of the hours that it was fitted to, and `error` its mean miss as a part of their heat.
    """

    shape: Shape
    a: float
    b: float
    c: float
    used: "pd.Index[int]"
    error: float

    def heat_mmbtu(self, mw: Floats) -> Floats:
        return self.a + self.b * mw + self.c / 2 * mw**2

    def incremental_rate(self, mw: float) -> float:
        return self.b + self.c * mw


def limits_mw(hours: pd.DataFrame) -> tuple[float, float]:
    """The normal low and high of a unit that ran. `hours` are its own, in order.

    The high is its greatest load. The low is the load that it exceeded in 95% of its steady hours, or any
    lower one that it stayed at for a day. An hour is steady if it, and the hours on each side, were whole.
    Hours of warming up do not count.
    """
    load = _warm_loads(hours)
    whole = load.where(hours["time_on"] == 1)
    steady = whole.where(whole.shift(1).notna() & whole.shift(-1).notna())
    usual = next(loads for loads in (steady, whole, load) if loads.notna().any())
    low = np.fmin(usual.quantile(_LOW_QUANTILE, "lower"), whole.rolling(_HOURS_HELD).max().min())
    return float(low), float(load.max())


def parked_mw(hours: pd.DataFrame, low_mw: float, high_mw: float) -> float | None:
    """The top of the band in which a unit wanders, if it spends most of its whole hours just above its low.

    Output inside that band was not made for anyone, so no sale should take it. The top is the band's median
    plus three times the median distance from it, which leaves out the hours of a ramp.
    """
    whole = _warm_loads(hours).where(hours["time_on"] == 1).dropna()
    band = whole[whole.between(low_mw, low_mw + _JITTER * high_mw)]
    if len(band) < max(len(whole) / 2, _HOURS_HELD):
        return None
    top = float(min(band.median() + 3 * (band - band.median()).abs().median(), band.max()))
    return top if top > low_mw else None


def runs_for_peaks(hours: pd.DataFrame) -> bool:
    """Whether a unit was off most of the time, and usually stopped within a day of starting.

    A run that the files' first or last hour cuts short says nothing of its length.
    """
    is_on = hours["mwh"].to_numpy() > 0
    turns = np.flatnonzero(np.diff(is_on))
    lengths = np.diff(turns)[int(is_on[0]) :: 2]
    return bool(is_on.mean() < 0.5 and len(lengths) and np.median(lengths) <= _LONGEST_PEAK_HOURS)


def _warm_loads(hours: pd.DataFrame) -> "pd.Series[float]":
    load = hours["load_mw"].where(hours["mwh"] > 0)
    return load.where(load >= _WARMING_UP * load.max())


def fit_heat(hours: pd.DataFrame, low_mw: float, high_mw: float) -> HeatFit | None:
    """The most detailed curve that the unit's hours support, or None if no heat was reported with a load.

    Starts and stops burn fuel that no curve explains, so only whole hours at or above the low are used,
    if there are any.
    """
    measured = hours[(hours["mwh"] > 0) & (hours["heat_mmbtu"] > 0)]
    if measured.empty:
        return None
    usable = measured[(measured["time_on"] == 1) & (measured["load_mw"] >= low_mw)]
    if usable.empty:
        mw, heat = _points(measured)
        return _rounded(measured, "average", np.array([0, heat.sum() / mw.sum(), 0]))
    mw, _ = _points(usable)
    for shape in ("quadratic", "line") if np.ptp(mw) >= _LEAST_RANGE * high_mw else ():
        terms = len(_POWERS[shape])
        if len(mw) >= terms + _SPARE_HOURS and len(set(mw)) >= terms:
            fit, covariance = _least_misses(usable, shape)
            if _is_believable(fit, covariance, usable, (low_mw, high_mw)):
                return fit
    return _least_misses(usable, "average")[0]


def _least_misses(hours: pd.DataFrame, shape: Shape) -> tuple[HeatFit, Floats]:
    """The curve with the least sum of absolute misses, and roughly the covariance of its a, b and c.

    Unlike least squares, this is not pulled aside by a monitor's bad days or by EPA's substitute readings.
    It is found by least squares in rounds, each of which weights an hour by one over its last miss.
    """
    mw, heat = _points(hours)
    powers = _POWERS[shape]
    terms = np.column_stack([np.ones(len(mw)), mw, mw**2 / 2])[:, powers]
    miss = np.ones(len(mw))
    for _ in range(_ROUNDS):
        found = np.linalg.lstsq(terms / np.sqrt(miss)[:, None], heat / np.sqrt(miss))[0]
        miss = np.maximum(np.abs(heat - terms @ found), _METER_NOISE * heat)
    coefficients, inverse = np.zeros(3), np.zeros((3, len(mw)))
    coefficients[powers], inverse[powers] = found, np.linalg.pinv(terms)
    variance = (1.48 * np.median(miss)) ** 2  # of normal errors whose median size is this
    return _rounded(hours, shape, coefficients), variance * inverse @ inverse.T


def _rounded(hours: pd.DataFrame, shape: Shape, coefficients: Floats) -> HeatFit:
    a, b, c = map(round, coefficients.tolist(), (3, 5, 9))
    mw, heat = _points(hours)
    error = np.abs(a + b * mw + c / 2 * mw**2 - heat).sum() / heat.sum()
    return HeatFit(shape, a, b, c or 0.0, hours.index, error)


def _is_believable(
    fit: HeatFit, covariance: Floats, hours: pd.DataFrame, limits: tuple[float, float]
) -> bool:
    """Whether the incremental rate is plausible and well determined at both limits, and never falls.

    It must also be above zero all the way down, since the dispatch extends a curve below the low.
    """
    mw, heat = _points(hours)
    average = heat.sum() / mw.sum()
    least, most = _BELIEVABLE_RATE
    for limit in limits:
        gradient = np.array([0, 1, limit])
        is_determined = gradient @ covariance @ gradient <= (_MOST_STANDARD_ERROR * average) ** 2
        if not is_determined or not least <= fit.incremental_rate(limit) / average <= most:
            return False
    return bool(fit.b > 0 and fit.c >= 0 and fit.heat_mmbtu(np.array(limits)).min() > 0)


def _points(hours: pd.DataFrame) -> tuple[Floats, Floats]:
    return hours["mwh"].to_numpy(), hours["heat_mmbtu"].to_numpy()
