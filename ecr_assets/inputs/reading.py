"""Reads one month of a pool into checked tables, or refuses it with all its faults."""

import hashlib
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import pandas as pd

from ecr_assets import clock
from ecr_assets.errors import UserError
from ecr_assets.inputs import coverage, describing
from ecr_assets.inputs.apply.months import Month
from ecr_assets.inputs.apply.table_rows import TableRows
from ecr_assets.inputs.findings import added_up
from ecr_assets.inputs.pool import Pool
from ecr_assets.inputs.settings import MONTH_PATTERN, SettingsError
from ecr_assets.inputs.sniff.evidence import Context, Sniffed
from ecr_assets.inputs.sources.catalog import Catalog
from ecr_assets.inputs.sources.entries import Origin, list_entries
from ecr_assets.inputs.sources.leftovers import question_leftovers
from ecr_assets.inputs.tables import read_table, sniff_tables, spellings_in
from ecr_core.checks import Finding, check_month
from ecr_core.editions import NEWEST_EDITION
from ecr_core.methods import Method
from ecr_core.month import MonthInputs
from ecr_core.nodes import with_own_nodes
from ecr_core.tables.declaration import conform
from ecr_core.tables.inputs import INPUT_TABLES
from ecr_core.tables.results import EXCEPTIONS

_Held = TypeVar("_Held")


@dataclass(frozen=True)
class FileRecord:
    """Where a table came from: its path within the pool, the hash of its bytes, and its extra columns.

    `how_read` gives its shape, clock, interval and units, and what was assumed. `lines` says the same for
    each of its files and sheets, and `path` and `sha256` then stand for them all. `changes` tell of rows left
    out, hours moved and numbers scaled, and `settings` is the table's section for `pool.toml`.
    """

    path: str
    sha256: str
    ignored_columns: tuple[str, ...] = ()
    how_read: str = ""
    lines: tuple[tuple[str, str], ...] = ()
    changes: tuple[str, ...] = ()
    settings: str = ""


@dataclass(frozen=True, eq=False)
class MonthReading:
    """A month that can be costed. `findings` are its warnings, and `not_read` its other files and sheets."""

    inputs: MonthInputs
    findings: list[Finding]
    files: dict[str, FileRecord]
    is_partial: bool
    not_read: tuple[str, ...] = ()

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
    """A month's tables as their files give them, before the rules on their values are checked.

    A frame has only the columns that its files give. `origins` also has the tables that could not be read,
    and `unread` names each table and column in which a blank may stand for a value that could not be.
    """

    pool: Pool
    month: str
    frames: dict[str, pd.DataFrame]
    files: dict[str, FileRecord]
    origins: dict[str, Origin]
    findings: list[Finding]
    parts: dict[str, TableRows]
    unread: set[tuple[str, str]]
    not_read: tuple[str, ...]
    by_month: frozenset[str] = frozenset()  # the tables whose files say that their rows are this month's

    def with_table(self, name: str, frame: pd.DataFrame | None, record: FileRecord | None) -> "ParsedMonth":
        """The month with one table replaced or removed, and without the findings on that table's files."""

        def changed(held: dict[str, _Held], new: _Held | None) -> dict[str, _Held]:
            others = {table: value for table, value in held.items() if table != name}
            return others if new is None else others | {name: new}

        return replace(
            self,
            frames=changed(self.frames, frame),
            files=changed(self.files, record),
            findings=[finding for finding in self.findings if finding.table != name],
            parts=changed(self.parts, None),
            unread={pair for pair in self.unread if pair[0] != name},
        )

    def check(self, *, method: Method | None = None, edition: int = NEWEST_EDITION) -> MonthReading:
        """Raises MonthRefused if there is any error. With no `method`, the month has that of its settings."""
        month, timezone, findings = self.month, self.pool.timezone, list(self.findings)
        too_large = list(coverage.sizes_are_within_limits(self.frames, month, timezone))
        if too_large:
            raise MonthRefused(month, _in_order(findings + [self._locate(one) for one in too_large]))
        with suppress(SettingsError):  # it is among the findings
            method = method or self.pool.method(month)
        blanks = {name: pd.DataFrame() for name in INPUT_TABLES if name != "fuel_actual"}
        # The rules cite a row by its position among all the table's files, since two may have one number.
        by_position = {name: self.frames[name].set_axis(part.positions) for name, part in self.parts.items()}
        inputs = MonthInputs(
            **blanks | self.frames | by_position, method=method or "redispatch", edition=edition
        )
        found, gaps = check_month(inputs, unread=self.unread), []
        if ("generation", "hour_start_utc") not in self.unread:
            gaps = list(coverage.hours_are_all_there(inputs.generation["hour_start_utc"], month, timezone))
        findings = _in_order(findings + [self._locate(one) for one in found + gaps])
        if any(finding.severity == "error" for finding in findings):
            raise MonthRefused(month, findings)
        for name in self.parts:
            getattr(inputs, name).index = self.frames[name].index
        return MonthReading(with_own_nodes(inputs), findings, self.files, bool(gaps), self.not_read)

    def _locate(self, finding: Finding) -> Finding:
        name, start = finding.table or "", finding.hour_start_utc
        finding = replace(finding, hour=clock.format_hour(start, self.pool.timezone) if start else None)
        if name not in self.parts:
            path = self.files[name].path if name in self.files else f"{self.month}/{name}.csv"
            return replace(finding, path=path, rows=())
        if finding.code == "duplicate_key":
            finding = coverage.explain_duplicate(finding, self.frames[name], self.pool.timezone)
        return self.parts[name].locate(finding)


def read_month(pool: Pool, month: str) -> MonthReading:
    """A month's checked inputs. Raises MonthRefused if there is any error."""
    return parse_month(pool, month).check()


def parse_month(
    pool: Pool,
    month: str,
    changes: Path | None = None,
    also_known: Mapping[str, Collection[str]] | None = None,
) -> ParsedMonth:
    """The tables in the folder `changes` replace the month's own.

    `also_known` gives ids by column, such as `unit`, that count as defined, and in that spelling.
    """
    if not re.fullmatch(MONTH_PATTERN, month) or not (pool.path / month).is_dir():
        remedy = f"The pool's months are: {', '.join(pool.months()) or 'none'}."
        message = "There is no such folder."
        raise MonthRefused(month, [Finding(code="no_such_month", path=month, message=message, remedy=remedy)])
    findings: list[Finding] = []
    try:
        sections = pool.stated(month)
    except SettingsError as error:
        sections, remedy = (
            {},
            'A month\'s own pool.toml may have method = "stack", and sections such as [read.generation].',
        )
        path = f"{month}/pool.toml"
        findings += [
            Finding(code="bad_settings", path=path, message=fault, remedy=remedy) for fault in error.faults
        ]
    period = Month(month, pool.timezone, frozenset(pool.months()))
    catalog = Catalog(list_entries(pool, month, changes), Context(period, pool.settings, sections))
    sniffed = sniff_tables(catalog, also_known or {})
    not_read = question_leftovers(catalog, month)
    catalog.entries.clear()  # their bytes are no longer needed
    catalog.accounted.clear()

    spellings = spellings_in(sniffed, also_known or {})
    frames, parts = {}, {}
    for name, files in sniffed.items():
        source, frame = read_table(files, period, spellings)
        parts[name] = replace(source, positions=frame.index)
        frames[name] = frame.set_axis(source.numbers(frame.index.to_numpy()))
    logs = [file.log for files in sniffed.values() for file in files]
    unread = {(log.table, column) for log in logs for column in log.unread}
    for name in (name for name in INPUT_TABLES if name not in frames):
        if name in catalog.origins or catalog.has_refused(name):
            unread |= {(name, column) for column in INPUT_TABLES[name].names}
    findings += [*catalog.findings, *(finding for log in logs for finding in log.findings)]
    opened = {name: [one.file for one in files] for name, files in sniffed.items()}
    findings += coverage.workbooks_show_their_styles([file for files in opened.values() for file in files])
    if "generation" in frames and ("generation", "hour_start_utc") not in unread:
        for of_table in opened.values():
            findings += coverage.days_are_all_there(
                of_table, frames["generation"]["hour_start_utc"], pool.timezone
            )
    return ParsedMonth(
        pool=pool,
        month=month,
        frames=frames,
        files={
            name: _record(sniffed[name], catalog.hashes[name], month)
            for name in INPUT_TABLES
            if name in frames
        },
        origins=catalog.origins,
        findings=findings,
        parts=parts,
        unread=unread,
        not_read=tuple(not_read),
        by_month=frozenset(
            name for name, files in sniffed.items() if all(one.names_its_month for one in files)
        ),
    )


def _record(files: list[Sniffed], hashes: list[str], month: str) -> FileRecord:
    plans = {file: file.plan for file in files if file.plan}
    notes = {file.file.path: describing.in_words(file, plan) for file, plan in plans.items()}
    ignored = (
        text for plan in plans.values() for n, text in enumerate(plan.headers) if n not in plan.places_read
    )
    return FileRecord(
        path=files[0].file.path + (f" and {len(files) - 1} more" if len(files) > 1 else ""),
        sha256=hashes[0] if len(hashes) == 1 else hashlib.sha256("".join(hashes).encode()).hexdigest(),
        ignored_columns=tuple(dict.fromkeys(filter(None, ignored))),
        how_read="; ".join(dict.fromkeys(note for of_file in notes.values() for note in of_file)),
        lines=tuple((path, "; ".join(of_file)) for path, of_file in notes.items()),
        changes=tuple(map(str, added_up(change for file in files for change in file.log.changes))),
        settings=describing.as_settings(list(plans.values()), month),
    )


def _in_order(findings: list[Finding]) -> list[Finding]:
    """Errors first; then by table, as they are declared, and by row."""
    tables = [None, *INPUT_TABLES]
    return sorted(findings, key=lambda one: (one.severity, tables.index(one.table), one.row or 0))
