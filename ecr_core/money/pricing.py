"""From quantities to money. One function serves both bases, regulation and the studies."""

import numpy as np
import pandas as pd

from ecr_core.money.rates import LB_PER_TON, Rates
from ecr_core.month import MonthInputs
from ecr_core.tables.costs import ITEMS
from ecr_core.tables.declaration import conform
from ecr_core.tables.results import EMISSIONS, ENERGY, QUANTITY_COLUMNS


def price(quantities: pd.DataFrame, rates: Rates) -> pd.DataFrame:
    """The cost items of each row of quantities, with its other columns and its MWh and MMBtu.

    Cost is linear in the quantities, so those at the same rates may be summed first.
    """
    rate = rates.by_row(quantities)
    used = {name: quantities[name].to_numpy(dtype=float) for name in QUANTITY_COLUMNS}
    tax_rate = rate["tax_rate"] * quantities["is_taxed"].to_numpy(dtype=bool)
    costs = {}
    for item in ITEMS:
        usd = sum(used[quantity] * rate[per] if per else used[quantity] for quantity, per in item.terms)
        costs[item.name] = tax_rate * usd if item.is_tax else usd
    energy = {column.name: used[column.name] for column in ENERGY}
    total = sum(costs.values(), np.zeros(len(quantities)))
    return quantities.drop(columns=["is_taxed", *QUANTITY_COLUMNS]).assign(**energy, **costs, total_usd=total)


def emissions(inputs: MonthInputs, quantities: pd.DataFrame) -> pd.DataFrame:
    """EMISSIONS: tons = (fuel + oil MMBtu) × lb per MMBtu / 2,000."""
    if inputs.emission_rates.empty:
        return conform(EMISSIONS, None)
    heat = quantities.assign(mmbtu=quantities["fuel_mmbtu"] + quantities["oil_mmbtu"])
    heat = heat.groupby(list(EMISSIONS.key[:-1]), observed=True)[["mmbtu"]].sum().reset_index()
    rows = heat.astype({"source_id": "str"}).merge(
        inputs.emission_rates, left_on="source_id", right_on="unit"
    )
    return conform(EMISSIONS, rows.assign(tons=rows["mmbtu"] * rows["lb_per_mmbtu"] / LB_PER_TON))
