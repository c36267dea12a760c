"""When a month may be closed, corrected or voided, and recording it."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.billing import journal, refusals, register
from ecr_assets.billing.accounts import ChartOfAccounts
from ecr_assets.billing.billings import Billing, find_billing, last_standing, list_billings, revisions_around
from ecr_assets.billing.changes import changed_since
from ecr_assets.billing.history import MonthHistory
from ecr_assets.billing.issuing import Papers
from ecr_assets.billing.recovery import settle_month
from ecr_assets.billing.requests import Request
from ecr_assets.errors import UserError
from ecr_assets.inputs import MonthRefused, Pool
from ecr_assets.warehouse.billing_tables import BILLING_LOG
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.inserting import insert_row
from ecr_assets.warehouse.publishing import utc_now
from ecr_assets.warehouse.revisions import Revision, find_revision
from ecr_assets.warehouse.sqltext import read_sql
from ecr_core.tables.declaration import conform
from ecr_core.tables.inputs import BUYERS


@dataclass(frozen=True)
class Files:
    """A month's files today: their `changes` since a revision, and unless they have errors, `buyers`."""

    changes: str
    buyers: pd.DataFrame | None = None


@dataclass(frozen=True)
class Outcome:
    """Unless the billing `is_new`, it stood already. `files` is None if none were found."""

    revision: Revision
    billing: Billing
    is_new: bool
    files: Files | None = None


def bill(
    request: Request,
    pool: Pool | None,
    number: int | None = None,
    *,
    is_correction: bool = False,
    despite_errors: bool = False,
    is_by_hand: bool = False,
) -> Outcome:
    """Closes or corrects the month, at revision `number` or else its latest.

    Without the pool's folder, its files are not compared, and the accounts and seller are those last used.
    """
    database, month, last = request.database, request.month, last_standing(request.billings)
    register.require_agreement(database, month)
    with reading(database) as con:
        request.require_current(con)
        if earlier := request.answered_by:
            return Outcome(find_revision(con, month, earlier.revision), earlier, is_new=False)
        revision = find_revision(con, month, number)
        if last and not is_correction:
            refusals.check_closed_at(con, last, revision)
            return Outcome(revision, last, is_new=False)
        accounts = ChartOfAccounts.of(pool.settings.accounts) if pool else ChartOfAccounts.last_used(con)
    files = _read_files(database, pool, revision)
    if files and files.changes and number is None and (last or not is_correction):
        raise UserError(
            f"The files of {month} have changed since its last run ({files.changes}), so nothing was billed. "
            f"Run the month again, or add --revision {revision.revision} to bill it as it was last run."
        )
    if is_correction:
        with reading(database) as con:
            refusals.check_correction(con, last, revision)
    if not despite_errors:
        refusals.check_errors(revision)
    refusals.check_number_is_free(request)
    day = refusals.checked_date(request, revision)
    set_apart = journal.costs_set_apart(database, revision, accounts)
    papers = Papers.read(
        database,
        month,
        [last.revision if last else None, revision.revision],
        pool,
        files.buyers if files else None,
    )
    with request.transaction() as con:
        kind = "correction" if last else "close"
        billing = _add_billing(con, request, kind, revision, day, accounts, is_by_hand=is_by_hand)
        journal.enter_billing(con, revision, billing.billing, accounts, set_apart)
        papers.store(con, billing)
    return Outcome(revision, billing, is_new=True, files=files)


def void(request: Request, number: int | None = None) -> Outcome:
    """Cancels the last billing that stands, which `number` must then be. The outcome is of the void."""
    database, month, billings = request.database, request.month, request.billings
    register.require_agreement(database, month)
    named = find_billing(billings, month, number, "billing to void") if number else None
    earlier = billings[named.voided_by - 1] if named and named.voided_by else request.answered_by
    with reading(database) as con:
        request.require_current(con)
        if earlier:
            return Outcome(find_revision(con, month, earlier.revision), earlier, is_new=False)
        canceled = refusals.checked_void(request, named)
        revision = find_revision(con, month, canceled.revision)
    refusals.check_number_is_free(request)
    day = refusals.checked_date(request, revision)
    papers = Papers.read(database, month, revisions_around(billings, canceled))
    with request.transaction() as con:
        billing = _add_billing(con, request, "void", revision, day, None, is_by_hand=canceled.is_by_hand)
        journal.enter_void(con, billing)
        papers.store(con, billing)
    return Outcome(revision, billing, is_new=True)


def _read_files(database: Path, pool: Pool | None, revision: Revision) -> Files | None:
    if pool is None or revision.month not in pool.months():
        return None
    history = MonthHistory.load(database, revision.month)
    try:
        parsed = history.parse(pool, revision.month)
        changed = changed_since(history.check(parsed), revision)
    except MonthRefused:
        return Files("they now have errors, which `ecr check` lists")
    changes = ", ".join(changed) if pool.timezone == revision.timezone else "timezone"
    return Files(changes, conform(BUYERS, parsed.frames.get("buyers")))


def _add_billing(
    con: DuckDBPyConnection,
    request: Request,
    kind: str,
    revision: Revision,
    day: date,
    accounts: ChartOfAccounts | None,
    *,
    is_by_hand: bool,
) -> Billing:
    """Stores a billing and its lines. A void has the `revision` of the billing that it cancels."""
    month, last = request.month, last_standing(request.billings)
    key = {"month": month, "billing": len(request.billings) + 1, "is_by_hand": is_by_hand}
    entry = {
        "kind": kind,
        "revision": revision.revision,
        "basis": revision.basis,
        "recorded_at_utc": utc_now(),
        "user_name": request.user_name,
        "note": request.clean_note,
        "previous_billing": last and last.billing,
        "accounts": accounts and accounts.to_json(),
        "billing_date": day,
        "request_id": request.id,
    }
    insert_row(con, BILLING_LOG, key | entry)
    billings = list_billings(con, month)
    before, after = revisions_around(billings, billings[-1])
    con.execute(read_sql("billing/bill_lines"), key | {"before": before, "after": after})
    settle_month(con, month)
    return list_billings(con, month)[-1]  # now with its amount
