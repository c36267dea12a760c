"""The market balance: the surplus that the pool sold, and the shortfall that it bought, with no schedule."""

from functools import lru_cache

import numpy as np
import pandas as pd

from ecr_core.arrays import BALANCE_MW
from ecr_core.month import MonthInputs
from ecr_core.nodes import resources_of
from ecr_core.tables.declaration import conform
from ecr_core.tables.market import MARKET_POSITIONS
from ecr_core.tables.market_inputs import LOAD

_HOUR = "hour_start_utc"


@lru_cache(maxsize=1)  # every stage asks, and none changes the inputs or the result
def market_positions(inputs: MonthInputs) -> pd.DataFrame:
    """MARKET_POSITIONS, for each of the month's hours that has a load.

        position = output + receipts − deliveries − pumping − load, in MWh

    A negative output counts as none. `transaction_id` is blank if the hour is in balance, or if the pool
    lacks the balancing transaction that it needs. Settled by nodes, a sale is priced later.
    """
    load = inputs.native_load
    if load.empty:
        return conform(MARKET_POSITIONS, None)
    load = load[load[_HOUR].isin(inputs.generation[_HOUR].unique())].sort_values(_HOUR, ignore_index=True)

    def by_hour(rows: pd.DataFrame) -> "pd.Series[float]":
        return load[_HOUR].map(rows["mwh"].clip(lower=0).groupby(rows[_HOUR]).sum()).fillna(0).round(9)

    def scheduled(direction: str) -> pd.DataFrame:
        ids = inputs.transactions.loc[inputs.transactions["direction"] == direction, "transaction"]
        return inputs.mho_schedules[inputs.mho_schedules["transaction"].isin(ids)]

    deliveries = scheduled("delivery")
    table = load.assign(
        output_mwh=by_hour(inputs.generation),
        receipts_mwh=by_hour(scheduled("receipt")),
        deliveries_mwh=by_hour(deliveries),
        pumping_mwh=by_hour(inputs.pumping),
        load_mwh=load["mwh"],
    )
    supplied = table["output_mwh"] + table["receipts_mwh"]
    position = (supplied - table["deliveries_mwh"] - table["pumping_mwh"] - table["load_mwh"]).round(9) + 0.0
    way = pd.Series(np.select([position > BALANCE_MW, position < -BALANCE_MW], ["delivery", "receipt"], ""))
    balancing = inputs.transactions[inputs.transactions["balancing"]]
    highest = load[_HOUR].map(deliveries.groupby(_HOUR)["sequence"].max()).fillna(0)
    table = table.assign(
        position_mwh=position,
        transaction_id=way.map(dict(zip(balancing["direction"], balancing["transaction"], strict=True))),
        entered_sequence=(highest + 1).where(way == "delivery"),
    )
    return conform(MARKET_POSITIONS, _by_nodes(inputs, table) if inputs.is_settled_by_nodes else table)


def _by_nodes(inputs: MonthInputs, table: pd.DataFrame) -> pd.DataFrame:
    """With the trade's day-ahead part, and with a purchase at its worth at the load's node."""
    market, position = resources_of(inputs), table["position_mwh"]
    hour = market.hours.get_indexer(pd.Index(table[_HOUR]))
    day_ahead_mwh = (market.award_mwh @ -market.sign).round(9)[hour] + 0.0
    part = np.zeros(len(market.hours))
    part[hour] = (day_ahead_mwh / position).where(position.abs() > BALANCE_MW, 0).clip(0, 1) + 0.0
    worth = market.worth(part)[hour, market.table.index.get_loc(LOAD)]
    return table.assign(
        day_ahead_mwh=day_ahead_mwh,
        day_ahead_part=part[hour],
        price_usd_per_mwh=np.where(position < -BALANCE_MW, worth, np.nan),
    )


@lru_cache(maxsize=1)  # every stage asks, and none changes the inputs or the result
def schedules_of(inputs: MonthInputs) -> pd.DataFrame:
    """`mho_schedules`, with the market's rows as if they had been typed in."""
    if inputs.native_load.empty:
        return inputs.mho_schedules
    traded = market_positions(inputs).dropna(subset="transaction_id")
    is_sale = traded["position_mwh"] > 0
    rows = {
        _HOUR: traded[_HOUR],
        "transaction": traded["transaction_id"],
        "mwh": traded["position_mwh"].abs(),
        "sequence": traded["entered_sequence"],
        "price_usd_per_mwh": traded["price_usd_per_mwh"].where(is_sale),
        "fuel_usd_per_mwh": traded["price_usd_per_mwh"].where(~is_sale),
    }
    return pd.concat([inputs.mho_schedules, pd.DataFrame(rows)], ignore_index=True)
