"""Which files a month's reports are, and writing them."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ecr_assets.errors import UserError
from ecr_assets.reports.charts import chart_data
from ecr_assets.reports.figures import Figures
from ecr_assets.reports.folder import remove, sealed, stamp_of, write_all
from ecr_assets.reports.index_page import index_page
from ecr_assets.reports.invoices.account import Account
from ecr_assets.reports.invoices.documents import invoice, statement
from ecr_assets.reports.invoices.issued import Issued
from ecr_assets.reports.invoices.layout import BuyerDocument
from ecr_assets.reports.member_statement import MemberStatement, members_of
from ecr_assets.reports.month_report import month_page, month_workbook
from ecr_assets.reports.names import find_name
from ecr_assets.reports.stored_month import StoredMonth
from ecr_assets.reports.workbook import workbook_bytes
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.paths import work_folder
from ecr_assets.warehouse.revisions import list_months
from ecr_assets.warehouse.waiting import Notify, to_stderr

_NAME_BYTES = 60
_SENDABLE = r"-(revision-\d+-|VOID-)?(statement|invoice|member)-.*\.(html|xlsx)"
_UNSEALED_STATEMENT = r"-(revision-\d+-)?statement-[\w-]+\.(html|xlsx)"


class Paper(NamedTuple):
    """A page and a workbook that may be sent. An invoice has no stamp, since it never goes out of date."""

    stem: str
    make: Callable[[], BuyerDocument | MemberStatement]
    stamp: str = ""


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
        stored = StoredMonth.open(con, month, revision)
        account = Account.read(database, stored)
        figures = Figures.read(stored) if buyer is None and billing is None else None
    stem = f"{month}-revision-{stored.revision.revision}" if stored.is_superseded else month
    stamp = f"{stored.latest_revision}.{len(stored.billings)}"
    if buyer is not None:
        buyer = find_name(buyer, account.buyers, "buyer", month)
    papers = list(_invoices(account, _chosen_invoices(account, buyer, billing), billing, show_members))
    if billing is None:
        papers += [
            Paper(
                f"{stem}-statement-{part}",
                partial(statement, account, name, show_members=show_members),
                stamp,
            )
            for name, part in file_names(account.buyers).items()
            if buyer in (None, name)
        ]

    def contents() -> Iterator[tuple[str, bytes]]:
        if figures:
            charts = chart_data(figures, stored.inputs, stored.solver, hour)
            yield f"{stem}-report.html", month_page(figures, charts).encode()
            yield f"{stem}-report.xlsx", workbook_bytes(month_workbook(figures))
            for name, part in file_names(members_of(figures)).items():
                papers.append(Paper(f"{stem}-member-{part}", partial(MemberStatement, figures, name), stamp))
        for paper in papers:
            document, page, workbook = paper.make(), f"{paper.stem}.html", f"{paper.stem}.xlsx"
            yield page, sealed(page, document.page().encode(), paper.stamp)
            yield workbook, sealed(workbook, workbook_bytes(document.workbook()), paper.stamp)

    target = folder or work_folder(database) / "reports" / month
    written = write_all(target, contents())
    is_whole = figures is not None and not stored.is_superseded
    current = {paper.stem for paper in _invoices(account, account.invoices, None, show_members)}
    for path in sorted(set(target.iterdir()) - set(written)):
        if not re.fullmatch(month + _SENDABLE, path.name):
            continue
        found = stamp_of(path)
        if found is None and not (folder is None and re.fullmatch(month + _UNSEALED_STATEMENT, path.name)):
            notify(f"{path} was left as it is, since it is not as ECR wrote it. It may be out of date.")
        elif is_whole or (found != stamp and path.stem not in current):
            remove(path)
            notify(f"Removed {path}, which was of an earlier writing.")
    return [*written, *_write_index(database, folder, notify)] if is_whole else written


def _chosen_invoices(account: Account, buyer: str | None, billing: int | None) -> list[Issued]:
    month, number = account.shown.revision.month, account.shown.revision.revision
    chosen = account.invoices_to(buyer) if buyer else account.invoices
    if billing is None:
        return [each for each in chosen if each.billing.revision == number or not account.is_superseded]
    if not account.billings:
        raise UserError(f"{month} has not been billed, so it has no invoices. Use `ecr close` first.")
    if billing > len(account.billings):
        raise UserError(f"{month} has no billing {billing}. Its last is {len(account.billings)}.")
    if not (chosen := [each for each in chosen if each.billing.billing == billing]):
        whose = f"the amounts of {buyer}" if buyer else "any buyer's amounts"
        raise UserError(f"Billing {billing} of {month} did not change {whose}, so there is no invoice.")
    return chosen


def _invoices(
    account: Account, chosen: Sequence[Issued], billing: int | None, show_members: bool
) -> Iterator[Paper]:
    """A voided invoice is marked so. It is written as it was sent only if its billing is asked for."""
    for issued in chosen:
        month, number = issued.billing.month, issued.billing.billing
        names = file_names([each.to.company for each in account.invoices if each.billing.billing == number])
        name = f"invoice-{number}-{names[issued.to.company]}"
        make = partial(invoice, account, issued, show_members=show_members)
        if issued.billing.voided_by is None or billing is not None:
            yield Paper(f"{month}-{name}", partial(make, as_sent=True))
        if issued.billing.voided_by is not None:
            yield Paper(f"{month}-VOID-{name}", partial(make, as_sent=False))


def _write_index(database: Path, folder: Path | None, notify: Notify) -> list[Path]:
    path = (folder or work_folder(database) / "reports") / "index.html"
    if folder and path.exists() and stamp_of(path) is None:
        notify(f"{path} is not ECR's, so the page of all months was not written.")
        return []
    with reading(database) as con:
        pages = {month: f"{month}-report.html" for month in list_months(con)}
        links = {month: page if folder else f"{month}/{page}" for month, page in pages.items()}
        page = index_page(
            con, {month: link for month, link in links.items() if (path.parent / link).exists()}
        )
    return write_all(path.parent, [(path.name, sealed(path.name, page.encode()))])


def file_names(names: Sequence[str]) -> dict[str, str]:
    """For each name, letters, digits and hyphens that any file system takes and tells apart."""
    words = {name: "-".join(re.findall(r"[^\W_]+", name.casefold())) for name in names}
    short = {name: part.encode()[:_NAME_BYTES].decode(errors="ignore") for name, part in words.items()}
    uses = Counter(short.values())
    return {
        name: part if part and uses[part] == 1 else f"{part}_{hashlib.sha256(name.encode()).hexdigest()[:8]}"
        for name, part in short.items()
    }
