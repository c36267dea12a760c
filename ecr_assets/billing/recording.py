"""When a month may be closed, corrected or voided. Each decides and records in one transaction."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from duckdb import DuckDBPyConnection

from ecr_assets.billing import journal
from ecr_assets.billing.accounts import ChartOfAccounts
from ecr_assets.billing.billings import Billing, last_standing, list_billings, revisions_around
from ecr_assets.billing.changes import changed_since
from ecr_assets.billing.history import MonthHistory
from ecr_assets.errors import UserError
from ecr_assets.inputs import MonthRefused, Pool
from ecr_assets.warehouse.billing_notices import RESTATED, note_missing_actuals
from ecr_assets.warehouse.billing_tables import BILLING_LOG
from ecr_assets.warehouse.connections import reading, writing
from ecr_assets.warehouse.inserting import insert_row
from ecr_assets.warehouse.publishing import utc_now
from ecr_assets.warehouse.revisions import Revision, closed_revision, find_revision
from ecr_assets.warehouse.sqltext import read_sql


@dataclass(frozen=True)
class Request:
    """`billings` are those that the month had when the user asked. `note` says why."""

    database: Path
    month: str
    billings: list[Billing]
    note: str | None = None

    @classmethod
    def of(cls, con: DuckDBPyConnection, database: Path, month: str, note: str | None = None) -> Self:
        return cls(database, month, list_billings(con, month), note)


@dataclass(frozen=True)
class FileChanges:
    """How a month's files differ from a revision: the `names` of the tables and settings, or by errors."""

    names: list[str]
    has_errors: bool = False

    def __bool__(self) -> bool:
        return bool(self.names) or self.has_errors

    def __str__(self) -> str:
        return "they now have errors, which `ecr check` lists" if self.has_errors else ", ".join(self.names)


@dataclass(frozen=True)
class Outcome:
    """`billing` is None if the revision stood closed already. `changes` is None if no files were found."""

    revision: Revision
    billing: Billing | None
    changes: FileChanges | None


def bill(
    request: Request,
    pool: Pool | None,
    number: int | None = None,
    *,
    is_correction: bool = False,
    despite_errors: bool = False,
) -> Outcome:
    """Closes or corrects the month, at revision `number` or else its latest.

    Without the pool's folder, its files are not compared, and the accounts are those of the last billing.
    """
    with reading(request.database) as con:
        revision = find_revision(con, request.month, number)
        accounts = ChartOfAccounts.of(pool.settings.accounts) if pool else ChartOfAccounts.last_used(con)
    changes = _file_changes(request.database, pool, revision)
    last = last_standing(request.billings)
    if changes and is_correction and last and number is None:
        raise UserError(
            f"The files of {request.month} have changed since its last run ({changes}), so nothing was "
            f"billed. Run the month again, or add --revision {revision.revision} to bill it as it was last "
            "run."
        )
    steam_costs = journal.steam_costs(request.database, revision, accounts)
    with _transaction(request) as con:
        if is_correction:
            _check_correction(con, last, revision)
        elif last:
            _check_closed_at(con, last, revision)
            return Outcome(revision, None, changes)
        if revision.errors and not despite_errors:
            raise UserError(
                f"Revision {revision.revision} of {revision.month} has exceptions of severity error "
                f"({revision.errors}), so it was not billed. See the table `exceptions` and correct the "
                "inputs, or add --despite-errors if it was billed as it is."
            )
        billing = _add_billing(con, request, "correction" if last else "close", revision, accounts)
        journal.enter_billing(con, revision, billing.billing, accounts, steam_costs)
    return Outcome(revision, billing, changes)


def void(request: Request) -> Billing:
    """Cancels the last billing that stands. If that is the close, the month is open again."""
    last = last_standing(request.billings)
    with _transaction(request) as con:
        if last is None:
            raise UserError(f"{request.month} is open, so there is no billing to void.")
        billing = _add_billing(con, request, "void", last, None)
        journal.enter_void(con, billing)
    return billing


@contextmanager
def _transaction(request: Request) -> Iterator[DuckDBPyConnection]:
    """Of two who ask at once, the second is refused. So within it, the request's billings are the month's."""
    with writing(request.database) as con:
        if len(list_billings(con, request.month)) != len(request.billings):
            raise UserError(
                f"Someone else has just changed the billings of {request.month}, so nothing was recorded. "
                f"`ecr status --month {request.month}` lists them."
            )
        yield con


def _file_changes(database: Path, pool: Pool | None, revision: Revision) -> FileChanges | None:
    if pool is None or revision.month not in pool.months():
        return None
    history = MonthHistory.load(database, revision.month)
    try:
        changed = changed_since(history.check(history.parse(pool, revision.month)), revision)
    except MonthRefused:
        return FileChanges([], has_errors=True)
    return FileChanges(changed if pool.timezone == revision.timezone else ["timezone"])


def _check_closed_at(con: DuckDBPyConnection, last: Billing, revision: Revision) -> None:
    """Closing again at a revision that was billed does no harm. Closing at another is refused."""
    closed = closed_revision(con, revision.month)
    if revision.revision not in (closed, last.revision):
        raise UserError(
            f"{revision.month} is already closed at revision {closed}. To bill what has changed since, "
            "use `ecr close --correction`. If the close was a mistake, use `ecr void`."
        )


def _check_correction(con: DuckDBPyConnection, last: Billing | None, revision: Revision) -> None:
    month, number = revision.month, revision.revision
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
    # Cost that only moved between members, or under a fixed price, counts too: the journal needs it.
    compared = [month, last.revision, last.basis, number, revision.basis]
    if not con.execute(read_sql("billing/unbilled"), compared).fetchall():
        raise UserError(
            f"Nothing is left to bill for {month}: billing {last.billing} has already billed all that is "
            f"due by revision {number}."
        )


def _add_billing(
    con: DuckDBPyConnection,
    request: Request,
    kind: str,
    billed: Revision | Billing,
    accounts: ChartOfAccounts | None,
) -> Billing:
    """Stores a billing and its lines. `billed` is its revision, or for a void the billing that it cancels."""
    month, last, now = request.month, last_standing(request.billings), utc_now()
    key = {"month": month, "billing": len(request.billings) + 1}
    entry = {
        "kind": kind,
        "revision": billed.revision,
        "basis": billed.basis,
        "recorded_at_utc": now,
        "user_name": _user_name(),
        "note": (request.note or "").encode(errors="replace").decode().strip() or None,  # of any bytes
        "previous_billing": last and last.billing,
        "accounts": accounts and accounts.to_json(),
    }
    insert_row(con, BILLING_LOG, key | entry)
    billings = list_billings(con, month)
    before, after = revisions_around(billings, billings[-1])
    con.execute(read_sql("billing/bill_lines"), key | {"before": before, "after": after})
    if before is None:
        con.execute(
            "INSERT INTO closings (month, revision, closed_at_utc) VALUES (?, ?, ?)", [month, after, now]
        )
    if after is None:
        con.execute("DELETE FROM closings WHERE month = ?", [month])
    con.execute("DELETE FROM exceptions WHERE month = ? AND code = ?", [month, RESTATED])
    note_missing_actuals(con, month)
    return list_billings(con, month)[-1]  # now with its amount


def _user_name() -> str | None:
    with suppress(OSError, KeyError):  # a container's user may have no name
        return getpass.getuser()
    return None
