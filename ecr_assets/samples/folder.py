"""Writes a sample pool's files, never over anything that is there."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from ecr_assets.errors import UserError
from ecr_assets.files import write_file


def as_csv(frame: pd.DataFrame) -> bytes:
    return frame.to_csv(index=False, lineterminator="\n", float_format="%.10g").encode()


def require_empty(folder: Path) -> None:
    """Refuses a folder that holds anything but hidden files."""
    if folder.exists() and not folder.is_dir():
        raise UserError(f"{folder} is a file. Name a new or empty folder.")
    if folder.is_dir() and any(not entry.name.startswith(".") for entry in folder.iterdir()):
        raise UserError(
            f"{folder} already has files in it, so nothing was written. Name a new or empty folder."
        )


def write_new_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Writes each file whole, unless one of that name is there, in whatever format."""
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if not any(entry.stem.lower() == path.stem for entry in path.parent.iterdir()):
            write_file(path, content)
