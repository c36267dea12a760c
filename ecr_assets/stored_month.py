"""One revision of a month, open for reading through the database's own views."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Self

import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.clock import format_hour, month_hours
from ecr_assets.replay import replay
from ecr_assets.warehouse import billing_papers, billing_tables, tables
from ecr_assets.warehouse.catalog import OF_A_REVISION
from ecr_assets.warehouse.inserting import insert_row
from ecr_assets.warehouse.revisions import Revision, find_revision, load_revision_inputs
from ecr_assets.warehouse.schema import bring_up_to_date
from ecr_assets.warehouse.sqltext import identifier, read_sql
from ecr_core.costing import RESULT_TABLES, Costing
from ecr_core.month import MonthInputs
from ecr_core.solvers import SolverName

_HISTORY = {*OF_A_REVISION, *(table.name for table in (*billing_tables.TABLES, *billing_papers.TABLES))}
_OF_EVERY_REVISION = {"buyers", "load_ratios"}  # which the views of the billings read


@dataclass(frozen=True)
class StoredMonth:
    """The three numbers are those of the view `months` as it stands now, whichever `revision` is open."""

    con: DuckDBPyConnection
    revision: Revision
    latest_revision: int
    billed_revision: int | None
    due_revision: int
    _answers: dict[str, pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def open(
        cls,
        con: DuckDBPyConnection,
        month: str,
        number: int | None = None,
        needed: Iterable[str] = RESULT_TABLES,
    ) -> Self:
        """Only the latest revision keeps its hours. For an earlier one, the `needed` tables are replayed."""
        revision = find_revision(con, month, number)
        query = "SELECT revision, billed_revision, due_revision FROM months WHERE month = ?"
        stored = cls(con, revision, *con.execute(query, [month]).fetchall()[0])
        if stored.is_superseded:
            _restore_in_memory(con, revision, needed)
        return stored

    @property
    def is_superseded(self) -> bool:
        return self.revision.revision < self.latest_revision

    @property
    def bases(self) -> list[str]:
        """The bases that the revision has, with the best last."""
        return list(dict.fromkeys(["estimated", self.revision.basis]))

    @property
    def solver(self) -> SolverName:
        return self.revision.known_solver()

    @cached_property
    def inputs(self) -> MonthInputs:
        return load_revision_inputs(self.con, self.revision)

    @cached_property
    def calendar(self) -> pd.DataFrame:
        """Every hour of the month, costed or not, with `hour` as people write it."""
        hours = month_hours(self.revision.month, self.revision.timezone)
        starts = hours["hour_start_utc"]
        return hours.assign(hour=[format_hour(start, self.revision.timezone) for start in starts])

    @cached_property
    def untied_deliveries(self) -> list[str]:
        """The deliveries whose rounded costs are not what the ledger adds up to. There should be none."""
        rows = self.con.execute(read_sql("warehouse/untied_ledger"), [self.revision.month]).fetchall()
        return sorted({delivery for _, delivery, *_ in rows})

    def query(self, name: str, **values: object) -> pd.DataFrame:
        """The rows of a query of `read_sql`, in which `$month` is the month and `$basis` its best basis.

        Several documents ask the same questions, so each answer is kept.
        """
        question = f"{name} {values!r}"
        if question not in self._answers:
            sql, known = (
                read_sql(name),
                {"month": self.revision.month, "basis": self.revision.basis, **values},
            )
            used = {key: value for key, value in known.items() if f"${key}" in sql}
            self._answers[question] = self.con.execute(sql, used).df()
        return self._answers[question].copy(deep=False)


def _restore_in_memory(con: DuckDBPyConnection, revision: Revision, needed: Iterable[str]) -> None:
    """Leaves `con` on a database in memory, in which `revision` is the published one.

    Its rounded costs are the stored ones, so the ledger that is worked out here can be held against them.
    """
    again = replay(con, revision)
    [(file,)] = con.execute("SELECT current_database()").fetchall()
    stored, month = f"{identifier(file)}.main", revision.month
    con.execute("USE memory")
    bring_up_to_date(con, Path("memory"), with_comments=False)
    for name in _HISTORY:
        con.execute(f"INSERT INTO {name} FROM {stored}.{name} WHERE month = ?", [month])
    for name in _OF_EVERY_REVISION:
        con.execute(f"INSERT INTO stored_{name} FROM {stored}.stored_{name}")
    for name in revision.hashes.keys() - _OF_EVERY_REVISION:
        kept = tables.STORED_INPUTS[name].name
        con.execute(
            f"INSERT INTO {kept} FROM {stored}.{kept} WHERE content_hash = ?", [revision.hashes[name]]
        )
    publish_replayed(con, revision, again, needed)


def publish_replayed(
    con: DuckDBPyConnection, revision: Revision, again: Costing, needed: Iterable[str] = RESULT_TABLES
) -> None:
    """Makes a stored revision the month's published one, with the `needed` tables of its replay."""
    month = revision.month
    for name in ("publications", "hours", *needed):
        con.execute(f"DELETE FROM {name} WHERE month = ?", [month])
    made = {"published_at_utc": revision.created_at_utc, "dispatch_hash": ""}
    insert_row(con, tables.PUBLICATIONS, asdict(revision) | made)
    hours = month_hours(month, revision.timezone)
    is_costed = hours["hour_start_utc"].isin(again.inputs.generation["hour_start_utc"])
    _insert(con, "hours", month, hours.assign(is_costed=is_costed))
    for name in needed:
        frame = RESULT_TABLES[name](again)
        is_hourly = "hour_start_utc" in frame
        _insert(con, name, month, frame.merge(hours, on="hour_start_utc", how="left") if is_hourly else frame)


def _insert(con: DuckDBPyConnection, table: str, month: str, frame: pd.DataFrame) -> None:
    if not frame.empty:
        con.register("replayed", frame)
        con.execute(f"INSERT INTO {table} BY NAME SELECT ? AS month, * FROM replayed", [month])
        con.unregister("replayed")
