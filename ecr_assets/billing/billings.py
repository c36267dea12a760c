"""Reading a month's billings, and the invoices that they issued."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Literal, NamedTuple

from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_assets.warehouse.billing_tables import BILLINGS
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

    @property
    def kind_in_words(self) -> str:
        return f"void of {self.previous_billing}" if self.kind == "void" else self.kind


class Addressee(NamedTuple):
    company: str
    name: str
    address: str | None
    terms: str | None


class Invoice(NamedTuple):
    """A row of `invoices`."""

    number: str
    billing: Billing
    to: Addressee
    amount_usd: float


class BuyerTotal(NamedTuple):
    """One buyer's part of a billing. The market has no invoice."""

    invoice: str | None
    company: str
    before_usd: Decimal
    after_usd: Decimal
    amount_usd: Decimal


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
    columns = "invoice, billing, amount_usd, company, name, address, terms"
    rows = con.execute(f"SELECT {columns} FROM invoices WHERE month = ? ORDER BY billing, company", [month])
    return [
        Invoice(number, billings[billing - 1], Addressee(*to), float(amount_usd))
        for number, billing, amount_usd, *to in rows.fetchall()
    ]


def buyer_totals(con: DuckDBPyConnection, billing: Billing) -> list[BuyerTotal]:
    rows = con.execute(read_sql("billing/buyer_totals"), [billing.month, billing.billing]).fetchall()
    return [BuyerTotal(*row) for row in rows]
