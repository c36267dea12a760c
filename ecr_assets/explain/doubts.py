"""The doubts about a delivery's figures, with the hours that each concerns."""

from datetime import datetime
from itertools import groupby

from ecr_assets.clock import format_hour
from ecr_assets.explain.rows import Row, rows_of
from ecr_assets.stored_month import StoredMonth


def doubts_of(stored: StoredMonth, delivery: str, hour: datetime | None = None) -> list[Row]:
    """The most dollars first. With `hour`, only those that concern it, and only that one of their `hours`."""
    rows = rows_of(stored.query("explain/doubts", delivery=delivery))
    rows = [row for row in rows if hour in (None, row["hour_start_utc"])]
    keys, zone = ("code", "source_id", "message", "at_stake_usd"), stored.revision.timezone
    return [
        doubt | {"hours": {format_hour(row["hour_start_utc"], zone): row["hour_usd"] for row in hours}}
        for doubt, hours in groupby(rows, key=lambda row: {key: row[key] for key in keys})
    ]
