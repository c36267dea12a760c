"""Dagster's own state for one database: the run history that `ecr run` and `ecr ui` share."""

import hashlib
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

import dagster as dg
import sqlalchemy
from filelock import FileLock

from ecr_assets.errors import UserError
from ecr_assets.files import write_file
from ecr_assets.run_history import fail_abandoned_runs
from ecr_assets.warehouse.paths import dagster_home

# The hashes of the settings that earlier releases wrote. Those are replaced; the user's own edits are not.
_EARLIER_SETTINGS = {
    "92a30e3d0c6e5e4992d29f0d5a7bc996e67028b9a97eee398b0f7e424815adc6",
    "da2cc3d093d1a3565ed8d63a71604a7c980c5a4e7b5b1ff1a14c8b56deaa307f",
}


@contextmanager
def open_instance(database: Path) -> Iterator[dg.DagsterInstance]:
    """The database's Dagster instance, made if need be. `DAGSTER_HOME` plays no part."""
    home = dagster_home(database)
    home.parent.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(home.with_suffix(".lock")):
            if not home.exists():
                _make(home)
            instance = _load(home)
        with instance:
            fail_abandoned_runs(instance, database)
            yield instance
    except (sqlalchemy.exc.DatabaseError, sqlite3.DatabaseError) as error:
        raise UserError(
            f"The run history in {home} cannot be written: {str(error).splitlines()[0]}\n"
            "See that the disk has room, and run again. Each month in the database is whole."
        ) from error


def _make(home: Path) -> None:
    """Under another name at first, so that a kill leaves no half-made history to be opened."""
    draft = home.with_suffix(".draft")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir()
    with _load(draft):
        pass
    draft.rename(home)


def _load(home: Path) -> dg.DagsterInstance:
    settings = home / "dagster.yaml"
    if not settings.exists() or hashlib.sha256(settings.read_bytes()).hexdigest() in _EARLIER_SETTINGS:
        write_file(settings, files(__package__).joinpath("dagster.yaml").read_bytes())
    try:
        return dg.DagsterInstance.local_temp(str(home))
    except (sqlalchemy.exc.DatabaseError, sqlite3.DatabaseError, dg.DagsterError) as error:
        raise UserError(
            f"Dagster's state in {home} cannot be opened: {str(error).splitlines()[0]}\n"
            "Put that right, or delete the folder: it holds the run history and no figures."
        ) from error
