"""Writing a month's report, invoices and statements to files."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from ecr_assets.billing.invoices.documents import buyer_statement
from ecr_assets.billing.invoices.issues import load_issues
from ecr_assets.billing.invoices.month import InvoicedMonth
from ecr_assets.display.document import Document
from ecr_assets.display.workbook import to_workbook
from ecr_assets.files import write_file, write_files
from ecr_assets.reports.charts import chart_data
from ecr_assets.reports.figures import Figures
from ecr_assets.reports.index_page import index_page
from ecr_assets.reports.invoice_files import InvoiceFile, invoice_files, rendered, sealed_files
from ecr_assets.reports.member_statement import member_statement, members_of
from ecr_assets.reports.month_report import month_page, month_workbook
from ecr_assets.reports.names import file_names, find_name
from ecr_assets.reports.seals import remove, sealed, stamp_of
from ecr_assets.reports.written import record_reports, report_versions
from ecr_assets.stored_month import StoredMonth
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.paths import reports_folder
from ecr_assets.warehouse.revisions import list_months
from ecr_assets.warehouse.waiting import Notify, to_stderr

_SENT_FILE = r"-(revision-\d+-|VOID-)?(statement|invoice|member)-.*\.(html|xlsx)"  # after the month
_INVOICE_FILE = r"-(VOID-)?invoice-.*\.(html|xlsx)"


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
        invoiced = InvoicedMonth.read(database, stored)
        invoices = list(invoice_files(invoiced, load_issues(con, month)))
        figures = Figures.read(stored) if buyer is None and billing is None else None
        charts = chart_data(stored, figures, hour) if figures else {}
    if buyer is not None:
        buyer = find_name(buyer, invoiced.buyers, "buyer", month)

    target = folder or reports_folder(database, month)
    prefix = f"{month}-revision-{stored.revision.revision}" if stored.is_superseded else month
    # A statement goes out of date with a new revision or a new billing. An invoice never does.
    stamp = f"{stored.latest_revision}.{len(invoiced.billings)}"
    contents: dict[str, bytes | None] = {}
    if figures:
        figures = _with_billed_fuel(figures, invoiced)
        contents[f"{prefix}-report.html"] = month_page(figures, charts).encode()
        contents[f"{prefix}-report.xlsx"] = to_workbook(month_workbook(figures))
    chosen = invoiced.chosen_invoices(buyer, billing)
    for each in invoices:
        if each.invoice in chosen and (each.is_current or billing):
            contents |= each.files(target, show_members=show_members)
    for company, name in file_names(invoiced.buyers).items():
        if billing is None and buyer in (None, company):
            forms = rendered(buyer_statement(invoiced, company), show_members=show_members)
            contents |= sealed_files(f"{prefix}-statement-{name}", forms, stamp)
    if figures:
        for name, document in _member_statements(database, stored, figures):
            contents |= sealed_files(f"{prefix}-{name}", rendered(document), stamp)

    strangers = _unknown_invoices(target, month, invoices)
    for path in strangers:
        instead = " Move it away to get the database's own." if contents.pop(path.name, None) else ""
        notify(f"Warning: {path} is not an invoice as the database has it, so it was left as it is.{instead}")
    write_files({target / name: content for name, content in contents.items() if content})
    written = [target / name for name in contents]

    is_whole = figures is not None and not stored.is_superseded
    current = {each.name for each in invoices if each.is_current}
    for path, old_stamp in _earlier_files(target, month, written + strangers, is_work_folder=folder is None):
        if old_stamp is None:
            notify(f"{path} was left as it is, since it is not as ECR wrote it. It may be out of date.")
        elif is_whole or (old_stamp != stamp and path.stem not in current):
            remove(path)
            notify(f"Removed {path}, which was of an earlier writing.")
    if is_whole:
        written += _write_index(database, folder or target.parent, notify, is_work_folder=folder is None)
        if folder is None:
            record_reports(database, month, version, written)
    return written


def _with_billed_fuel(figures: Figures, month: InvoicedMonth) -> Figures:
    """A billing from before 0.3.0 did not store its fuel-clause paper, so the last one's is worked out."""
    number = figures.billed_revision
    if number is None or figures.is_superseded or number in figures.billed_fuel:
        return figures
    return replace(figures, billed_fuel=figures.billed_fuel | {number: month.at_revision(number).fuel_clause})


def _member_statements(
    database: Path, stored: StoredMonth, figures: Figures
) -> Iterator[tuple[str, Document]]:
    """Members, like buyers, keep their billed amounts while a month that was billed at actuals lacks them."""
    if not stored.is_superseded and stored.due_revision != stored.latest_revision:
        with reading(database) as con:
            figures = Figures.read(StoredMonth.open(con, stored.revision.month, stored.due_revision))
    for member, name in file_names(members_of(figures)).items():
        yield f"member-{name}", member_statement(figures, member, is_latest=not stored.is_superseded)


def _unknown_invoices(folder: Path, month: str, invoices: list[InvoiceFile]) -> list[Path]:
    """Files that are named like invoices, but are edited or of a lost billing. They may have been sent."""
    stamps = {each.name: each.stamp for each in invoices}
    return [
        path
        for path in sorted(folder.glob("*"))
        if re.fullmatch(month + _INVOICE_FILE, path.name)
        and (path.stem not in stamps or stamp_of(path) != stamps[path.stem])
    ]


def _earlier_files(
    folder: Path, month: str, kept: list[Path], *, is_work_folder: bool
) -> list[tuple[Path, str | None]]:
    """The others that are named like the month's invoices and statements, with a stamp if they are ECR's."""
    others = sorted(set(folder.glob("*")) - set(kept))
    return [
        (path, "" if is_work_folder and _is_unsealed_statement(path) else stamp_of(path))
        for path in others
        if re.fullmatch(month + _SENT_FILE, path.name)
    ]


def _is_unsealed_statement(path: Path) -> bool:
    """The first release sealed nothing, so a buyer's statement of its writing is known by its heading."""
    page = path.with_suffix(".html")
    return "-statement-" in path.name and page.is_file() and b"<h1>Statement for " in page.read_bytes()


def _write_index(database: Path, folder: Path, notify: Notify, *, is_work_folder: bool) -> list[Path]:
    """In the work folder, each month has a folder of its own below the index."""
    path = folder / "index.html"
    if not is_work_folder and path.exists() and stamp_of(path) is None:
        notify(f"{path} is not ECR's, so the page of all months was not written.")
        return []
    with reading(database) as con:
        pages = {month: f"{month}-report.html" for month in list_months(con)}
        links = {month: f"{month}/{page}" if is_work_folder else page for month, page in pages.items()}
        page = index_page(con, {month: link for month, link in links.items() if (folder / link).exists()})
    write_file(path, sealed(path.name, page.encode()))
    return [path]
