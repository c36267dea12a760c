"""Storing an invoice as it is issued, so that what was sent never depends on later code or data."""

import json
from base64 import b64decode, b64encode
from dataclasses import asdict
from datetime import datetime
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from ecr_assets.billing.billings import Invoice
from ecr_assets.billing.invoices.tables import MEMBERS
from ecr_assets.display.document import Document
from ecr_assets.display.html import to_page
from ecr_assets.display.json import to_json
from ecr_assets.display.workbook import to_workbook
from ecr_assets.warehouse.billing_papers import INVOICE_DOCUMENTS
from ecr_assets.warehouse.inserting import insert_row


class Issue(NamedTuple):
    """One issue of an invoice: the `document` in JSON, and the two files that are sent."""

    issue: int
    issued_at_utc: datetime
    document: str
    page: bytes
    workbook: bytes


def store_issue(
    con: DuckDBPyConnection, invoice: Invoice, document: Document, user_name: str | None, note: str | None
) -> None:
    sent, particulars = document.without(MEMBERS), asdict(invoice.particulars)
    row = {
        "month": invoice.billing.month,
        "billing": invoice.billing.billing,
        "invoice": invoice.number,
        "issue": invoice.issue,
        "issued_at_utc": document.cover.made_at_utc,
        "user_name": user_name,
        "note": note,
        **{name: json.dumps(particulars[name], ensure_ascii=False) for name in ("contracts", "seller")},
        "document": to_json(document),
        "page": to_page(sent),
        "workbook": b64encode(to_workbook(sent)).decode(),
    }
    insert_row(con, INVOICE_DOCUMENTS, particulars | row)


def load_issues(con: DuckDBPyConnection, month: str) -> dict[str, list[Issue]]:
    """By the invoice's number, with its latest issue last."""
    columns, issues = "invoice, issue, issued_at_utc, document, page, workbook", dict[str, list[Issue]]()
    rows = con.execute(f"SELECT {columns} FROM invoice_documents WHERE month = ?", [month]).fetchall()
    for invoice, issue, issued_at, document, page, workbook in sorted(rows):
        issues.setdefault(invoice, []).append(
            Issue(issue, issued_at, document, page.encode(), b64decode(workbook))
        )
    return issues
