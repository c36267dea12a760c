"""What differs between two revisions: input rows, and the statements."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.warehouse.sqltext import column_list, read_sql
from ecr_assets.warehouse.tables import STORED_INPUTS
from ecr_core.money.statements import CENTS, STATEMENTS
from ecr_core.tables.declaration import Table
from ecr_core.tables.inputs import INPUT_TABLES

Values = dict[str, Any]
Totals = dict[Any, tuple[Decimal, float]]  # dollars and MWh, by basis and name


@dataclass(frozen=True)
class RowChange:
    """One input row. `before` and `after` hold the columns that differ, or all that are filled in."""

    change: Literal["added", "removed", "changed"]
    key: Values
    before: Values
    after: Values


@dataclass(frozen=True)
class TableChange:
    """One input table: how many rows changed in each way, and the first of them."""

    table: str
    change: Literal["added", "removed", "changed"]
    counts: dict[str, int]
    rows: list[RowChange]


@dataclass(frozen=True)
class Movement:
    """A delivery, a member or a buyer whose amounts differ. A total is None where there is none."""

    basis: str
    name: str
    before_usd: Decimal | None
    after_usd: Decimal | None
    change_usd: Decimal
    change_mwh: float


@dataclass(frozen=True)
class ChargeMovement:
    """A charge of the market's statement that differs, or whose parts do. None where there is no charge."""

    charge: str
    before_usd: Decimal | None
    after_usd: Decimal | None
    change_usd: Decimal
    sales_change_usd: Decimal
    load_change_usd: Decimal
    fuel_clause_change_usd: Decimal


def changed_inputs(
    con: DuckDBPyConnection, old: Mapping[str, str], new: Mapping[str, str], limit: int | None
) -> list[TableChange]:
    """The stored tables whose hashes differ, each with at most `limit` of its rows, in key order."""
    changes = []
    for name, table in INPUT_TABLES.items():
        before, after = old.get(name), new.get(name)
        if before != after:
            query = _changed_rows_query(table)
            counted = f"SELECT change, count(*) FROM ({query}) GROUP BY change ORDER BY change"
            counts = dict(con.execute(counted, [before, after]).fetchall())
            found = con.execute(f"{query} LIMIT $3", [before, after, limit]).fetchall()
            rows = [_row_change(table, *row) for row in found]
            changes.append(
                TableChange(
                    name, "changed" if before and after else "added" if after else "removed", counts, rows
                )
            )
    return changes


def _changed_rows_query(table: Table) -> str:
    key = [column for name in table.key for column in table.columns if column.name == name]
    return read_sql(
        "billing/changed_rows",
        stored=STORED_INPUTS[table.name].name,
        columns=column_list(table.columns),
        key=column_list(key),
        packed_key=column_list(key, "{name} := {name}"),
        packed_row=column_list(table.columns, "{name} := {name}"),
    )


def _row_change(
    table: Table, change: Any, key: Values, before: Values | None, after: Values | None
) -> RowChange:
    old, new = before or {}, after or {}
    differing = [name for name in table.names if name not in key and old.get(name) != new.get(name)]
    return RowChange(
        change,
        key,
        before={name: old[name] for name in differing if old},
        after={name: new[name] for name in differing if new},
    )


def statement_differences(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Each amount that differs between two STATEMENTS frames: its key, `item`, `before` and `after`.

    Dollars differ by a cent, and energy by a watt-hour. A missing row counts as zeros.
    """
    key, items = list(STATEMENTS.key), ["mwh", *(column.name for column in CENTS)]
    before, after = (
        frame.melt(key, items, var_name="item", value_name=side)
        for side, frame in (("before", old), ("after", new))
    )
    both = before.merge(after, on=[*key, "item"], how="outer").fillna({"before": 0.0, "after": 0.0})
    least = both["item"].map(lambda item: 1e-6 if item == "mwh" else 0.005)
    return both[(both["after"] - both["before"]).abs() > least].reset_index(drop=True)


def movements(
    old: pd.DataFrame, new: pd.DataFrame, by: Literal["transaction_id", "member"]
) -> list[Movement]:
    """The deliveries or members with any amount that differs: estimated first, then the largest change."""
    moved = set(statement_differences(old, new)[["basis", by]].itertuples(index=False, name=None))
    return _movements(moved, _totals(old, by), _totals(new, by))


def buyer_movements(old: pd.DataFrame, new: pd.DataFrame, basis: str) -> list[Movement]:
    """The buyers for which any sale's amount differs between two DUES frames. `basis` is their label."""
    key = ["company", "transaction_id", "due_usd"]
    differing = pd.concat([old[key], new[key]]).drop_duplicates(keep=False)
    before, after = (
        _totals(dues.assign(basis=basis, total_usd=dues["due_usd"], mwh=dues["scheduled_mwh"]), "company")
        for dues in (old, new)
    )
    return _movements({(basis, company) for company in differing["company"]}, before, after)


def charge_movements(old: pd.DataFrame, new: pd.DataFrame) -> list[ChargeMovement]:
    """What differs between two MARKET_ALLOCATIONS frames, the largest change first."""
    parts = ["statement_usd", "sales_usd", "load_usd", "fuel_clause_usd"]
    before, after = (
        {charge: [Decimal(f"{each:.2f}") for each in usd] for charge, *usd in rows.itertuples()}
        for rows in (side.set_index("charge")[parts].fillna(0) for side in (old, new))
    )
    found, nothing = [], [Decimal(0)] * len(parts)
    for charge in {*before, *after}:
        changes = [
            b - a for a, b in zip(before.get(charge, nothing), after.get(charge, nothing), strict=True)
        ]
        if any(changes):
            was, now = (side[charge][0] if charge in side else None for side in (before, after))
            found.append(ChargeMovement(charge, was, now, *changes))
    return sorted(found, key=lambda moved: (-abs(moved.change_usd), moved.charge))


def _movements(moved: set[Any], before: Totals, after: Totals) -> list[Movement]:
    found = []
    for key in moved:
        (old_usd, old_mwh), (new_usd, new_mwh) = (side.get(key, (None, 0.0)) for side in (before, after))
        change_usd = Decimal(new_usd or 0) - Decimal(old_usd or 0)
        found.append(
            Movement(key[0], key[1], old_usd, new_usd, change_usd, round(new_mwh - old_mwh, 6) + 0.0)
        )
    return sorted(found, key=lambda m: (m.basis != "estimated", -abs(m.change_usd), m.name))


def _totals(statements: pd.DataFrame, by: str) -> Totals:
    sums = statements.groupby(["basis", by])[["total_usd", "mwh"]].sum()
    return {key: (Decimal(f"{usd:.2f}"), mwh) for key, usd, mwh in sums.itertuples(name=None)}
