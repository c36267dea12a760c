"""The numbers behind the page's charts, which `templates/charts.js` draws."""

import gzip
import hashlib
import json
from base64 import b64encode
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from ecr_assets.clock import format_hour
from ecr_assets.display.html import read_template
from ecr_assets.errors import UserError
from ecr_assets.reports.figures import Figures
from ecr_assets.reports.stacks import stacks
from ecr_assets.stored_month import StoredMonth

_STACK_BYTES = 3_000_000  # with the charting library and the tables, the page stays under 10 MB


def chart_data(stored: StoredMonth, figures: Figures, opening_hour: datetime | None) -> dict[str, Any]:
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
        "stacks": _packed_stacks(stored, calendar, places) if places else {},
    }


def chart_scripts(data: dict[str, Any]) -> dict[str, Any]:
    """The values of a page with charts: the data, the scripts, and the hashes that alone let them run."""
    from plotly.offline import get_plotlyjs  # type: ignore[import-untyped]

    scripts = [get_plotlyjs().replace("\r\n", "\n"), read_template("reports/charts.js")]
    digests = (b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    return {
        "chart_data": data,
        "scripts": [Markup(script) for script in scripts],
        "script_sources": " ".join(f"'sha256-{digest}'" for digest in digests),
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


def _packed_stacks(stored: StoredMonth, calendar: pd.DatetimeIndex, places: list[int]) -> dict[int, str]:
    """The stacks of as many of these hours as fit, in their order, each as gzipped JSON in base 64."""
    packed, size = {}, 0
    for place, stack in zip(places, stacks(stored, calendar[places]), strict=True):
        text = json.dumps(stack, separators=(",", ":")).encode()
        packed[place] = b64encode(gzip.compress(text, compresslevel=6, mtime=0)).decode() if stack else ""
        size += len(packed[place])
        if size > _STACK_BYTES:
            break
    return packed
