"""What a new format asks of the rows that an older one stored.

New tables, columns and views need nothing here, since they come from their declarations. Each function runs
once those are there, in the transaction that brings the file to the version of its key.
"""

from collections.abc import Callable

from duckdb import DuckDBPyConnection

MIGRATIONS: dict[int, Callable[[DuckDBPyConnection], None]] = {}
