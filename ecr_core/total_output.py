"""The whole month's generation and purchases, from which the cost left with the pool is found."""

import numpy as np
import pandas as pd

from ecr_core.arrays import Flags
from ecr_core.money.rates import FIXED_RATES, dated_from
from ecr_core.month import MonthInputs
from ecr_core.quantities import FixedCosts, quantity_columns
from ecr_core.system.fleet import Fleet
from ecr_core.system.layout import PURCHASE, Layout
from ecr_core.tables.declaration import conform
from ecr_core.tables.inputs import FIXED_RATE_KINDS, FUELLED_KINDS
from ecr_core.tables.results import OUTPUT_QUANTITIES


def output_quantities(inputs: MonthInputs) -> pd.DataFrame:
    """Each source's energy, heat from zero, start-ups and purchase costs.

    Its hours are summed, but for those under a dated fuel price or settled by nodes, which each keep a row.
    """
    layout = Layout.of(inputs)
    fleet, fixed = Fleet.of(inputs, layout), FixedCosts.of(inputs, layout)
    actual, heat = fleet.actual_mw, fleet.heat.from_zero(fleet.actual_mw)
    amounts = {"mwh": actual, **heat._asdict()} | {
        name: rate * actual for name, rate in fixed.per_mwh.items()
    }
    for name, cost in fixed.per_startup.items():
        amounts[name] = amounts.get(name, 0) + cost
    is_dated = layout.hours.to_numpy()[:, None] >= dated_from(inputs).reindex(layout.sources.index).to_numpy()

    def has_rate(column: str) -> Flags:
        return ~np.isnan(layout.by_unit(inputs.fuel_estimated, column))

    is_costed = (heat.fuel_mmbtu + heat.oil_mmbtu > 0) & (has_rate("fuel_151_cents_per_mmbtu") | is_dated)
    has_cost_data = (
        layout.is_kind(PURCHASE)
        | (layout.is_kind(*FIXED_RATE_KINDS) & has_rate(FIXED_RATES[0]))
        | (layout.is_kind(*FUELLED_KINDS) & (is_costed | (actual == 0)).all(axis=0))
    )
    sources = layout.sources[["kind"]].assign(has_cost_data=has_cost_data, is_taxed=False).reset_index()
    is_hourly = is_dated | ((actual > 0) & inputs.is_settled_by_nodes)
    row, source = np.nonzero(is_hourly)
    summed = {name: (values * ~is_hourly).sum(axis=0) for name, values in amounts.items()}
    dated = {name: values[row, source] for name, values in amounts.items()}
    table = pd.concat(
        [
            sources.assign(**quantity_columns(len(sources), **summed)),
            sources.iloc[source].assign(
                hour_start_utc=layout.hours[row], **quantity_columns(len(row), **dated)
            ),
        ]
    )
    return conform(OUTPUT_QUANTITIES, table[table["mwh"] > 0].reset_index(drop=True))
