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

import duckdb
import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_assets.inputs import content_hash
from ecr_assets.pipeline.lineage import ENGINE_HASH, INTERMEDIATES, Loaded, Stage, Summary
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
from ecr_core.money.rates import Rates
from ecr_core.month import MonthInputs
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

    def loaded(self) -> Loaded:
        """The record of the stored inputs."""
        if "inputs" not in self._records:
            raise StaleError(
                f"No inputs are stored for {self.month}. Materialize the raw assets first, or use `ecr run`."
            )
        return Loaded(**json.loads(self._records["inputs"]))

    def summary(self, stage: Stage) -> Summary | None:
        """The record of what a stage last stored, current or not."""
        return Summary(**json.loads(self._records[stage])) if stage in self._records else None

    def inputs(self) -> MonthInputs:
        if self._inputs is None:
            loaded = self.loaded()
            frames = {name: self._read(f"input_{name}") for name in loaded.hashes}
            self._inputs = MonthInputs(**frames, method=loaded.method, edition=loaded.edition)
        return self._inputs

    def frame(self, name: str) -> pd.DataFrame:
        """A stored table, by its name in `lineage.INTERMEDIATES`."""
        if name not in self._frames:
            self._frames[name] = conform(INTERMEDIATES[name], self._read(name))
        return self._frames[name]

    def rates(self) -> dict[str, Rates]:
        """Each basis that the adjustment left the month with, the best last."""
        monthly, hourly = self.frame("rates"), self.frame("hourly_rates")
        return {
            basis: Rates(*(rows[rows["basis"] == basis].drop(columns="basis") for rows in (monthly, hourly)))
            for basis in monthly["basis"].unique()
        }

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

    def store_inputs(self, loaded: Loaded, inputs: MonthInputs, frames: Mapping[str, pd.DataFrame]) -> None:
        """Store the input tables whose content has changed, and `frames`."""
        before = self.loaded().hashes if "inputs" in self._records else None
        changed = {
            f"input_{name}": conform(table, None) if getattr(inputs, name) is None else getattr(inputs, name)
            for name, table in INPUT_TABLES.items()
            if before is None or before.get(name) != loaded.hashes.get(name)
        }
        loaded = replace(loaded, estimate_hashes=dict(_estimate_hashes(inputs)))
        self._store(
            "inputs",
            loaded,
            {**changed, **{name: conform(INTERMEDIATES[name], frame) for name, frame in frames.items()}},
        )
        self._inputs = inputs

    def store(self, stage: Stage, summary: Summary, frames: Mapping[str, pd.DataFrame]) -> None:
        self._store(stage, summary, frames)

    def _store(self, name: str, record: Loaded | Summary, frames: Mapping[str, pd.DataFrame]) -> None:
        """Replace tables and their record together."""
        con, text = self.connection, json.dumps(asdict(record))
        try:
            with transaction(con):
                for table, frame in frames.items():
                    _write(con, INTERMEDIATES[table], frame)
                con.execute("DELETE FROM records WHERE name = ?", [name])
                con.execute("INSERT INTO records VALUES (?, ?)", [name, text])
        except duckdb.Error as error:
            raise self._damaged("write", error) from error
        self._records[name] = text
        self._frames.update(frames)

    def _read(self, name: str) -> pd.DataFrame:
        return self.query(f"SELECT * FROM {INTERMEDIATES[name].name}")

    def _damaged(self, verb: str, error: duckdb.Error) -> UserError:
        path = intermediates_file(self.database, self.month)
        return UserError(
            f"Could not {verb} {path}: {first_line(error)}. Nothing published has changed. "
            "If the disk has room, delete that file and run the month again."
        )


@contextmanager
def open_intermediates(database: Path, month: str, notify: Notify | None = None) -> Iterator[Intermediates]:
    """The month's intermediates, once no other run has them. `notify` is told of any wait."""
    if not re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", month):
        raise UserError(f"{month!r} is not a month. Write it as 2025-07.")
    database = database.resolve()
    path = intermediates_file(database, month)
    scratch = path.with_suffix(".tmp")
    with connect(scratch) as con, ExitStack() as turn:
        check_database(database, con)
        turn.enter_context(taking_turns(lock_file(database, month), f"The work on {month}", notify))
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir(parents=True, exist_ok=True)
        turn.callback(shutil.rmtree, scratch, ignore_errors=True)
        turn.callback(con.close)  # before the next run has its turn
        _attach(con, path)
        yield Intermediates(database, month, con, notify)


def _estimate_hashes(inputs: MonthInputs) -> Iterator[tuple[str, str]]:
    for name, frame in inputs.tables().items():
        if actual := [column for column in INPUT_TABLES[name].names if column.startswith("actual_")]:
            yield name, content_hash(name, frame.drop(columns=actual))


def _attach(con: DuckDBPyConnection, path: Path) -> None:
    attach = f"ATTACH {literal(path)} AS {STAGED} (TYPE duckdb); USE {STAGED};"
    if path.exists():
        with suppress(duckdb.Error):
            stored = con.execute(f"{attach} SELECT record FROM records WHERE name = 'engine'").fetchall()
            if stored == [(ENGINE_HASH,)]:
                return
    try:
        con.execute(f"USE memory; DETACH DATABASE IF EXISTS {STAGED}")
        remove_database(path)
        con.execute(f"{attach} CREATE TABLE records AS SELECT 'engine' AS name, '{ENGINE_HASH}' AS record")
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
