"""When a month may be closed, corrected or voided. Each decides and records in one transaction."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_assets.replay import replay
from ecr_assets.warehouse import closing
from ecr_assets.warehouse.closing import Billing, Signature, last_standing, list_billings
from ecr_assets.warehouse.connections import reading, writing
from ecr_assets.warehouse.journal import Accounts
from ecr_assets.warehouse.publishing import utc_now
from ecr_assets.warehouse.revisions import Revision, closed_revision
from ecr_assets.warehouse.sqltext import read_sql
from ecr_core.money.shares import allocate, source_shares
from ecr_core.tables.costs import ITEMS


@dataclass(frozen=True)
class BillingRequest:
    """`billings_seen` is how many billings the month had when the user asked."""

    database: Path
    month: str
    billings_seen: int
    note: str | None = None

    def signature(self) -> Signature:
        user = None
        with suppress(OSError, KeyError):  # a container's user may have no name
            user = getpass.getuser()
        note = (self.note or "").encode(errors="replace").decode().strip()  # a shell can pass any bytes
        return Signature(utc_now(), user, note or None)


def close(
    request: BillingRequest, revision: Revision, accounts: Accounts, *, despite_errors: bool = False
) -> Billing | None:
    """Make the month's first billing. None if that revision stands billed already."""
    steam = _steam_costs(request.database, revision, accounts)
    with _turn(request) as (con, last):
        if last is None:
            _refuse_errors(revision, despite_errors)
            return closing.add_billing(con, revision, request.signature(), accounts, steam)
        closed = closed_revision(con, revision.month)
        if revision.revision not in (closed, last.revision):
            raise UserError(
                f"{revision.month} is already closed at revision {closed}. To bill what has changed since, "
                "use `ecr close --correction`. If the close was a mistake, use `ecr void`."
            )
    return None


def correct(
    request: BillingRequest, revision: Revision, accounts: Accounts, *, despite_errors: bool = False
) -> Billing:
    """Bill the difference between `revision` and the last billing that stands."""
    month, number = revision.month, revision.revision
    steam = _steam_costs(request.database, revision, accounts)
    with _turn(request) as (con, last):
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
        return closing.add_billing(con, revision, request.signature(), accounts, steam)


def void(request: BillingRequest) -> Billing:
    """Cancel the last billing that stands."""
    with _turn(request) as (con, last):
        if last is None:
            raise UserError(f"{request.month} is open, so there is no billing to void.")
        return closing.add_void(con, last, request.signature())


@contextmanager
def _turn(request: BillingRequest) -> Iterator[tuple[DuckDBPyConnection, Billing | None]]:
    """A transaction, and the last billing that stands. Of two who ask at once, the second is refused."""
    with writing(request.database) as con:
        if len(list_billings(con, request.month)) != request.billings_seen:
            raise UserError(
                f"Someone else has just changed the billings of {request.month}, so nothing was recorded. "
                f"`ecr status --month {request.month}` lists them."
            )
        yield con, last_standing(con, request.month)


def _differs(con: DuckDBPyConnection, last: Billing, revision: Revision) -> bool:
    """Cost that only moved between members, or under a fixed price, counts too: the journal needs it."""
    values = [last.month, last.revision, last.basis, revision.revision, revision.basis]
    return bool(con.execute(read_sql("warehouse/unbilled"), values).fetchall())


def _refuse_errors(revision: Revision, despite_errors: bool) -> None:
    if revision.errors and not despite_errors:
        raise UserError(
            f"Revision {revision.revision} of {revision.month} has exceptions of severity error "
            f"({revision.errors}), so it was not billed. See the table `exceptions` and correct the "
            "inputs, or add --despite-errors if it was billed as it is."
        )


def _steam_costs(database: Path, revision: Revision, accounts: Accounts) -> pd.DataFrame | None:
    """For `enter_billing`. Statements do not name the unit of a cost, so the revision is replayed."""
    if not accounts.other_units:
        return None
    with reading(database) as con:
        month = replay(con, revision)
        known = {unit for (unit,) in con.execute("SELECT DISTINCT unit FROM stored_units").fetchall()}
    if unknown := [unit for unit in accounts.other_units if unit not in known]:
        raise UserError(
            f"pool.toml: other_generation_units lists {unknown[0]!r}, and no month that was run has such "
            "a unit. Spell it as the table units does."
        )
    ledger = allocate(month.monthly_quantities, month.rates[revision.basis], source_shares(month.inputs))
    key, items = [ledger["transaction_id"], ledger["member"]], ledger[[item.name for item in ITEMS]]
    other = items.mul(ledger["source_id"].isin(accounts.other_units), axis=0)
    return (items - other).groupby(key).sum().where(other.groupby(key).sum() != 0)
