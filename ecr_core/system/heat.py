"""The heat that a level, or a change of level, takes."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ecr_core.arrays import BALANCE_MW, ByHour, Flags, Floats, between, ratio
from ecr_core.month import MonthInputs
from ecr_core.solvers.problem import TOP_MW, Pieces
from ecr_core.system.curves import UnitCurves, curve_rows
from ecr_core.system.layout import Grid, Layout
from ecr_core.tables.inputs import FUELLED_KINDS


class Heat(NamedTuple):
    fuel_mmbtu: Floats
    oil_mmbtu: Floats


def below_rounding(level_mw: Floats | float) -> Floats:
    """The level by which a curve is chosen. One that stopped at a boundary may be a last digit above it."""
    return np.maximum(level_mw - BALANCE_MW, level_mw / 2)


@dataclass(frozen=True)
class HeatCurves(ByHour):
    """Every source's curves, cut into pieces at their boundaries and where supplemental oil begins.

    Below the monthly normal low, heat is the straight line from zero, of slope `line_mmbtu_per_mwh`.
    A source that burns no fuel has one piece, all zeros. `boiler_high_mw` is the most that the boilers which
    are running can make: for a two-boiler unit, where its next curve begins. Where `is_averaged`, a unit's
    one curve is the line from zero to the heat at its actual output.
    """

    pieces: Pieces
    start_mw: Floats
    end_mw: Floats
    a: Floats
    b: Floats
    c: Floats
    monthly_low_mw: Floats
    line_mmbtu_per_mwh: Floats
    oil_from_mw: Floats
    boiler_high_mw: Floats
    is_averaged: Flags

    @classmethod
    def of(cls, inputs: MonthInputs, layout: Layout, generation: Grid, actual_mw: Floats) -> Self:
        hours, sources = layout.shape
        estimates = inputs.fuel_estimated
        temperature = generation.values("water_temp_f", layout.by_unit(estimates, "water_temp_f"))
        heat_content = np.nan_to_num(layout.by_unit(estimates, "oil_mmbtu_per_gallon"))
        oil_mmbtu = generation.values("oil_gallons") * heat_content * (actual_mw > 0)
        low = np.nan_to_num(layout.monthly("normal_low_mw"))
        is_two_boiler, is_fuelled = layout.monthly("two_boiler") > 0, layout.is_kind(*FUELLED_KINDS)

        rows = curve_rows(inputs.heat_rates)
        units = [UnitCurves(*np.zeros((4, hours, 1)))] * sources
        oil_from, boiler_high = np.full((2, *layout.shape), TOP_MW)
        for source, unit in enumerate(layout.sources.index):
            if is_fuelled[source] and unit in rows:
                curves = UnitCurves.at_temperatures(rows[unit], temperature[:, source])
                if is_two_boiler[source]:
                    boiler_high[:, source] = curves.next_from_mw(actual_mw[:, source])
                    curves = curves.only_at(actual_mw[:, source])
                if oil_mmbtu[:, source].any():
                    level = curves.oil_from_mw(actual_mw[:, source], oil_mmbtu[:, source], low[source])
                    oil_from[:, source], curves = level, curves.split_at(level)
                units[source] = curves

        pieces = Pieces(np.array([curves.from_mw.shape[1] for curves in units]))
        start, a, b, c = np.zeros((4, hours, len(pieces.source)))
        end = np.full(start.shape, TOP_MW)
        for source, curves in enumerate(units):
            at = pieces.column[: pieces.count[source], source]
            start[:, at], end[:, at[:-1]] = curves.from_mw, curves.from_mw[:, 1:]
            a[:, at], b[:, at], c[:, at] = curves.a, curves.b, curves.c
        lows = np.tile(low, (hours, 1))
        is_marked = layout.is_kind("thermal") & (layout.sources["costed_at"] == "average").to_numpy()
        is_averaged = is_marked & (inputs.method == "stack") & (actual_mw > 0) & (oil_from == TOP_MW)
        line = np.zeros(layout.shape)
        heat = cls(pieces, start, end, a, b, c, lows, line, oil_from, boiler_high, is_averaged)
        line[:] = ratio(heat._read(lows), lows)
        return heat._averaged(actual_mw) if is_averaged.any() else heat

    def from_zero(self, level_mw: Floats) -> Heat:
        """The heat of running at a level, read from the curve that applies there. None at zero."""
        fuel = self._read(np.minimum(level_mw, self.oil_from_mw))
        return Heat(fuel, self._read(level_mw) - fuel)

    def between(self, before_mw: Floats, after_mw: Floats) -> Heat:
        """The heat saved by a fall, summed curve by curve, so a jump between curves is not charged."""
        heat = self._summed(before_mw, after_mw)
        oil = np.zeros_like(heat)
        if (rows := (np.maximum(before_mw, after_mw) > self.oil_from_mw).any(axis=1)).any():
            oil_from = self.oil_from_mw[rows]
            oil[rows] = self[rows]._summed(*(np.maximum(mw[rows], oil_from) for mw in (before_mw, after_mw)))
        return Heat(heat - oil, oil)

    def _averaged(self, actual_mw: Floats) -> Self:
        """MMBtu for each MWh = heat from zero at actual output / that output, wherever `is_averaged`."""
        rate = self.pieces.spread(ratio(self._read(actual_mw), actual_mw))
        is_flat = self.is_averaged[:, self.pieces.source]
        is_first = np.isin(np.arange(len(self.pieces.source)), self.pieces.column[0])
        return replace(
            self,
            start_mw=np.where(is_flat & ~is_first, TOP_MW, self.start_mw),
            end_mw=np.where(is_flat, TOP_MW, self.end_mw),
            a=np.where(is_flat, 0, self.a),
            b=np.where(is_flat, rate, self.b),
            c=np.where(is_flat, 0, self.c),
            monthly_low_mw=np.where(self.is_averaged, 0, self.monthly_low_mw),
        )

    def _read(self, level_mw: Floats) -> Floats:
        level = self.pieces.spread(level_mw)
        place = below_rounding(level)
        holds = (self.start_mw < place) & (place <= self.end_mw)
        on_curve = self.pieces.gather(holds * (self.a + (self.b + self.c / 2 * level) * level))
        return np.where(level_mw < self.monthly_low_mw, self.line_mmbtu_per_mwh * level_mw, on_curve)

    def _summed(self, before_mw: Floats, after_mw: Floats) -> Floats:
        low = self.monthly_low_mw
        top, bottom = (
            between(self.pieces.spread(np.maximum(level, low)), self.start_mw, self.end_mw)
            for level in (before_mw, after_mw)
        )
        on_curves = self.pieces.gather((top - bottom) * (self.b + self.c * (top + bottom) / 2))
        return on_curves + self.line_mmbtu_per_mwh * (np.minimum(before_mw, low) - np.minimum(after_mw, low))
