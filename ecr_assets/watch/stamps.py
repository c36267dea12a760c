"""Telling that files may have changed, or are still changing, without reading them."""

import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ecr_assets.inputs import Pool
from ecr_assets.operating_system import is_being_copied
from ecr_assets.pipeline.lineage import digest
from ecr_assets.pipeline.loading import file_names

SETTLE_SECONDS = 10


def files_stamp(pool: Pool, month: str) -> str:
    """Changes with any file or setting that bears on the month."""
    settings = pool.settings.model_dump_json()
    return digest([settings, file_names(pool, month), stamp_of(pool.watched_files(month))])[:16]


def stamp_of(paths: Iterable[Path]) -> str:
    """The change time is there because a copy can keep a file's size and its modification time."""
    facts = []
    for path in paths:
        with suppress(OSError):
            status = path.stat()
            facts.append([str(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns])
    return digest(facts)


def wait_until_settled(pool: Pool, month: str, settled_stamp: str) -> None:
    """For a run that comes out of the queue: a copy may have begun since the sensor found the files still."""
    stamp = files_stamp(pool, month)
    is_settled = stamp == settled_stamp
    while not is_settled:
        time.sleep(SETTLE_SECONDS)
        earlier, stamp = stamp, files_stamp(pool, month)
        is_settled = stamp == earlier and not is_being_copied(pool.watched_files(month))
