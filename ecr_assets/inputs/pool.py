"""A pool's folder: its settings, its months, and which file holds which table."""

import re
from dataclasses import dataclass
from pathlib import Path

from ecr_assets.errors import UserError
from ecr_assets.inputs.settings import (
    MONTH_PATTERN,
    TABLE_NAMES,
    MonthSettings,
    Settings,
    TableSettings,
    read_settings,
)
from ecr_core.methods import Method

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")

_TABLES_BY_LETTERS = {name.replace("_", ""): name for name in TABLE_NAMES}


@dataclass(frozen=True)
class Pool:
    """A pool's folder, which is only ever read. It is listed afresh at each call."""

    path: Path
    settings: Settings

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def timezone(self) -> str:
        return self.settings.timezone

    @property
    def first_month(self) -> str | None:
        """The setting, else the earliest month that has a folder, else None."""
        return self.settings.first_month or min(self.months(), default=None)

    def months(self) -> list[str]:
        """The months that have a folder, in order, from `first_month` on."""
        names = [entry.name for entry in self.entries(self.path) if entry.is_dir()]
        first = self.settings.first_month or ""
        return [name for name in names if re.fullmatch(MONTH_PATTERN, name) and name >= first]

    def method(self, month: str) -> Method:
        """That of the month's own `pool.toml`, if it has one, or else the pool's."""
        return self._month_settings(month).method or self.settings.method

    def stated(self, month: str) -> dict[str, TableSettings]:
        """By table, how to read it. A section in the month's own `pool.toml` replaces the pool's."""
        sections = self.settings.read | self._month_settings(month).read
        return {table: one for table, one in sections.items() if (one.from_month or month) <= month}

    def _month_settings(self, month: str) -> MonthSettings:
        own = [path for path in self.entries(self.path / month) if path.name.lower() == "pool.toml"]
        return read_settings(own[0], MonthSettings) if own else MonthSettings()

    def files(self, month: str) -> dict[str, Path]:
        """The files that are named after a table and nothing else. The month's own replaces the root's."""
        found = {
            table_named(path.stem): path for path in self.all_files(month) if path.suffix.lower() in SUFFIXES
        }
        return {name: found[name] for name in TABLE_NAMES if name in found}

    def all_files(self, month: str) -> list[Path]:
        """The root's files and then the month's, whether or not they hold a table.

        A month can be refused for a file that `files` leaves out, such as a second copy of a table.
        """
        return self.files_in(self.path) + self.files_in(self.path / month)

    def files_in(self, folder: Path) -> list[Path]:
        """A folder's files, and those of its subfolders that are named after a table."""
        entries = self.entries(folder)
        entries += [path for entry in entries if table_named(entry.name) for path in self.entries(entry)]
        return [entry for entry in entries if not entry.is_dir()]

    def watched_files(self, month: str) -> list[Path]:
        """Every file whose content can bear on the month: any that could hold a table or a setting."""
        return [path for path in self.all_files(month) if path.suffix.lower() in (*SUFFIXES, ".toml")]

    def entries(self, folder: Path) -> list[Path]:
        """What a folder holds, less lock files, hidden files and what the settings say to ignore."""
        if not folder.is_dir():
            return []
        return sorted(
            entry
            for entry in folder.iterdir()
            if not entry.name.startswith((".", "~")) and not self.settings.ignores(entry.name)
        )


def table_named(name: str) -> str | None:
    """The table that a name stands for, in any case and with spaces or dashes for underscores."""
    return _TABLES_BY_LETTERS.get(re.sub(r"[\s_-]", "", name.lower()))


def open_pool(path: Path | str) -> Pool:
    """The pool in a folder that has a `pool.toml`."""
    folder = Path(path).resolve()
    if not folder.is_dir():
        raise UserError(f"{path} is not a folder. Give the folder that holds pool.toml.")
    if re.fullmatch(MONTH_PATTERN, folder.name) and (folder.parent / "pool.toml").is_file():
        raise UserError(f"{path} is one month of a pool. The pool is the folder above, {folder.parent}.")
    for entry in sorted(folder.iterdir(), reverse=True):
        if entry.name.lower() == "pool.toml" and entry.is_file():
            return Pool(folder, read_settings(entry, Settings))
    if (folder.parent / "pool.toml").is_file():
        raise UserError(f"{path} has no pool.toml. The pool seems to be the folder above, {folder.parent}.")
    raise UserError(f"{path} has no pool.toml, so it is not a pool. `ecr init` writes a starter pool.")
