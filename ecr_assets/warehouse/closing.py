"""Marking a revision as billed."""

from pathlib import Path

from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_assets.warehouse.connections import writing
from ecr_assets.warehouse.publishing import utc_now
from ecr_assets.warehouse.revisions import Revision, closed_revision


def close_revision(database: Path, revision: Revision, *, despite_errors: bool = False) -> bool:
    """Close the month at `revision`, for good. False if it was closed at that revision already."""
    with writing(database) as con:
        if _is_closed_at(con, revision):
            return False
        if revision.errors and not despite_errors:
            raise UserError(
                f"Revision {revision.revision} of {revision.month} has exceptions of severity error "
                f"({revision.errors}), so it was not closed. See the table `exceptions` and correct the "
                "inputs, or add --despite-errors if it was billed as it is."
            )
        con.execute("INSERT INTO closings VALUES (?, ?, ?)", [revision.month, revision.revision, utc_now()])
    return True


def _is_closed_at(con: DuckDBPyConnection, revision: Revision) -> bool:
    closed = closed_revision(con, revision.month)
    if closed not in (None, revision.revision):
        raise UserError(
            f"{revision.month} is already closed at revision {closed}, and a close is never altered. "
            "What has changed since is in `prior_period_adjustments` and `billing_corrections`."
        )
    return closed is not None
