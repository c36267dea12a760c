"""What a new format asks of the rows that an older one stored.

New tables, columns and views need nothing here, since they come from their declarations. Each function runs
once those are there, in the transaction that brings the file to the version of its key. It calls no rule of
billing: those may change, and an old file must always come out the same.
"""

from collections.abc import Callable

from duckdb import DuckDBPyConnection

from ecr_assets.warehouse.sqltext import read_sql

MIGRATIONS: dict[int, Callable[[DuckDBPyConnection], object]] = {
    2: lambda con: con.execute(read_sql("warehouse/format_2")),
    3: lambda con: con.execute(read_sql("warehouse/format_3")),
}
