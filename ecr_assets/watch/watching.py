"""Decides, from a month's files and what is published, whether the month needs a run.

Sizes and times only say when to look. The decision goes by the parsed content.
"""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import psutil

from ecr_assets.errors import UserError
from ecr_assets.inputs import Pool, content_hash, read_month
from ecr_assets.pipeline.intermediates import open_intermediates
from ecr_assets.pipeline.lineage import STAGES
from ecr_assets.pipeline.pool_paths import PoolPaths
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.revisions import find_revision
from ecr_assets.warehouse.waiting import BusyError

SETTLE_SECONDS = 10
_NAME = "pool name"

Action = Literal["cost", "reprice"]


@dataclass(frozen=True)
class Watch:
    """What is remembered of a month between looks.

    `stamp` stands for its files' sizes and times, which have been the same `since` then. `asked` stands
    for the content and the published month for which a run was last asked.
    """

    stamp: str = ""
    since: float = 0.0
    is_read: bool = False
    was_refused: bool = False
    asked: str = ""
    tries: int = 0


def notice(watch: Watch, pool: Pool, month: str, now: float) -> Watch:
    """The watch after a glance at the files, which reads none of them."""
    stamp = _stamp(pool, month)
    return watch if stamp == watch.stamp else replace(watch, stamp=stamp, since=now, is_read=False, tries=0)


def is_settled(watch: Watch, pool: Pool, month: str, now: float) -> bool:
    """Whether the files have stopped changing, and no program on this machine is still copying one."""
    return abs(now - watch.since) >= SETTLE_SECONDS and not _is_being_copied(pool.files(month).values())


def decide(watch: Watch, paths: PoolPaths, month: str) -> tuple[Watch, Action | None]:
    """Reads the files. A refused month also gets a run, which fails and so shows the reason."""
    pool = paths.pool()
    published = _published_content(paths.database, month)
    try:
        tables = read_month(pool, month).inputs.tables()
        content = {name: content_hash(name, frame) for name, frame in tables.items()} | {_NAME: pool.name}
        refusal = None
    except (UserError, OSError) as error:
        content, refusal = {}, str(error)
    if _stamp(pool, month) != watch.stamp:
        return watch, None
    request = _digest(refusal or [content, published])
    read = replace(watch, is_read=True, was_refused=refusal is not None)
    if refusal is None and content == published and not watch.was_refused:
        return replace(read, asked=""), None
    if request == watch.asked:
        return read, None
    changed = {name for name in content | published if content.get(name) != published.get(name)}
    can_reprice = (
        changed == {"fuel_actual"} and not watch.tries and _is_reconstructed(paths.database, month, content)
    )
    return replace(read, asked=request, tries=watch.tries + 1), "reprice" if can_reprice else "cost"


def _published_content(database: Path, month: str) -> dict[str, str]:
    """Nothing, if the database cannot be read: a run then says why."""
    try:
        with reading(database, _do_not_wait) as con:
            names = con.execute("SELECT pool_name FROM months WHERE month = ?", [month]).fetchall()
            return find_revision(con, month).hashes | {_NAME: names[0][0]} if names else {}
    except BusyError:
        raise
    except UserError:
        return {}


def _is_reconstructed(database: Path, month: str, content: dict[str, str]) -> bool:
    """Whether the work folder has a dispatch of these inputs. It may have been cleared since publishing."""
    with open_intermediates(database, month, _do_not_wait) as work:
        stored = [work.summary(stage) for stage, tables in STAGES.items() if "fuel_actual" not in tables]
    if not stored[-1]:
        return False
    wanted = stored[-1].made_from | content
    return all(summary and summary.made_from.items() <= wanted.items() for summary in stored)


def _do_not_wait(notice: str) -> None:
    raise BusyError(notice.rpartition(" Waiting")[0])


def _stamp(pool: Pool, month: str) -> str:
    """The change time is there because a copy can keep a file's size and its modification time.

    Other files count only by name, for which a month can be refused. The database is often one of them.
    """
    facts: list[object] = [pool.settings.model_dump()]
    facts += [path.name for path in pool.all_files(month) if not path.name.endswith((".duckdb", ".wal"))]
    for path in pool.files(month).values():
        with suppress(OSError):
            status = path.stat()
            facts.append([str(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns])
    return _digest(facts)


def _is_being_copied(paths: Iterable[Path]) -> bool:
    """A copy has its file open only to write. A spreadsheet, which may stay open all day, also reads."""
    wanted = {str(path.resolve()) for path in paths}
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            for file in process.open_files():
                if file.path in wanted and getattr(file, "mode", None) in ("w", "a"):
                    return True
    return False


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
