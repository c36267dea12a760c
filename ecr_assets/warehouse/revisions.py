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
from ecr_core.money.statements import STATEMENTS
from ecr_core.month import MonthInputs
from ecr_core.solvers import SOLVERS, SolverName
from ecr_core.tables.declaration import conform
from ecr_core.tables.inputs import INPUT_TABLES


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


def list_months(con: DuckDBPyConnection) -> list[str]:
    return [month for (month,) in con.execute("SELECT month FROM publications ORDER BY month").fetchall()]


def latest_revision(con: DuckDBPyConnection, month: str) -> int | None:
    return _highest_revision(con, "revisions", month)


def closed_revision(con: DuckDBPyConnection, month: str) -> int | None:
    return _highest_revision(con, "closings", month)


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
    frames = {
        name: con.execute(
            f"SELECT {column_list(table.columns)} FROM {STORED_INPUTS[name].name} WHERE content_hash = ?",
            [revision.hashes.get(name)],
        ).df()
        for name, table in INPUT_TABLES.items()
        if name in revision.hashes or name != "fuel_actual"
    }
    return MonthInputs(**frames, method=revision.method, edition=revision.edition)


def load_statements(con: DuckDBPyConnection, revision: Revision) -> pd.DataFrame:
    """A revision's statements."""
    query = "SELECT * FROM statement_history WHERE month = ? AND revision = ?"
    return conform(STATEMENTS, con.execute(query, [revision.month, revision.revision]).df())
