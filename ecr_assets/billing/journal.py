"""A billing's entries for the general ledger.

A revision has a position: what is due is receivable and is revenue, and each member's cost has left the
accounts where it was booked for the cost of outside sales. A billing's entries are its revision's position
less all that the month has entered before, so they balance, and they add up to the last position.
"""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ecr_assets.billing.accounts import COST_PURPOSES, OTHER_GENERATION, PURPOSES, ChartOfAccounts
from ecr_assets.billing.billings import Billing
from ecr_assets.errors import UserError
from ecr_assets.replay import replay
from ecr_assets.warehouse.billing_tables import JOURNAL_ENTRIES
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.inserting import insert_frame
from ecr_assets.warehouse.revisions import Revision, load_dues, load_statements
from ecr_core.money.cents import round_cents
from ecr_core.money.shares import allocate, source_shares
from ecr_core.tables.costs import ITEMS

_KEY = ["transaction_id", "company", "member", "purpose"]


def enter_billing(
    con: DuckDBPyConnection,
    revision: Revision,
    billing: int,
    accounts: ChartOfAccounts,
    steam: pd.DataFrame | None,
) -> None:
    """Stores the entries of a close or a correction. `steam` is what `steam_costs` gave."""
    earlier = con.execute(
        "SELECT transaction_id, company, member, purpose, -(100 * amount_usd)::BIGINT FROM journal_entries "
        "WHERE month = ?",
        [revision.month],
    ).fetchall()
    rows = pd.DataFrame([*_position(con, revision, steam), *earlier], columns=[*_KEY, "cents"])
    net = rows.groupby(_KEY, dropna=False, as_index=False)[["cents"]].sum()
    net = net[net["cents"] != 0]
    order = net["purpose"].map({purpose: place for place, purpose in enumerate(PURPOSES)})
    net = net.assign(order=order).sort_values(
        ["company", "transaction_id", "member", "order"], na_position="first"
    )
    entries = net.assign(
        month=revision.month,
        billing=billing,
        line=range(1, len(net) + 1),
        account=net["purpose"].map(accounts.by_purpose()),
        description=net["purpose"].map({purpose: title for purpose, (_, title) in PURPOSES.items()}),
        amount_usd=net["cents"] / 100,
    )
    insert_frame(con, JOURNAL_ENTRIES, entries)


def enter_void(con: DuckDBPyConnection, void: Billing) -> None:
    """Stores the reverse of the canceled billing's entries, in the accounts that it used."""
    con.execute(
        "INSERT INTO journal_entries BY NAME SELECT * REPLACE (? AS billing, -amount_usd AS amount_usd) "
        "FROM journal_entries WHERE month = ? AND billing = ?",
        [void.billing, void.month, void.previous_billing],
    )


def accounts_used(con: DuckDBPyConnection, billing: Billing) -> dict[str, str]:
    """By purpose, those that the billing was recorded with."""
    query = "SELECT DISTINCT purpose, account FROM journal WHERE month = ? AND billing = ?"
    return dict(con.execute(query, [billing.month, billing.billing]).fetchall())


def entries_of(con: DuckDBPyConnection, billing: Billing, accounts: Mapping[str, str]) -> DuckDBPyRelation:
    """The billing's rows of `journal`, in these accounts by purpose."""
    return con.sql(
        "SELECT * REPLACE (($3::VARCHAR[])[list_position($4::VARCHAR[], purpose)] AS account) "
        "FROM journal WHERE month = $1 AND billing = $2 ORDER BY line",
        params=[billing.month, billing.billing, list(accounts.values()), list(accounts)],
    )


def steam_costs(database: Path, revision: Revision, accounts: ChartOfAccounts) -> pd.DataFrame | None:
    """By delivery and member, each cost item without the units that are other generation, unrounded.

    It is blank where those units have no part, and None if there are no such units. The rounded costs do not
    name their units, so the revision is replayed.
    """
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


def _position(
    con: DuckDBPyConnection, revision: Revision, steam: pd.DataFrame | None
) -> list[tuple[str, str, str | None, str, int]]:
    """Rows of `_KEY` and cents, with debits positive. Pumping is no outside sale, and has none."""
    dues, statements = load_dues(con, revision), load_statements(con, revision)
    sold = statements[
        (statements["basis"] == revision.basis) & statements["transaction_id"].isin(dues["transaction_id"])
    ]
    steam_usd = {} if steam is None else steam.to_dict("index")
    rows: list[tuple[str, str, str | None, str, int]] = []
    for delivery, company, usd in dues[["transaction_id", "company", "due_usd"]].itertuples(index=False):
        rows.append((delivery, company, None, "receivable", round_cents(usd)))
        rows.append((delivery, company, None, "revenue", -round_cents(usd)))
    for row in sold.to_dict("records"):
        key = (row["transaction_id"], row["company"], row["member"])
        rows.append((*key, "cost_of_sales", round_cents(row["total_usd"])))
        rest = steam_usd.get((row["transaction_id"], row["member"]), {})
        for purpose, item in COST_PURPOSES.items():
            cents = round_cents(row[item.name])
            if item.account in OTHER_GENERATION and pd.notna(rest.get(item.name)):
                other_cents = cents - round_cents(rest[item.name])
                rows.append((*key, OTHER_GENERATION[item.account], -other_cents))
                cents -= other_cents
            rows.append((*key, purpose, -cents))
    return rows
