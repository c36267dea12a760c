"""The rates of a month's sources, in dollars, on one basis."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from ecr_core.arrays import Floats
from ecr_core.month import MonthInputs
from ecr_core.system.layout import Layout, hours_of, sources_of
from ecr_core.tables.costs import ITEMS
from ecr_core.tables.declaration import conform
from ecr_core.tables.inputs import FIXED_RATE_KINDS, FUELLED_KINDS
from ecr_core.tables.results import HOURLY_RATES, RATES

FIXED_RATES = ["fixed_151_usd_per_mwh", "fixed_152_usd_per_mwh"]
DATED_RATE = "fuel_151_usd_per_mmbtu"
LB_PER_TON = 2000


@dataclass(frozen=True, eq=False)
class Rates:
    """`monthly` is RATES, in the order of the sources' ids. `hourly` is HOURLY_RATES, which overrides it."""

    monthly: pd.DataFrame
    hourly: pd.DataFrame

    def by_hour(self, layout: Layout) -> dict[str, Floats]:
        """Each rate, as [hour, source]."""
        monthly = {name: self.monthly[name].to_numpy(dtype=float) for name in RATES.names[1:]}
        rates = {name: np.broadcast_to(rate, layout.shape) for name, rate in monthly.items()}
        return rates | {
            DATED_RATE: layout.grid(self.hourly, "source_id").values(DATED_RATE, monthly[DATED_RATE])
        }

    def by_row(self, quantities: pd.DataFrame) -> dict[str, Floats]:
        """Each rate, for each row's `source_id`, and for its `hour_start_utc` if it has one."""
        sources = pd.Index(self.monthly["source_id"])
        source = sources.get_indexer(pd.Index(quantities["source_id"]))
        if (source < 0).any():
            raise ValueError(f"There are no rates for {quantities['source_id'].to_numpy()[source < 0][0]!r}.")
        rates = {name: self.monthly[name].to_numpy(dtype=float)[source] for name in RATES.names[1:]}
        if not self.hourly.empty:
            layout = Layout(
                pd.DatetimeIndex(self.hourly["hour_start_utc"].unique()), pd.DataFrame(index=sources)
            )
            row = layout.rows(quantities)
            rates[DATED_RATE][row >= 0] = self.by_hour(layout)[DATED_RATE][row[row >= 0], source[row >= 0]]
        return rates


@lru_cache(maxsize=1)  # every stage asks, and none changes the inputs or the result
def estimated_rates(inputs: MonthInputs) -> Rates:
    return rates_from(inputs, inputs.fuel_estimated.set_index("unit"), is_actual=False)


def rates_from(inputs: MonthInputs, fuel: pd.DataFrame, *, is_actual: bool) -> Rates:
    """From a fuel table indexed by unit. A source has only the rates of its kind.

    At actual rates, a dated price or an allowance takes its actual price, or else its estimate.
    """
    dated_cents, usd_per_ton = (
        inputs.fuel_prices["fuel_151_cents_per_mmbtu"],
        inputs.allowance_prices["usd_per_ton"],
    )
    if is_actual:
        dated_cents = inputs.fuel_prices["actual_151_cents_per_mmbtu"].fillna(dated_cents)
        usd_per_ton = inputs.allowance_prices["actual_usd_per_ton"].fillna(usd_per_ton)

    sources = sources_of(inputs)
    given = dict(zip(fuel.columns, np.nan_to_num(fuel.reindex(sources.index).to_numpy(float)).T, strict=True))
    of_fuel = {
        name.replace("_cents_", "_usd_"): cents / 100 for name, cents in given.items() if "_cents_" in name
    }
    of_fuel["oil_usd_per_gallon"] = given["oil_usd_per_gallon"]
    of_fuel["tax_rate"] = sources["tax_percent"].to_numpy(float) / 100
    of_fuel["allowance_usd_per_mmbtu"] = _allowance_rates(inputs, usd_per_ton, sources.index)
    is_fuelled, is_fixed = (sources["kind"].isin(k).to_numpy() for k in (FUELLED_KINDS, FIXED_RATE_KINDS))
    rates = {name: rate * is_fuelled for name, rate in of_fuel.items()}
    rates |= {name: given[name] * is_fixed for name in FIXED_RATES}
    monthly = pd.DataFrame({"source_id": sources.index, **rates})[RATES.names]
    return Rates(monthly, _each_hour(inputs, dated_cents / 100))


def rate_tables(rates: Mapping[str, Rates]) -> dict[str, pd.DataFrame]:
    """The tables `rates` and `hourly_rates`, with a column for the basis."""
    return {
        "rates": pd.concat([each.monthly.assign(basis=basis) for basis, each in rates.items()]),
        "hourly_rates": pd.concat([each.hourly.assign(basis=basis) for basis, each in rates.items()]),
    }


def dispatch_rate(rates: Mapping[str, Floats], quantity: str) -> Floats:
    """What the dispatch pays for one of a quantity, such as `fuel_mmbtu`: all its rates, with any tax."""
    terms = [(term, item) for item in ITEMS for term in item.terms if term.quantity == quantity]
    taxed = [term.rate for term, item in terms if item.is_tax and term.rate]
    untaxed = [term.rate for term, _ in terms if term.rate and term.rate not in taxed]
    return sum(rates[name] for name in taxed) * (1 + rates["tax_rate"]) + sum(rates[name] for name in untaxed)


def dated_from(inputs: MonthInputs) -> "pd.Series[pd.Timestamp]":
    """The hour of each unit's first dated price, by unit."""
    return inputs.fuel_prices.groupby("unit")["hour_start_utc"].min()


def _allowance_rates(
    inputs: MonthInputs, usd_per_ton: "pd.Series[float]", sources: "pd.Index[str]"
) -> Floats:
    """$/MMBtu = Σ lb per MMBtu / 2,000 × $ per ton, over a unit's pollutants that have a price."""
    if inputs.allowance_prices.empty:
        return np.zeros(len(sources))
    rows = inputs.emission_rates.sort_values("pollutant")
    price = rows["pollutant"].map(dict(zip(inputs.allowance_prices["pollutant"], usd_per_ton, strict=True)))
    by_unit = (rows["lb_per_mmbtu"] / LB_PER_TON * price.astype(float)).groupby(rows["unit"]).sum()
    return by_unit.reindex(sources, fill_value=0).to_numpy(dtype=float)


def _each_hour(inputs: MonthInputs, usd_per_mmbtu: "pd.Series[float]") -> pd.DataFrame:
    """Each row of `fuel_prices` holds from its hour until the unit's next row."""
    if inputs.fuel_prices.empty:
        return conform(HOURLY_RATES, None)
    rows = inputs.fuel_prices.assign(rate=usd_per_mmbtu.to_numpy())
    changes = rows.pivot(index="hour_start_utc", columns="unit", values="rate").sort_index().ffill()
    in_force = changes.reindex(hours_of(inputs).rename("hour_start_utc"), method="ffill")
    hourly = in_force.melt(var_name="source_id", value_name=DATED_RATE, ignore_index=False)
    return conform(HOURLY_RATES, hourly.dropna().reset_index())
