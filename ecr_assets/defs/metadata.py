"""Results and refusals as Dagster shows them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

import dagster as dg

from ecr_assets.dagster_internals import IS_REFUSAL
from ecr_assets.errors import UserError
from ecr_assets.inputs import MonthRefused
from ecr_assets.pipeline.audits import Audit
from ecr_assets.pipeline.input_facts import InputFacts, first_rows
from ecr_assets.pipeline.intermediates import Intermediates
from ecr_assets.pipeline.lineage import Summary
from ecr_assets.pipeline.pool_paths import REPORTS_URL, PoolPaths
from ecr_assets.warehouse.sqltext import SQL_TYPES
from ecr_core.tables.declaration import Table
from ecr_core.tables.inputs import INPUT_TABLES

ROWS = "dagster/partition_row_count"
_STATUS_NOTES = {
    "waiting": "Waiting for the actual fuel file, and costed at estimates until then.",
    "withheld": "The actual fuel file lacks a unit, so the estimates stand. See the table `exceptions`.",
}


def described(
    work: Intermediates, summary: Summary, shown: Table, version: str | None = None, **more: Any
) -> dg.MaterializeResult:
    """A stage's totals, with the columns and the first rows of the table `shown`."""
    facts = {
        ROWS: summary.rows.get(shown.name),
        "mwh": None if summary.mwh is None else round(summary.mwh, 3),
        "total_usd": None if summary.total_usd is None else round(summary.total_usd, 2),
        "status": summary.status,
        "note": _STATUS_NOTES.get(summary.status or ""),
        "solver": summary.solver,
        "method": work.loaded().method,
        "edition": work.loaded().edition,
        "warnings": summary.warnings,
        "errors": summary.errors,
        "is_reused": summary.is_reused,
        **_preview(shown, first_rows(work, shown.name)),
    }
    return _result(version or summary.version, facts | more)


def described_file(inputs: InputFacts, asset: dg.AssetKey) -> dg.MaterializeResult:
    """The table of a raw asset, and the file that it came from."""
    name = asset.path[0].removeprefix("raw_")
    version = inputs.hashes.get(name, "none")
    if name not in inputs.files:
        return _result(version, {ROWS: 0, "file": "none"}, asset)
    facts = inputs.files[name] | _preview(INPUT_TABLES[name], inputs.first_rows[name])
    return _result(version, {ROWS: facts.pop("rows"), **facts}, asset)


def nothing_made(
    context: dg.AssetExecutionContext, reason: str, asset: dg.AssetKey | None = None
) -> dg.MaterializeResult:
    """An empty partition. Dagster counts a backfill as failed unless it materializes every partition."""
    context.log.warning(reason)
    return dg.MaterializeResult(
        asset_key=asset,
        metadata={ROWS: 0, "note": reason},
        data_version=dg.DataVersion("none"),
        check_results=[check_result(Audit(key.name)) for key in context.selected_asset_check_keys],
    )


def check_result(audit: Audit) -> dg.AssetCheckResult:
    metadata: dict[str, Any] = {"checked": audit.checked, "failed": audit.failed}
    if audit.examples:
        metadata["first failures"] = table(audit.examples)
    return dg.AssetCheckResult(
        check_name=audit.name,
        passed=audit.passed,
        severity=dg.AssetCheckSeverity.WARN if audit.is_warning else dg.AssetCheckSeverity.ERROR,
        description=str(audit),
        metadata=metadata,
    )


def schema(declared: Table) -> dg.TableSchema:
    return dg.TableSchema([dg.TableColumn(c.name, SQL_TYPES[c.kind], c.meaning) for c in declared.columns])


def table(rows: list[dict[str, Any]]) -> dg.TableMetadataValue:
    """A table and not Markdown, so that a name from the user's files is only ever shown as text."""
    columns = dg.TableSchema([dg.TableColumn(name) for name in rows[0]])
    return dg.MetadataValue.table([dg.TableRecord(row) for row in rows], columns)


def report_links(paths: PoolPaths, reports: list[Path]) -> dict[str, dg.UrlMetadataValue]:
    """A browser follows no `file:` link from a web page, so a served copy is preferred."""
    base = os.environ.get(REPORTS_URL, "").rstrip("/") or paths.reports.as_uri()
    return {
        report.name: dg.MetadataValue.url(f"{base}/{quote(report.relative_to(paths.reports).as_posix())}")
        for report in reports
    }


@contextmanager
def plain_failure(context: dg.AssetExecutionContext | dg.OpExecutionContext) -> Iterator[None]:
    """Fails the asset with just the message, if it is something that the user can put right."""
    try:
        yield
        return
    except (UserError, OSError) as error:
        message, facts = str(error), {IS_REFUSAL: True} if isinstance(error, MonthRefused) else {}
    context.log.error(message)
    raise dg.Failure(message, facts, allow_retries=False)


def _preview(declared: Table, rows: list[dict[str, Any]]) -> dict[str, Any]:
    return {"dagster/column_schema": schema(declared), "preview": table(rows) if rows else None}


def _result(version: str, facts: dict[str, Any], asset: dg.AssetKey | None = None) -> dg.MaterializeResult:
    known = {name: value for name, value in facts.items() if value is not None}
    return dg.MaterializeResult(asset_key=asset, metadata=known, data_version=dg.DataVersion(version))
