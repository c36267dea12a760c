"""Compares a month's files with what is published.

Sizes and times only say when to read the files again. The verdict goes by their parsed content.
"""

import hashlib
import json
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from ecr_assets.billing.changes import changed_since
from ecr_assets.billing.freezing import HELD_BACK
from ecr_assets.files import read_record, write_record
from ecr_assets.inputs import MonthReading, Pool
from ecr_assets.pipeline.lineage import ENGINE_HASH
from ecr_assets.pipeline.loading import month_inputs
from ecr_assets.reports.written import report_versions
from ecr_assets.warehouse.connections import NoDatabaseError, reading
from ecr_assets.warehouse.paths import log_file, work_folder
from ecr_assets.warehouse.revisions import Revision, find_revision
from ecr_assets.warehouse.waiting import BusyError, Notify

_REFUSAL_SECONDS = 300  # a file may have been refused only because its share was down
_LEFT_TO_BILL = """
SELECT month, company, sum(left_usd)::VARCHAR
FROM amounts_due JOIN months USING (month)
WHERE last_billing IS NOT NULL
GROUP BY ALL HAVING sum(left_usd) <> 0 ORDER BY ALL
"""


@dataclass(frozen=True)
class PublishedMonth:
    """`version` changes with anything that the reports show. `left_to_bill` is by buyer, once billed.

    The name and the edition are those of the last run, which can be newer than its revision's.
    """

    revision: Revision
    pool_name: str
    edition: int
    version: str
    left_to_bill: dict[str, str]


@dataclass(frozen=True)
class FileComparison:
    """`changed` names the tables and settings that differ. `key` stands for all that was compared."""

    key: str
    made_at: float
    changed: list[str] = field(default_factory=list)
    refusal: str | None = None
    held_back: list[str] = field(default_factory=list)


def published_months(database: Path, notify: Notify | None = None) -> dict[str, PublishedMonth]:
    """The database is opened only if it has changed, since even a reader is in a writer's way."""
    return _published_months(database, _stamp([database, log_file(database)]), notify)


def files_stamp(pool: Pool, month: str) -> str:
    """Other files count only by name, for which a month can be refused. The database is often one of them."""
    names = [path.name for path in pool.all_files(month) if not path.name.endswith((".duckdb", ".wal"))]
    return _digest([pool.settings.model_dump(mode="json"), names, _stamp(pool.watched_files(month))])


def last_comparison(
    database: Path, pool: Pool, month: str, published: PublishedMonth | None
) -> FileComparison | None:
    """The one that was kept, if neither the files nor the published month have changed since."""
    kept = read_record(_kept_file(database, month), FileComparison)
    if kept is None or kept.key != _key(pool, month, published):
        return None
    return None if kept.refusal and abs(time.time() - kept.made_at) > _REFUSAL_SECONDS else kept


def compare(database: Path, pool: Pool, month: str, published: PublishedMonth | None) -> FileComparison:
    """Reads the files as a run would, so that what a closed month holds back is no difference."""
    key = _key(pool, month, published)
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
    if work_folder(database).is_dir():
        with suppress(OSError):  # it is only kept to save time
            write_record(_kept_file(database, month), comparison)
    return comparison


def _changes(read: MonthReading, pool: Pool, published: PublishedMonth) -> list[str]:
    differs = {
        "timezone": pool.timezone != published.revision.timezone,
        "the pool's name": pool.name != published.pool_name,
        "the edition of the rules": read.inputs.edition != published.edition,
    }
    return [*changed_since(read, published.revision), *(name for name in differs if differs[name])]


@lru_cache(maxsize=1)
def _published_months(database: Path, _stamp: str, notify: Notify | None) -> dict[str, PublishedMonth]:
    with suppress(NoDatabaseError), reading(database, notify) as con:
        left = con.execute(_LEFT_TO_BILL).fetchall()
        versions = report_versions(con)
        publications = con.execute("SELECT month, pool_name, edition FROM publications").fetchall()
        return {
            month: PublishedMonth(
                find_revision(con, month),
                pool_name,
                edition,
                versions[month],
                {company: usd for of_month, company, usd in left if of_month == month},
            )
            for month, pool_name, edition in publications
        }
    return {}


def _key(pool: Pool, month: str, published: PublishedMonth | None) -> str:
    return _digest(
        [ENGINE_HASH, files_stamp(pool, month), published and [published.version, published.edition]]
    )


def _stamp(paths: Iterable[Path]) -> str:
    """The change time is there because a copy can keep a file's size and its modification time."""
    facts = []
    for path in paths:
        with suppress(OSError):
            status = path.stat()
            facts.append([str(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns])
    return _digest(facts)


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def _kept_file(database: Path, month: str) -> Path:
    return work_folder(database) / "watch" / "comparisons" / f"{month}.json"
