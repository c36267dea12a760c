"""Heat as a sum of terms, each of which a calculator can check against the heat-rate file."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np

from ecr_core.arrays import AT_LIMIT_MW, NOISE_MW
from ecr_core.solvers.problem import TOP_MW
from ecr_core.system.heat import HeatCurves, below_rounding

Fuel = Literal["primary", "oil"]


@dataclass(frozen=True)
class HeatTerm:
    """mmbtu = a + (from_mw − to_mw) × (b + c × (from_mw + to_mw) / 2).

    `a` is zero unless the heat is costed from zero. Below the monthly normal low, heat is on the line from
    zero to `line_to`, which is the heat at that low, and `b` is its slope. If the unit `is_averaged`, all
    its heat is on such a line, to the heat at its actual output.
    """

    fuel: Fuel
    from_mw: float
    to_mw: float
    a: float
    b: float
    c: float
    mmbtu: float
    line_to: "HeatTerm | None"
    is_averaged: bool = False


class _Curve(NamedTuple):
    start_mw: float
    end_mw: float
    a: float
    b: float
    c: float
    line_to: HeatTerm | None = None
    is_averaged: bool = False


@dataclass(frozen=True)
class SourceHeat:
    """One source's curves in one hour, cut where its supplemental oil begins."""

    curves: list[_Curve]
    line: _Curve
    oil_from_mw: float

    @classmethod
    def of(cls, heat: HeatCurves, source: int) -> Self:
        """From the curves of a single hour."""
        pieces = heat.pieces.column[: heat.pieces.count[source], source]
        table = np.array([v[0, pieces] for v in (heat.start_mw, heat.end_mw, heat.a, heat.b, heat.c)])
        low, slope = float(heat.monthly_low_mw[0, source]), float(heat.line_mmbtu_per_mwh[0, source])
        curves = [_Curve(*row) for row in table.T.tolist() if row[0] < TOP_MW]
        at_low = [_term("primary", curve, low, 0.0) for curve in curves if curve.start_mw < low]
        line = _Curve(0.0, low, 0.0, slope, 0.0, at_low[-1] if at_low else None)
        return cls(curves, line, float(heat.oil_from_mw[0, source]))

    def averaged(self, actual_mw: float) -> Self:
        """The same unit on the line from zero to the heat at its actual output."""
        at_output = self._read("primary", actual_mw)
        line = _Curve(0.0, TOP_MW, 0.0, at_output.mmbtu / actual_mw, 0.0, at_output, is_averaged=True)
        return replace(self, curves=[], line=line)

    def between(self, from_mw: float, to_mw: float) -> list[HeatTerm]:
        """A term for each curve and fuel that the move passes through; negative for a rise."""
        above_low = [c._replace(start_mw=max(c.start_mw, self.line.end_mw)) for c in self.curves]
        fuels: list[tuple[Fuel, float, float]] = [
            ("primary", 0.0, self.oil_from_mw),
            ("oil", self.oil_from_mw, TOP_MW),
        ]
        terms = []
        for fuel, lowest, highest in fuels:
            for curve in [self.line, *above_low]:
                start, end = max(curve.start_mw, lowest), min(curve.end_mw, highest)
                ends = [min(max(level, start), end) for level in (from_mw, to_mw)]
                terms.append(_term(fuel, curve._replace(a=0.0), ends[0], ends[1]))
        return sorted(_used(terms), key=lambda term: abs(term.from_mw - from_mw))

    def from_zero(self, level_mw: float) -> list[HeatTerm]:
        """The heat of running at a level. Oil is the heat there less the heat where oil begins."""
        primary = self._read("primary", min(level_mw, self.oil_from_mw))
        if level_mw <= self.oil_from_mw:
            return _used([primary])
        less = replace(primary, fuel="oil", from_mw=0.0, to_mw=primary.from_mw)
        return _used([primary, self._read("oil", level_mw), replace(less, a=-less.a, mmbtu=-less.mmbtu)])

    def is_boundary(self, level_mw: float) -> bool:
        return any(abs(level_mw - curve.start_mw) <= AT_LIMIT_MW for curve in self.curves[1:])

    def _read(self, fuel: Fuel, level_mw: float) -> HeatTerm:
        place = below_rounding(level_mw)
        holding = [c for c in self.curves if self.line.end_mw <= level_mw and c.start_mw < place]
        return _term(fuel, holding[-1] if holding else self.line, level_mw, 0.0)


def _term(fuel: Fuel, curve: _Curve, from_mw: float, to_mw: float) -> HeatTerm:
    mmbtu = curve.a + (from_mw - to_mw) * (curve.b + curve.c * (from_mw + to_mw) / 2)
    return HeatTerm(fuel, from_mw, to_mw, curve.a, curve.b, curve.c, mmbtu, curve.line_to, curve.is_averaged)


def _used(terms: list[HeatTerm]) -> list[HeatTerm]:
    return [term for term in terms if abs(term.from_mw - term.to_mw) > NOISE_MW and term.mmbtu]
