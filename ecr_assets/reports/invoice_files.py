"""The files of a month's invoices, and telling them from invoices that the database does not know."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ecr_assets.billing.billings import Invoice
from ecr_assets.billing.invoices.documents import invoice_document, marked_void
from ecr_assets.billing.invoices.issues import Issue
from ecr_assets.billing.invoices.month import InvoicedMonth
from ecr_assets.billing.invoices.tables import MEMBERS
from ecr_assets.display.document import Document
from ecr_assets.display.html import to_page
from ecr_assets.display.json import from_json
from ecr_assets.display.workbook import to_workbook
from ecr_assets.reports.names import file_names
from ecr_assets.reports.seals import sealed, stamp_of

_ENDINGS = (".html", ".xlsx")


def sealed_files(name: str, forms: tuple[bytes, bytes], stamp: str) -> dict[str, bytes]:
    """A document's page and workbook, by the names of their files."""
    return {name + end: sealed(name + end, form, stamp) for end, form in zip(_ENDINGS, forms, strict=True)}


def rendered(document: Document, *, show_members: bool = True) -> tuple[bytes, bytes]:
    shown = document if show_members else document.without(MEMBERS)
    return to_page(shown).encode(), to_workbook(shown)


@dataclass(frozen=True)
class InvoiceFile:
    """One issue of an invoice, as it was sent or else marked void. `stored` is None for an old invoice."""

    month: InvoicedMonth
    invoice: Invoice
    stored: Issue | None
    is_marked: bool

    @property
    def name(self) -> str:
        billing = self.invoice.billing
        buyers = file_names([each.company for each in self.month.invoices if each.billing == billing])
        mark, issue = "VOID-" if self.is_marked else "", f"issue-{self.issue}-" if self.issue > 1 else ""
        return f"{billing.month}-{mark}invoice-{billing.billing}-{issue}{buyers[self.invoice.company]}"

    @property
    def issue(self) -> int:
        return self.stored.issue if self.stored else 1

    @property
    def is_current(self) -> bool:
        """Whether it is the one to have at hand, and not one that was replaced."""
        return self.issue == self.invoice.issue and self.is_marked == bool(self.invoice.billing.voided_by)

    @property
    def stamp(self) -> str:
        """For the seal, to tell it from another invoice of the same name. Before 0.3.0 there was none."""
        if self.stored is None or (self.issue == 1 and self.invoice.billing.billing_date is None):
            return ""
        facts = f"{self.invoice.number} {self.invoice.amount_usd:.2f} {self.stored.issued_at_utc}"
        return str(int(hashlib.sha256(facts.encode()).hexdigest()[:12], 16))

    def files(self, folder: Path, *, show_members: bool) -> dict[str, bytes | None]:
        """None keeps the file that an earlier release wrote, since only that is just as it was sent."""
        names = [self.name + end for end in _ENDINGS]
        if not (self.stamp or show_members) and all(stamp_of(folder / name) == "" for name in names):
            return dict.fromkeys(names)
        if self.stored and not (self.is_marked or show_members):
            return {**sealed_files(self.name, (self.stored.page, self.stored.workbook), self.stamp)}
        document = (
            from_json(self.stored.document) if self.stored else invoice_document(self.month, self.invoice)
        )
        if self.is_marked:
            document = marked_void(document, self.month, self.invoice)
        return {**sealed_files(self.name, rendered(document, show_members=show_members), self.stamp)}


def invoice_files(month: InvoicedMonth, issues: dict[str, list[Issue]]) -> Iterator[InvoiceFile]:
    """Every file that the month's invoices can have."""
    for invoice in month.invoices:
        own: list[Issue | None] = [*issues.get(invoice.number, [])]
        own = own if own and own[0] and own[0].issue == 1 else [None, *own]
        yield from (InvoiceFile(month, invoice, issue, is_marked=False) for issue in own)
        if invoice.billing.voided_by:
            yield InvoiceFile(month, invoice, own[-1], is_marked=True)
