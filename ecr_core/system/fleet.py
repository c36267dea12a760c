"""All that the method needs to know of the sources in each hour."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ecr_core.arrays import ByHour, Flags, Floats, ratio
from ecr_core.editions import EDITIONS, Rulings
from ecr_core.market import schedules_of
from ecr_core.money.rates import dispatch_rate, estimated_rates
from ecr_core.month import MonthInputs
from ecr_core.solvers.network import Network
from ecr_core.solvers.problem import TOP_MW, Offers
from ecr_core.system.heat import Heat, HeatCurves
from ecr_core.system.layout import PURCHASE, Layout
from ecr_core.system.limits import Limits
from ecr_core.tables.inputs import FIXED_RATE_KINDS

_CELLS_IN_A_BATCH = 150_000  # bounds memory, and keeps a batch's arrays in the processor's cache


@dataclass(frozen=True)
class Fleet(ByHour):
    """The sources by hour. The three rates are dispatch costs: estimates, with tax whoever the buyer is."""

    rulings: Rulings
    is_stacked: bool
    network: Network
    limits: Limits
    heat: HeatCurves
    offers: Offers
    actual_mw: Floats
    is_dispatched: Flags
    is_thermal: Flags
    is_purchase: Flags
    fuel_usd_per_mmbtu: Floats
    oil_usd_per_mmbtu: Floats
    fixed_usd_per_mwh: Floats

    @classmethod
    def of(cls, inputs: MonthInputs, layout: Layout) -> Self:
        generation = layout.grid(inputs.generation, "unit")
        receipts = layout.grid(schedules_of(inputs), "transaction")
        actual = np.maximum(generation.values("mwh"), 0) + receipts.values("mwh")
        is_thermal = layout.is_kind("thermal") & (actual > 0)
        is_fixed = layout.is_kind(*FIXED_RATE_KINDS, PURCHASE) & (actual > 0)

        rates = estimated_rates(inputs).by_hour(layout)
        fuel, oil, fixed = (dispatch_rate(rates, name) for name in ("fuel_mmbtu", "oil_mmbtu", "mwh"))
        for column in ("fuel_usd_per_mwh", "non_fuel_usd_per_mwh", "other_usd_per_mwh"):
            fixed += receipts.values(column)
        heat = HeatCurves.of(inputs, layout, generation, actual)
        spread = heat.pieces.spread
        rate = np.where(heat.start_mw >= spread(heat.oil_from_mw), spread(oil), spread(fuel))
        intercept = heat.b * rate + spread(fixed.round(9))  # so that 0.1 + 0.2 ties with 0.3
        rulings = EDITIONS[inputs.edition]
        return cls(
            rulings=rulings,
            is_stacked=inputs.method == "stack",
            network=_network(inputs.loss_coefficients, layout),
            limits=Limits.of(layout, generation, actual, heat, rulings),
            heat=heat,
            offers=Offers(heat.pieces, heat.start_mw, heat.end_mw, intercept, heat.c * rate),
            actual_mw=actual,
            is_dispatched=is_fixed | (is_thermal & (generation.values("base_loaded") == 0)),
            is_thermal=is_thermal,
            is_purchase=layout.is_kind(PURCHASE) & (actual > 0),
            fuel_usd_per_mmbtu=fuel,
            oil_usd_per_mmbtu=oil,
            fixed_usd_per_mwh=fixed,
        )

    def dispatch_cost_usd(self, mwh: Floats, heat: Heat) -> Floats:
        fuel_and_oil = heat.fuel_mmbtu * self.fuel_usd_per_mmbtu + heat.oil_mmbtu * self.oil_usd_per_mmbtu
        return fuel_and_oil + mwh * self.fixed_usd_per_mwh

    @property
    def follows_its_curve(self) -> Flags:
        """The thermal units that are dispatched, with no oil, and not at their average, as [hour, source]."""
        burns_no_oil = self.heat.oil_from_mw == TOP_MW
        return self.is_thermal & self.is_dispatched & burns_no_oil & ~self.heat.is_averaged

    def average_usd_per_mwh(self, level_mw: Floats) -> Floats:
        """The dispatch cost of running at a level, from zero, for each MWh. Nothing at zero."""
        return ratio(self.dispatch_cost_usd(level_mw, self.heat.from_zero(level_mw)), level_mw)

    def batches(self) -> Iterator[slice]:
        """The rows, in even batches that are small enough to work on at once."""
        hours, pieces = self.offers.start_mw.shape
        count = -(-hours * max(pieces, len(self.network.b0) ** 2 // 8) // _CELLS_IN_A_BATCH)
        size = -(-hours // max(count, 1))
        return (slice(start, min(start + size, hours)) for start in range(0, hours, max(size, 1)))


def _network(coefficients: pd.DataFrame, layout: Layout) -> Network:
    if coefficients.empty:
        return Network.lossless(len(layout.sources))
    matrix = coefficients.pivot(index="axis", columns="term", values="coefficient")
    axes = matrix.index.difference(["B00"])
    full = matrix.reindex(index=[*axes, "B00"], columns=[*axes, "B0"]).fillna(0).to_numpy(dtype=float)
    axis = np.maximum(axes.get_indexer(pd.Index(layout.sources["axis"])), 0)  # one that never runs needs none
    return Network.per_unit(axis, full[:-1, :-1], full[:-1, -1], full[-1, -1])
