"""From quantities to money. One function serves estimated rates, actual rates and regulation."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ecr_core.arrays import Floats
from ecr_core.month import MonthInputs
from ecr_core.system.layout import sources_of
from ecr_core.tables.costs import ITEMS
from ecr_core.tables.inputs import FIXED_RATE_KINDS, FUELLED_KINDS
from ecr_core.tables.results import ENERGY, QUANTITIES, RATES

_PER_MMBTU = [name for name in RATES.names if name.endswith("_usd_per_mmbtu")]
FIXED_RATES = ["fixed_151_usd_per_mwh", "fixed_152_usd_per_mwh"]
QUANTITY_COLUMNS = [column.name for column in QUANTITIES.columns if column.kind == "number"]


def estimated_rates(inputs: MonthInputs) -> pd.DataFrame:
    """The rates of every source, in the order of their ids."""
    return rates_from(inputs, inputs.fuel_estimated.set_index("unit"))


def rates_from(inputs: MonthInputs, fuel: pd.DataFrame) -> pd.DataFrame:
    """Rates in dollars from a fuel table indexed by unit. A source has only the rates of its kind."""
    sources = sources_of(inputs)
    given = dict(zip(fuel.columns, np.nan_to_num(fuel.reindex(sources.index).to_numpy(float)).T, strict=True))
    is_fuelled, is_fixed = (sources["kind"].isin(k).to_numpy() for k in (FUELLED_KINDS, FIXED_RATE_KINDS))
    rates = {name: given[name.replace("_usd_", "_cents_")] / 100 * is_fuelled for name in _PER_MMBTU}
    rates["oil_usd_per_gallon"] = given["oil_usd_per_gallon"] * is_fuelled
    rates |= {name: given[name] * is_fixed for name in FIXED_RATES}
    rates["tax_rate"] = sources["tax_percent"].to_numpy(float) / 100 * is_fuelled
    return pd.DataFrame({"source_id": sources.index, **rates})


def dispatch_rate(rates: Mapping[str, Floats], quantity: str) -> Floats:
    """What the dispatch pays for one of a quantity, such as `fuel_mmbtu`: all its rates, with any tax."""
    terms = [(term, item) for item in ITEMS for term in item.terms if term.quantity == quantity]
    taxed = [term.rate for term, item in terms if item.is_tax and term.rate]
    untaxed = [term.rate for term, _ in terms if term.rate and term.rate not in taxed]
    return sum(rates[name] for name in taxed) * (1 + rates["tax_rate"]) + sum(rates[name] for name in untaxed)


def price(quantities: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """The cost items of each row of quantities, with its other columns and its MWh and MMBtu.

    Cost is linear in the quantities, so they may be summed first.
    """
    source = pd.Index(rates["source_id"]).get_indexer(pd.Index(quantities["source_id"]))
    if (source < 0).any():
        raise ValueError(f"There are no rates for {quantities['source_id'].to_numpy()[source < 0][0]!r}.")
    rate = {name: rates[name].to_numpy(dtype=float)[source] for name in RATES.names[1:]}
    used = {name: quantities[name].to_numpy(dtype=float) for name in QUANTITY_COLUMNS}
    tax_rate = rate["tax_rate"] * quantities["is_taxed"].to_numpy(dtype=bool)
    costs = {}
    for item in ITEMS:
        usd = sum(used[quantity] * rate[per] if per else used[quantity] for quantity, per in item.terms)
        costs[item.name] = tax_rate * usd if item.is_tax else usd
    energy = {column.name: used[column.name] for column in ENERGY}
    total = sum(costs.values(), np.zeros(len(quantities)))
    return quantities.drop(columns=["is_taxed", *QUANTITY_COLUMNS]).assign(**energy, **costs, total_usd=total)
