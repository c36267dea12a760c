"""What each outage cost: the energy that stood in for the lost MW, less what they would have cost."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ecr_core.arrays import ByHour, Floats, Ints, in_turn, ratio
from ecr_core.month import MonthInputs
from ecr_core.solvers.exact import solve_exact
from ecr_core.solvers.problem import TOP_MW, Offers, Pieces
from ecr_core.studies.start import Start, Turn, holding_the_load
from ecr_core.system.curves import UnitCurves, curve_rows
from ecr_core.system.fleet import Fleet
from ecr_core.system.layout import Layout, each_hour


@dataclass(frozen=True)
class Outages(ByHour):
    """All are [hour, source]. An outage's energy is costed at its stated rate, or else by its heat.

    `high_mw` is the monthly normal high less the MW lost, and `dispatch_usd_per_mwh` the assigned rate at
    dispatch costs.
    """

    lost_mw: Floats
    high_mw: Floats
    stated_usd_per_mwh: Floats
    mmbtu_per_mwh: Floats
    dispatch_usd_per_mwh: Floats

    @classmethod
    def of(cls, inputs: MonthInputs, layout: Layout, fleet: Fleet) -> Self:
        outages = layout.grid(each_hour(inputs.outages, layout.hours), "unit")
        lost, stated = outages.values("mw"), outages.values("usd_per_mwh", np.nan)
        needs_heat = (lost > 0) & np.isnan(stated)
        heat_rate = needs_heat * _full_load_heat_rates(inputs, layout, np.flatnonzero(needs_heat.any(axis=0)))
        stated = np.nan_to_num(stated)
        assigned = stated + heat_rate * fleet.fuel_usd_per_mmbtu
        if (is_unpriced := needs_heat & ~(assigned > 0)).any():
            unit = layout.sources.index[int(is_unpriced.any(axis=0).argmax())]
            raise ValueError(
                f"the outage of {unit} states no rate, and the unit lacks a curve or a fuel rate"
            )
        high = np.where(lost > 0, np.nan_to_num(layout.monthly("normal_high_mw")) - lost, TOP_MW)
        return cls(lost, high, stated, heat_rate, assigned)


def restore_outages(fleet: Fleet, start: Start, outages: Outages) -> Iterator[Turn]:
    """Offers each hour's lost MW as a flat source, the lowest rate first, and lets the others only fall.

        0 ≤ restored MWh ≤ MW lost,  low ≤ new level ≤ level

    Each unit that has an outage gets a second column, after those of the sources, for its restored energy.
    """
    sources, units = start.level_mw.shape[1], np.flatnonzero(outages.lost_mw.any(axis=0))
    lost, rate = outages.lost_mw[:, units], outages.dispatch_usd_per_mwh[:, units]
    network = replace(fleet.network, axis=np.append(fleet.network.axis, fleet.network.axis[units]))
    offers = _with_flat_sources(fleet.offers, rate.round(9))
    level, allocated, low = (
        np.hstack([mw, np.zeros_like(lost)]) for mw in (start.level_mw, start.allocated_mw, start.low_mw)
    )
    may_fall = np.hstack([start.may_move, np.zeros(lost.shape, dtype=bool)])
    for number, rows, outage in in_turn(lost > 0, rate):
        before, offered = level[rows], (np.arange(len(rows)), sources + outage)
        high = before.copy()
        high[offered] = lost[rows, outage]
        problem = replace(
            holding_the_load(network, offers[rows], before, allocated[rows]),
            low_mw=np.where(may_fall[rows], np.minimum(low[rows], before), before),
            high_mw=high,
        )
        solution = solve_exact(problem)
        level[rows] = after = solution.level_mw
        upper, lower = before[:, :sources], after[:, :sources]
        yield Turn(number, rows, units[outage], high[offered], after[offered], upper, lower, solution.faults)


def _full_load_heat_rates(inputs: MonthInputs, layout: Layout, units: Ints) -> Floats:
    """MMBtu per MWh from zero at the monthly normal high and the month's water temperature, by source."""
    rows, high = curve_rows(inputs.heat_rates), np.nan_to_num(layout.monthly("normal_high_mw"))
    temperature, heat = layout.by_unit(inputs.fuel_estimated, "water_temp_f"), np.zeros(len(high))
    for unit in units:
        if (own := rows.get(layout.sources.index[unit])) is not None:
            [heat[unit]] = UnitCurves.at_temperatures(own, temperature[[unit]]).read(high[[unit]])
    return ratio(heat, high)


def _with_flat_sources(offers: Offers, usd_per_mwh: Floats) -> Offers:
    """More sources after the others, each of one piece. All first pieces come before any second one."""
    sources, none = len(offers.pieces.count), np.zeros_like(usd_per_mwh)

    def widened(by_piece: Floats, added: Floats) -> Floats:
        return np.hstack([by_piece[:, :sources], added, by_piece[:, sources:]])

    return Offers(
        Pieces(np.append(offers.pieces.count, np.ones(none.shape[1], dtype=np.int64))),
        start_mw=widened(offers.start_mw, none),
        end_mw=widened(offers.end_mw, none + TOP_MW),
        intercept=widened(offers.intercept, usd_per_mwh),
        slope=widened(offers.slope, none),
    )
