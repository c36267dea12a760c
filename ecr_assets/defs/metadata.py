"""Outcomes and refusals as Dagster shows them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

import dagster as dg

from ecr_assets.defs.outcomes import Cell, Outcome
from ecr_assets.defs.site import REPORTS_URL, Site
from ecr_assets.errors import UserError
from ecr_assets.pipeline.audits import Audit


def materialization(site: Site, asset: str, outcome: Outcome) -> dg.MaterializeResult[None]:
    metadata: dict[str, Any] = {name: value for name, value in outcome.facts.items() if value is not None}
    for path in outcome.files:
        metadata[path.name] = dg.MetadataValue.url(_link(site, path))
    if outcome.columns:
        metadata["dagster/column_schema"] = schema(outcome.columns)
    if outcome.preview:
        metadata["preview"] = table(outcome.preview)
    return dg.MaterializeResult(
        asset_key=asset, metadata=metadata, data_version=dg.DataVersion(outcome.version)
    )


def check_result(audit: Audit) -> dg.AssetCheckResult:
    metadata: dict[str, Any] = {"checked": audit.checked, "failed": audit.failed}
    if audit.examples:
        metadata["first failures"] = table(audit.examples)
    return dg.AssetCheckResult(
        check_name=audit.name, passed=audit.passed, description=str(audit), metadata=metadata
    )


def skip(context: dg.AssetExecutionContext, reason: str) -> Iterator[dg.AssetCheckResult]:
    """Ends a step with nothing materialised. Dagster still wants a result for each of its checks."""
    context.log.warning(reason)
    for key in context.selected_asset_check_keys:
        yield check_result(Audit(key.name, 0, 0, []))


def schema(columns: list[tuple[str, str, str]]) -> dg.TableSchema:
    return dg.TableSchema([dg.TableColumn(name, kind, meaning) for name, kind, meaning in columns])


def table(rows: list[dict[str, Cell]]) -> dg.TableMetadataValue:
    """A table and not Markdown, so that a name from the user's files is only ever shown as text."""
    columns = dg.TableSchema([dg.TableColumn(name) for name in rows[0]])
    return dg.MetadataValue.table([dg.TableRecord(row) for row in rows], columns)


@contextmanager
def plain_failure(context: dg.AssetExecutionContext) -> Iterator[None]:
    """Fails the step with just the message, if it is something that the user can put right."""
    try:
        yield
        return
    except (UserError, OSError) as error:
        message = str(error)
    context.log.error(message)
    raise dg.Failure(message, allow_retries=False)


def _link(site: Site, report: Path) -> str:
    """A browser follows no `file:` link from a web page, so a served copy is preferred."""
    if base := os.environ.get(REPORTS_URL):
        return f"{base.rstrip('/')}/{quote(report.relative_to(site.reports).as_posix())}"
    return report.as_uri()
