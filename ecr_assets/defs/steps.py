"""Carries out a month's steps through the pipeline, and describes what each has stored."""

import hashlib
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import Self, cast

import pandas as pd

from ecr_assets.defs.outcomes import RAW, REPORTS, Cell, Outcome
from ecr_assets.defs.site import Site
from ecr_assets.pipeline import hours, loading, stages
from ecr_assets.pipeline.audits import audit
from ecr_assets.pipeline.audits.rows import plain_rows
from ecr_assets.pipeline.intermediates import Intermediates, open_intermediates
from ecr_assets.pipeline.lineage import INTERMEDIATES, Summary
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.revisions import find_revision
from ecr_assets.warehouse.sqltext import SQL_TYPES
from ecr_assets.warehouse.waiting import Notify
from ecr_core.solvers import SolverName
from ecr_core.solvers.manual import LOAD_TOLERANCE_MW, TRIM_TOLERANCE_MW
from ecr_core.tables.declaration import Table
from ecr_core.tables.inputs import INPUT_TABLES

ROWS = "dagster/partition_row_count"
_PREVIEW_ROWS = 5
# On a load, and on a total of generation, which with spinning is the work of three dispatches.
_BALANCE_TOLERANCES_MW = {"exact": (1e-3, 1e-3), "manual": (LOAD_TOLERANCE_MW, 3 * TRIM_TOLERANCE_MW)}
_STATUS_NOTES = {
    "waiting": "Waiting for the actual fuel file, and costed at estimates until then.",
    "withheld": "The actual fuel file lacks a unit, so the estimates stand. See the table `exceptions`.",
}


class Steps:
    """The steps of one run. The month's intermediates stay open, and locked, from the first to the last."""

    def __init__(
        self, site: Site, notify: Notify, progress: Callable[[int, int], None] | None = None
    ) -> None:
        self._site, self._notify, self._progress = site, notify, progress
        self._held = ExitStack()
        self._work: Intermediates | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._release()

    def do(self, month: str, step: str, solver: str | None = None) -> dict[str, Outcome]:
        if step == RAW:
            return _load(self._open(month), self._site)
        started = time.perf_counter()
        if step == REPORTS:
            self._release()
            outcome = _write_reports(self._site, month, self._notify)
        else:
            outcome = self._stage(self._open(month), step, cast(SolverName | None, solver))
        seconds = round(time.perf_counter() - started, 2)
        return {step: replace(outcome, facts=outcome.facts | {"seconds": seconds})}

    def _stage(self, work: Intermediates, step: str, solver: SolverName | None) -> Outcome:
        match step:
            case "hourly_sequence":
                return _described(work, stages.sequence(work), "hourly_sequence")
            case "regulation_cost":
                return _described(work, stages.regulate(work, solver), "regulation_costs")
            case "reconstruction":
                return _reconstruct(work, self._progress)
            case "actual_cost_adjustment":
                outcome = _described(work, stages.adjust(work), "actual_rates")
                return replace(outcome, audits=[audit("quantities_unchanged", work.query)])
            case "statements":
                return _described(work, stages.make_statements(work), "statements")
            case "published_month":
                return _publish(work)
        raise ValueError(f"There is no step {step!r}")

    def _open(self, month: str) -> Intermediates:
        if self._work is None or self._work.month != month:
            self._release()
            self._work = self._held.enter_context(
                open_intermediates(self._site.database, month, self._notify)
            )
        return self._work

    def _release(self) -> None:
        self._work = None
        self._held.close()


def columns_of(table: Table) -> list[tuple[str, str, str]]:
    return [(column.name, SQL_TYPES[column.kind], column.meaning) for column in table.columns]


def _load(work: Intermediates, site: Site) -> dict[str, Outcome]:
    files = loading.load_inputs(work, site.pool())
    frames = work.inputs().tables()
    warnings = work.frame("input_exceptions")["message"] if work.loaded().warnings else pd.Series([])
    outcomes = {}
    for name, table in INPUT_TABLES.items():
        file = files.get(name)
        if file is None or file.path is None:
            outcomes[f"raw_{name}"] = Outcome(
                file.content_hash if file else "none", {ROWS: 0, "file": "none"}
            )
            continue
        facts: dict[str, Cell] = {ROWS: file.rows, "file": file.path, "file_sha256": file.sha256}
        if "mwh" in table.names:
            facts["mwh"] = round(float(frames[name]["mwh"].sum()), 3)
        facts["warnings"] = "\n".join(text for text in warnings if text.startswith(file.path)) or None
        preview = plain_rows(frames[name].head(_PREVIEW_ROWS))
        outcomes[f"raw_{name}"] = Outcome(file.content_hash, facts, columns_of(table), preview)
    return outcomes


def _reconstruct(work: Intermediates, progress: Callable[[int, int], None] | None) -> Outcome:
    summary = stages.reconstruct(work, progress)
    hours.clear_outdated(work, summary)
    audits = [
        audit("energy_balances", work.query, *_BALANCE_TOLERANCES_MW[summary.solver or "exact"]),
        audit("shares_add_up", work.query),
        audit("nothing_uncovered", work.query),
    ]
    return replace(_described(work, summary, "quantities"), audits=audits)


def _publish(work: Intermediates) -> Outcome:
    published = stages.publish(work)
    outcome = _described(work, work.summary("statements") or Summary(), "statements")
    facts = outcome.facts | {
        "revision": published.revision,
        "is_new_revision": published.is_new_revision,
        "closed_revision": published.closed_revision,
        "is_partial": published.is_partial,
        "warnings": published.warnings,
        "errors": published.errors,
        "database": str(work.database),
        "is_reused": None,
    }
    return replace(outcome, version=f"{published.version}-{published.revision}", facts=facts)


def _write_reports(site: Site, month: str, notify: Notify) -> Outcome:
    from ecr_assets.reports.files import write_reports

    with reading(site.database, notify) as con:
        revision = find_revision(con, month)
    files = write_reports(site.database, month)
    version = hashlib.sha256(repr(revision).encode()).hexdigest()
    return Outcome(version, {"revision": revision.revision, "file": str(files[0])}, files=files)


def _described(work: Intermediates, summary: Summary, table: str) -> Outcome:
    facts: dict[str, Cell] = {
        ROWS: summary.rows.get(table),
        "mwh": None if summary.mwh is None else round(summary.mwh, 3),
        "total_usd": None if summary.total_usd is None else round(summary.total_usd, 2),
        "status": summary.status,
        "note": _STATUS_NOTES.get(summary.status or ""),
        "solver": summary.solver,
        "warnings": summary.warnings,
        "errors": summary.errors,
        "is_reused": summary.is_reused,
    }
    preview = plain_rows(work.query(f"SELECT * FROM {table} LIMIT {_PREVIEW_ROWS}"))
    return Outcome(summary.version, facts, columns_of(INTERMEDIATES[table]), preview)
