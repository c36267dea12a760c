"""The pool as the market sees it: each resource's energy and award, and the prices at its node.

The rules on the inputs use this too, so it passes over unknown names and leaves a missing price blank.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from ecr_core.arrays import Floats
from ecr_core.month import MonthInputs
from ecr_core.tables.inputs import PUMPING_PREFIX
from ecr_core.tables.market_inputs import LOAD, PRICE_TABLES

_HOUR = "hour_start_utc"
SUPPLY_KINDS = ("unit", "receipt")


@dataclass(frozen=True, eq=False)
class Resources:
    """`table` has each resource's `kind` and `node`, by id. Arrays are [hour, resource]."""

    hours: pd.DatetimeIndex
    table: pd.DataFrame
    mwh: Floats
    award_mwh: Floats
    day_ahead_price: Floats
    real_time_price: Floats

    @property
    def sign(self) -> Floats:
        """1 for those that the market charges, and −1 for those that it credits."""
        return np.where(self.table["kind"].isin(SUPPLY_KINDS), -1.0, 1.0)

    @property
    def day_ahead_usd(self) -> Floats:
        return np.where(self.award_mwh > 0, self.sign * self.award_mwh * self.day_ahead_price, 0) + 0.0

    @property
    def real_time_usd(self) -> Floats:
        deviation_mwh = self.mwh - self.award_mwh
        return np.where(deviation_mwh != 0, self.sign * deviation_mwh * self.real_time_price, 0) + 0.0

    @property
    def total_usd(self) -> Floats:
        return self.day_ahead_usd + self.real_time_usd

    def worth(self, part: Floats) -> Floats:
        """A MWh of each hour's trade at each resource's node, given the trade's day-ahead part."""
        part = part[:, None]
        return np.where(part > 0, part * self.day_ahead_price, 0) + (1 - part) * self.real_time_price


@lru_cache(maxsize=1)  # every stage asks, and none changes the inputs or the result
def resources_of(inputs: MonthInputs) -> Resources:
    hours = pd.DatetimeIndex(inputs.generation[_HOUR].dropna().unique()).sort_values()
    table = _resource_table(inputs)

    def grid(rows: pd.DataFrame, ids: "pd.Series[str]", known: "pd.Index[str]", column: str) -> Floats:
        values = np.full((len(hours) + 1, len(known) + 1), np.nan)  # the last of each takes the strangers
        values[hours.get_indexer(pd.Index(rows[_HOUR])), known.get_indexer(pd.Index(ids))] = rows[column]
        return values[:-1, :-1]

    def energy(rows: pd.DataFrame, ids: "pd.Series[str]") -> Floats:
        return np.fmax(grid(rows, ids, table.index, "mwh"), 0)

    place, nodes = pd.factorize(table["node"].fillna(""))
    day_ahead, real_time = (
        grid(rows, rows["node"], nodes, "usd_per_mwh")[:, place]
        for rows in (inputs.day_ahead_prices, inputs.real_time_prices)
    )
    mwh = (
        energy(inputs.generation, inputs.generation["unit"])
        + energy(inputs.mho_schedules, inputs.mho_schedules["transaction"])
        + energy(inputs.pumping, PUMPING_PREFIX + inputs.pumping["unit"])
        + energy(inputs.native_load, pd.Series(LOAD, index=inputs.native_load.index))
    )
    awards = energy(inputs.day_ahead_awards, inputs.day_ahead_awards["resource"])
    return Resources(hours, table, mwh, awards, day_ahead, real_time)


def with_own_nodes(inputs: MonthInputs) -> MonthInputs:
    """Without the prices of other nodes, so that those are not kept and can make no revision."""
    prices = {name: getattr(inputs, name) for name in PRICE_TABLES}
    own = {name: rows[rows["node"].isin(inputs.market_nodes["node"])] for name, rows in prices.items()}
    return inputs if all(len(own[name]) == len(prices[name]) for name in own) else replace(inputs, **own)


def _resource_table(inputs: MonthInputs) -> pd.DataFrame:
    """One that is not listed is at the load's node. Pumping is first looked for at its unit's."""
    units, contracts = inputs.units.dropna(subset="unit"), inputs.transactions.dropna(subset="transaction")
    contracts = contracts[~contracts["balancing"]]
    kinds = dict.fromkeys(units["unit"], "unit")
    kinds |= dict(zip(contracts["transaction"], contracts["direction"], strict=True))
    kinds |= dict.fromkeys(PUMPING_PREFIX + units.loc[units["kind"] == "pumped_storage", "unit"], "pumping")
    kinds = {name: kinds[name] for name in sorted(kinds) if name != LOAD} | {LOAD: LOAD}
    listed = dict(zip(inputs.market_nodes["resource"], inputs.market_nodes["node"], strict=True))
    nodes = [
        listed.get(name, listed.get(name.removeprefix(PUMPING_PREFIX), listed.get(LOAD))) for name in kinds
    ]
    return pd.DataFrame({"kind": list(kinds.values()), "node": nodes}, index=list(kinds), dtype="str")
