"""Synthetic nodes, awards, prices and a statement, for a month that has a load and one price an hour."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ecr_core.tables.inputs import PUMPING_PREFIX
from ecr_core.tables.market_inputs import LOAD

_HOUR = ["date", "hour_ending"]
_LOAD_NODE = "POOL_ZONE"
_METER_ERROR = 0.0002  # of the load's cost: how far the market's figure for energy is from ours
_CHARGES = pd.DataFrame(
    [
        ("Day-ahead energy", "energy", "yes"),
        ("Balancing energy", "energy", "yes"),
        ("Make-whole credit", "shared", "yes"),
        ("Operating reserves", "shared", "yes"),
        ("Administration", "shared", "no"),
        ("Capacity", "load", "no"),
        ("Export fee", "sales", "no"),
    ],
    columns=["charge", "borne_by", "in_fuel_clause"],
)


def settled_by_nodes(
    tables: Mapping[str, pd.DataFrame], nodes: "pd.Series[str]", rng: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """The tables to add or replace, as their files have them. `nodes` has the node of each unit.

    Every resource has an award, and most of the hour's trade was made the day before.
    """
    load = tables["native_load"].set_index(_HOUR)
    actual = _energy(tables).reindex(load.index, fill_value=0)
    sales = tables["mho_schedules"].dropna(subset="sequence")["transaction"]
    is_charged = actual.columns.isin([*sales, LOAD]) | actual.columns.str.startswith(PUMPING_PREFIX)
    sign = np.where(is_charged, 1, -1)
    awards = (
        actual * np.where(actual.columns.isin(nodes.index), rng.normal(1, 0.02, actual.shape), 1)
    ).round(1)
    awards[LOAD] += -awards @ sign + (actual @ sign) * rng.normal(0.8, 0.3, len(load))
    awards = awards.clip(lower=0).round(1)

    names = [_LOAD_NODE, *nodes.unique()]
    basis = np.r_[1, rng.uniform(0.97, 1.005, len(names) - 1)]  # congestion and losses
    day_ahead = pd.DataFrame(np.outer(load["price_usd_per_mwh"], basis), load.index, names).round(2)
    surprise = rng.normal(1, 0.06, (len(load), 1)) + rng.normal(0, 0.005, day_ahead.shape)
    real_time = (day_ahead * surprise).round(2)

    at = actual.columns.str.removeprefix(PUMPING_PREFIX).map(nodes.to_dict()).fillna(_LOAD_NODE)
    day_ahead_usd = (sign * awards * day_ahead[at].to_numpy()).sum()
    real_time_usd = (sign * (actual - awards) * real_time[at].to_numpy()).sum()
    load_usd, load_mwh = day_ahead_usd[LOAD], load["mwh"].sum()
    seldom_run = actual.filter(nodes.index).gt(0).sum().loc[lambda hours: hours > 0].idxmin()
    statement = [
        ("Day-ahead energy", day_ahead_usd.sum(), None),
        ("Balancing energy", real_time_usd.sum() + _METER_ERROR * load_usd, None),
        ("Make-whole credit", -4 * actual[seldom_run].sum(), seldom_run),
        ("Operating reserves", 0.11 * load_mwh, None),
        ("Administration", 0.24 * load_mwh, None),
        ("Capacity", 1.3 * load_mwh, None),
        ("Export fee", 0.002 * load_mwh, None),
    ]
    return {
        "native_load": tables["native_load"].drop(columns="price_usd_per_mwh"),
        "market_nodes": pd.DataFrame({"resource": [LOAD, *nodes.index], "node": [_LOAD_NODE, *nodes]}),
        "day_ahead_awards": _rows(awards, "resource", "mwh").query("mwh > 0"),
        "day_ahead_prices": _rows(day_ahead, "node", "usd_per_mwh"),
        "real_time_prices": _rows(real_time, "node", "usd_per_mwh"),
        "market_statement": pd.DataFrame(statement, columns=["charge", "usd", "unit"]).round(2),
        "market_charges": _CHARGES,
    }


def _energy(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Hours by resources."""
    rows = [
        tables["generation"].rename(columns={"unit": "resource"}),
        tables["mho_schedules"].rename(columns={"transaction": "resource"}),
        tables["native_load"].assign(resource=LOAD),
    ]
    if "pumping" in tables:
        rows.append(tables["pumping"].assign(resource=PUMPING_PREFIX + tables["pumping"]["unit"]))
    return pd.concat(rows).pivot(index=_HOUR, columns="resource", values="mwh").fillna(0).clip(lower=0)


def _rows(by_hour: pd.DataFrame, key: str, value: str) -> pd.DataFrame:
    return by_hour.rename_axis(columns=key).stack().reset_index().set_axis([*_HOUR, key, value], axis=1)
