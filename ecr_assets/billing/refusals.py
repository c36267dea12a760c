"""Why a billing or a void is refused. Each check raises a UserError that says what to do instead."""

from datetime import date

from duckdb import DuckDBPyConnection

from ecr_assets.billing.billings import Billing, billing_date, last_standing, local_date
from ecr_assets.billing.requests import Request
from ecr_assets.errors import UserError
from ecr_assets.warehouse.paths import reports_folder
from ecr_assets.warehouse.publishing import utc_now
from ecr_assets.warehouse.revisions import Revision, closed_revision
from ecr_assets.warehouse.sqltext import read_sql

_MOST_YEARS_AHEAD = 100


def check_closed_at(con: DuckDBPyConnection, last: Billing, revision: Revision) -> None:
    """Closing again at a revision that was billed does no harm. Closing at another is refused."""
    closed = closed_revision(con, revision.month)
    if revision.revision not in (closed, last.revision):
        raise UserError(
            f"{revision.month} is already closed at revision {closed}. To bill what has changed since, "
            "use `ecr close --correction`. If the close was a mistake, use `ecr void`."
        )


def check_correction(con: DuckDBPyConnection, last: Billing | None, revision: Revision) -> None:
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


def check_errors(revision: Revision) -> None:
    if revision.errors:
        raise UserError(
            f"Revision {revision.revision} of {revision.month} has exceptions of severity error "
            f"({revision.errors}), so it was not billed. See the table `exceptions` and correct the "
            "inputs, or add --despite-errors if it was billed as it is."
        )


def checked_void(request: Request, named: Billing | None) -> Billing:
    """The billing to cancel. Unless it is `named`, the same note twice running is taken for a repeat."""
    month, last = request.month, last_standing(request.billings)
    if named and named.kind == "void":
        raise UserError(
            f"Billing {named.billing} of {month} is a void, and cannot be voided. Bill again instead."
        )
    if last is None:
        raise UserError(f"{month} is open, so there is no billing to void.")
    if named and named != last:
        raise UserError(
            f"Billing {last.billing} of {month} builds on billing {named.billing}, so void that one first. "
            "Nothing was recorded."
        )
    entry = request.billings[-1]
    if not named and entry.kind == "void" and entry.note == request.clean_note:
        raise UserError(
            f"Billing {entry.billing} of {month} has already voided billing {entry.previous_billing} with "
            f"this same note, so nothing was recorded. To void billing {last.billing} too, add --billing "
            f"{last.billing}."
        )
    return last


def check_number_is_free(request: Request) -> None:
    """With no register to say so, an invoice in the work folder still shows that a billing has been lost."""
    month, number = request.month, len(request.billings) + 1
    for path in reports_folder(request.database, month).glob(f"{month}-*invoice-{number}-*"):
        if path.name.startswith((f"{month}-invoice-{number}-", f"{month}-VOID-invoice-{number}-")):
            raise UserError(
                f"{path} is of billing {number}, which the database lacks, so nothing was recorded: its "
                "number would be used twice. Restore a later backup. If that billing was never sent, "
                "remove its files."
            )


def checked_date(request: Request, revision: Revision) -> date:
    """A month's billings are dated in order. A mistaken date in the future stops counting once voided."""
    month, today = request.month, local_date(utc_now(), revision)
    day = request.day or today
    if day.isoformat() < month:
        raise UserError(f"{day} is before {month} began, so nothing was recorded. Check --date.")
    if day.year > today.year + _MOST_YEARS_AHEAD:
        raise UserError(f"{day} is too far ahead, so nothing was recorded. Check --date.")
    for billing in reversed(request.billings):
        dated = billing_date(billing, revision)
        if day < dated and (billing.stands or dated <= today):
            raise UserError(
                f"{day} is before {dated}, the date of billing {billing.billing} of {month}, so nothing was "
                f"recorded. Give --date {dated} or a later day."
            )
    return day
