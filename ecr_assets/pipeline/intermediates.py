"""One month's intermediates, in a DuckDB file of their own.

Months never contend for a file, and a failed run touches nothing that is published. Two runs of one month
take turns. The file is only a cache: if it is damaged, or other code made it, it is started afresh.
"""

import json
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import cast

import duckdb
import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_assets.pipeline.lineage import CODE_HASH, Loaded, Summary
from ecr_assets.warehouse.connections import (
    check_database,
    connect,
    remove_database,
    transaction,
)
from ecr_assets.warehouse.damage import first_line
from ecr_assets.warehouse.paths import intermediates_file, lock_file
from ecr_assets.warehouse.publishing import STAGED
from ecr_assets.warehouse.sqltext import column_list, literal
from ecr_assets.warehouse.waiting import Notify, taking_turns
from ecr_core.month import MonthInputs
from ecr_core.solvers import SolverName
from ecr_core.tables.declaration import Table, conform
from ecr_core.tables.inputs import INPUT_TABLES

_LONG_TABLE_ROWS = 1000


class StaleError(UserError):
    """A stage needs something upstream that is not stored, or was made from other inputs."""


class Intermediates:
    """The open intermediates of a month. What one stage stores, the next takes from memory."""

    blank: Path | None = None  # an empty database to start the users' one from, if one was made ahead

    def __init__(self, database: Path, month: str, con: DuckDBPyConnection, notify: Notify | None) -> None:
        self.database, self.month, self.connection, self.notify = database, month, con, notify
        self._records: dict[str, str] = dict(con.execute("SELECT name, record FROM records").fetchall())
        self._frames: dict[str, pd.DataFrame] = {}
        self._inputs: MonthInputs | None = None

    @property
    def has_inputs(self) -> bool:
        return "inputs" in self._records

    @property
    def has_solver(self) -> bool:
        return "solver" in self._records

    @property
    def solver(self) -> SolverName:
        """The one that was last chosen for the month."""
        return cast(SolverName, self._records.get("solver", "exact"))

    @property
    def is_published(self) -> bool:
        """Whether all that is stored here was published, and no files have been refused since."""
        return "published" in self._records

    def loaded(self) -> Loaded:
        """The record of the stored inputs."""
        if not self.has_inputs:
            raise StaleError(
                f"No inputs are stored for {self.month}. Materialize the raw assets first, or use `ecr run`."
            )
        return Loaded(**json.loads(self._records["inputs"]))

    def summary(self, stage: str) -> Summary | None:
        """The record of what a stage last stored, current or not."""
        return Summary(**json.loads(self._records[stage])) if stage in self._records else None

    def inputs(self) -> MonthInputs:
        if self._inputs is None:
            loaded = self.loaded()
            frames = {name: self.query(f"FROM input_{name}") for name in loaded.hashes}
            self._inputs = MonthInputs(**frames, method=loaded.method, edition=loaded.edition)
        return self._inputs

    def frame(self, table: Table) -> pd.DataFrame:
        if table.name not in self._frames:
            self._frames[table.name] = conform(table, self.query(f"FROM {table.name}"))
        return self._frames[table.name]

    def query(self, sql: str, parameters: Sequence[object] = ()) -> pd.DataFrame:
        """The result of SQL on the stored tables."""
        try:
            return self.connection.execute(sql, parameters).df()
        except duckdb.CatalogException as error:
            raise StaleError(
                f"Not all of {self.month} is stored ({first_line(error)}). Materialize the month first."
            ) from error
        except duckdb.IOException as error:
            raise self._damaged("read", error) from error

    def store_inputs(self, loaded: Loaded, inputs: MonthInputs, frames: Mapping[Table, pd.DataFrame]) -> None:
        """Store the input tables whose content has changed, and `frames`."""
        before = self.loaded().hashes if self.has_inputs else None
        changed = {
            replace(table, name=f"input_{name}"): getattr(inputs, name)
            for name, table in INPUT_TABLES.items()
            if before is None or before.get(name) != loaded.hashes.get(name)
        }
        self.store(
            "inputs", loaded, {table: conform(table, rows) for table, rows in (changed | {**frames}).items()}
        )
        self._inputs = inputs

    def store(self, name: str, record: Loaded | Summary, frames: Mapping[Table, pd.DataFrame]) -> None:
        """Replace tables and their record together."""
        self._change({name: json.dumps(asdict(record)), "published": None}, frames)

    def store_solver(self, solver: SolverName) -> None:
        if self._records.get("solver") != solver:
            self._change({"solver": solver, "published": None}, {})

    def note_publication(self) -> None:
        if not self.is_published:
            with suppress(UserError):  # the month is published all the same, and the note only saves time
                self._change({"published": ""}, {})

    def forget_publication(self) -> None:
        if self.is_published:
            self._change({"published": None}, {})

    def _change(self, records: Mapping[str, str | None], frames: Mapping[Table, pd.DataFrame]) -> None:
        """One transaction. A record of None is removed."""
        con = self.connection
        kept = {name: text for name, text in (self._records | {**records}).items() if text is not None}
        rows = ", ".join(f"({literal(name)}, {literal(text)})" for name, text in kept.items())
        try:
            with transaction(con):
                for table, frame in frames.items():
                    _write(con, table, frame)
                con.execute(f"CREATE OR REPLACE TABLE records AS FROM (VALUES {rows}) AS kept(name, record)")
        except duckdb.Error as error:
            raise self._damaged("write", error) from error
        self._records = kept
        self._frames.update((table.name, frame) for table, frame in frames.items())

    def _damaged(self, verb: str, error: duckdb.Error) -> UserError:
        path = intermediates_file(self.database, self.month)
        return UserError(
            f"Could not {verb} {path}: {first_line(error)}. Nothing published has changed. "
            "If the disk has room, delete that file and run the month again."
        )


@contextmanager
def open_intermediates(
    database: Path, month: str, notify: Notify | None = None, *, waits: bool = True
) -> Iterator[Intermediates]:
    """The month's intermediates, once no other run has them. `notify` is told of any wait."""
    if not re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", month):
        raise UserError(f"{month!r} is not a month. Write it as 2025-07.")
    database = database.resolve()
    path = intermediates_file(database, month)
    scratch = path.with_suffix(".tmp")
    with connect(scratch) as con, ExitStack() as turn:
        check_database(database, con)
        turn.enter_context(
            taking_turns(lock_file(database, month), f"The work on {month}", notify, waits=waits)
        )
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir(parents=True, exist_ok=True)
        turn.callback(shutil.rmtree, scratch, ignore_errors=True)
        turn.callback(con.close)  # before the next run has its turn
        _attach(con, path)
        yield Intermediates(database, month, con, notify)


def _attach(con: DuckDBPyConnection, path: Path) -> None:
    attach = f"ATTACH {literal(path)} AS {STAGED} (TYPE duckdb); USE {STAGED};"
    if path.exists():
        with suppress(duckdb.Error):
            stored = con.execute(f"{attach} SELECT record FROM records WHERE name = 'engine'").fetchall()
            if stored == [(CODE_HASH,)]:
                return
    try:
        con.execute(f"USE memory; DETACH DATABASE IF EXISTS {STAGED}")
        remove_database(path)
        con.execute(f"{attach} CREATE TABLE records AS SELECT 'engine' AS name, '{CODE_HASH}' AS record")
    except duckdb.Error as error:
        raise UserError(f"Could not write {path}: {first_line(error)}") from error


def _write(con: DuckDBPyConnection, table: Table, frame: pd.DataFrame) -> None:
    """A long table's text is stored as categories, which DuckDB takes much faster than Python's strings."""
    if frame.empty:
        con.execute(f"CREATE OR REPLACE TABLE {table.name} ({column_list(table.columns, '{name} {type}')})")
        return
    is_long = len(frame) > _LONG_TABLE_ROWS
    coded = [column for column in table.columns if is_long and column.kind == "text" and column.required]
    columns = ", ".join(
        column_list([column], "{name}" if column in coded else "{name}::{type} AS {name}")
        for column in table.columns
    )
    con.register("frame", frame.astype({column.name: "category" for column in coded}) if coded else frame)
    con.execute(f"CREATE OR REPLACE TABLE {table.name} AS SELECT {columns} FROM frame")
    con.unregister("frame")
