"""Getting around a database's readers, by putting an exact copy in its place.

Nobody holds the copy, while each reader goes on with the old file. The copy is byte for byte, so a
write-ahead log left by a killed run fits it too, and no moment is unsafe.
"""

import os
import shutil
from contextlib import ExitStack, suppress
from pathlib import Path

from ecr_assets.files import rename_durably
from ecr_assets.operating_system import can_replace_open_file, try_lock
from ecr_assets.warehouse.paths import draft_file


def replace_with_copy(database: Path, held: ExitStack) -> bool:
    """Leave the readers with the old file. False if that cannot be done, and so they must be waited for.

    Both files stay open in `held` until the write is over: closing any handle on a file drops every lock
    that this process has on it, DuckDB's too.
    """
    if not can_replace_open_file():
        return False
    original = database.open("rb")
    if not try_lock(original, is_shared=True):  # no writer may change what is being copied
        original.close()
        return False
    held.enter_context(original)
    draft, owner = draft_file(database), database.stat()
    copy = held.enter_context(draft.open("wb", buffering=0))
    try_lock(copy, is_shared=False)  # and no reader may take the copy before we do
    shutil.copymode(database, draft)
    with suppress(OSError):
        os.chown(draft, -1, owner.st_gid)
        os.chown(draft, owner.st_uid, -1)
    with open(copy.fileno(), "wb", closefd=False) as buffered:
        shutil.copyfileobj(original, buffered, 1 << 20)
    os.fsync(copy.fileno())
    rename_durably(draft, database)
    return True
