"""Bringing back the hours of an earlier revision, in memory, under the same tables and views."""

from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.clock import month_hours
from ecr_assets.replay import replay
from ecr_assets.warehouse import billing_tables, tables
from ecr_assets.warehouse.revisions import Revision
from ecr_assets.warehouse.schema import bring_up_to_date
from ecr_assets.warehouse.sqltext import identifier
from ecr_core.costing import RESULT_TABLES

_KEPT = (tables.REVISIONS, tables.REVISION_INPUTS, tables.STATEMENT_HISTORY, *billing_tables.TABLES)


def restore_hours(con: DuckDBPyConnection, revision: Revision) -> None:
    """Leaves `con` on a database in which `revision` is the published one. The file is not touched.

    Its statements are the stored ones, so the ledger that is worked out here can be held against them.
    """
    again = replay(con, revision)
    [(file,)] = con.execute("SELECT current_database()").fetchall()
    stored, month = f"{identifier(file)}.main", revision.month
    con.execute("USE memory")
    bring_up_to_date(con, Path("memory"))
    for table in _KEPT:
        con.execute(f"INSERT INTO {table.name} FROM {stored}.{table.name} WHERE month = ?", [month])
    for name, content_hash in revision.hashes.items():
        kept = tables.STORED_INPUTS[name].name
        con.execute(f"INSERT INTO {kept} FROM {stored}.{kept} WHERE content_hash = ?", [content_hash])
    con.execute(
        "INSERT INTO publications (month, revision, published_at_utc, pool_name) VALUES (?, ?, ?, ?)",
        [month, revision.revision, revision.created_at_utc, revision.pool_name],
    )

    hours = month_hours(month, revision.timezone)
    costed = hours["hour_start_utc"].isin(again.inputs.generation["hour_start_utc"])
    _insert(con, "hours", month, hours.assign(is_costed=costed))
    for name, table_of in RESULT_TABLES.items():
        frame = table_of(again)
        is_hourly = "hour_start_utc" in frame
        _insert(con, name, month, frame.merge(hours, on="hour_start_utc", how="left") if is_hourly else frame)


def _insert(con: DuckDBPyConnection, table: str, month: str, frame: pd.DataFrame) -> None:
    if not frame.empty:
        con.register("replayed", frame)
        con.execute(f"INSERT INTO {table} BY NAME SELECT ? AS month, * FROM replayed", [month])
        con.unregister("replayed")
