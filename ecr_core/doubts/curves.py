"""Heat-rate curves that give a delivery an impossible heat, or that drop heat at a jump."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ecr_core.arrays import AT_LIMIT_MW, Floats, Ints, ratio
from ecr_core.doubts.charges import PricedMonth
from ecr_core.doubts.costed import CostedMonth
from ecr_core.doubts.doubt import ALWAYS_USD, Doubt, material
from ecr_core.steps.journal import DIRECT, INCREMENTAL, SPINNING
from ecr_core.system.heat import HeatCurves, below_rounding
from ecr_core.system.layout import Layout
from ecr_core.tables.inputs import FUELLED_KINDS

LEAST_MMBTU_PER_MWH = 3.412  # the heat in a MWh: a unit that took less would be over 100% efficient
MOST_MMBTU_PER_MWH = 30
_NOISE_MMBTU = 0.01


@dataclass(frozen=True, eq=False)
class SomeCurves:
    """The curves of a few units, in each hour. `source` is each one's column among all the sources."""

    source: Ints
    actual_mw: Floats
    heat: HeatCurves

    @classmethod
    def of(cls, costed: CostedMonth, units: Iterable[str]) -> Self:
        source = np.unique(costed.layout.columns(pd.Series(list(units))))
        layout = Layout(costed.layout.hours, costed.layout.sources.iloc[source])
        generation = layout.grid(costed.inputs.generation, "unit")
        actual = np.maximum(generation.values("mwh"), 0)
        return cls(source, actual, HeatCurves.of(costed.inputs, layout, generation, actual))


def heat_is_impossibly_low(bases: Sequence[PricedMonth]) -> Iterator[Doubt]:
    """At stake is the heat that the MWh would take at the unit's incremental rate, less what they took."""
    charges, costed, rows = bases[0], bases[0].costed, bases[0].rows
    curves, sources = costed.inputs.heat_rates, costed.layout.sources.index
    is_fuelled, unit_of = costed.layout.is_kind(*FUELLED_KINDS), costed.layout.columns(curves["unit"])
    mmbtu = rows["fuel_mmbtu"] + rows["oil_mmbtu"]
    is_short = (mmbtu - LEAST_MMBTU_PER_MWH * rows["mwh"]) * rows["mwh"] < -AT_LIMIT_MW
    allocated = rows.source[is_short & (rows.component == DIRECT)]
    low, (a, b, c) = costed.layout.monthly("normal_low_mw")[unit_of], curves[["a", "b", "c"]].to_numpy().T
    is_suspect = (a + (b + c / 2 * low) * low < LEAST_MMBTU_PER_MWH * low) | np.isin(unit_of, allocated)
    if not (is_suspect := is_suspect & (unit_of >= 0) & is_fuelled[unit_of]).any():
        return
    some = SomeCurves.of(costed, sources[unit_of[is_suspect]])
    for column, source in enumerate(some.source):
        unit, heat = charges.source_name(source), some.heat
        low_mw = heat.monthly_low_mw[:, column].max()
        line = heat.line_mmbtu_per_mwh[some.actual_mw[:, column] > 0, column].min(initial=np.inf)
        if low_mw > 0 and line < LEAST_MMBTU_PER_MWH:
            fact = f"At its low of {low_mw:,g} MW, the curve of {unit} gives {line * low_mw:,.1f} MMBtu"
        elif source in allocated:
            fact = f"Costed from zero, the curve of {unit} gives under {LEAST_MMBTU_PER_MWH} MMBtu a MWh"
        else:
            continue
        fact += ", which is less than the energy that the unit makes."
        remedy = "Correct a in heat_rates: it is the heat at no load, and is seldom below zero."
        chosen = np.flatnonzero(is_short & (rows.source == source))
        incremental = heat.b[:, column] + heat.c[:, column] * low_mw  # on its first curve
        lacking = incremental[rows.hour[chosen]] * rows["mwh"][chosen] - mmbtu[chosen]
        usd = charges.summed(chosen, charges.heat_usd(chosen, lacking))
        deliveries = list(material(charges, usd, share=0))
        for delivery in deliveries:
            message = f"{fact} At its incremental heat rate, those MWh would cost that much more."
            yield Doubt(charges, "heat_too_low", delivery, usd[:, delivery], message, remedy, unit)
        if not deliveries:
            message = f"{fact} No delivery has dollars at stake yet, but the unit's own cost is too low."
            yield Doubt(charges, "heat_too_low", None, np.zeros(0), message, remedy, unit)


def heat_is_implausibly_high(bases: Sequence[PricedMonth]) -> Iterator[Doubt]:
    """At stake is the heat beyond the most that a unit plausibly takes for those MWh."""
    charges, rows = bases[0], bases[0].rows
    beyond = rows["fuel_mmbtu"] + rows["oil_mmbtu"] - MOST_MMBTU_PER_MWH * rows["mwh"]
    is_over = (beyond * rows["mwh"] > AT_LIMIT_MW) & (rows.component != SPINNING)
    for source in np.unique(rows.source[is_over]):
        chosen, unit = np.flatnonzero(is_over & (rows.source == source)), charges.source_name(source)
        usd = charges.summed(chosen, charges.heat_usd(chosen, beyond[chosen]))
        message = (
            f"That is the cost of the heat of {unit} beyond {MOST_MMBTU_PER_MWH} MMBtu a MWh. A few MWh that "
            "are costed from zero can bear all of a unit's heat at no load."
        )
        remedy = "Check its normal_low_mw, its curve in heat_rates, and any amount in direct_allocations."
        for delivery in material(charges, usd, always_usd=ALWAYS_USD):
            yield Doubt(charges, "heat_too_high", delivery, usd[:, delivery], message, remedy, unit)


def jumps_are_part_of_a_sale(bases: Sequence[PricedMonth]) -> Iterator[Doubt]:
    """At stake is the heat of the jumps that the delivery's dispatches passed, which is not charged."""
    charges, costed = bases[0], bases[0].costed
    if not (units := {found.unit for found in costed.boundaries if abs(found.jump_mmbtu) > _NOISE_MMBTU}):
        return
    some = SomeCurves.of(costed, units)
    chosen, mmbtu = _jumps_passed(charges, some)
    usd = charges.heat_usd(chosen, mmbtu)
    in_all = charges.summed(chosen, usd)
    for delivery in material(charges, in_all):
        is_own = charges.rows.delivery[chosen] == delivery
        source = np.abs(np.bincount(charges.rows.source[chosen[is_own]], usd[is_own])).argmax()
        unit, heat = charges.source_name(int(source)), mmbtu[is_own].sum()
        message = (
            f"Its dispatches pass jumps between heat-rate curves, mostly those of {unit}. A jump is not "
            f"counted, so it is charged for {abs(heat):,.1f} MMBtu {'less' if heat > 0 else 'more'} than the "
            "curves give."
        )
        remedy = (
            "In heat_rates, make the curves meet at from_mw. If the jump is real, as when a second turbine "
            "starts, fit one curve through it, or enter the turbines as separate units."
        )
        yield Doubt(charges, "curve_jump", delivery, in_all[:, delivery], message, remedy, unit)


def _jumps_passed(charges: PricedMonth, some: SomeCurves) -> tuple[Ints, Floats]:
    """The rows of the steps' own dispatches that move these units, and each row's MMBtu of jumps."""
    costed, rows, heat = charges.costed, charges.rows, some.heat
    columns = np.full(costed.layout.shape[1], -1)
    columns[some.source] = np.arange(len(some.source))
    is_implied = costed.is_implied_spinning.take(rows.cell)
    is_move = (rows.component == INCREMENTAL) | (rows.component == SPINNING) & is_implied
    chosen = np.flatnonzero(is_move & (columns[rows.source] >= 0))
    row, column, mwh = rows.hour[chosen], columns[rows.source[chosen]], rows["mwh"][chosen]

    # A unit's level after a step is its output less its falls so far.
    track, step = row * len(some.source) + column, rows.table["step"].to_numpy()[chosen]
    in_order = track * (step.max(initial=0) + 1) + step
    _, first, move = np.unique(in_order, return_index=True, return_inverse=True)
    fall, row, column = np.bincount(move, mwh).astype(float), row[first], column[first]
    after = some.actual_mw[row, column] - pd.Series(fall).groupby(track[first]).cumsum().to_numpy()

    passed = np.zeros(len(fall))
    for below, above in zip(heat.pieces.column[:-1, column], heat.pieces.column[1:, column], strict=True):
        at = heat.start_mw[row, above]
        a, b, c = (term[row, above] - term[row, below] for term in (heat.a, heat.b, heat.c))
        crossing = 1.0 * (below_rounding(after + fall) > at) - (below_rounding(after) > at)
        passed += crossing * (at >= heat.monthly_low_mw[row, column]) * (a + (b + c / 2 * at) * at)
    return chosen, mwh * ratio(passed, fall)[move]
