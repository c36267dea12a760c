"""Small records in the work folder, as JSON. One that is lost or unreadable counts as never written."""

import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_Record = TypeVar("_Record")


def read_record(path: Path, kind: type[_Record]) -> _Record | None:
    try:
        return kind(**json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return None


def write_record(path: Path, record: "DataclassInstance") -> None:
    """Whoever reads meanwhile gets the old record or the new one, whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_text(json.dumps(asdict(record)), encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
