"""From a month's files to the inputs that it is costed from, and the choice of its solver."""

import hashlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ecr_assets.billing.changes import hashes_of
from ecr_assets.billing.history import MonthHistory
from ecr_assets.clock import month_hours
from ecr_assets.inputs import MonthReading, Pool, content_hash
from ecr_assets.pipeline.intermediates import Intermediates
from ecr_assets.pipeline.lineage import Loaded, digest
from ecr_assets.pipeline.stage import exceptions_named
from ecr_assets.warehouse import tables
from ecr_assets.warehouse.connections import NoDatabaseError, reading
from ecr_assets.warehouse.paths import lock_file
from ecr_assets.warehouse.waiting import BusyError, taking_turns
from ecr_core.month import MonthInputs
from ecr_core.solvers import SOLVERS, SolverName
from ecr_core.tables.inputs import INPUT_TABLES

# As they are published, without the month and the revision.
INPUT_FILES = replace(tables.REVISION_INPUTS, name="input_files", columns=tables.REVISION_INPUTS.columns[2:])
FILE_CHANGES = replace(tables.FILE_CHANGES, columns=tables.FILE_CHANGES.columns[1:])
HOURS = replace(tables.HOURS, columns=tables.HOURS.columns[1:])
INPUT_EXCEPTIONS = exceptions_named("input")

_NEVER_READ_BYTES = 1_000_000_000  # far past the reader's limit on a file


def month_inputs(database: Path, pool: Pool, month: str, *, restate: bool = False) -> MonthReading:
    """The inputs that a run would cost the month from now. Raises MonthRefused if there is any error."""
    history = MonthHistory.load(database, month)
    return history.check(history.parse(pool, month, restate=restate), restate=restate)


def load_inputs(work: Intermediates, pool: Pool, *, restate: bool = False) -> None:
    """Read, check and store the month's tables, unless they are current. A refusal leaves what was stored."""
    history = _history(work)
    files_digest = _files_digest(pool, work.month, history, restate)
    if _was_read(work, history, files_digest):
        return
    work.forget_publication()
    read = history.check(history.parse(pool, work.month, restate=restate), restate=restate)
    is_steady = files_digest == _files_digest(pool, work.month, history, restate)
    inputs, hashes = read.inputs, hashes_of(read.inputs)
    hours = month_hours(work.month, pool.timezone)
    hours["is_costed"] = hours["hour_start_utc"].isin(inputs.generation["hour_start_utc"].unique())
    loaded = Loaded(
        hashes=hashes,
        estimate_hashes=_estimate_hashes(inputs),
        files_digest=files_digest if is_steady else None,
        after_revision=history.latest.revision if history.latest else None,
        pool_name=pool.name,
        timezone=pool.timezone,
        method=inputs.method,
        edition=inputs.edition,
        is_partial=read.is_partial,
        hours=int(hours["is_costed"].sum()),
        warnings=[(finding.table, str(finding)) for finding in read.findings],
        was_closed=history.settled is not None,
        is_restated=restate,
    )
    changes = [(name, file.path, change) for name, file in read.files.items() for change in file.changes]
    frames = {
        INPUT_FILES: _listing(read, hashes),
        FILE_CHANGES: pd.DataFrame(changes, columns=FILE_CHANGES.names),
        INPUT_EXCEPTIONS: read.warnings,
        HOURS: hours,
    }
    work.store_inputs(loaded, inputs, frames)


def are_inputs_current(work: Intermediates, pool: Pool, *, restate: bool = False) -> bool:
    """Whether reading the files would only give what is stored."""
    history = _history(work)
    return _was_read(work, history, _files_digest(pool, work.month, history, restate))


def choose_solver(work: Intermediates, solver: SolverName | None) -> None:
    """None keeps the month's last solver."""
    if solver is None and not work.has_solver:  # the work folder may have been cleared since it was published
        with suppress(NoDatabaseError), reading(work.database, work.notify) as con:
            used = con.execute("SELECT solver FROM months WHERE month = ?", [work.month]).fetchall()
            solver = next((name for name in SOLVERS if (name,) in used), None)
    work.store_solver(solver or work.solver)


def file_names(pool: Pool, month: str) -> list[str]:
    """A month can be refused for the mere name of a file. The database is often among them, and is not."""
    paths = [path for path in pool.all_files(month) if path.suffix not in (".duckdb", ".wal")]
    return [str(path.relative_to(pool.path)) for path in paths]


def _was_read(work: Intermediates, history: MonthHistory, files_digest: str | None) -> bool:
    """The warnings compare the files with the last revisions, so only one of these inputs may have come."""
    if files_digest is None or not work.has_inputs or work.loaded().files_digest != files_digest:
        return False
    loaded, latest = work.loaded(), history.latest
    if latest is None:
        return loaded.after_revision is None
    return latest.revision == loaded.after_revision or latest.hashes == loaded.hashes


def _files_digest(pool: Pool, month: str, history: MonthHistory, restate: bool) -> str | None:
    """Stands for the bytes of the files, and all else that decides how they are read. None if one is shut."""
    try:
        contents = [_file_hash(path) for path in pool.watched_files(month)]
    except OSError:
        return None
    settled = history.settled.revision if history.settled else None
    billing = [history.billed_revision, restate, settled and [settled.revision, settled.hashes]]
    return digest(
        [pool.settings.model_dump_json(), pool.months(), file_names(pool, month), contents, billing]
    )


def _file_hash(path: Path) -> str | None:
    if not path.is_file() or path.stat().st_size > _NEVER_READ_BYTES:
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _listing(read: MonthReading, hashes: dict[str, str]) -> pd.DataFrame:
    """INPUT_FILES. An optional table that has no file has only its hash and its count of rows."""
    rows = []
    for name, frame in read.inputs.tables().items():
        file = read.files.get(name)
        source = (str(file.path), file.sha256, file.how_read or None) if file else (None, None, None)
        rows.append((name, hashes[name], len(frame), *source))
    return pd.DataFrame(
        rows, columns=["table_name", "content_hash", "row_count", "file", "file_sha256", "how_read"]
    )


def _estimate_hashes(inputs: MonthInputs) -> dict[str, str]:
    return {
        name: content_hash(name, frame.drop(columns=actual))
        for name, frame in inputs.tables().items()
        if (actual := [column for column in INPUT_TABLES[name].names if column.startswith("actual_")])
    }


def _history(work: Intermediates) -> MonthHistory:
    """Taking the publishers' turn saves one of them from copying the whole database to get around us."""
    try:
        with taking_turns(lock_file(work.database, "publish"), str(work.database), work.notify):
            return MonthHistory.load(work.database, work.month, work.notify)
    except BusyError:  # the month can still be computed, and publishing refuses it if it is in fact closed
        return MonthHistory()
