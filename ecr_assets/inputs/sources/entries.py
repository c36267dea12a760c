"""A file in one of a month's folders, and what its name says."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from ecr_assets.inputs.formats.grid import Sheet
from ecr_assets.inputs.formats.workbook import read_bytes, read_workbook
from ecr_assets.inputs.pool import SUFFIXES, Pool, table_named
from ecr_assets.inputs.settings import TABLE_NAMES

Origin = Literal["root", "month", "changes"]

_IN_A_NAME = [
    (name, re.compile(r"[\s_-]*".join(name.split("_")), re.IGNORECASE))
    for name in sorted(TABLE_NAMES, key=len, reverse=True)
]


class Named(NamedTuple):
    """The table that a name speaks of, and the rest: `generation_2025-07` has the label `2025-07`."""

    table: str | None
    label: str


def read_name(name: str) -> Named:
    if table := table_named(name):
        return Named(table, "")
    for table, pattern in _IN_A_NAME:
        if found := pattern.search(name):
            return Named(table, f"{name[: found.start()]} {name[found.end() :]}".strip(" _-.,"))
    return Named(None, name)


@dataclass(eq=False)
class Entry:
    """`within` is the path that findings cite."""

    path: Path
    within: str
    origin: Origin
    named: Named
    is_in_subfolder: bool = False

    @property
    def is_readable(self) -> bool:
        return self.path.suffix.lower() in SUFFIXES

    @property
    def is_workbook(self) -> bool:
        return self.is_readable and self.path.suffix.lower().startswith((".xl", ".ods"))

    @cached_property
    def data(self) -> bytes:
        return read_bytes(self.path)

    @cached_property
    def sheets(self) -> list[Sheet] | None:
        """None for a text file."""
        return read_workbook(self.data)

    def cite(self, sheet: Sheet) -> str:
        return f"{self.within}, sheet {sheet.name}"


def list_entries(pool: Pool, month: str, changes: Path | None) -> list[Entry]:
    """The files of the root, of the month's folder and of the folder of changes, in that order."""
    folders: dict[Origin, Path | None] = {"root": pool.path, "month": pool.path / month, "changes": changes}
    entries = []
    for origin, folder in folders.items():
        for path in pool.files_in(folder) if folder else ():
            within = path.relative_to(pool.path) if origin != "changes" else path
            named, is_nested = read_name(path.stem), path.parent != folder
            if is_nested:
                named = Named(table_named(path.parent.name), named.label)
            entries.append(Entry(path, within.as_posix(), origin, named, is_nested))
    return entries
