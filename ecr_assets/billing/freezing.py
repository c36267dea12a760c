"""Keeping a closed month put while the pool's root moves on.

The root's undated tables describe the pool as it is today, so a change there is no correction of a month that
has been billed. The month's own files are. So are root rows that name the month or its hours, and those for a
unit or a sale that the month has only now begun to use.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.billing.changes import changed_since
from ecr_assets.inputs import FileRecord, MonthReading, MonthRefused, ParsedMonth, content_hash
from ecr_assets.warehouse.billing_notices import RESTATED
from ecr_assets.warehouse.revisions import (
    Revision,
    StoredSource,
    find_revision,
    last_billed_revision,
    load_input,
    load_sources,
    restated_revision,
)
from ecr_core.checks import Finding
from ecr_core.methods import Method
from ecr_core.tables.declaration import conform
from ecr_core.tables.inputs import INPUT_TABLES

HELD_BACK = "root_change_held_back"

_UNDATED = [name for name, table in INPUT_TABLES.items() if all(c.kind != "hour" for c in table.columns)]
_ID_COLUMNS = ("unit", "transaction", "source", "resource", "charge")
_NAMES_SHOWN = 4

Frames = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Settled:
    """The revision that a month was last billed or restated with, and its undated tables with rows."""

    revision: Revision
    frames: dict[str, pd.DataFrame]
    sources: dict[str, StoredSource]

    @classmethod
    def load(cls, con: DuckDBPyConnection, month: str) -> Self | None:
        """None until the month is first billed. A void does not thaw it."""
        billed = last_billed_revision(con, month)
        if billed is None:
            return None
        number = max(billed, restated_revision(con, month) or 0)
        revision = find_revision(con, month, number)
        sources = load_sources(con, month, number)
        filled = [name for name in _UNDATED if name in sources and sources[name].row_count]
        return cls(revision, {name: load_input(con, revision, name) for name in filled}, sources)

    def frame(self, name: str) -> pd.DataFrame:
        return conform(INPUT_TABLES[name], self.frames.get(name))

    def record(self, name: str) -> FileRecord | None:
        source = self.sources.get(name)
        if source is None or source.file is None:
            return None
        return FileRecord(source.file, source.file_sha256 or "", how_read=source.how_read or "")


def read_closed(parsed: ParsedMonth, settled: Settled, chosen: Method | None = None) -> MonthReading:
    """A closed month's inputs, by its own edition, with a warning for each change in the root.

    A `chosen` method takes the place of the one that the month would have.
    """
    month, edition = parsed.month, settled.revision.edition
    kept, changes = _keep_root_tables(parsed, settled)
    method = _kept_method(parsed, settled.revision.method)
    if method != (current := parsed.pool.method(month)):
        changes["pool.toml"] = f"the method is now {current}, not {method}"
    if parsed.pool.settings.closed_months != "frozen":
        reading = parsed.check(method=chosen, edition=edition)
        notes = [_restated(month, changes)] if changes else []
        return replace(reading, findings=notes + reading.findings)
    notes = [_held_back(month, path, what) for path, what in changes.items()]
    try:
        reading = kept.check(method=chosen or method, edition=edition)
    except MonthRefused as refusal:  # a correction may need the very change that was held back
        raise MonthRefused(month, refusal.findings + notes) from None
    reading = replace(reading, findings=notes + reading.findings)
    return _keep_buyers(reading, settled) if _is_from_root(parsed, settled, "buyers") else reading


def _kept_method(parsed: ParsedMonth, billed: Method) -> Method:
    """The month's own `pool.toml` is one of its own files, and so applies."""
    pool = parsed.pool
    as_billed = replace(pool, settings=pool.settings.model_copy(update={"method": billed}))
    return as_billed.method(parsed.month)


def _keep_root_tables(parsed: ParsedMonth, settled: Settled) -> tuple[ParsedMonth, dict[str, str]]:
    """The month with the root's tables as settled, and for each root file that differs, what has changed."""
    names = [name for name in _UNDATED if name != "buyers" and _is_from_root(parsed, settled, name)]
    broken = {finding.table for finding in parsed.findings if finding.severity == "error"}
    differing = [name for name in names if name in broken or _differs(parsed, settled, name)]
    if not differing:
        return parsed, {}
    today = {
        name: conform(INPUT_TABLES[name], None if name in broken else parsed.frames.get(name))
        for name in {"units", "transactions", *differing}
    }
    in_use = _ids({name: frame for name, frame in parsed.frames.items() if name not in names})
    kept, changes = parsed, {}
    for name in differing:
        before, record, file = settled.frame(name), settled.record(name), parsed.files.get(name)
        is_new, applies = _new_rows(name, today, settled.frames, in_use)
        if file is None:
            what = "it is gone, or cannot be read"
        elif name in broken:
            what = "it has errors"
        elif name == "fuel_actual" and record is None:
            what = "it is new"
        else:
            what = _changed_rows(name, before, today[name][~is_new])
        if what:
            changes[next((each.path for each in (file, record) if each), name)] = what
        frame = pd.concat([before, today[name][applies]], ignore_index=True)
        if record is None and (frame.empty or name == "fuel_actual"):
            kept = kept.with_table(name, None, None)
        elif what or (is_new != applies).any():
            kept = kept.with_table(name, frame, record or file)
    return kept, changes


def _differs(parsed: ParsedMonth, settled: Settled, name: str) -> bool:
    frame = parsed.frames.get(name)
    return frame is None or content_hash(name, frame) != settled.revision.hashes.get(name)


def _is_from_root(parsed: ParsedMonth, settled: Settled, name: str) -> bool:
    """A table with no file now goes by where it was, since deleting the month's own file is a correction."""
    own = f"{parsed.month}/"
    if any(
        f.table == name and f.code != "missing_file" and (f.path or "").startswith(own)
        for f in parsed.findings
    ):
        return False  # such as a misnamed file, which was meant as a correction
    if name in parsed.origins:
        return parsed.origins[name] == "root" and name not in parsed.by_month
    record = settled.record(name)
    return record is not None and not record.path.startswith(own)


def _ids(frames: Frames) -> set[str]:
    """Every unit, transaction and charge of the market that the tables name."""
    columns = [frame[column] for frame in frames.values() for column in _ID_COLUMNS if column in frame]
    return {name for column in columns for name in column.dropna().unique()}


def _new_rows(
    name: str, today: Frames, settled: Frames, in_use: set[str]
) -> tuple["pd.Series[bool]", "pd.Series[bool]"]:
    """Which rows are about a unit or sale that the month did not have, and which of those it now needs."""
    new, frame = _ids(today) - _ids(settled), today[name]
    columns = [column for column in _ID_COLUMNS if column in frame]
    if name == "loss_coefficients" and name in settled:  # a new source may bring its own axis
        sources = [today["units"].set_index("unit"), today["transactions"].set_index("transaction")]
        axes = pd.concat(sources)["axis"]
        new = set(frame["axis"]) - set(settled[name]["axis"]) - {"B00"}
        columns, in_use = ["axis", "term"], set(axes[axes.index.isin(in_use)])
    is_new = frame[columns].isin(new).any(axis=1)
    return is_new, is_new & ~frame[columns].isin(new - in_use).any(axis=1)


def _changed_rows(name: str, before: pd.DataFrame, after: pd.DataFrame) -> str:
    """In words; blank if the two say the same."""
    if content_hash(name, before) == content_hash(name, after):
        return ""
    differing = pd.concat([before, after]).drop_duplicates(keep=False)
    names = sorted(set(differing[INPUT_TABLES[name].key[0]].dropna()))
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return f"the rows for {', '.join(names[:_NAMES_SHOWN])}{more}" if names else "its rows"


def _keep_buyers(reading: MonthReading, settled: Settled) -> MonthReading:
    """A new name or address makes no revision by itself, but the next billing's invoices go to it."""
    before, after, month = settled.frame("buyers"), reading.inputs.buyers, settled.revision.month
    if not _changed_rows("buyers", before, after) or changed_since(reading, settled.revision) != ["buyers"]:
        return reading
    companies, record = reading.inputs.transactions["company"], settled.record("buyers")
    what = _changed_rows("buyers", *(frame[frame["company"].isin(companies)] for frame in (before, after)))
    file = reading.files.get("buyers", record)
    notes = (
        [_held_back(month, file.path, what, " until its next billing, or `ecr reissue`")]
        if what and file
        else []
    )
    files = {name: each for name, each in (reading.files | {"buyers": record}).items() if each}
    return replace(
        reading, inputs=replace(reading.inputs, buyers=before), files=files, findings=notes + reading.findings
    )


def _held_back(month: str, path: str, what: str, until: str = "") -> Finding:
    return Finding(
        severity="warning",
        code=HELD_BACK,
        path=path,
        message=f"This root file has changed since {month} was billed ({what}). The change is held back: "
        f"the month is frozen, and keeps what it was billed with{until}.",
        remedy=f"If it should apply to {month}, use `ecr run POOL --month {month} --restate`.",
    )


def _restated(month: str, changes: Mapping[str, str]) -> Finding:
    return Finding(
        severity="warning",
        code=RESTATED,
        path=", ".join(changes),
        message=f"A change in the root ({'; '.join(changes.values())}) restates {month}, which is closed.",
        remedy='If it is only for later months, add closed_months = "frozen" to pool.toml and run again.',
    )
