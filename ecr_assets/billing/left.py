"""What is left of a closed month.

A buyer's amount is left to *bill*. The market bills for itself, so its amount is left only to *book*: a
billing puts it in the journal, and on no invoice.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, Self

from duckdb import DuckDBPyConnection

from ecr_assets.billing.billings import Billing, last_standing, list_billings
from ecr_assets.warehouse.sqltext import read_sql


class BuyerLeft(NamedTuple):
    company: str
    billed_usd: Decimal
    due_usd: Decimal
    to_bill_usd: Decimal


@dataclass(frozen=True)
class Left:
    """What has changed `since` the last billing that stands."""

    since: Billing
    buyers: list[BuyerLeft]
    to_book_usd: Decimal
    have_members_moved: bool
    lacks_billed_actuals: bool

    @classmethod
    def read(cls, con: DuckDBPyConnection, month: str) -> Self | None:
        """None while the month is open."""
        since = last_standing(list_billings(con, month))
        if since is None:
            return None
        buyers = con.execute(read_sql("billing/left_by_buyer"), [month]).fetchall()
        [others] = con.execute(read_sql("billing/left_otherwise"), [month]).fetchall()
        return cls(since, [BuyerLeft(*row) for row in buyers], *others)


def months_with_something_left(con: DuckDBPyConnection, months: Sequence[str]) -> list[str]:
    rows = con.execute(read_sql("billing/months_with_something_left"), [list(months)]).fetchall()
    return [month for (month,) in rows]


def due_from_market(con: DuckDBPyConnection, months: Sequence[str]) -> Decimal:
    query = (
        "SELECT coalesce(sum(due_usd), 0) FROM due_history JOIN months USING (month) "
        "WHERE due_history.revision = due_revision AND list_contains(?, month) AND NOT is_invoiced"
    )
    [(usd,)] = con.execute(query, [list(months)]).fetchall()
    return Decimal(usd)
