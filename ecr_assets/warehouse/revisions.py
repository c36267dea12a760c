"""Finding a month's revisions, and getting back the inputs and statements of one."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_assets.warehouse.sqltext import column_list
from ecr_assets.warehouse.tables import REVISIONS, STORED_INPUTS
from ecr_core.editions import EDITIONS
from ecr_core.methods import METHODS, Method
from ecr_core.money.dues import DUES
from ecr_core.money.statements import STATEMENTS
from ecr_core.month import MonthInputs
from ecr_core.solvers import SOLVERS, SolverName
from ecr_core.tables.declaration import conform
from ecr_core.tables.inputs import INPUT_TABLES
from ecr_core.tables.market import MARKET_ALLOCATIONS


@dataclass(frozen=True)
class Revision:
    """A row of `revisions`, with the content hash of each input table."""

    month: str
    revision: int
    created_at_utc: datetime
    status: str
    is_partial: bool
    hours: int
    errors: int
    regulation_usd: Decimal
    pool_name: str
    timezone: str
    solver: str
    product_version: str
    method: Method
    edition: int
    hashes: dict[str, str]

    @property
    def basis(self) -> str:
        """The best basis that the revision has."""
        return "actual" if self.status == "adjusted" else "estimated"

    def known_solver(self) -> SolverName:
        """The solver with which to cost the revision again."""
        for solver in SOLVERS:
            if solver == self.solver:
                return solver
        raise UserError(f"This ECR has no solver {self.solver!r}. Use version {self.product_version}.")


@dataclass(frozen=True)
class StoredSource:
    """A row of `revision_inputs`. An optional table that had no file has only its count of rows."""

    row_count: int
    file: str | None
    file_sha256: str | None
    how_read: str | None


def list_months(con: DuckDBPyConnection) -> list[str]:
    return [month for (month,) in con.execute("SELECT month FROM publications ORDER BY month").fetchall()]


def latest_revision(con: DuckDBPyConnection, month: str) -> int | None:
    return _highest_revision(con, "revisions", month)


def closed_revision(con: DuckDBPyConnection, month: str) -> int | None:
    return _highest_revision(con, "closings", month)


def last_billed_revision(con: DuckDBPyConnection, month: str) -> int | None:
    """That of the last billing that stands, or else of the last that stood. None if there never was one."""
    query = (
        "SELECT coalesce(max(revision) FILTER (stands), arg_max(revision, billing)) FROM billings WHERE "
        "month = ?"
    )
    [(number,)] = con.execute(query, [month]).fetchall()
    return None if number is None else int(number)


def restated_revision(con: DuckDBPyConnection, month: str) -> int | None:
    return _highest_revision(con, "restatements", month)


def _highest_revision(con: DuckDBPyConnection, table: str, month: str) -> int | None:
    [(number,)] = con.execute(f"SELECT max(revision) FROM {table} WHERE month = ?", [month]).fetchall()
    return None if number is None else int(number)


def find_revision(con: DuckDBPyConnection, month: str, revision: int | None = None) -> Revision:
    """The given revision of a month, or else its latest."""
    latest = latest_revision(con, month)
    if latest is None:
        raise UserError(f"The database has no month {month}. It has {', '.join(list_months(con)) or 'none'}.")
    if revision is not None and not 1 <= revision <= latest:
        raise UserError(f"{month} has no revision {revision}. Its latest is {latest}.")
    chosen, key = "WHERE month = ? AND revision = ?", [month, revision or latest]
    rows = con.execute(f"SELECT {column_list(REVISIONS.columns)} FROM revisions {chosen}", key).fetchall()
    if not rows:
        raise UserError(f"Revision {revision} of {month} was deleted. Restore the database from a backup.")
    hashes = con.execute(f"SELECT table_name, content_hash FROM revision_inputs {chosen}", key).fetchall()
    return Revision(**dict(zip(REVISIONS.names, rows[0], strict=True)), hashes=dict(hashes))


def load_revision_inputs(con: DuckDBPyConnection, revision: Revision) -> MonthInputs:
    """The inputs that a revision was made from, with its method and its edition of the rules."""
    if revision.edition not in EDITIONS or revision.method not in METHODS:
        raise UserError(
            f"This ECR does not know the rules that made revision {revision.revision} of {revision.month} "
            f"({revision.method}, edition {revision.edition}). Use version {revision.product_version}."
        )
    names = [name for name, table in INPUT_TABLES.items() if table.required or name in revision.hashes]
    frames = {name: load_input(con, revision, name) for name in names}
    return MonthInputs(**frames, method=revision.method, edition=revision.edition)


def load_input(con: DuckDBPyConnection, revision: Revision, name: str) -> pd.DataFrame:
    """One of the tables that a revision was made from; empty if it had none."""
    columns = column_list(INPUT_TABLES[name].columns)
    query = f"SELECT {columns} FROM {STORED_INPUTS[name].name} WHERE content_hash = ?"
    return con.execute(query, [revision.hashes.get(name)]).df()


def load_sources(con: DuckDBPyConnection, month: str, revision: int) -> dict[str, StoredSource]:
    """Where each of a revision's tables came from."""
    rows = con.execute(
        "SELECT table_name, row_count, file, file_sha256, how_read FROM revision_inputs "
        "WHERE month = ? AND revision = ?",
        [month, revision],
    ).fetchall()
    return {name: StoredSource(*others) for name, *others in rows}


def load_dues(con: DuckDBPyConnection, revision: Revision) -> pd.DataFrame:
    """What a revision makes due."""
    query = "SELECT * FROM due_history WHERE month = ? AND revision = ? ORDER BY transaction_id"
    return conform(DUES, con.execute(query, [revision.month, revision.revision]).df())


def load_statements(con: DuckDBPyConnection, revision: Revision) -> pd.DataFrame:
    """A revision's statements."""
    query = "SELECT * FROM statement_history WHERE month = ? AND revision = ?"
    return conform(STATEMENTS, con.execute(query, [revision.month, revision.revision]).df())


def load_market_charges(con: DuckDBPyConnection, revision: Revision) -> pd.DataFrame:
    """How a revision splits the market's statement; empty unless it is settled by nodes."""
    query = "SELECT * FROM market_allocation_history WHERE month = ? AND revision = ?"
    return conform(MARKET_ALLOCATIONS, con.execute(query, [revision.month, revision.revision]).df())
