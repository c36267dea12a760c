"""A billing's entries for the general ledger.

A revision has a position: what is due is receivable and is revenue, and each member's cost has left the
accounts where it was booked for the cost of outside sales. A billing's entries are its revision's position
less all that the month has entered before, so they balance, and they add up to the last position.
"""

import math
from collections.abc import Hashable, Mapping
from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ecr_assets.billing.accounts import COST_PURPOSES, PURPOSES, UNIT_LISTS, ChartOfAccounts
from ecr_assets.billing.billings import Billing, list_billings
from ecr_assets.errors import UserError
from ecr_assets.replay import replay
from ecr_assets.warehouse.billing_tables import JOURNAL_ENTRIES
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.inserting import insert_frame
from ecr_assets.warehouse.revisions import Revision, list_months, load_dues, load_statements
from ecr_assets.warehouse.sqltext import literal
from ecr_core.money.cents import round_cents
from ecr_core.money.shares import allocate, source_shares
from ecr_core.tables.costs import ITEMS

_KEY = ["transaction_id", "company", "member", "purpose"]

# For each list of units, by delivery and member: each cost item that is left once that list's units and those
# of the lists before it are taken out, unrounded. It is blank where the list's units have no part.
SetApart = dict[str, dict[Hashable, dict[Hashable, float]]]


def enter_billing(
    con: DuckDBPyConnection,
    revision: Revision,
    billing: int,
    accounts: ChartOfAccounts,
    set_apart: SetApart,
) -> None:
    """Stores the entries of a close or a correction. `set_apart` is what `costs_set_apart` gave."""
    earlier = con.execute(
        "SELECT transaction_id, company, member, purpose, -(100 * amount_usd)::BIGINT FROM journal_entries "
        "WHERE month = ?",
        [revision.month],
    ).fetchall()
    rows = pd.DataFrame([*_position(con, revision, set_apart), *earlier], columns=[*_KEY, "cents"])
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


def entries(
    con: DuckDBPyConnection, month: str | None, billing: int | None, period: str | None
) -> DuckDBPyRelation:
    """Rows of `journal`: of a month, of one billing of it, or dated in a period. None is any."""
    return con.sql(
        "FROM journal WHERE month = coalesce($1, month) AND billing = coalesce($2, billing) "
        "AND starts_with(entry_date::VARCHAR, coalesce($3, '')) ORDER BY entry_date, month, billing, line",
        params=[month, billing, period],
    )


def billings_in(con: DuckDBPyConnection, month: str | None, period: str) -> list[Billing]:
    """Those of a month, or of any, that are dated in the period."""
    billings = (
        each for name in ([month] if month else list_months(con)) for each in list_billings(con, name)
    )
    return [each for each in billings if f"{each.entry_date:%Y-%m}" == period]


def in_accounts(rows: DuckDBPyRelation, accounts: Mapping[str, str]) -> DuckDBPyRelation:
    """The entries in these accounts by purpose, and not in those that they were recorded with."""
    cases = " ".join(f"WHEN {literal(purpose)} THEN {literal(name)}" for purpose, name in accounts.items())
    return rows.select(f"* REPLACE (CASE purpose {cases} END AS account)")


def costs_set_apart(database: Path, revision: Revision, accounts: ChartOfAccounts) -> SetApart:
    """The rounded costs do not name their units, so the revision is replayed if any has its own accounts."""
    if not accounts.units:
        return {}
    with reading(database) as con:
        month = replay(con, revision)
        known = {unit for (unit,) in con.execute("SELECT DISTINCT unit FROM stored_units").fetchall()}
    ledger = allocate(month.monthly_quantities, month.rates[revision.basis], source_shares(month.inputs))
    key, left = [ledger["transaction_id"], ledger["member"]], ledger[[item.name for item in ITEMS]]
    set_apart = {}
    for name, units in sorted(accounts.units.items()):
        for unit in (unit for unit in units if unit not in known):
            raise UserError(
                f"pool.toml: {name} lists {unit!r}, and no month that was run has such a unit. Spell it as "
                "the table units does."
            )
        own = left.mul(ledger["source_id"].isin(units), axis=0)
        left = left - own
        set_apart[name] = left.groupby(key).sum().where(own.groupby(key).sum() != 0).to_dict("index")
    return set_apart


def _position(
    con: DuckDBPyConnection, revision: Revision, set_apart: SetApart
) -> list[tuple[str, str, str | None, str, int]]:
    """Rows of `_KEY` and cents, with debits positive. Pumping is no outside sale, and has none."""
    dues, statements = load_dues(con, revision), load_statements(con, revision)
    sold = statements[
        (statements["basis"] == revision.basis) & statements["transaction_id"].isin(dues["transaction_id"])
    ]
    rows: list[tuple[str, str, str | None, str, int]] = []
    for delivery, company, usd in dues[["transaction_id", "company", "due_usd"]].itertuples(index=False):
        rows.append((delivery, company, None, "receivable", round_cents(usd)))
        rows.append((delivery, company, None, "revenue", -round_cents(usd)))
    for row in sold.to_dict("records"):
        key = (row["transaction_id"], row["company"], row["member"])
        rows.append((*key, "cost_of_sales", round_cents(row["total_usd"])))
        for purpose, item in COST_PURPOSES.items():
            cents = round_cents(row[item.name])
            for name, rests in set_apart.items():
                rest_usd = rests.get((row["transaction_id"], row["member"]), {}).get(item.name, math.nan)
                if item.account in UNIT_LISTS[name] and not math.isnan(rest_usd):
                    rows.append((*key, UNIT_LISTS[name][item.account], round_cents(rest_usd) - cents))
                    cents = round_cents(rest_usd)
            rows.append((*key, purpose, -cents))
    return rows
