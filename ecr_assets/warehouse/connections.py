"""Opening the users' database beside other readers and writers.

DuckDB lets in either one writer or any number of readers. A writer is waited for. A reader is not, where
the system lets `replacing` get around it.
"""

import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_assets.files import rename_durably
from ecr_assets.operating_system import is_locked
from ecr_assets.warehouse import schema
from ecr_assets.warehouse.damage import explained, is_damage
from ecr_assets.warehouse.damage import first_line as first_line
from ecr_assets.warehouse.paths import draft_file, lock_file, log_file
from ecr_assets.warehouse.replacing import replace_with_copy
from ecr_assets.warehouse.sqltext import identifier, literal
from ecr_assets.warehouse.waiting import Notify, Wait, taking_turns, to_stderr, wait_seconds

STORAGE_VERSION = "v1.4.0"  # the last long-term-support release, which analysts' own clients may still be

_NEW_FILE = f"STORAGE_VERSION '{STORAGE_VERSION}'"
_ALIAS = "ecr"
_RESERVED_NAMES = ("", "main", "memory", "system", "temp", "information_schema", "pg_catalog")
_TRIES_TO_ATTACH = 3


class NoDatabaseError(UserError):
    """Nothing has been published to the file yet."""


class _HeldError(Exception):
    def __init__(self, pid: int | None) -> None:
        self.pid = pid


def connect(spill_folder: Path | None = None) -> DuckDBPyConnection:
    """A DuckDB with no file yet. Files are attached to it, so that their names cannot clash with ours."""
    spill_folder = spill_folder or Path(tempfile.gettempdir()) / f"ecr-{uuid.uuid4().hex}"
    con = duckdb.connect(config={"temp_directory": str(spill_folder)})
    con.execute("SET enable_progress_bar = false")
    return con


def check_database(database: Path, beside: DuckDBPyConnection | None = None) -> None:
    """Refuse at once a file that could never be published to. One that is absent or busy passes."""
    database = database.resolve()
    if "?" in str(database):  # DuckDB takes the rest for a URL's query, and misplaces its log
        raise UserError(
            f"{database} has a question mark, which DuckDB cannot write to. Give --db another path."
        )
    if _has_content(database):
        with beside.cursor() if beside else connect() as con, suppress(_HeldError):
            _inspect(con, database)


@contextmanager
def reading(
    database: Path, notify: Notify | None = None, *, waits: bool = True, with_comments: bool = False
) -> Iterator[DuckDBPyConnection]:
    """A read-only connection that sees one state of the database throughout. The file is not changed.

    Unless it `waits`, it raises BusyError once a writer has been in its way for a second. A file of an
    older format is sure to have every table's comments only `with_comments`.
    """
    database = database.resolve()
    _require(database)
    # The name that other clients give the file, so that queries and views written there work here.
    alias = database.name.split(".")[0]
    alias = _ALIAS if alias.lower() in _RESERVED_NAMES else alias
    with ExitStack() as scratch, connect() as con:
        _attach_for_reading(
            con, database, alias, Wait(str(database), wait_seconds() if waits else None, notify)
        )
        try:
            version = schema.stored_version(con, database)
            if version is None:
                raise NoDatabaseError(f"{database} is empty. Fill it with `ecr run`.")
            if version < schema.FORMAT_VERSION:
                folder = scratch.enter_context(tempfile.TemporaryDirectory(prefix="ecr-"))
                _attach_migrated_copy(con, database, alias, Path(folder), with_comments)
            yield con
        except duckdb.Error as error:
            if is_damage(error) or isinstance(error, duckdb.CatalogException | duckdb.IOException):
                raise explained(f"Could not read {database}", error) from error
            raise


@contextmanager
def holding_still(database: Path) -> Iterator[None]:
    """Keeps out every writer, ours or anyone's, so that the database's file can be copied."""
    _require(database)
    with taking_turns(lock_file(database, "publish"), str(database), None), connect() as con:
        _attach_for_reading(con, database, _ALIAS, Wait(str(database), wait_seconds(), None))
        _stored_version(con, database)
        yield


def _require(database: Path) -> None:
    if not _has_content(database):
        raise NoDatabaseError(f"There is no database at {database}. Make it with `ecr run`, or give --db.")


def _attach_for_reading(con: DuckDBPyConnection, database: Path, alias: str, wait: Wait) -> None:
    while True:
        try:
            return _attach(con, database, alias, "READ_ONLY")
        except _HeldError as held:
            wait.pause(held.pid)


def _attach_migrated_copy(
    con: DuckDBPyConnection, database: Path, alias: str, folder: Path, with_comments: bool
) -> None:
    """An older format is read through a copy, so that an archive can stay as it is, and read-only."""
    copy = folder / "migrated.duckdb"
    detach = f"USE memory; DETACH {identifier(alias)}"
    try:
        con.execute(f"ATTACH {literal(copy)} AS ecr_copy; COPY FROM DATABASE {identifier(alias)} TO ecr_copy")
        con.execute("USE ecr_copy")
        schema.bring_up_to_date(con, database, with_comments=with_comments)
        con.execute(f"{detach}; DETACH ecr_copy")
    except duckdb.Error as error:
        raise explained(f"Could not read {database}, of an older format", error) from error
    _attach(con, copy, alias, "READ_ONLY")


@contextmanager
def writing(
    database: Path,
    notify: Notify | None = None,
    *,
    beside: DuckDBPyConnection | None = None,
    blank: Path | None = None,
) -> Iterator[DuckDBPyConnection]:
    """One transaction on the database, which is created or migrated as part of it.

    The connection also sees whatever is attached to `beside`. A new database starts as a copy of `blank`.
    """
    database, draft = database.resolve(), draft_file(database.resolve())
    with ExitStack() as held:
        held.enter_context(taking_turns(lock_file(database, "publish"), str(database), notify))
        remove_database(draft)
        held.callback(remove_database, draft)
        con = held.enter_context(beside.cursor() if beside else connect())
        is_new = not _has_content(database)
        try:
            if is_new:
                if blank:
                    shutil.copyfile(blank, draft)
                _attach(con, draft, _ALIAS, _NEW_FILE)
            else:
                _attach_for_writing(con, database, held, Wait(str(database), wait_seconds(), notify))
            held.callback(_detach, con)
            with transaction(con):
                schema.bring_up_to_date(con, database)
                yield con
            if is_new:
                con.execute(f"CHECKPOINT {_ALIAS}")
                _detach(con)
                log_file(database).unlink(missing_ok=True)  # that of a deleted database
                rename_durably(draft, database)
        except (duckdb.Error, OSError) as error:
            raise explained(f"Could not write to {database}", error) from error
        if not is_new:
            _checkpoint(con, database, notify or to_stderr)


def make_blank(path: Path) -> Path:
    """A database with every table and view, and no months."""
    with connect() as con:
        _attach(con, path, _ALIAS, _NEW_FILE)
        with transaction(con):
            schema.bring_up_to_date(con, path)
        con.execute(f"CHECKPOINT {_ALIAS}")
    return path


@contextmanager
def transaction(con: DuckDBPyConnection) -> Iterator[None]:
    con.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):
            con.rollback()
        raise
    con.commit()


def remove_database(path: Path) -> None:
    """Delete a DuckDB file of our own, with its logs."""
    for ending in (".wal", ".wal.checkpoint", ".wal.recovery", ""):
        path.with_name(path.name + ending).unlink(missing_ok=True)


def _has_content(database: Path) -> bool:
    if database.exists() and not database.is_file():
        raise UserError(f"{database} is not a file. Give --db a file's name, such as ecr.duckdb.")
    return database.exists() and database.stat().st_size > 0


def _attach(con: DuckDBPyConnection, path: Path, alias: str, option: str) -> None:
    """DuckDB has one error for a file that is held and for one that is unfit, so the system is asked which.

    A holder may have let go in between, so a file that is not held gets more than one try.
    """
    for tries_left in reversed(range(_TRIES_TO_ATTACH)):
        try:
            con.execute(f"ATTACH {literal(path)} AS {identifier(alias)} (TYPE duckdb, {option})")
            break
        except duckdb.ResourceInUseException as error:
            raise _HeldError(os.getpid()) from error
        except duckdb.Error as error:
            if _is_held(path, to_write=option != "READ_ONLY"):
                pid = re.search(r"\(PID (\d+)\)", str(error))  # only to name the holder
                raise _HeldError(int(pid[1]) if pid else None) from error
            if not tries_left:
                what = f"{path} cannot be opened as an ECR database, and was left untouched"
                raise explained(what, error) from error
    con.execute(f"USE {identifier(alias)}.main")


def _is_held(path: Path, *, to_write: bool) -> bool:
    try:
        return is_locked(path, to_write=to_write)
    except PermissionError as error:
        wanted = "write to" if to_write else "read"
        raise UserError(f"You lack the permission to {wanted} {path}. It was left untouched.") from error
    except OSError:  # DuckDB's own error says more
        return False


def _detach(con: DuckDBPyConnection) -> None:
    # After a failed write DuckDB may refuse every statement; it then lets go of the file when it is closed.
    with suppress(duckdb.Error):
        con.execute(f"USE memory; DETACH DATABASE IF EXISTS {_ALIAS}")


def _inspect(con: DuckDBPyConnection, database: Path) -> None:
    """Check the format read-only, since merely opening a file for writing can change it."""
    _attach(con, database, _ALIAS, "READ_ONLY")
    try:
        _stored_version(con, database)
    finally:
        _detach(con)


def _stored_version(con: DuckDBPyConnection, database: Path) -> int | None:
    try:
        return schema.stored_version(con, database)
    except duckdb.Error as error:
        raise explained(f"Could not read {database}", error) from error


def _attach_for_writing(con: DuckDBPyConnection, database: Path, held: ExitStack, wait: Wait) -> None:
    while True:
        try:
            _inspect(con, database)
            try:
                _attach(con, database, _ALIAS, "READ_WRITE")
            except _HeldError as reader:
                if reader.pid == os.getpid() or not replace_with_copy(database, held):
                    raise
                _attach(con, database, _ALIAS, "READ_WRITE")
            return
        except _HeldError as holder:
            wait.pause(holder.pid)


def _checkpoint(con: DuckDBPyConnection, database: Path, notify: Notify) -> None:
    """Fold the log into the file, so that the file alone is a backup. The commit stands regardless."""
    try:
        con.execute(f"CHECKPOINT {_ALIAS}")
    except duckdb.Error as error:
        notify(
            f"The change is stored, but part of it is still in {log_file(database)}: keep that file with the "
            f"database until the next run. {first_line(error)}"
        )
