"""From quantities to money. One function serves estimated rates, actual rates and regulation."""

import numpy as np
import pandas as pd

from ecr_core.arrays import Floats
from ecr_core.month import MonthInputs
from ecr_core.system.layout import sources_of
from ecr_core.tables.inputs import FIXED_RATE_KINDS, FUELLED_KINDS
from ecr_core.tables.results import ENERGY, QUANTITIES, RATES

_FUEL = ["fuel_151_usd_per_mmbtu", "fuel_152_usd_per_mmbtu", "maintenance_usd_per_mmbtu"]
_OIL = ["oil_151_usd_per_mmbtu", "oil_152_usd_per_mmbtu", "oil_maintenance_usd_per_mmbtu"]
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
    rates = {name: given[name.replace("_usd_", "_cents_")] / 100 * is_fuelled for name in _FUEL + _OIL}
    rates["oil_usd_per_gallon"] = given["oil_usd_per_gallon"] * is_fuelled
    rates |= {name: given[name] * is_fixed for name in FIXED_RATES}
    rates["tax_rate"] = sources["tax_percent"].to_numpy(float) / 100 * is_fuelled
    return pd.DataFrame({"source_id": sources.index, **rates})


def dispatch_rates(rates: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
    """What the dispatch pays: per MMBtu of fuel and of oil, with tax, and per MWh of fixed-rate energy."""
    fuel, oil, fixed = (
        rates[names].to_numpy(dtype=float).sum(axis=1) for names in (_FUEL, _OIL, FIXED_RATES)
    )
    with_tax = 1 + rates["tax_rate"].to_numpy(dtype=float)
    return fuel * with_tax, oil * with_tax, fixed


def price(quantities: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """The cost items of each row of quantities, with its other columns and its MWh and MMBtu.

    Cost is linear in the quantities, so they may be summed first. Tax is the source's rate × its fuel and
    maintenance, on the rows that are taxed; fixed-rate energy, start-ups and minimum credits carry none.
    """
    source = pd.Index(rates["source_id"]).get_indexer(pd.Index(quantities["source_id"]))
    if (source < 0).any():
        raise ValueError(f"There are no rates for {quantities['source_id'].to_numpy()[source < 0][0]!r}.")
    rate = {name: rates[name].to_numpy(dtype=float)[source] for name in RATES.names[1:]}
    used = {name: quantities[name].to_numpy(dtype=float) for name in QUANTITY_COLUMNS}
    fuel_151, fuel_152, maintenance = (used["fuel_mmbtu"] * rate[name] for name in _FUEL)
    oil_151, oil_152, oil_maintenance = (used["oil_mmbtu"] * rate[name] for name in _OIL)
    tax_rate = rate["tax_rate"] * quantities["is_taxed"].to_numpy(dtype=bool)
    costs = {
        "fuel_151_usd": fuel_151 + used["mwh"] * rate["fixed_151_usd_per_mwh"] + used["startup_fuel_usd"],
        "fuel_152_usd": fuel_152 + used["mwh"] * rate["fixed_152_usd_per_mwh"],
        "oil_151_usd": oil_151 + used["oil_gallons"] * rate["oil_usd_per_gallon"] + used["startup_oil_usd"],
        "oil_152_usd": oil_152,
        "maintenance_usd": maintenance,
        "oil_maintenance_usd": oil_maintenance,
        "tax_usd": tax_rate * (fuel_151 + fuel_152 + maintenance),
        "oil_tax_usd": tax_rate * (oil_151 + oil_152 + oil_maintenance),
        **{name: used[name] for name in ("purchase_fuel_usd", "includable_usd", "other_usd")},
    }
    energy = {column.name: used[column.name] for column in ENERGY}
    total = sum(costs.values(), np.zeros(len(quantities)))
    return quantities.drop(columns=["is_taxed", *QUANTITY_COLUMNS]).assign(**energy, **costs, total_usd=total)
