"""Reads one month of a pool into checked tables, or refuses it with all its faults."""

import hashlib
import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ecr_assets import clock
from ecr_assets.errors import UserError
from ecr_assets.inputs import coverage
from ecr_assets.inputs.folders import check_files
from ecr_assets.inputs.formats.grid import Unreadable
from ecr_assets.inputs.layout.opening import check_header, check_size, open_table, read_bytes
from ecr_assets.inputs.pool import Pool, table_of
from ecr_assets.inputs.settings import MONTH_PATTERN
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.tables import read_tables
from ecr_core.checks import Finding, check_month
from ecr_core.checks.finding import show
from ecr_core.editions import NEWEST_EDITION
from ecr_core.month import MonthInputs
from ecr_core.tables.declaration import conform
from ecr_core.tables.inputs import INPUT_TABLES
from ecr_core.tables.results import EXCEPTIONS


@dataclass(frozen=True)
class FileRecord:
    """A file that was read: its path within the pool, the hash of its bytes, and its extra columns."""

    path: str
    sha256: str
    ignored_columns: tuple[str, ...] = ()
    how_read: str = ""


@dataclass(frozen=True, eq=False)
class MonthReading:
    """A month that can be costed. `findings` are its warnings."""

    inputs: MonthInputs
    findings: list[Finding]
    files: dict[str, FileRecord]
    is_partial: bool

    @property
    def warnings(self) -> pd.DataFrame:
        """The findings as rows of the `exceptions` table."""
        rows = [vars(finding) | {"message": str(finding)} for finding in self.findings]
        return conform(EXCEPTIONS, pd.DataFrame(rows))


class MonthRefused(UserError):
    """A month's files have errors. `findings` has them all, and then the warnings."""

    def __init__(self, month: str, findings: list[Finding]) -> None:
        super().__init__(month, findings)
        self.month = month
        self.findings = findings

    def __str__(self) -> str:
        errors = sum(finding.severity == "error" for finding in self.findings)
        heading = f"{self.month} is refused: {errors} error{'s' if errors > 1 else ''} in its files."
        return "\n".join([heading, *(f"  {finding.severity}: {finding}" for finding in self.findings)])


@dataclass(frozen=True, eq=False)
class ParsedMonth:
    """A month's tables as their files give them, before the rules on their values are checked."""

    pool: Pool
    month: str
    frames: dict[str, pd.DataFrame]
    files: dict[str, FileRecord]
    origins: dict[str, str]
    findings: list[Finding]
    opened: dict[str, TableFile]
    unread: set[tuple[str, str]]

    def with_table(self, name: str, frame: pd.DataFrame | None, record: FileRecord | None) -> "ParsedMonth":
        def without(held: dict[str, Any]) -> dict[str, Any]:
            return {table: value for table, value in held.items() if table != name}

        return replace(
            self,
            frames=without(self.frames) | ({} if frame is None else {name: frame}),
            files=without(self.files) | ({} if record is None else {name: record}),
            findings=[finding for finding in self.findings if finding.table != name],
            opened=without(self.opened),
            unread={pair for pair in self.unread if pair[0] != name},
        )

    def check(self) -> MonthReading:
        pool, month, frames, files, unread = self.pool, self.month, self.frames, self.opened, self.unread
        found = list(coverage.sizes_are_within_limits(frames, month, pool.timezone))
        if found:
            located = [_locate(one, files, frames, pool, month) for one in found]
            raise MonthRefused(month, _in_order(self.findings + located))
        blanks = {name: pd.DataFrame() for name in INPUT_TABLES if name != "fuel_actual"}
        inputs = MonthInputs(**blanks | frames, method=pool.method(month), edition=NEWEST_EDITION)
        found = check_month(inputs, unread=unread)
        gaps = []
        if ("generation", "hour_start_utc") not in unread:
            hours = inputs.generation["hour_start_utc"]
            gaps = list(coverage.hours_are_all_there(hours, month, pool.timezone))
        located = [_locate(one, files, frames, pool, month) for one in found + gaps]
        findings = _in_order(self.findings + located)
        if any(finding.severity == "error" for finding in findings):
            raise MonthRefused(month, findings)
        return MonthReading(inputs, findings, self.files, is_partial=bool(gaps))


def read_month(pool: Pool, month: str) -> MonthReading:
    """A month's checked inputs. Raises MonthRefused if there is any error."""
    return parse_month(pool, month).check()


def parse_month(pool: Pool, month: str, changes: Path | None = None) -> ParsedMonth:
    if not re.fullmatch(MONTH_PATTERN, month) or not (pool.path / month).is_dir():
        remedy = f"The pool's months are: {', '.join(pool.months()) or 'none'}."
        raise MonthRefused(
            month,
            [Finding(code="no_such_month", path=month, message="There is no such folder.", remedy=remedy)],
        )
    findings = list(check_files(pool, month))
    at_fault = {finding.table for finding in findings if finding.severity == "error"}
    changed = {name: path for path in (pool.entries(changes) if changes else ()) if (name := table_of(path))}
    paths = pool.files(month) | changed
    origins = {name: "root" if path.parent == pool.path else "month" for name, path in paths.items()}
    files, hashes = _open_files(pool, paths, at_fault, findings)
    frames = read_tables(files, month, {month, *pool.months()}, pool.settings)
    findings += [finding for file in files.values() for finding in file.findings]
    unread = {(name, column) for name, file in files.items() for column in file.unread}
    for name in {*at_fault, *paths} - set(files):
        unread |= {(name or "", column) for column in INPUT_TABLES[name or ""].names}
    records = {name: FileRecord(file.path, hashes[name], tuple(file.ignored)) for name, file in files.items()}
    origins |= dict.fromkeys(changed, "changes")
    return ParsedMonth(pool, month, frames, records, origins, findings, files, unread)


def _open_files(
    pool: Pool, paths: dict[str, Path], passed_over: set[str | None], findings: list[Finding]
) -> tuple[dict[str, TableFile], dict[str, str]]:
    """The files whose rows can be read, and their hashes. The others' faults are added to `findings`."""
    files, hashes = {}, {}
    for name, path in paths.items():
        if name in passed_over:
            continue
        within = (path.relative_to(pool.path) if path.is_relative_to(pool.path) else path).as_posix()
        try:
            data = read_bytes(path)
            file = open_table(INPUT_TABLES[name], within, data, pool.settings)
            check_size(file)
        except Unreadable as fault:
            rows = (fault.row,) if fault.row else ()
            findings.append(
                Finding(
                    code=fault.code,
                    table=name,
                    path=within,
                    rows=rows,
                    message=fault.message,
                    remedy=fault.remedy,
                )
            )
            continue
        if check_header(file, pool.settings):
            files[name], hashes[name] = file, hashlib.sha256(data).hexdigest()
        else:
            findings += file.findings
    return files, hashes


def _locate(
    finding: Finding, files: dict[str, TableFile], frames: dict[str, pd.DataFrame], pool: Pool, month: str
) -> Finding:
    """A finding about a frame, told in terms of its file: the path, and the header and cell as written."""
    name = finding.table or ""
    hour = clock.format_hour(finding.hour_start_utc, pool.timezone) if finding.hour_start_utc else None
    file = files.get(name)
    if file is None:
        return replace(finding, path=f"{month}/{name}.csv", hour=hour)
    finding = replace(finding, path=file.path, hour=hour)
    if finding.code == "duplicate_key" and _is_doubled(finding.hour_start_utc, pool.timezone):
        remedy = (
            "The clocks go back, so this hour comes twice: write the second as 2*, or add a DST flag column."
        )
        finding = replace(finding, remedy=remedy)
    column = finding.column or ""
    place = file.place_of_hour(column) if column.endswith("hour_start_utc") else file.places.get(column)
    if finding.row is None or place is None:
        return finding
    positions = np.flatnonzero(file.rows.numbers == finding.row)
    if len(positions) > 1:  # a row of a wide table or of the matrix
        cells = frames[name].iloc[positions]
        is_it = (
            cells["hour_start_utc"] == finding.hour_start_utc
            if "hour_start_utc" in cells
            else cells[column].map(show) == finding.value
        )
        positions = positions[is_it.to_numpy()] if is_it.any() else positions
    position = int(positions[0])
    return replace(
        finding, column=show(file.header_at(position, place)), value=show(file.text_at(position, place))
    )


def _is_doubled(hour: datetime | None, timezone: str) -> bool:
    return hour is not None and clock.on_clock(hour + timedelta(hours=1), timezone)[2]


def _in_order(findings: list[Finding]) -> list[Finding]:
    """Errors first; then by table, as they are declared, and by row."""
    tables = list(INPUT_TABLES)
    return sorted(findings, key=lambda one: (one.severity, tables.index(one.table or ""), one.row or 0))
