"""Adding rows to a declared table."""

from collections.abc import Mapping

import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.warehouse.sqltext import column_list
from ecr_core.tables.declaration import Table


def insert_row(con: DuckDBPyConnection, table: Table, values: Mapping[str, object]) -> None:
    columns, blanks = column_list(table.columns), column_list(table.columns, "?")
    con.execute(f"INSERT INTO {table.name} ({columns}) VALUES ({blanks})", [values[n] for n in table.names])


def insert_frame(con: DuckDBPyConnection, table: Table, frame: pd.DataFrame) -> None:
    con.register("inserted", frame)
    con.execute(f"INSERT INTO {table.name} BY NAME SELECT {column_list(table.columns)} FROM inserted")
    con.unregister("inserted")
