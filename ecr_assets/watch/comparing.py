"""Compares a month's files with what is published.

Sizes and times only say when to read the files again. The verdict goes by their parsed content.
"""

import time
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from ecr_assets.billing import register
from ecr_assets.billing.changes import changed_since
from ecr_assets.billing.freezing import HELD_BACK
from ecr_assets.files import read_record, write_record
from ecr_assets.inputs import MonthReading, Pool
from ecr_assets.pipeline.lineage import CODE_HASH, digest
from ecr_assets.pipeline.loading import month_inputs
from ecr_assets.reports.written import report_versions
from ecr_assets.warehouse.connections import NoDatabaseError, reading
from ecr_assets.warehouse.paths import log_file, register_folder, work_folder
from ecr_assets.warehouse.revisions import Revision, find_revision
from ecr_assets.warehouse.waiting import BusyError
from ecr_assets.watch.stamps import files_stamp, stamp_of

_REFUSAL_SECONDS = 300  # a file may have been refused only because its share was down
# Dagster gives a tick 60 seconds. Files of this size are read in a few, even as a workbook.
QUICK_BYTES = 8_000_000


@dataclass(frozen=True)
class PublishedMonth:
    """`version` changes with anything that the reports show. `held_back` are warnings of its last run.

    The name and the edition are those of the last run, which can be newer than its revision's.
    """

    revision: Revision
    pool_name: str
    edition: int
    version: str
    held_back: list[str]


@dataclass(frozen=True)
class FileComparison:
    """`changed` names the tables and settings that differ. `key` stands for all that was compared."""

    key: str
    made_at: float
    changed: list[str] = field(default_factory=list)
    refusal: str | None = None
    held_back: list[str] = field(default_factory=list)


def published_months(database: Path, *, waits: bool = True) -> dict[str, PublishedMonth]:
    """The database is opened only if it has changed, since even a reader is in a writer's way."""
    return _published_months(database, stamp_of([database, log_file(database)]), waits)


def require_every_billing(database: Path) -> None:
    """Raises a UserError while the database lacks a billing that its register has."""
    _require_agreement(
        database, stamp_of([database, log_file(database), *register_folder(database).glob("*")])
    )


@lru_cache(maxsize=1)
def _require_agreement(database: Path, _stamp: str) -> None:
    register.require_agreement(database, waits=False)


def is_quick_to_read(pool: Pool, month: str) -> bool:
    return sum(path.stat().st_size for path in pool.watched_files(month) if path.is_file()) <= QUICK_BYTES


def last_comparison(
    database: Path, pool: Pool, month: str, published: PublishedMonth | None
) -> FileComparison | None:
    """The one that was kept, if neither the files nor the published month have changed since."""
    kept = read_record(_kept_file(database, month), FileComparison)
    if kept is None or kept.key != _key(files_stamp(pool, month), published):
        return None
    is_old_refusal = kept.refusal and abs(time.time() - kept.made_at) > _REFUSAL_SECONDS
    return None if is_old_refusal and is_quick_to_read(pool, month) else kept


def compare(database: Path, pool: Pool, month: str, published: PublishedMonth | None) -> FileComparison:
    """Reads the files as a run would, so that what a closed month holds back is no difference."""
    key = _key(files_stamp(pool, month), published)
    try:
        read = month_inputs(database, pool, month)
    except BusyError:
        raise
    except Exception as error:  # even a fault of ours must not keep the other months from being looked at
        comparison = FileComparison(key, time.time(), refusal=str(error) or repr(error))
    else:
        changed = _changes(read, pool, published) if published else []
        held_back = [str(finding) for finding in read.findings if finding.code == HELD_BACK]
        comparison = FileComparison(key, time.time(), changed, held_back=held_back)
    _keep(database, month, comparison)
    return comparison


def keep_finding_of_run(
    database: Path, month: str, stamp: str, published: PublishedMonth | None, refusal: str | None = None
) -> None:
    """A run has read the files that have this stamp, and has either published or refused them."""
    held_back = published.held_back if published and not refusal else []
    _keep(database, month, FileComparison(_key(stamp, published), time.time(), [], refusal, held_back))


def _keep(database: Path, month: str, comparison: FileComparison) -> None:
    if work_folder(database).is_dir():
        with suppress(OSError):  # it is only kept to save time
            write_record(_kept_file(database, month), comparison)


def _changes(read: MonthReading, pool: Pool, published: PublishedMonth) -> list[str]:
    differs = {
        "timezone": pool.timezone != published.revision.timezone,
        "the pool's name": pool.name != published.pool_name,
        "the edition of the rules": read.inputs.edition != published.edition,
    }
    return [*changed_since(read, published.revision), *(name for name in differs if differs[name])]


@lru_cache(maxsize=1)
def _published_months(database: Path, _stamp: str, waits: bool) -> dict[str, PublishedMonth]:
    with suppress(NoDatabaseError), reading(database, waits=waits) as con:
        held = con.execute("SELECT month, message FROM exceptions WHERE code = ?", [HELD_BACK]).fetchall()
        versions = report_versions(con)
        publications = con.execute("SELECT month, pool_name, edition FROM publications").fetchall()
        return {
            month: PublishedMonth(
                find_revision(con, month),
                pool_name,
                edition,
                versions[month],
                [message for of_month, message in held if of_month == month],
            )
            for month, pool_name, edition in publications
        }
    return {}


def _key(stamp: str, published: PublishedMonth | None) -> str:
    return digest([CODE_HASH, stamp, published and [published.version, published.edition]])


def _kept_file(database: Path, month: str) -> Path:
    return work_folder(database) / "watch" / "comparisons" / f"{month}.json"
