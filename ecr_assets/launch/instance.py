"""Dagster's own state for one database: the run history that `ecr run` and `ecr ui` share."""

import hashlib
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any

import dagster as dg
import sqlalchemy
from filelock import FileLock

from ecr_assets.errors import UserError
from ecr_assets.run_history import fail_abandoned_runs
from ecr_assets.warehouse.paths import dagster_home

_KEPT_OPEN = 8
# The hashes of the settings that earlier releases wrote. Those are replaced; the user's own edits are not.
_EARLIER_SETTINGS = {"92a30e3d0c6e5e4992d29f0d5a7bc996e67028b9a97eee398b0f7e424815adc6"}


@contextmanager
def open_instance(database: Path) -> Iterator[dg.DagsterInstance]:
    """The database's Dagster instance, made if need be. `DAGSTER_HOME` plays no part."""
    home = dagster_home(database)
    home.parent.mkdir(parents=True, exist_ok=True)
    try:
        with _sqlite_kept_open():
            with FileLock(home.with_suffix(".lock")):
                instance = _load(home)
            with instance:
                fail_abandoned_runs(instance, database)
                yield instance
    except (sqlalchemy.exc.DatabaseError, sqlite3.DatabaseError) as error:
        raise UserError(
            f"The run history in {home} cannot be written: {str(error).splitlines()[0]}\n"
            "See that the disk has room, and run again. Each month in the database is whole."
        ) from error


def _load(home: Path) -> dg.DagsterInstance:
    unfinished = home.with_suffix(".unfinished")
    if unfinished.exists():
        shutil.rmtree(home, ignore_errors=True)
    if not home.exists():
        unfinished.touch()
        home.mkdir()
    settings = home / "dagster.yaml"
    if not settings.exists() or hashlib.sha256(settings.read_bytes()).hexdigest() in _EARLIER_SETTINGS:
        settings.write_bytes(files(__package__).joinpath("dagster.yaml").read_bytes())
    try:
        instance = dg.DagsterInstance.local_temp(str(home))
    except (sqlalchemy.exc.DatabaseError, sqlite3.DatabaseError, dg.DagsterError) as error:
        raise UserError(
            f"Dagster's state in {home} cannot be opened: {str(error).splitlines()[0]}\n"
            "Put that right, or delete the folder: it holds the run history and no figures."
        ) from error
    unfinished.unlink(missing_ok=True)
    return instance


@contextmanager
def _sqlite_kept_open() -> Iterator[None]:
    """Halves the time that Dagster takes to record a run.

    Dagster connects anew for every event, and SQLite flushes and removes its write-ahead log whenever a
    file's last connection closes. One idle connection to each file puts that off until the end.
    """
    idle: dict[str, sqlite3.Connection] = {}

    def connect(dialect: sqlalchemy.Dialect, _record: Any, args: list[str], options: dict[str, Any]) -> Any:
        if dialect.name != "sqlite" or options.get("uri"):
            return None
        connection = sqlite3.connect(args[0], **{"timeout": 30, **options})
        connection.execute("pragma synchronous = normal")
        if (keeper := idle.pop(args[0], None)) is None:
            keeper = sqlite3.connect(args[0], timeout=30, check_same_thread=False)
            keeper.execute("pragma journal_mode = wal")
            keeper.execute("select count(*) from sqlite_master").fetchall()
        idle[args[0]] = keeper
        if len(idle) > _KEPT_OPEN:
            idle.pop(next(iter(idle))).close()
        return connection

    sqlalchemy.event.listen(sqlalchemy.Engine, "do_connect", connect)
    try:
        yield
    finally:
        sqlalchemy.event.remove(sqlalchemy.Engine, "do_connect", connect)
        for keeper in idle.values():
            keeper.close()
