"""The first stage: from a month's files to the inputs that it is costed from."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ecr_assets.billing.history import MonthHistory
from ecr_assets.clock import month_hours
from ecr_assets.inputs import MonthReading, Pool, content_hash
from ecr_assets.pipeline.intermediates import Intermediates
from ecr_assets.pipeline.lineage import Loaded
from ecr_assets.warehouse.paths import lock_file
from ecr_assets.warehouse.waiting import BusyError, taking_turns


@dataclass(frozen=True)
class InputFile:
    """Where an input table came from. `path` and `sha256` are None for an optional table with no file."""

    path: str | None
    sha256: str | None
    content_hash: str
    rows: int


def month_inputs(database: Path, pool: Pool, month: str, *, restate: bool = False) -> MonthReading:
    """The inputs that a run would cost the month from now. Raises MonthRefused if there is any error."""
    history = MonthHistory.load(database, month)
    return history.check(history.parse(pool, month, restate=restate), restate=restate)


def load_inputs(work: Intermediates, pool: Pool, *, restate: bool = False) -> dict[str, InputFile]:
    """Read, check and store all the month's tables. If they are refused, what was stored stays."""
    history = _history(work)
    read = history.check(history.parse(pool, work.month, restate=restate), restate=restate)
    inputs = read.inputs
    files = {}
    for name, frame in inputs.tables().items():
        file = read.files.get(name)
        path, sha256 = (str(file.path), file.sha256) if file else (None, None)
        files[name] = InputFile(path, sha256, content_hash(name, frame), len(frame))
    listing = pd.DataFrame(
        [(name, file.content_hash, file.rows, file.path, file.sha256) for name, file in files.items()],
        columns=["table_name", "content_hash", "row_count", "file", "file_sha256"],
    )
    listing["how_read"] = [
        (read.files[name].how_read or None) if name in read.files else None for name in files
    ]
    hours = month_hours(work.month, pool.timezone)
    hours["is_costed"] = hours["hour_start_utc"].isin(inputs.generation["hour_start_utc"].unique())
    loaded = Loaded(
        hashes={name: file.content_hash for name, file in files.items()},
        pool_name=pool.name,
        timezone=pool.timezone,
        method=inputs.method,
        edition=inputs.edition,
        is_partial=read.is_partial,
        hours=int(hours["is_costed"].sum()),
        warnings=len(read.warnings),
        was_closed=history.settled is not None,
        is_restated=restate,
    )
    frames = {"input_files": listing, "input_exceptions": read.warnings, "hours": hours}
    work.store_inputs(loaded, inputs, frames)
    return files


def _history(work: Intermediates) -> MonthHistory:
    """Taking the publishers' turn saves one of them from copying the whole database to get around us."""
    try:
        with taking_turns(lock_file(work.database, "publish"), str(work.database), work.notify):
            return MonthHistory.load(work.database, work.month, work.notify)
    except BusyError:  # the month can still be computed, and publishing refuses it if it is in fact closed
        return MonthHistory()
