"""Writing a month's reports to files."""

import hashlib
import re
import uuid
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path

from ecr_assets.errors import UserError
from ecr_assets.reports.buyer_statement import Account, buyers_of, statement_page, statement_workbook
from ecr_assets.reports.charts import chart_data
from ecr_assets.reports.figures import Figures
from ecr_assets.reports.month_report import month_page, month_workbook
from ecr_assets.reports.names import find_name
from ecr_assets.reports.stored_month import StoredMonth
from ecr_assets.reports.workbook import workbook_bytes
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.paths import work_folder

_NAME_BYTES = 60


def write_reports(
    database: Path,
    month: str,
    *,
    revision: int | None = None,
    buyer: str | None = None,
    hour: datetime | None = None,
    folder: Path | None = None,
) -> list[Path]:
    """Writes the month's page, its workbook and each buyer's statement, or else one buyer's alone.

    The page comes first, and its stack opens on `hour`. By default the files go to `reports/<month>` in the
    database's work folder.
    """
    with reading(database) as con:
        stored = StoredMonth.open(con, month, revision)
        figures = Figures.read(stored)
        inputs = stored.inputs
    stem = f"{month}-revision-{stored.revision.revision}" if stored.is_superseded else month
    stems = {name: f"{stem}-statement-{part}" for name, part in file_names(buyers_of(figures)).items()}
    if buyer is not None:
        buyer = find_name(buyer, list(stems), "buyer", month)
        stems = {buyer: stems[buyer]}

    def contents() -> Iterator[tuple[str, bytes]]:
        if buyer is None:
            charts = chart_data(figures, inputs, stored.solver, hour)
            yield f"{stem}-report.html", month_page(figures, charts).encode()
            yield f"{stem}-report.xlsx", workbook_bytes(month_workbook(figures))
        for name, statement in stems.items():
            account = Account.of(figures, name)
            yield f"{statement}.html", statement_page(account).encode()
            yield f"{statement}.xlsx", workbook_bytes(statement_workbook(account))

    target = folder or work_folder(database) / "reports" / month
    target.mkdir(parents=True, exist_ok=True)
    written = _write_all(target, contents())
    if folder is None and buyer is None:  # a buyer that was renamed must not keep an outdated statement
        for outdated in set(target.glob(f"{stem}-statement-*")) - set(written):
            outdated.unlink(missing_ok=True)
    return written


def file_names(buyers: Sequence[str]) -> dict[str, str]:
    """For each buyer, letters, digits and hyphens that any file system takes and tells apart."""
    words = {buyer: "-".join(re.findall(r"[^\W_]+", buyer.casefold())) for buyer in buyers}
    short = {buyer: name.encode()[:_NAME_BYTES].decode(errors="ignore") for buyer, name in words.items()}
    uses = Counter(short.values())
    return {
        buyer: name
        if name and uses[name] == 1
        else f"{name}_{hashlib.sha256(buyer.encode()).hexdigest()[:8]}"
        for buyer, name in short.items()
    }


def _write_all(folder: Path, contents: Iterator[tuple[str, bytes]]) -> list[Path]:
    """No file takes its name until all are written, so a failure leaves the earlier set as it was."""
    drafts: dict[Path, Path] = {}
    try:
        for name, content in contents:
            drafts[folder / name] = draft = folder / f".{uuid.uuid4().hex}.draft"
            draft.write_bytes(content)
        for path, draft in drafts.items():
            try:
                draft.replace(path)
            except PermissionError as error:
                raise UserError(
                    f"Could not replace {path}. If it is open, close it and try again."
                ) from error
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
    return list(drafts)
