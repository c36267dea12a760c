"""Writing a month's reports to files."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import chain
from pathlib import Path

from ecr_assets.files import write_file, write_files
from ecr_assets.reports import papers
from ecr_assets.reports.charts import chart_data
from ecr_assets.reports.figures import Figures
from ecr_assets.reports.folder import remove, sealed, stamp_of
from ecr_assets.reports.index_page import index_page
from ecr_assets.reports.invoices.account import Account
from ecr_assets.reports.month_report import month_page, month_workbook
from ecr_assets.reports.names import find_name
from ecr_assets.reports.stored_month import StoredMonth
from ecr_assets.reports.workbook import workbook_bytes
from ecr_assets.reports.written import record_reports, report_versions
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.paths import work_folder
from ecr_assets.warehouse.revisions import list_months
from ecr_assets.warehouse.waiting import Notify, to_stderr

_PAPER = r"-(revision-\d+-|VOID-)?(statement|invoice|member)-.*\.(html|xlsx)"


def write_reports(
    database: Path,
    month: str,
    *,
    revision: int | None = None,
    buyer: str | None = None,
    billing: int | None = None,
    show_members: bool = False,
    hour: datetime | None = None,
    folder: Path | None = None,
    notify: Notify = to_stderr,
) -> list[Path]:
    """Writes the month's report, invoices and statements, or only those of one buyer or one billing.

    The report's page comes first, and its stack opens on `hour`. By default the files go to
    `reports/<month>` in the database's work folder. `notify` is told of each file that was out of date.
    """
    with reading(database) as con:
        version = report_versions(con).get(month, "")
        stored = StoredMonth.open(con, month, revision)
        account = Account.read(database, stored)
        figures = Figures.read(stored) if buyer is None and billing is None else None
    if buyer is not None:
        buyer = find_name(buyer, account.buyers, "buyer", month)
    chosen = list(papers.invoices(account, buyer, billing, show_members))
    if billing is None:
        chosen += papers.buyer_statements(account, buyer, show_members)
    if figures:
        chosen += papers.member_statements(_as_owed(database, stored, figures))

    target = folder or work_folder(database) / "reports" / month
    report = _report_files(stored, figures, hour) if figures else ()
    contents = {target / name: content for name, content in chain(report, _sealed_files(stored, chosen))}
    write_files(contents)
    written = list(contents)
    is_whole = figures is not None and not stored.is_superseded
    standing = {f"{month}-{papers.invoice_name(account, each)}" for each in account.invoices}
    for path, stamp in _earlier_papers(target, month, written, folder is None):
        if stamp is None:
            notify(f"{path} was left as it is, since it is not as ECR wrote it. It may be out of date.")
        elif is_whole or (stamp != _stamp(stored) and path.stem not in standing):
            remove(path)
            notify(f"Removed {path}, which was of an earlier writing.")
    if is_whole:
        written += _write_index(database, folder, notify)
        if folder is None:
            record_reports(database, month, version, written)
    return written


def _as_owed(database: Path, stored: StoredMonth, figures: Figures) -> Figures:
    """Members, like buyers, keep their billed amounts while a month that was billed at actuals lacks them."""
    if stored.is_superseded or stored.due_revision == stored.latest_revision:
        return figures
    with reading(database) as con:
        return Figures.read(StoredMonth.open(con, stored.revision.month, stored.due_revision))


def _prefix(stored: StoredMonth) -> str:
    month = stored.revision.month
    return f"{month}-revision-{stored.revision.revision}" if stored.is_superseded else month


def _stamp(stored: StoredMonth) -> str:
    """A statement is out of date once the month has a new revision or a new billing."""
    return f"{stored.latest_revision}.{len(stored.billings)}"


def _report_files(
    stored: StoredMonth, figures: Figures, hour: datetime | None
) -> Iterator[tuple[str, bytes]]:
    charts = chart_data(figures, stored.inputs, stored.solver, hour)
    yield f"{_prefix(stored)}-report.html", month_page(figures, charts).encode()
    yield f"{_prefix(stored)}-report.xlsx", workbook_bytes(month_workbook(figures))


def _sealed_files(stored: StoredMonth, chosen: Sequence[papers.Paper]) -> Iterator[tuple[str, bytes]]:
    """An invoice has the same name and bytes whenever it is written, so it has no stamp."""
    for paper in chosen:
        prefix, stamp = (stored.revision.month, "") if paper.is_invoice else (_prefix(stored), _stamp(stored))
        document, page, workbook = paper.make(), f"{prefix}-{paper.name}.html", f"{prefix}-{paper.name}.xlsx"
        yield page, sealed(page, document.page().encode(), stamp)
        yield workbook, sealed(workbook, workbook_bytes(document.workbook()), stamp)


def _earlier_papers(
    folder: Path, month: str, written: Sequence[Path], is_work_folder: bool
) -> list[tuple[Path, str | None]]:
    """The other files that are named as the month's papers are, each with its stamp if it is ECR's."""
    others = sorted(set(folder.iterdir()) - set(written))
    return [
        (path, "" if is_work_folder and _is_unsealed_statement(path) else stamp_of(path))
        for path in others
        if re.fullmatch(month + _PAPER, path.name)
    ]


def _is_unsealed_statement(path: Path) -> bool:
    """The first release sealed nothing, so a buyer's statement of its writing is known by its heading."""
    page = path.with_suffix(".html")
    return "-statement-" in path.name and page.is_file() and b"<h1>Statement for " in page.read_bytes()


def _write_index(database: Path, folder: Path | None, notify: Notify) -> list[Path]:
    path = (folder or work_folder(database) / "reports") / "index.html"
    if folder and path.exists() and stamp_of(path) is None:
        notify(f"{path} is not ECR's, so the page of all months was not written.")
        return []
    with reading(database) as con:
        pages = {month: f"{month}-report.html" for month in list_months(con)}
        links = {month: page if folder else f"{month}/{page}" for month, page in pages.items()}
        links = {month: link for month, link in links.items() if (path.parent / link).exists()}
        page = index_page(con, links)
    write_file(path, sealed(path.name, page.encode()))
    return [path]
