"""Settling with the market by nodes: what each resource is charged, and what the hour's sale earns."""

import numpy as np
import pandas as pd

from ecr_core.market import market_positions
from ecr_core.month import MonthInputs
from ecr_core.nodes import resources_of
from ecr_core.tables.declaration import conform
from ecr_core.tables.market import MARKET_SETTLEMENTS
from ecr_core.tables.market_inputs import LOAD

_HOUR = "hour_start_utc"


def market_settlements(inputs: MonthInputs) -> pd.DataFrame:
    """MARKET_SETTLEMENTS, for each resource in each hour in which it has energy or an award.

    award × day-ahead price + (actual − award) × real-time price, both at its node
    """
    if not inputs.is_settled_by_nodes:
        return conform(MARKET_SETTLEMENTS, None)
    market = resources_of(inputs)
    hour, resource = cells = np.nonzero((market.mwh > 0) | (market.award_mwh > 0))
    day_ahead_usd, real_time_usd = market.day_ahead_usd[cells], market.real_time_usd[cells]
    table = market.table.iloc[resource].reset_index(names="resource")
    table = table.assign(
        hour_start_utc=market.hours[hour],
        mwh=market.mwh[cells],
        award_mwh=market.award_mwh[cells],
        day_ahead_usd=day_ahead_usd,
        real_time_usd=real_time_usd,
        total_usd=day_ahead_usd + real_time_usd,
    )
    return conform(MARKET_SETTLEMENTS, table)


def trade_by_source(inputs: MonthInputs, quantities: pd.DataFrame) -> pd.DataFrame:
    """What each hour's trade earns: its `mwh` from each `source_id`, times their worth at that source's node.

    A purchase, which is negative, is at the load's node. So is energy that no source could give up.
    """
    market, positions = resources_of(inputs), market_positions(inputs)
    is_sale = positions["entered_sequence"].notna()
    traded_mwh = positions["position_mwh"].where(positions["transaction_id"].notna(), 0)
    ledger = quantities[quantities["transaction_id"].isin(positions.loc[is_sale, "transaction_id"].unique())]
    mwh = np.zeros_like(market.mwh)
    hour = market.hours.get_indexer(pd.Index(ledger[_HOUR]))
    np.add.at(mwh, (hour, market.table.index.get_indexer(pd.Index(ledger["source_id"]))), ledger["mwh"])
    mwh[:, market.table.index.get_loc(LOAD)] = traded_mwh - mwh.sum(axis=1)
    hour, source = cells = np.nonzero(mwh.round(9))
    worth = market.worth(positions["day_ahead_part"].to_numpy())[cells]
    return pd.DataFrame(
        {
            _HOUR: market.hours[hour],
            "source_id": market.table.index[source],
            "node": market.table["node"].to_numpy()[source],
            "mwh": mwh[cells],
            "day_ahead_usd_per_mwh": market.day_ahead_price[cells],
            "real_time_usd_per_mwh": market.real_time_price[cells],
            "usd_per_mwh": worth,
            "revenue_usd": mwh[cells] * worth,
        }
    )


def priced_positions(inputs: MonthInputs, quantities: pd.DataFrame) -> pd.DataFrame:
    """MARKET_POSITIONS. Settled by nodes, a sale's price is its revenue over its schedule."""
    positions = market_positions(inputs)
    if not inputs.is_settled_by_nodes:
        return positions
    revenue_usd = trade_by_source(inputs, quantities).groupby(_HOUR)["revenue_usd"].sum()
    price = revenue_usd.reindex(positions[_HOUR]).to_numpy() / positions["position_mwh"]
    return positions.assign(price_usd_per_mwh=positions["price_usd_per_mwh"].fillna(price))


def with_sale_prices(sequence: pd.DataFrame, positions: pd.DataFrame) -> pd.DataFrame:
    """HOURLY_SEQUENCE with the prices that had to wait for the ledger."""
    key = [_HOUR, "transaction_id"]
    found = sequence[key].merge(positions, on=key, how="left")["price_usd_per_mwh"].set_axis(sequence.index)
    return sequence.assign(price_usd_per_mwh=sequence["price_usd_per_mwh"].fillna(found))
