"""The invoices that a month's billings have issued."""

from collections.abc import Sequence
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from ecr_assets.warehouse.closing import Billing


class Addressee(NamedTuple):
    company: str
    name: str
    address: str | None
    terms: str | None


class Issued(NamedTuple):
    """A row of `invoices`."""

    number: str
    billing: Billing
    to: Addressee
    amount_usd: float


def list_issued(con: DuckDBPyConnection, month: str, billings: Sequence[Billing]) -> list[Issued]:
    columns = "invoice, billing, amount_usd, company, name, address, terms"
    rows = con.execute(f"SELECT {columns} FROM invoices WHERE month = ? ORDER BY billing, company", [month])
    return [
        Issued(number, billings[billing - 1], Addressee(*to), float(amount_usd))
        for number, billing, amount_usd, *to in rows.fetchall()
    ]
