"""A month's list of billings: reading it, and adding to it within the caller's transaction."""

import json
from dataclasses import asdict, dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any, Literal

import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.warehouse.billing_notices import RESTATED, note_missing_actuals
from ecr_assets.warehouse.billing_tables import BILLING_LOG, BILLINGS
from ecr_assets.warehouse.inserting import insert_row
from ecr_assets.warehouse.journal import OTHER_UNITS, Accounts, enter_billing, enter_void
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


@dataclass(frozen=True)
class Signature:
    """When a billing was recorded, by whom and why."""

    recorded_at_utc: datetime
    user_name: str | None = None
    note: str | None = None


def list_billings(con: DuckDBPyConnection, month: str) -> list[Billing]:
    """In order, so that billing n is item n − 1."""
    query = f"SELECT {column_list(BILLINGS.columns)} FROM billings WHERE month = ? ORDER BY billing"
    return [Billing(*row) for row in con.execute(query, [month]).fetchall()]


def last_standing(con: DuckDBPyConnection, month: str) -> Billing | None:
    """The billing that corrections count from, or None while the month is open."""
    return next((billing for billing in reversed(list_billings(con, month)) if billing.stands), None)


def settled_revision(con: DuckDBPyConnection, month: str) -> int | None:
    """The revision whose rules and root tables a closed month keeps: the last one billed or restated."""
    query = (
        "SELECT greatest(billed_revision, restated_revision) FROM months JOIN closings USING (month) "
        "WHERE month = ?"
    )
    return next((number for (number,) in con.execute(query, [month]).fetchall()), None)


def last_accounts(con: DuckDBPyConnection) -> Accounts:
    """Those of the last billing of any month, for when the pool's folder is not at hand."""
    query = (
        "SELECT accounts FROM billing_log WHERE accounts IS NOT NULL ORDER BY recorded_at_utc, month, billing"
    )
    stored = con.execute(query).fetchall()
    return Accounts.of(json.loads(stored[-1][0]) if stored else {})


def add_billing(
    con: DuckDBPyConnection,
    revision: Revision,
    signature: Signature,
    accounts: Accounts,
    steam: pd.DataFrame | None = None,
) -> Billing:
    """Bill what `revision` makes due, less what stands billed. `steam` is for `enter_billing`."""
    month, last = revision.month, last_standing(con, revision.month)
    entry = {
        "kind": "correction" if last else "close",
        "revision": revision.revision,
        "basis": revision.basis,
        "accounts": json.dumps(accounts.own | {OTHER_UNITS: accounts.other_units}),
    }
    con.execute(
        "INSERT INTO closings (month, revision, closed_at_utc) SELECT $1, $2, $3 "
        "WHERE $1 NOT IN (SELECT month FROM closings)",
        [month, revision.revision, signature.recorded_at_utc],
    )
    billing = _add(con, month, entry | asdict(signature), last, revision.revision)
    enter_billing(con, revision, billing.billing, accounts, steam)
    return billing


def add_void(con: DuckDBPyConnection, last: Billing, signature: Signature) -> Billing:
    """Cancel the last billing that stands. If that is the close, the month is open again."""
    entry = {"kind": "void", "revision": last.revision, "basis": last.basis, "accounts": None}
    earlier = {billing.billing: billing.revision for billing in list_billings(con, last.month)}
    if last.kind == "close":
        con.execute("DELETE FROM closings WHERE month = ?", [last.month])
    void = _add(con, last.month, entry | asdict(signature), last, earlier.get(last.previous_billing or 0))
    enter_void(con, last.month, void.billing, last.billing)
    return void


def _add(
    con: DuckDBPyConnection, month: str, entry: dict[str, Any], last: Billing | None, after: int | None
) -> Billing:
    """`after` is the revision that stands billed from now on."""
    key = {"month": month, "billing": len(list_billings(con, month)) + 1}
    insert_row(con, BILLING_LOG, key | entry | {"previous_billing": last and last.billing})
    con.execute(read_sql("warehouse/bill_lines"), key | {"before": last and last.revision, "after": after})
    con.execute("DELETE FROM exceptions WHERE month = ? AND code = ?", [month, RESTATED])
    note_missing_actuals(con, month)
    return list_billings(con, month)[-1]
