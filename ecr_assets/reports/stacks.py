"""Each hour's stack, for the page's chart: the running sources, and how far each fell at each step."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ecr_assets.stored_month import StoredMonth
from ecr_core.arrays import BALANCE_MW
from ecr_core.system.fleet import Fleet
from ecr_core.system.layout import Layout, each_hour
from ecr_core.workings import work_hours

_HOUR = "hour_start_utc"
_TICKS_PER_MW = 100


def stacks(stored: StoredMonth, hours: pd.DatetimeIndex) -> Iterator[dict[str, Any] | None]:
    """One for each hour, or None if nothing ran. The cheapest source is first; MW are in hundredths."""
    layout = Layout.of(stored.inputs, hours)
    fleet, sources = Fleet.of(stored.inputs, layout), layout.sources.index
    costs = fleet.offers.incremental_cost(
        fleet.actual_mw, fleet.offers.layer_at(fleet.actual_mw - BALANCE_MW)
    )
    steps = stored.query("reports/stack_steps", tolerance=BALANCE_MW).set_index(_HOUR).reindex(hours)
    falls = _falls(stored, hours[steps["has_implied_spinning"].isin([True])])
    step, mw = falls["step"].to_numpy(), falls["mw"].to_numpy()
    source = sources.get_indexer(pd.Index(falls["source_id"]))
    directs = stored.query("reports/stack_directs").round({"mwh": 2})
    direct_values = directs.drop(columns=_HOUR).to_numpy()
    fall_rows, direct_rows = falls.groupby(_HOUR).indices, directs.groupby(_HOUR).indices

    for hour, last_step, actual, cost in zip(hours, steps["steps"], fleet.actual_mw, costs, strict=True):
        running = np.flatnonzero(actual > 0)
        if not len(running) or pd.isna(last_step):
            yield None
            continue
        order, rows = running[cost[running].argsort(kind="stable")], fall_rows.get(hour, [])
        fallen = np.zeros((int(last_step) + 1, len(sources)))
        fallen[step[rows], source[rows]] = mw[rows]
        ticks = np.rint((actual - fallen.cumsum(axis=0))[:, order] * _TICKS_PER_MW).astype(int)
        yield {
            "sources": sources.to_numpy()[order].tolist(),
            "cost": cost[order].round(2).tolist(),
            "actual": ticks[0].tolist(),
            "falls": (ticks[:-1] - ticks[1:]).tolist(),
            "direct": direct_values[direct_rows.get(hour, [])].tolist(),
        }


def _falls(stored: StoredMonth, implied_spinning_hours: pd.DatetimeIndex) -> pd.DataFrame:
    """By hour, step and source, from the ledger.

    The ledger adds requested spinning, which moves no source, to implied spinning, which does. So an hour
    that has both is dispatched again.
    """
    falls = stored.query("reports/stack_falls", tolerance=BALANCE_MW)
    mixed = each_hour(stored.inputs.spinning_requests, implied_spinning_hours.sort_values())[_HOUR].unique()
    if not len(mixed):
        return falls
    again = work_hours(stored.inputs, mixed, solver=stored.solver).workings
    again = again.assign(mw=again["level_before_mw"] - again["level_after_mw"])
    return pd.concat([falls[~falls[_HOUR].isin(mixed)], again[falls.columns]], ignore_index=True)
