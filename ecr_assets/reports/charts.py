"""The numbers behind the page's charts, which `templates/charts.js` draws."""

import gzip
import json
from base64 import b64encode
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from ecr_assets.clock import format_hour
from ecr_assets.errors import UserError
from ecr_assets.reports.figures import Figures
from ecr_core.month import MonthInputs
from ecr_core.solvers import SolverName
from ecr_core.workings import work_hours

_STACK_BYTES = 3_000_000  # with the charting library and the tables, the page stays under 10 MB
_CELLS_AT_ONCE = 400_000  # steps × sources, which bounds memory
_TICKS_PER_MW = 100


def chart_data(
    figures: Figures, inputs: MonthInputs, solver: SolverName, opening_hour: datetime | None
) -> dict[str, Any]:
    """Hours are given by their place in the month's calendar, and deliveries by theirs in `deliveries`."""
    calendar = pd.DatetimeIndex(figures.calendar["hour_start_utc"])
    rows = figures.hours.assign(place=calendar.get_indexer(pd.Index(figures.hours["hour_start_utc"])))
    by_cost = rows.groupby("place")["cost_usd"].sum().sort_values(ascending=False, kind="stable")
    places: list[int] = by_cost.index.tolist()
    if opening_hour is not None:
        place = int(calendar.get_indexer(pd.DatetimeIndex([opening_hour]))[0])
        if place not in places:
            hour = format_hour(opening_hour, figures.revision.timezone)
            raise UserError(f"{figures.revision.month} has no delivery in the hour {hour}.")
        places = [place, *(other for other in places if other != place)]
    return {
        "revision": figures.revision.revision,
        "hours": figures.calendar["hour"].tolist(),
        "deliveries": [_series(str(name), own) for name, own in rows.groupby("transaction_id")],
        "opening_hour": places[0] if places else None,
        "stacks": _stacks(inputs, solver, calendar, places, int(rows["step"].max()) if places else 0),
    }


def _series(name: str, rows: pd.DataFrame) -> dict[str, Any]:
    return {
        "name": name,
        "is_sale": bool(rows["is_sale"].iloc[0]),
        "hour": rows["place"].tolist(),
        "step": rows["step"].tolist(),
        "mwh": rows["scheduled_mwh"].round(4).tolist(),
        "usd": rows["ledger_usd"].round(4).tolist(),
        "price": [None if np.isnan(price) else price for price in rows["price_usd_per_mwh"]],
    }


def _stacks(
    inputs: MonthInputs,
    solver: SolverName,
    calendar: pd.DatetimeIndex,
    places: Sequence[int],
    most_steps: int,
) -> dict[int, str]:
    """The stacks of as many of these hours as fit, in their order, each as gzipped JSON in base 64."""
    stacks: dict[int, str] = {}
    size, at_once = 0, max(_CELLS_AT_ONCE // max(most_steps * len(inputs.units), 1), 1)
    for start in range(0, len(places), at_once):
        batch = places[start : start + at_once]
        worked = dict(_worked(inputs, solver, calendar[list(batch)]))
        for place in batch:
            stacks[place] = worked[calendar[place]]
            size += len(stacks[place])
            if size > _STACK_BYTES:
                return stacks
    return stacks


def _worked(inputs: MonthInputs, solver: SolverName, hours: pd.DatetimeIndex) -> Iterator[tuple[Any, str]]:
    worked = work_hours(inputs, hours, solver=solver)
    directs = worked.quantities[worked.quantities["component"] == "direct"]
    direct_rows = directs.groupby("hour_start_utc").indices
    taken = directs[["transaction_id", "source_id", "mwh"]].round({"mwh": 2}).to_numpy()
    for hour, workings in worked.workings.groupby("hour_start_utc"):
        stack = _stack(workings) | {"direct": taken[direct_rows.get(hour, [])].tolist()}
        packed = gzip.compress(json.dumps(stack, separators=(",", ":")).encode(), compresslevel=6, mtime=0)
        yield hour, b64encode(packed).decode()
    for hour in hours.difference(pd.DatetimeIndex(worked.workings["hour_start_utc"].unique())):
        yield hour, ""  # nothing ran


def _stack(workings: pd.DataFrame) -> dict[str, Any]:
    """The running sources, cheapest first, and how far each fell at each step, in hundredths of a MW."""
    steps = int(workings["step"].max())
    first = workings.iloc[: len(workings) // steps]
    cost = first["incremental_cost_before_usd_per_mwh"].to_numpy()
    order = cost.argsort(kind="stable")
    levels = np.vstack([first["level_before_mw"], workings["level_after_mw"].to_numpy().reshape(steps, -1)])
    ticks = np.rint(levels[:, order] * _TICKS_PER_MW).astype(int)
    return {
        "sources": first["source_id"].to_numpy()[order].tolist(),
        "cost": cost[order].round(2).tolist(),
        "actual": ticks[0].tolist(),
        "falls": (ticks[:-1] - ticks[1:]).tolist(),
    }
