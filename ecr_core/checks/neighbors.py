"""How a number is doubted: by a fixed range, by a yardstick from the rest of the pool, and by its neighbors.

`measures.py` says which of these apply to each column. A value is named by the first that doubts it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ecr_core.checks.facts import Facts
from ecr_core.checks.finding import Finding, report, show

RARE_ZEROS = 0.05  # of a series; one zero is rare in any
FREE_HOURS = 3
_FOR_ZERO = "Give the real figure. A 0 is believed, so where there is no figure, give none."
_UNITS = {
    "cents_per_mmbtu": ("cents per MMBtu", "dollars in place of cents, or the reverse, or a total"),
    "usd_per_mwh": ("dollars per MWh", "cents, a rate per kWh, or a total in place of a rate"),
    "usd_per_gallon": ("dollars per gallon", "cents, or a price per barrel"),
    "usd_per_ton": ("dollars per ton", "a price per pound, or a total: a ton is 2,000 lb"),
    "lb_per_mmbtu": ("lb per MMBtu", "tons in place of pounds, a rate per MWh, or a total"),
    "mmbtu_per_gallon": ("MMBtu per gallon", "Btu in place of MMBtu, or the heat of a barrel"),
    "gallons_per_hour": ("gallons an hour", "barrels, or a total in place of a rate"),
    "gallons": ("gallons", "barrels or thousands of gallons"),
    "usd": ("dollars", "cents, or thousands of dollars"),
    "mwh": ("MWh", "kWh or GWh, or a total of several hours"),
    "mw": ("MW", "kW or GW"),
}

ByRow = Callable[[Facts, pd.DataFrame], np.ndarray]


@dataclass(frozen=True)
class Yardstick:
    """Another figure of the pool's, `of` each row, and the multiples of it that a value may be.

    The page on the checks calls it by its `name`, and a finding quotes it in its `words`.

    Within those, two slips are still looked for. A rate is a total if it is above the `ordinary` multiples
    and would be among them when divided by the row's energy. MW are a share if they are at most `share`
    and under a tenth of the yardstick.
    """

    name: str
    words: str
    of: ByRow
    multiples: tuple[float, float]
    ordinary: tuple[float, float] = (0, np.inf)
    share: float = 0
    code: str = "out_of_proportion"


@dataclass(frozen=True)
class Measure:
    """What is ordinary for one column, in the rows picked out by `where`.

    A value's neighbors are the rows that agree with it in the columns `among`. It is doubted if a `gap` of
    that factor, (below, above), parts it from most of them. A `zero` is ordinary, or doubted where it is
    rare among its neighbors, or where the yardstick is above zero, or anywhere.
    """

    table: str
    column: str
    where: ByRow | None = None
    usual: tuple[float, float] = (0, np.inf)
    yardstick: Yardstick | None = None
    among: tuple[str, ...] | None = None
    gap: tuple[float, float] = (np.inf, np.inf)
    zero: Literal["ordinary", "if rare", "by the yardstick", "doubted"] = "ordinary"

    def check(self, facts: Facts) -> Iterator[Finding]:
        rows = getattr(facts.inputs, self.table)
        is_given = ~np.isnan(rows[self.column].to_numpy())
        if is_given.any() and self.where:
            is_given &= self.where(facts, rows)
        if not is_given.any():
            return
        yield from self._check(facts, rows if is_given.all() else rows[is_given])

    def _check(self, facts: Facts, rows: pd.DataFrame) -> Iterator[Finding]:
        values, series = rows[self.column].to_numpy(), _series(rows, self.among)
        size, (least, most) = np.abs(values), self.usual
        is_outside = ((values > 0) & (values < least)) | (size > most)
        bounds = f"{show(least)} to {most:,}" if least else f"up to {most:,}"
        code = "implausible_rate" if "_per_" in self.column else "implausible_size"
        yield from self._report(rows, is_outside, code, f"; {bounds} is usual")
        is_left = ~is_outside & ((values != 0) | (self.zero != "ordinary"))

        if stick := self.yardstick:
            other = stick.of(facts, rows)
            for is_off, advice in self._off_the_yardstick(stick, other, rows, series, is_left):
                yield from self._report(rows, is_off, stick.code, f", and {stick.words}", other, advice)
                is_left = is_left & ~is_off
        if self.among is not None and np.isfinite(self.gap).any():
            is_apart, typical = _apart(np.where(is_left, size, 0), series, *self.gap)
            reason = ", and the rows like it have about {other}"
            yield from self._report(rows, is_apart, "unlike_neighbors", reason, typical)
        if self.zero in ("if rare", "doubted") and (is_zero := is_left & (values == 0)).any():
            if self.zero == "if rare":
                is_zero &= _zeros_stand_out(values, series)
            reason = ", where a figure above zero is usual"
            yield from self._report(rows, is_zero, "doubtful_zero", reason, advice=_FOR_ZERO)

    def _off_the_yardstick(
        self, stick: Yardstick, other: np.ndarray, rows: pd.DataFrame, series: np.ndarray, is_left: np.ndarray
    ) -> list[tuple[np.ndarray, str | None]]:
        """The rows that are off, for each likely slip, with the advice for it.

        A price may spike or dip for an hour, so a series is doubted only if half of it is off.
        """
        values = rows[self.column].to_numpy()
        multiple = (np.abs(values) if self.zero == "ordinary" else values) / other
        energy = next((rows[name].to_numpy() for name in ("mwh", "mw") if name in rows), np.ones(len(rows)))
        (least, most), (low, high) = stick.multiples, stick.ordinary
        is_total = (multiple > high) & (multiple / energy >= low) & (multiple / energy <= high)
        is_share = (values > 0) & (values <= stick.share) & (multiple < 0.1)
        is_off = is_total | is_share | (multiple < least) | (multiple > most)
        count = np.bincount(series)
        if self.zero == "if rare":  # an hour or two of free energy is ordinary
            is_off &= (values > 0) | (count >= FREE_HOURS)[series]
        is_off &= is_left
        is_off &= (np.bincount(series, is_off) >= count / 2)[series]
        return [
            (is_off & is_total, "It looks like the total for the row's energy. If so, divide it by the MWh."),
            (is_off & is_share, "It looks like a share, or like thousands. Give it in full."),
            (is_off & (values == 0), _FOR_ZERO),
            (is_off & ~is_total & ~is_share & (values != 0), None),
        ]

    def _report(
        self,
        rows: pd.DataFrame,
        is_odd: np.ndarray,
        code: str,
        reason: str,
        other: np.ndarray | None = None,
        advice: str | None = None,
    ) -> Iterator[Finding]:
        """`reason` ends the message, and may quote each row's `other` figure."""
        if not is_odd.any():
            return
        unit, slips = next(
            (words for end, words in _UNITS.items() if self.column.endswith(end)),
            ("", "a misplaced decimal point"),
        )
        if other is not None:
            rows = rows.assign(other=other)
        rows = rows[is_odd]
        if other is not None:
            rows = rows.assign(other=[float(f"{figure:.4g}") for figure in rows["other"]])
        name = next((name for name in ("transaction", "unit", "pollutant") if name in rows), None)
        is_named = name is not None and code != "implausible_rate"
        figure = f"{{{self.column}}} {unit}".strip() + (f" for {{{name}}}" if is_named else "")
        yield from report(
            rows,
            self.table,
            self.column,
            code,
            f"This is {figure}{reason}.",
            advice or f"Check for {slips}.",
            by=[name for name in self.among or () if name in ("transaction", "pollutant")],
            severity="warning",
        )


def _series(rows: pd.DataFrame, among: tuple[str, ...] | None) -> np.ndarray:
    """A number for each row, which it shares with its neighbors."""
    if among is None:
        return np.arange(len(rows))
    series = np.zeros(len(rows), dtype=np.int64)
    for name in among:
        codes, names = pd.factorize(rows[name], use_na_sentinel=False)
        series = series * len(names) + codes
    return np.asarray(pd.factorize(series)[0])


def _apart(size: np.ndarray, series: np.ndarray, below: float, above: float) -> tuple[np.ndarray, np.ndarray]:
    """Which sizes above zero a gap parts from the median of their series, and that median.

    Wind runs from next to nothing to its full output with every value between, so it has no gap. Of two
    equal halves, the lower is taken as ordinary.
    """
    is_apart, typical = np.zeros(len(size), dtype=bool), np.full(len(size), np.nan)
    rows = np.flatnonzero(size > 0)
    if not len(rows) or size[rows].max() < min(below, above) * size[rows].min():
        return is_apart, typical
    rows = rows[np.lexsort((size[rows], series[rows]))]
    ordered, of = size[rows], series[rows]
    middle = (np.searchsorted(of, of) + np.searchsorted(of, of, side="right") - 1) // 2
    is_wide = ordered[1:] >= ordered[:-1] * np.where(np.arange(1, len(rows)) > middle[1:], above, below)
    cluster = np.append(0, is_wide.cumsum())
    is_apart[rows], typical[rows] = cluster != cluster[middle], ordered[middle]
    return is_apart, typical


def _zeros_stand_out(values: np.ndarray, series: np.ndarray) -> np.ndarray:
    """By row, whether its series has few zeros, and no value near zero or below it, as a market's may."""
    count, zeros = np.bincount(series), np.bincount(series, values == 0)
    others = pd.Series(values[values != 0]).groupby(series[values != 0])
    is_clear = (others.min() > others.median() / 4).reindex(range(len(count)), fill_value=False).to_numpy()
    return np.asarray((is_clear & (zeros <= np.maximum(1, RARE_ZEROS * count)))[series])
