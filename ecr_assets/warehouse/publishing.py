"""Replacing one month in the database, and adding a revision if it differs from the last."""

from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from decimal import Decimal

from duckdb import DuckDBPyConnection

from ecr_assets import __version__
from ecr_assets.errors import UserError
from ecr_assets.warehouse import tables
from ecr_assets.warehouse.billing_notices import note_missing_actuals, price_restatement
from ecr_assets.warehouse.billing_tables import DUE_HISTORY, RESTATEMENTS
from ecr_assets.warehouse.inserting import insert_frame, insert_row
from ecr_assets.warehouse.revisions import (
    closed_revision,
    find_revision,
    last_billed_revision,
    latest_revision,
)
from ecr_assets.warehouse.sqltext import column_list, literal, read_sql
from ecr_core.money.dues import amounts_due, as_billed
from ecr_core.money.statements import CENTS, STATEMENTS
from ecr_core.tables.declaration import Table, conform
from ecr_core.tables.inputs import INPUT_TABLES, TRANSACTIONS

STAGED = "staged"  # the name under which the month's intermediates are attached


@dataclass(frozen=True)
class Draft:
    """What describes a computed month, besides its tables. `hashes` has one for each input table.

    `was_closed` is whether its files were read as those of a closed month, and `is_restated` whether they
    were then taken as they are, by the newest rules.
    """

    month: str
    status: str
    is_partial: bool
    hours: int
    errors: int
    regulation_usd: Decimal
    pool_name: str
    timezone: str
    solver: str
    method: str
    edition: int
    hashes: dict[str, str]
    dispatch_hash: str
    was_closed: bool = False
    is_restated: bool = False

    @property
    def is_settled_by_nodes(self) -> bool:
        return "real_time_prices" in self.hashes


@dataclass(frozen=True)
class PublishedRevision:
    revision: int
    is_new_revision: bool
    closed_revision: int | None
    warnings: int


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def publish_month(con: DuckDBPyConnection, draft: Draft) -> PublishedRevision:
    """Copy the month from its attached intermediates, within the caller's transaction."""
    month, revision = draft.month, latest_revision(con, draft.month) or 0
    if revision:
        _refuse_another_pool(con, draft)
    billed = last_billed_revision(con, month)
    is_new = not revision or _differs_from_last(con, draft, is_closed=billed is not None)
    if is_new and billed and not (draft.was_closed or draft.is_restated):
        raise UserError(
            f"{month} was closed, or the database was busy, while it was being costed. Run it again."
        )
    # Repricing leaves the big tables alone. Any other run rewrites them, which also undoes edits by hand.
    if not (is_new and _has_same_dispatch(con, draft)):
        for table in tables.DISPATCH_TABLES:
            _replace(con, table, month, f"{STAGED}.{table.name}")
        if draft.is_settled_by_nodes:
            con.execute(read_sql("warehouse/sale_prices"), [month])
    _replace(con, tables.HOURS, month, f"{STAGED}.hours")
    for table in tables.REPRICED_TABLES:
        _replace(con, table, month, f"{STAGED}.{table.name}")
    _replace(con, tables.EXCEPTIONS, month, _staged_exceptions(con))
    if is_new:
        revision += 1
        _add_revision(con, draft, revision)
    con.execute("DELETE FROM publications WHERE month = ?", [month])
    insert_row(
        con, tables.PUBLICATIONS, asdict(draft) | {"revision": revision, "published_at_utc": utc_now()}
    )
    if billed:
        if draft.is_restated:
            set_restated(con, month, revision)
        price_restatement(con, month, billed)
        note_missing_actuals(con, month)
    [(warnings,)] = con.execute("SELECT warnings FROM months WHERE month = ?", [month]).fetchall()
    return PublishedRevision(revision, is_new, closed_revision(con, month), warnings)


def set_restated(con: DuckDBPyConnection, month: str, revision: int | None) -> None:
    """Notes whose root tables a billed month keeps from now on. With None, they are the billed ones."""
    con.execute("DELETE FROM restatements WHERE month = ?", [month])
    if revision:
        insert_row(con, RESTATEMENTS, {"month": month, "revision": revision})
    con.execute("UPDATE closings SET restated_revision = ? WHERE month = ?", [revision, month])


def _staged_exceptions(con: DuckDBPyConnection) -> str:
    """Each stage keeps its own, in a table whose name says so."""
    names = con.execute(
        "SELECT table_name FROM duckdb_tables() WHERE database_name = ? "
        "AND suffix(table_name, '_exceptions') ORDER BY table_name",
        [STAGED],
    ).fetchall()
    return f"({' UNION ALL '.join(f'FROM {STAGED}.{name}' for (name,) in names)})"


def _refuse_another_pool(con: DuckDBPyConnection, draft: Draft) -> None:
    """A revision is for good, so a slip in --db must not make one. A renamed pool keeps its units."""
    [(name,)] = con.execute("SELECT pool_name FROM publications WHERE month = ?", [draft.month]).fetchall()
    shared = f"FROM input_units WHERE month = ? AND unit IN (SELECT unit FROM {STAGED}.input_units)"
    if name != draft.pool_name and not con.execute(shared, [draft.month]).fetchall():
        raise UserError(
            f"{draft.month} is in this database for another pool, {name!r}, which has none of the units of "
            f"{draft.pool_name!r}. Give each pool its own file with --db."
        )


def _differs_from_last(con: DuckDBPyConnection, draft: Draft, *, is_closed: bool) -> bool:
    """A new edition revises an open month only if it moves a figure, a study's too. A closed one always."""
    last = find_revision(con, draft.month)
    if last.edition != draft.edition and (
        is_closed or con.execute(read_sql("warehouse/changed_studies"), [draft.month]).fetchall()
    ):
        return True
    compared = ("hashes", "solver", "method", "timezone", "status", "errors", "regulation_usd")
    if any(getattr(last, name) != getattr(draft, name) for name in compared):
        return True
    changed = " OR ".join(f"old.{column.name} IS DISTINCT FROM new.{column.name}" for column in CENTS)
    query = read_sql("warehouse/changed_statements", any_change=changed)
    return bool(con.execute(query, [last.month, last.revision]).fetchall())


def _has_same_dispatch(con: DuckDBPyConnection, draft: Draft) -> bool:
    return bool(
        con.execute(read_sql("warehouse/same_dispatch"), [draft.month, draft.dispatch_hash]).fetchall()
    )


def _replace(con: DuckDBPyConnection, table: Table, month: str, source: str) -> None:
    """Make the month's rows those of `source`, with the pool's clock added if they are hourly."""
    needs_clock = "operating_date" in table.names and table is not tables.HOURS
    clock = f"LEFT JOIN {STAGED}.hours USING (hour_start_utc)" if needs_clock else ""
    con.execute(
        f"DELETE FROM {table.name} WHERE month = {literal(month)};"
        f"INSERT INTO {table.name} BY NAME "
        f"SELECT {literal(month)} AS month, {column_list(table.columns[1:])} FROM {source} {clock}"
    )


def _add_revision(con: DuckDBPyConnection, draft: Draft, revision: int) -> None:
    known = {
        value for (value,) in con.execute("SELECT DISTINCT content_hash FROM revision_inputs").fetchall()
    }
    for name, content_hash in draft.hashes.items():
        if content_hash not in known:
            con.execute(
                f"INSERT INTO {tables.STORED_INPUTS[name].name} BY NAME "
                f"SELECT {literal(content_hash)} AS content_hash, {column_list(INPUT_TABLES[name].columns)} "
                f"FROM {STAGED}.input_{name}"
            )
    key = f"{literal(draft.month)} AS month, {revision} AS revision"
    con.execute(
        f"INSERT INTO revision_inputs BY NAME SELECT {key}, * FROM {STAGED}.input_files;"
        f"INSERT INTO statement_history BY NAME SELECT {key}, {column_list(STATEMENTS.columns)} "
        f"FROM {STAGED}.statements;"
        f"INSERT INTO market_allocation_history BY NAME SELECT {key}, * FROM {STAGED}.market_allocations"
    )
    _add_dues(con, draft, revision)
    made = {"created_at_utc": utc_now(), "product_version": __version__}
    insert_row(con, tables.REVISIONS, asdict(draft) | made | {"revision": revision})


def _add_dues(con: DuckDBPyConnection, draft: Draft, revision: int) -> None:
    chosen = [draft.month, "actual" if draft.status == "adjusted" else "estimated"]
    transactions = conform(TRANSACTIONS, con.execute(f"FROM {STAGED}.input_transactions").df())
    statements = con.execute(f"FROM {STAGED}.statements WHERE basis = ?", chosen[1:]).df()
    sequence = con.execute("FROM hourly_sequence WHERE month = ?", [draft.month]).df()
    ledger_usd = dict(con.execute(read_sql("warehouse/ledger_totals"), chosen).fetchall())
    terms = as_billed(transactions, is_settled_by_nodes=draft.is_settled_by_nodes)
    dues = amounts_due(terms, sequence, statements, ledger_usd)
    insert_frame(con, DUE_HISTORY, dues.assign(month=draft.month, revision=revision))
