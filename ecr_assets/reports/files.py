"""Writing a month's report, invoices and statements to files."""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from ecr_assets.billing.billings import Invoice
from ecr_assets.billing.invoices.documents import buyer_statement, invoice_document
from ecr_assets.billing.invoices.month import InvoicedMonth
from ecr_assets.display.document import Document
from ecr_assets.display.html import to_page
from ecr_assets.display.workbook import to_workbook
from ecr_assets.files import write_file, write_files
from ecr_assets.reports.charts import chart_data
from ecr_assets.reports.figures import Figures
from ecr_assets.reports.index_page import index_page
from ecr_assets.reports.member_statement import member_statement, members_of
from ecr_assets.reports.month_report import month_page, month_workbook
from ecr_assets.reports.names import file_names, find_name
from ecr_assets.reports.seals import remove, sealed, stamp_of
from ecr_assets.reports.written import record_reports, report_versions, reports_folder
from ecr_assets.stored_month import StoredMonth
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.revisions import list_months
from ecr_assets.warehouse.waiting import Notify, to_stderr

_SENT_FILE = r"-(revision-\d+-|VOID-)?(statement|invoice|member)-.*\.(html|xlsx)"  # after the month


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
        figures = Figures.read(stored) if buyer is None and billing is None else None
        charts = chart_data(stored, figures, hour) if figures else {}
    if buyer is not None:
        buyer = find_name(buyer, invoiced.buyers, "buyer", month)

    prefix = f"{month}-revision-{stored.revision.revision}" if stored.is_superseded else month
    # A statement goes out of date with a new revision or a new billing. An invoice never does.
    stamp = f"{stored.latest_revision}.{len(invoiced.billings)}"
    contents = {}
    if figures:
        contents[f"{prefix}-report.html"] = month_page(figures, charts).encode()
        contents[f"{prefix}-report.xlsx"] = to_workbook(month_workbook(figures))
    for name, document in _invoices(invoiced, buyer, billing, show_members):
        contents |= _sealed_files(name, document, "")
    if billing is None:
        for name, document in _buyer_statements(invoiced, buyer, show_members):
            contents |= _sealed_files(f"{prefix}-{name}", document, stamp)
    if figures:
        for name, document in _member_statements(database, stored, figures):
            contents |= _sealed_files(f"{prefix}-{name}", document, stamp)
    target = folder or reports_folder(database, month)
    write_files({target / name: content for name, content in contents.items()})
    written = [target / name for name in contents]

    is_whole = figures is not None and not stored.is_superseded
    invoice_names = {_invoice_name(invoiced, invoice) for invoice in invoiced.invoices}
    for path, old_stamp in _earlier_files(target, month, written, is_work_folder=folder is None):
        if old_stamp is None:
            notify(f"{path} was left as it is, since it is not as ECR wrote it. It may be out of date.")
        elif is_whole or (old_stamp != stamp and path.stem not in invoice_names):
            remove(path)
            notify(f"Removed {path}, which was of an earlier writing.")
    if is_whole:
        written += _write_index(database, folder or target.parent, notify, is_work_folder=folder is None)
        if folder is None:
            record_reports(database, month, version, written)
    return written


def _invoices(
    month: InvoicedMonth, buyer: str | None, billing: int | None, show_members: bool
) -> Iterator[tuple[str, Document]]:
    """A voided invoice is marked so. It is also given as it was sent if its billing is asked for."""
    for invoice in month.chosen_invoices(buyer, billing):
        yield _invoice_name(month, invoice), invoice_document(month, invoice, show_members=show_members)
        if invoice.billing.voided_by and billing:
            as_sent = invoice_document(month, invoice, show_members=show_members, as_sent=True)
            yield _invoice_name(month, invoice, as_sent=True), as_sent


def _invoice_name(month: InvoicedMonth, invoice: Invoice, *, as_sent: bool = False) -> str:
    billing = invoice.billing
    buyers = file_names([each.to.company for each in month.invoices if each.billing == billing])
    mark = "VOID-" if billing.voided_by and not as_sent else ""
    return f"{billing.month}-{mark}invoice-{billing.billing}-{buyers[invoice.to.company]}"


def _buyer_statements(
    month: InvoicedMonth, only: str | None, show_members: bool
) -> Iterator[tuple[str, Document]]:
    for buyer, name in file_names(month.buyers).items():
        if only in (None, buyer):
            yield f"statement-{name}", buyer_statement(month, buyer, show_members=show_members)


def _member_statements(
    database: Path, stored: StoredMonth, figures: Figures
) -> Iterator[tuple[str, Document]]:
    """Members, like buyers, keep their billed amounts while a month that was billed at actuals lacks them."""
    if not stored.is_superseded and stored.due_revision != stored.latest_revision:
        with reading(database) as con:
            figures = Figures.read(StoredMonth.open(con, stored.revision.month, stored.due_revision))
    for member, name in file_names(members_of(figures)).items():
        yield f"member-{name}", member_statement(figures, member)


def _sealed_files(name: str, document: Document, stamp: str) -> dict[str, bytes]:
    forms = {f"{name}.html": to_page(document).encode(), f"{name}.xlsx": to_workbook(document)}
    return {file: sealed(file, content, stamp) for file, content in forms.items()}


def _earlier_files(
    folder: Path, month: str, written: list[Path], *, is_work_folder: bool
) -> list[tuple[Path, str | None]]:
    """The others that are named like the month's invoices and statements, with a stamp if they are ECR's."""
    others = sorted(set(folder.glob("*")) - set(written))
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
