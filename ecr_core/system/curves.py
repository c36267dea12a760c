"""Which heat-rate curves each unit has in each hour, and where its supplemental oil begins."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ecr_core.arrays import Floats, Ints, ratio
from ecr_core.solvers.problem import TOP_MW


@dataclass(frozen=True)
class UnitCurves:
    """One unit's curves, as [hour, curve]: heat = a + b·MW + c/2·MW², above `from_mw`.

    The first curve starts at zero. Curves that an hour lacks start at the top and are never reached.
    """

    from_mw: Floats
    a: Floats
    b: Floats
    c: Floats

    @classmethod
    def at_temperatures(cls, rows: Floats, water_temp_f: Floats) -> Self:
        """From rows of (temperature, from_mw, a, b, c), sorted by from_mw. A blank temperature suits any."""
        temperatures, hour_set = np.unique(water_temp_f, return_inverse=True)
        sets = [rows if np.isnan(t) else rows[(rows[:, 0] == t) | np.isnan(rows[:, 0])] for t in temperatures]
        table = np.zeros((4, len(sets), max([1, *map(len, sets)])))
        table[0] = TOP_MW
        for index, curves in enumerate(sets):
            table[:, index, : len(curves)] = curves[:, 1:].T
        table[0, :, 0] = 0
        return cls(*table[:, hour_set])

    def holding(self, level_mw: Floats) -> Ints:
        """The curve that applies at each level, as [hour, 1]."""
        curve: Ints = np.maximum((self.from_mw < level_mw[:, None]).sum(axis=1, keepdims=True) - 1, 0)
        return curve

    def next_from_mw(self, level_mw: Floats) -> Floats:
        """Where the curve above the one that holds each level begins; the top if there is none."""
        starts = np.column_stack([self.from_mw, np.full(len(level_mw), TOP_MW)])
        return np.take_along_axis(starts, self.holding(level_mw) + 1, axis=1)[:, 0]

    def chosen(self, curve: Ints, from_mw: Floats) -> "UnitCurves":
        return UnitCurves(from_mw, *(np.take_along_axis(v, curve, axis=1) for v in (self.a, self.b, self.c)))

    def only_at(self, level_mw: Floats) -> "UnitCurves":
        """The curve that holds each level, alone, as a two-boiler unit uses it."""
        return self.chosen(self.holding(level_mw), np.zeros((len(level_mw), 1)))

    def read(self, level_mw: Floats) -> Floats:
        curve = self.only_at(level_mw)
        return curve.a[:, 0] + (curve.b[:, 0] + curve.c[:, 0] / 2 * level_mw) * level_mw

    def oil_from_mw(self, actual_mw: Floats, oil_mmbtu: Floats, monthly_low_mw: float) -> Floats:
        """The whole MW that the primary fuel alone would have reached; the top if no oil was burned.

        That is the level whose heat is the heat at actual output less the oil's: the higher root on the
        highest curve, up to the actual one, on which it lies, or else on the line below the normal low.
        """
        low = np.full(len(actual_mw), monthly_low_mw)
        line = ratio(self.read(low), low)
        left = np.where(actual_mw < low, line * actual_mw, self.read(actual_mw)) - oil_mmbtu
        rest = left[:, None] - self.a
        discriminant = self.b**2 + 2 * self.c * rest
        root = ratio(2 * rest, self.b + np.sqrt(np.maximum(discriminant, 0)))  # stable as c nears zero
        end = np.minimum(np.column_stack([self.from_mw[:, 1:], actual_mw]), actual_mw[:, None])
        start = np.maximum(self.from_mw, monthly_low_mw)
        lies = (discriminant >= 0) & (root >= start) & (end > start)
        on_line = np.minimum(ratio(left, line), low)
        level = np.where(lies.any(axis=1), np.where(lies, np.minimum(root, end), 0).max(axis=1), on_line)
        return np.where(oil_mmbtu > 0, np.floor(np.maximum(level, 0) + 1e-9), TOP_MW)

    def split_at(self, level_mw: Floats) -> "UnitCurves":
        """The same heat, with a boundary at each level."""
        is_new = (self.from_mw != level_mw[:, None]).all(axis=1)
        from_mw = np.sort(np.column_stack([self.from_mw, np.where(is_new, level_mw, TOP_MW)]), axis=1)
        return self.chosen((self.from_mw[:, None, :] <= from_mw[:, :, None]).sum(axis=2) - 1, from_mw)


def curve_rows(heat_rates: pd.DataFrame) -> dict[str, Floats]:
    """Each unit's rows, as `UnitCurves.at_temperatures` takes them."""
    ordered = heat_rates.sort_values(["from_mw", "water_temp_f"], na_position="first")
    values = ordered[["water_temp_f", "from_mw", "a", "b", "c"]].to_numpy(dtype=float)
    return {str(unit): values[rows] for unit, rows in ordered.groupby("unit").indices.items()}
