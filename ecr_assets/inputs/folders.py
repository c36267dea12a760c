"""Rules on what the pool's folders hold. A file that is silently passed over is a silent misread."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from ecr_assets.inputs.formats.grid import Unreadable
from ecr_assets.inputs.layout.opening import open_table, read_bytes
from ecr_assets.inputs.pool import SUFFIXES, Pool, table_of
from ecr_assets.inputs.settings import MONTH_PATTERN
from ecr_assets.inputs.spelling import is_slip, squash, words
from ecr_core.checks.finding import Finding, nearest
from ecr_core.tables.inputs import INPUT_TABLES

_OTHER_FORMATS = (
    "",
    ".xls",
    ".xlsm",
    ".xlsb",
    ".ods",
    ".numbers",
    ".json",
    ".parquet",
    ".xml",
    ".zip",
    ".gz",
)
_LIKE_A_MONTH = re.compile(
    r"\d{4}\D?\d\d?|\d\d?\D?\d{4}|\d\d\D\d\d|(\d+\W?)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W?\d*",
    re.IGNORECASE,
)
_USUALLY_IN_THE_ROOT = ("units", "owners", "heat_rates", "transactions")
_IGNORE = "or list it under ignore in pool.toml."


def check_folders(pool: Pool) -> list[Finding]:
    """Findings that belong to no month: a folder that seems meant as one, or no month at all."""
    findings = []
    for folder in (entry for entry in pool.entries(pool.path) if entry.is_dir()):
        if re.fullmatch(MONTH_PATTERN, folder.name):
            continue
        if _LIKE_A_MONTH.fullmatch(folder.name.strip().replace("_", "-")) or _holds_generation(pool, folder):
            findings.append(
                Finding(
                    severity="warning",
                    code="misnamed_month",
                    path=folder.name,
                    message="This folder is not named as a month, so it is not costed.",
                    remedy=f"Rename it to the form 2025-07, {_IGNORE}",
                )
            )
    if not pool.months():
        first = f" from first_month, {pool.settings.first_month}, on" if pool.settings.first_month else ""
        message = f"The pool has no month's folder{first}."
        findings.append(
            Finding(code="no_months", path=".", message=message, remedy="Add one, named like 2025-07.")
        )
    return findings


def check_files(pool: Pool, month: str) -> Iterator[Finding]:
    """Each table that the month needs is there once, and no file that was meant as a table is passed over."""
    files, misnamed = pool.files(month), set()
    for folder in (pool.path, pool.path / month):
        paths = [path for path in pool.all_files(month) if path.parent == folder]
        for table in INPUT_TABLES:
            copies = [path for path in paths if table_of(path) == table]
            if len(copies) > 1 and files[table] in copies:
                message = f"The same table is also in {', '.join(path.name for path in copies[1:])}."
                yield _finding(
                    pool, copies[0], table, "two_formats", message, "Keep one, and remove the rest."
                )
        for path in (path for path in paths if table_of(path) is None):
            absent = [
                name
                for name in INPUT_TABLES
                if name not in files or folder not in (pool.path, files[name].parent)
            ]
            found = list(_passed_over(pool, path, absent))
            misnamed |= {finding.table for finding in found}
            yield from found or _second_part(pool, path, files)
    for name, declared in INPUT_TABLES.items():
        if declared.required and name not in files and name not in misnamed:
            remedy = f"Add it to the folder {month} or to the pool's root, as {', '.join(SUFFIXES)}."
            path = pool.path / ("" if name in _USUALLY_IN_THE_ROOT else month) / f"{name}.csv"
            yield _finding(pool, path, name, "missing_file", "The month needs this table.", remedy)


def _passed_over(pool: Pool, path: Path, absent: list[str]) -> Iterator[Finding]:
    """A file that holds no table by its name, but seems meant as one of those that its folder lacks."""
    suffix, stem = path.suffix.lower(), squash(path.name.split(".")[0])
    if suffix not in (*SUFFIXES, *_OTHER_FORMATS):
        return
    for table in absent:
        if suffix in _OTHER_FORMATS and stem == squash(table):
            remedy = f"Save it as {table}.xlsx or {table}.csv, {_IGNORE}"
            yield _finding(
                pool, path, table, "unknown_format", "A table cannot be read in this format.", remedy
            )
            return
    for table in absent if suffix in SUFFIXES else ():
        name = squash(table)
        is_alike = (
            name in stem
            or sorted(words(table)) == sorted(words(path.stem))
            or nearest(stem, [name], cutoff=0.45)
        )
        is_closer = any(squash(other) in stem for other in INPUT_TABLES if other != table)
        if is_slip(stem, name) or (is_alike and not is_closer and _has_columns(pool, path, table)):
            remedy = f"Did you mean {table}{suffix}? Rename it, {_IGNORE}"
            yield _finding(
                pool, path, table, "misnamed_file", "No table has this name, so it would not be read.", remedy
            )
            return


def _second_part(pool: Pool, path: Path, files: Mapping[str, Path]) -> Iterator[Finding]:
    """A file such as `generation 2.csv` beside the table's own may be an old copy, or may be more rows."""
    for table, read in files.items() if path.suffix.lower() in SUFFIXES else ():
        if (
            read.parent == path.parent
            and squash(table) in squash(path.stem)
            and _has_columns(pool, path, table)
        ):
            message = f"This file is not read, since the table is in {read.name}."
            remedy = f"Move any rows that belong there. Then remove it, {_IGNORE}"
            yield replace(_finding(pool, path, table, "file_not_read", message, remedy), severity="warning")


def _has_columns(pool: Pool, path: Path, table: str) -> bool:
    try:
        file = open_table(INPUT_TABLES[table], path.name, read_bytes(path), pool.settings)
    except Unreadable:
        return False
    named = [header for header in file.layout.headers if header]
    known = len(file.places) + len(file.layout.hours)
    return file.layout.score >= 1 and (table == "loss_coefficients" or known > 0.6 * len(named))


def _holds_generation(pool: Pool, folder: Path) -> bool:
    try:
        return any(table_of(path) == "generation" for path in pool.entries(folder))
    except OSError:
        return False


def _finding(pool: Pool, path: Path, table: str, code: str, message: str, remedy: str) -> Finding:
    within = path.relative_to(pool.path).as_posix()
    return Finding(code=code, table=table, path=within, message=message, remedy=remedy)
