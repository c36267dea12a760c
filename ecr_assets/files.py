"""Writing a file safely: whoever reads it, and whenever we are killed, it is the old one or the new, whole.

A file is written as a hidden draft beside its place, and is then renamed. The draft's name has the id of its
process, so the next write in that folder can tell a dead one's draft, and removes it.
"""

import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ecr_assets.errors import UserError

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_Record = TypeVar("_Record")

_DRAFT = re.compile(r"\..+\.(\d{1,9})\.ecr-draft(\.wal)?")  # that of a database may have a log
_OLD_DRAFT = re.compile(r"\.[0-9a-f]{32}\.draft")  # as the second release named those of reports


class WriteError(UserError, OSError):
    """A file could not be written. The message names it."""


@contextmanager
def drafting(path: Path, *, is_durable: bool = False) -> Iterator[Path]:
    """Gives the draft to write, which takes the place of `path` if the block ends without an error.

    A durable file also outlasts a loss of power, which takes longer.
    """
    draft = path.with_name(f".{path.name}.{os.getpid()}.ecr-draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _remove_dead_drafts(path.parent)
        yield draft
        _put_in_place(draft, path, is_durable)
    except (WriteError, PermissionError):  # `ecr` has words of its own for a permission
        raise
    except OSError as error:
        raise WriteError(f"Could not write {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_file(path: Path, content: bytes) -> None:
    write_files({path: content})


def write_files(contents: Mapping[Path, bytes]) -> None:
    """No file takes its name until all are written, so a full disk leaves the earlier set as it was."""
    with ExitStack() as drafts:
        for path, content in contents.items():
            drafts.enter_context(drafting(path)).write_bytes(content)


def write_record(path: Path, record: "DataclassInstance") -> None:
    """Keeps a small record, as JSON."""
    write_file(path, json.dumps(asdict(record)).encode())


def read_record(path: Path, kind: type[_Record]) -> _Record | None:
    """A record that is lost or unreadable counts as never written."""
    try:
        return kind(**json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return None


def rename_durably(draft: Path, path: Path) -> None:
    draft.replace(path)
    with suppress(OSError):  # not every system can sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _put_in_place(draft: Path, path: Path, is_durable: bool) -> None:
    try:
        if is_durable:
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            rename_durably(draft, path)
        else:
            draft.replace(path)
    except PermissionError as error:  # as on Windows, while a spreadsheet has the file open
        raise WriteError(f"Could not replace {path}. If it is open, close it and try again.") from error


def _remove_dead_drafts(folder: Path) -> None:
    with suppress(OSError):  # another user's draft must not stop this write
        for path in folder.glob(".*draft*"):
            draft = _DRAFT.fullmatch(path.name)
            if _OLD_DRAFT.fullmatch(path.name) or (draft and not _is_running(int(draft[1]))):
                path.unlink(missing_ok=True)


def _is_running(pid: int) -> bool:
    import psutil

    return psutil.pid_exists(pid)
