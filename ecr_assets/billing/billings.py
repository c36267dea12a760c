"""Reading a month's billings, and the invoices that they issued."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from duckdb import DuckDBPyConnection

from ecr_assets.billing.invoices.particulars import Particulars, Seller
from ecr_assets.errors import UserError
from ecr_assets.warehouse.billing_tables import BILLINGS
from ecr_assets.warehouse.revisions import Revision
from ecr_assets.warehouse.sqltext import column_list, read_sql


@dataclass(frozen=True)
class Billing:
    """A row of `billings`."""

    month: str
    billing: int
    kind: Literal["close", "correction", "void"]
    revision: int
    basis: str
    recorded_at_utc: datetime
    user_name: str | None
    note: str | None
    previous_billing: int | None
    stands: bool
    voided_by: int | None
    amount_usd: Decimal
    billing_date: date | None
    is_by_hand: bool
    request_id: str | None

    @property
    def entry_date(self) -> date:
        return self.billing_date or self.recorded_at_utc.date()

    @property
    def is_of_first_release(self) -> bool:
        """That release could only close a month, and kept no user."""
        return self.billing == 1 and self.billing_date is None and self.user_name is None

    @property
    def kind_in_words(self) -> str:
        words = f"void of {self.previous_billing}" if self.kind == "void" else self.kind
        return f"{words}, by hand" if self.is_by_hand else words


class Invoice(NamedTuple):
    """A row of `invoices`, as it was last issued. One from before 0.3.0 may have no stored document."""

    number: str
    billing: Billing
    company: str
    amount_usd: float
    particulars: Particulars
    issue: int
    is_stored: bool


class BuyerTotal(NamedTuple):
    """One buyer's part of a billing. The market has no invoice, and nor has a billing by hand."""

    invoice: str | None
    company: str
    before_usd: Decimal
    after_usd: Decimal
    amount_usd: Decimal


def local_date(time_utc: datetime, revision: Revision) -> date:
    """On the pool's clock."""
    return time_utc.replace(tzinfo=UTC).astimezone(ZoneInfo(revision.timezone)).date()


def billing_date(billing: Billing, revision: Revision) -> date:
    """The date that its invoices bear. `revision` is any of the month's."""
    return billing.billing_date or local_date(billing.recorded_at_utc, revision)


def list_billings(con: DuckDBPyConnection, month: str) -> list[Billing]:
    """In order, so that billing n is item n − 1."""
    query = f"SELECT {column_list(BILLINGS.columns)} FROM billings WHERE month = ? ORDER BY billing"
    return [Billing(*row) for row in con.execute(query, [month]).fetchall()]


def last_standing(billings: Sequence[Billing]) -> Billing | None:
    """The billing that corrections count from, or None while the month is open."""
    return next((billing for billing in reversed(billings) if billing.stands), None)


def find_billing(billings: Sequence[Billing], month: str, number: int | None, wanted: str) -> Billing:
    """The given one, or else the last. `wanted` is what the user is after, such as "invoices"."""
    if not billings:
        raise UserError(f"{month} has not been billed, so it has no {wanted}. Use `ecr close` first.")
    if number and number > len(billings):
        raise UserError(f"{month} has no billing {number}. Its last is {len(billings)}.")
    return billings[number - 1 if number else -1]


def revisions_around(billings: Sequence[Billing], billing: Billing) -> tuple[int | None, int | None]:
    """The revisions that stood billed before a billing and after it. None is an open month."""
    if billing.previous_billing is None:
        return None, billing.revision
    previous = billings[billing.previous_billing - 1]
    if billing.kind == "void":
        return previous.revision, revisions_around(billings, previous)[0]
    return previous.revision, billing.revision


def list_invoices(con: DuckDBPyConnection, month: str, billings: Sequence[Billing]) -> list[Invoice]:
    invoices = []
    for row in con.execute(read_sql("billing/invoices"), [month]).fetchall():
        number, billing, company, usd, issue, *buyer, contracts, seller = row
        own = {"contracts": json.loads(contracts or "{}"), "seller": Seller(**json.loads(seller or "{}"))}
        particulars, is_stored = Particulars(*buyer, **own), seller is not None
        invoices.append(
            Invoice(number, billings[billing - 1], company, float(usd), particulars, issue, is_stored)
        )
    return invoices


def buyer_totals(con: DuckDBPyConnection, billing: Billing) -> list[BuyerTotal]:
    rows = con.execute(read_sql("billing/buyer_totals"), [billing.month, billing.billing]).fetchall()
    return [BuyerTotal(*row) for row in rows]
