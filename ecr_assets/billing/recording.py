"""When a month may be closed, corrected or voided. Each decides and records in one transaction."""

import getpass
from contextlib import suppress
from pathlib import Path

from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_assets.warehouse.closing import (
    Billing,
    Signature,
    add_billing,
    add_void,
    last_standing,
    list_billings,
)
from ecr_assets.warehouse.connections import writing
from ecr_assets.warehouse.publishing import utc_now
from ecr_assets.warehouse.revisions import Revision, closed_revision
from ecr_assets.warehouse.sqltext import read_sql


def close(
    database: Path, revision: Revision, *, note: str | None = None, despite_errors: bool = False
) -> Billing | None:
    """Make the month's first billing. None if the month is closed at that revision already."""
    with writing(database) as con:
        last = last_standing(con, revision.month)
        if last is None:
            _refuse_errors(revision, despite_errors)
            return add_billing(con, revision, _signature(note))
        closed = closed_revision(con, revision.month)
        if revision.revision not in (closed, last.revision):
            raise UserError(
                f"{revision.month} is already closed at revision {closed}. To bill what has changed since, "
                "use `ecr close --correction`. If the close was a mistake, use `ecr void`."
            )
    return None


def correct(
    database: Path, revision: Revision, *, note: str | None = None, despite_errors: bool = False
) -> Billing:
    """Bill the difference between `revision` and the last billing that stands."""
    month, number = revision.month, revision.revision
    with writing(database) as con:
        last = last_standing(con, month)
        if last is None:
            raise UserError(f"{month} is open, so there is no billing to correct. Use `ecr close` first.")
        if number < last.revision:
            raise UserError(
                f"Revision {number} of {month} is older than revision {last.revision}, which billing "
                f"{last.billing} billed. To go back, cancel that billing with `ecr void`."
            )
        if last.basis == "actual" and revision.basis != "actual":
            raise UserError(
                f"Nothing is left to bill for {month}: it was billed at actual rates, and revision {number} "
                "has only estimates. Restore or complete fuel_actual, and run the month again."
            )
        if not _differs(con, last, revision):
            raise UserError(
                f"Nothing is left to bill for {month}: billing {last.billing} has already billed all that is "
                f"due by revision {number}."
            )
        _refuse_errors(revision, despite_errors)
        return add_billing(con, revision, _signature(note))


def void(database: Path, month: str, note: str, seen: int) -> Billing:
    """Cancel the last billing that stands. `seen` is how many billings the month had when the user asked."""
    with writing(database) as con:
        last = last_standing(con, month)
        if len(list_billings(con, month)) != seen:
            raise UserError(
                f"Someone else has just changed the billings of {month}, so nothing was voided. "
                "Look at `ecr status`, and try again if you still mean to."
            )
        if last is None:
            raise UserError(f"{month} is open, so there is no billing to void.")
        return add_void(con, last, _signature(note))


def _differs(con: DuckDBPyConnection, last: Billing, revision: Revision) -> bool:
    """Cost that only moved between members, or under a fixed price, counts too: the journal needs it."""
    values = [last.month, last.revision, last.basis, revision.revision, revision.basis]
    return bool(con.execute(read_sql("unbilled"), values).fetchall())


def _refuse_errors(revision: Revision, despite_errors: bool) -> None:
    if revision.errors and not despite_errors:
        raise UserError(
            f"Revision {revision.revision} of {revision.month} has exceptions of severity error "
            f"({revision.errors}), so it was not billed. See the table `exceptions` and correct the "
            "inputs, or add --despite-errors if it was billed as it is."
        )


def _signature(note: str | None) -> Signature:
    user = None
    with suppress(OSError, KeyError):  # a container's user may have no name
        user = getpass.getuser()
    return Signature(utc_now(), user, note)
