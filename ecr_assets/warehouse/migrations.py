"""What a new format asks of the rows that an older one stored.

New tables, columns and views need nothing here, since they come from their declarations. Each function runs
once those are there, in the transaction that brings the file to the version of its key.
"""

from collections.abc import Callable

from duckdb import DuckDBPyConnection

from ecr_assets.warehouse.closing import Signature, add_billing
from ecr_assets.warehouse.journal import Accounts
from ecr_assets.warehouse.revisions import find_revision
from ecr_assets.warehouse.sqltext import read_sql


def _bill_the_closings(con: DuckDBPyConnection) -> None:
    """Format 1 knew no terms, so every sale was due at cost, and a closing was the month's only billing."""
    con.execute(read_sql("warehouse/dues_at_cost"))
    for month, number, closed_at in con.execute(
        "SELECT month, revision, closed_at_utc FROM closings"
    ).fetchall():
        add_billing(con, find_revision(con, month, number), Signature(closed_at), Accounts())


MIGRATIONS: dict[int, Callable[[DuckDBPyConnection], None]] = {2: _bill_the_closings}
