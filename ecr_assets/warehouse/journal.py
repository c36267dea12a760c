"""A billing's entries for the general ledger.

A revision has a position: what is due is receivable and is revenue, and each member's cost has left the
accounts where it was booked for the cost of outside sales. A billing's entries are its revision's position
less all that the month has entered before, so they balance, and they add up to the last position.
"""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_assets.warehouse.billing_tables import JOURNAL_ENTRIES
from ecr_assets.warehouse.inserting import insert_frame
from ecr_assets.warehouse.revisions import Revision, load_dues, load_statements
from ecr_core.money.cents import round_cents
from ecr_core.tables.costs import ITEMS

OTHER_UNITS = "other_generation_units"

_ITEMS = {item.name.removesuffix("_usd"): item for item in ITEMS}
# Combustion turbines and the like are "other power generation", with accounts of its own.
_OTHER_GENERATION = {"501": "other_generation_fuel", "512": "other_generation_maintenance"}

# By purpose: the default account, from FERC's Uniform System of Accounts, and what an entry says.
PURPOSES = {
    "receivable": ("142", "Receivable"),
    "revenue": ("447", "Sales for resale"),
    "cost_of_sales": ("557", "Cost of outside sales"),
    **{purpose: (item.account, item.title) for purpose, item in _ITEMS.items()},
    "other_generation_fuel": ("547", "Fuel, other generation"),
    "other_generation_maintenance": ("553", "Maintenance, other generation"),
}

_KEY = ["transaction_id", "company", "member", "purpose"]


@dataclass(frozen=True)
class Accounts:
    """A company's own accounts by purpose, and the units whose costs it books as other generation."""

    own: dict[str, str] = field(default_factory=dict)
    other_units: tuple[str, ...] = ()

    @classmethod
    def of(cls, settings: Mapping[str, str | int | list[str]]) -> "Accounts":
        """From the table `[accounts]` of pool.toml."""
        own, units = {}, settings.get(OTHER_UNITS, [])
        if not isinstance(units, list):
            raise UserError(f'pool.toml: {OTHER_UNITS} must be a list of units, such as ["Cedar"].')
        for purpose, account in settings.items():
            if purpose == OTHER_UNITS:
                continue
            if purpose not in PURPOSES:
                known = [*PURPOSES, OTHER_UNITS]
                guess = "".join(
                    f" Did you mean {name}?" for name in difflib.get_close_matches(purpose, known, 1)
                )
                raise UserError(f"pool.toml: [accounts] has no {purpose!r}.{guess} Use: {', '.join(known)}.")
            if isinstance(account, list) or not str(account).strip():
                raise UserError(f'pool.toml: the account {purpose} must be text in quotes, such as "501.1".')
            own[purpose] = str(account).strip()
        return cls(own, tuple(units))

    def by_purpose(self) -> dict[str, str]:
        return {purpose: account for purpose, (account, _) in PURPOSES.items()} | self.own


def enter_billing(
    con: DuckDBPyConnection, revision: Revision, billing: int, accounts: Accounts, steam: pd.DataFrame | None
) -> None:
    """Store the entries of a close or a correction.

    `steam` is needed if some units are other generation. By delivery and member, it has each cost item
    without those units, unrounded, or a blank where they have no part in it.
    """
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


def enter_void(con: DuckDBPyConnection, month: str, billing: int, canceled: int) -> None:
    """Store the reverse of a billing's entries, in the accounts that it used."""
    con.execute(
        "INSERT INTO journal_entries BY NAME SELECT * REPLACE (? AS billing, -amount_usd AS amount_usd) "
        "FROM journal_entries WHERE month = ? AND billing = ?",
        [billing, month, canceled],
    )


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
        for purpose, item in _ITEMS.items():
            cents = round_cents(row[item.name])
            if item.account in _OTHER_GENERATION and pd.notna(rest.get(item.name)):
                other_cents = cents - round_cents(rest[item.name])
                rows.append((*key, _OTHER_GENERATION[item.account], -other_cents))
                cents -= other_cents
            rows.append((*key, purpose, -cents))
    return rows
