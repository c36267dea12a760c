"""The whole month's generation and purchases, from which the cost left with the pool is found."""

import numpy as np
import pandas as pd

from ecr_core.arrays import Flags
from ecr_core.money.pricing import FIXED_RATES
from ecr_core.month import MonthInputs
from ecr_core.quantities import FixedCosts, quantity_columns
from ecr_core.system.fleet import Fleet
from ecr_core.system.layout import PURCHASE, Layout
from ecr_core.tables.inputs import FIXED_RATE_KINDS, FUELLED_KINDS
from ecr_core.tables.results import OUTPUT_QUANTITIES


def output_quantities(inputs: MonthInputs) -> pd.DataFrame:
    """One row for each source that ran: its energy, its heat from zero, its start-ups and purchase costs."""
    layout = Layout.of(inputs)
    fleet, fixed = Fleet.of(inputs, layout), FixedCosts.of(inputs, layout)
    actual, heat = fleet.actual_mw, fleet.heat.from_zero(fleet.actual_mw)
    totals = quantity_columns(
        layout.shape[1],
        mwh=actual.sum(axis=0),
        fuel_mmbtu=heat.fuel_mmbtu.sum(axis=0),
        oil_mmbtu=heat.oil_mmbtu.sum(axis=0),
    )
    for name, rate in fixed.per_mwh.items():
        totals[name] += (rate * actual).sum(axis=0)
    for name, cost in fixed.per_startup.items():
        totals[name] += cost.sum(axis=0)

    def has_rate(column: str) -> Flags:
        return ~np.isnan(layout.by_unit(inputs.fuel_estimated, column))

    has_heat = ((heat.fuel_mmbtu + heat.oil_mmbtu > 0) | (actual == 0)).all(axis=0)
    has_cost_data = (
        layout.is_kind(PURCHASE)
        | (layout.is_kind(*FIXED_RATE_KINDS) & has_rate(FIXED_RATES[0]))
        | (layout.is_kind(*FUELLED_KINDS) & has_rate("fuel_151_cents_per_mmbtu") & has_heat)
    )
    table = layout.sources[["kind"]].assign(has_cost_data=has_cost_data, is_taxed=False, **totals)
    return table[table["mwh"] > 0].reset_index()[OUTPUT_QUANTITIES.names]
