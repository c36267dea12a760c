"""The papers of a billing, which are stored with it, and issuing an invoice again."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.billing import register
from ecr_assets.billing.billings import Billing, Invoice, list_billings, list_invoices, revisions_around
from ecr_assets.billing.history import MonthHistory
from ecr_assets.billing.invoices.documents import invoice_document, issued_again
from ecr_assets.billing.invoices.issues import load_issues, store_issue
from ecr_assets.billing.invoices.month import InvoicedMonth
from ecr_assets.billing.invoices.particulars import Seller
from ecr_assets.billing.requests import Request
from ecr_assets.display.json import from_json
from ecr_assets.errors import UserError
from ecr_assets.inputs import MonthRefused, Pool
from ecr_assets.stored_month import StoredMonth
from ecr_assets.warehouse.billing_papers import BILLED_FUEL_CLAUSE
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.inserting import insert_frame
from ecr_assets.warehouse.publishing import utc_now
from ecr_core.spelling import did_you_mean
from ecr_core.tables.declaration import conform
from ecr_core.tables.inputs import BUYERS, TRANSACTIONS


@dataclass(frozen=True)
class Papers:
    """All that a billing's papers are made from, read before its transaction opens.

    `buyers` is that table as the pool's files have it today, if they were found.
    """

    month: InvoicedMonth
    revisions: set[int]
    buyers: pd.DataFrame | None = None

    @classmethod
    def read(
        cls,
        database: Path,
        month: str,
        revisions: Iterable[int | None],
        pool: Pool | None = None,
        buyers: pd.DataFrame | None = None,
    ) -> Self:
        """For these revisions, and for those of any invoice from before documents were stored."""
        with reading(database) as con:
            invoiced = InvoicedMonth.read(database, StoredMonth.open(con, month))
        unstored = [each.billing for each in invoiced.invoices if not each.is_stored]
        earlier = [number for billing in unstored for number in revisions_around(invoiced.billings, billing)]
        numbers = {number for number in (*revisions, *earlier) if number}
        for number in numbers:
            invoiced.at_revision(number)
        return cls(
            replace(invoiced, seller=Seller.of(pool.settings.seller)) if pool else invoiced, numbers, buyers
        )

    def store(self, con: DuckDBPyConnection, new: Billing | None = None) -> None:
        """Stores all that the month's billings lack, which is usually just the papers of the `new` one."""
        name = self.month.stored.revision.month
        billings = list_billings(con, name)
        month = replace(self.month, billings=billings, invoices=list_invoices(con, name, billings))
        for invoice in (each for each in month.invoices if not each.is_stored):
            if invoice.billing == new:
                invoice = self._addressed(invoice, billings)
            billing = invoice.billing
            store_issue(con, invoice, invoice_document(month, invoice), billing.user_name, None)
        kept = con.execute("SELECT revision FROM billed_fuel_clause WHERE month = ?", [name]).fetchall()
        for number in sorted(self.revisions - {number for (number,) in kept}):
            paper = month.at_revision(number).fuel_clause
            insert_frame(con, BILLED_FUEL_CLAUSE, paper.assign(month=name, revision=number))

    def _addressed(self, invoice: Invoice, billings: list[Billing]) -> Invoice:
        tables = self.month.tables(invoice.company, *revisions_around(billings, invoice.billing))
        particulars = self.month.particulars(invoice.company, invoice.billing.revision, tables)
        if self.buyers is not None:
            particulars = particulars.addressed_by(self.buyers, invoice.company)
        return invoice._replace(particulars=particulars)


def month_of(con: DuckDBPyConnection, number: str) -> str:
    """The month of the invoice that has this number."""
    months = dict(con.execute("SELECT invoice, month FROM billing_lines WHERE invoice NOTNULL").fetchall())
    if number not in months:
        guess = did_you_mean(number, list(months))
        raise UserError(f"There is no invoice {number}. {guess}The view `invoices` lists them.")
    return str(months[number])


def reissue(request: Request, pool: Pool, number: str) -> tuple[Invoice, Invoice | None]:
    """Issues an invoice again, with the particulars that the pool's files have today.

    Gives it as it was and as it is, or None in place of that if the files would change nothing.
    """
    database, month = request.database, request.month
    register.require_agreement(database, month)
    buyers, transactions = _todays_tables(database, pool, month)
    papers = Papers.read(database, month, [])
    with request.transaction() as con:
        papers.store(con)
        [old] = [each for each in list_invoices(con, month, request.billings) if each.number == number]
        if old.billing.voided_by:
            raise UserError(
                f"Invoice {number} was voided by billing {old.billing.voided_by}, so it is not issued again."
            )
        lines = con.execute("SELECT transaction_id FROM billing_lines WHERE invoice = ?", [number]).fetchall()
        particulars = replace(old.particulars, seller=Seller.of(pool.settings.seller))
        particulars = particulars.addressed_by(buyers, old.company)
        particulars = particulars.referenced_by(transactions, old.company, [name for (name,) in lines])
        if particulars == old.particulars:
            return old, None
        new = old._replace(particulars=particulars, issue=old.issue + 1)
        last = from_json(load_issues(con, month)[number][-1].document)
        document = issued_again(last, new, papers.month.stored.revision, utc_now())
        store_issue(con, new, document, request.user_name, request.clean_note)
    return old, new


def _todays_tables(database: Path, pool: Pool, month: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`buyers` and `transactions`, with no change held back."""
    history = MonthHistory.load(database, month)
    parsed = history.parse(pool, month)
    history.check(parsed)
    if errors := [
        each for each in parsed.findings if each.severity == "error" and each.table == "transactions"
    ]:
        raise MonthRefused(month, errors)
    return conform(BUYERS, parsed.frames.get("buyers")), conform(
        TRANSACTIONS, parsed.frames.get("transactions")
    )
