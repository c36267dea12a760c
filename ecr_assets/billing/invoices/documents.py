"""An invoice, and a buyer's statement. Each is made of one buyer's charges, and so has nothing of any other.

A billing's note and user are for the pool, and are not printed.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import pandas as pd

from ecr_assets.billing.billings import Billing, Invoice, billing_date, local_date, revisions_around
from ecr_assets.billing.invoices.charges import BuyerCharges
from ecr_assets.billing.invoices.month import InvoicedMonth
from ecr_assets.billing.invoices.tables import BuyerTables
from ecr_assets.billing.labels import UNTIED
from ecr_assets.display.document import Cover, Document, Headline, Label, Tie, gravest_first
from ecr_assets.display.fields import usd
from ecr_assets.display.frames import tabulate
from ecr_assets.display.table import Field, Table
from ecr_assets.display.words import METHOD_NAMES, clock_name, counted, long_date, month_name
from ecr_assets.warehouse.revisions import Revision
from ecr_core.money.cents import dollars, rounded

_DRAFT = Label("warning", "Draft", "This has not been billed, and may change. Please do not pay it.")
_NO_INVOICE = Label("note", "Not an invoice", "All that is shown here has been billed.")
_AGAIN = "Issued again"
_HOW_COSTED = {
    "redispatch": "In each hour the pool's system is dispatched again without your delivery, and the cost "
    "that disappears is the delivery's.",
    "stack": "In each hour the pool's deliveries take, in turn, the most expensive energy that it really "
    "made or bought.",
}


def invoice_document(month: InvoicedMonth, invoice: Invoice) -> Document:
    """As it is first issued. It has the table of `MEMBERS`, which is sent only on request."""
    billing = invoice.billing
    before, after = revisions_around(month.billings, billing)
    tables, revision = (
        month.tables(invoice.company, before, after),
        month.at_revision(billing.revision).revision,
    )
    title, own = _title(invoice), month.invoices_to(invoice.company)
    facts = [(f"{title} number", invoice.number), ("Date", _date(billing, revision))]
    labels, causes = [], []
    if billing.kind == "void":
        [canceled] = [each for each in own if each.billing.billing == billing.previous_billing]
        facts.append(("Cancels", canceled.number))
        causes = [
            f"{_title(canceled)} {canceled.number} of {_date(canceled.billing, revision)} is "
            "canceled in full. Anything that is still due for the month will be billed separately."
        ]
    else:
        labels = _labels(revision, tables)
        if before and after:
            facts += _corrects(own, billing.billing)
            causes = month.causes(tables, before, after)
    cover = Cover(
        title=title,
        pool_name=revision.pool_name,
        period=month_name(revision.month),
        reference=f"{revision.pool_name}, {title.lower()} {invoice.number}",
        made_at_utc=billing.recorded_at_utc,
        labels=gravest_first(labels),
        headlines=_headlines(tables, "Amount due", "Credit to you"),
        provenance=_provenance(revision, tables),
        facts=facts,
        causes=causes,
    )
    return _document(_addressed(cover, invoice, revision), tables)


def issued_again(document: Document, invoice: Invoice, revision: Revision, now_utc: datetime) -> Document:
    """The stored document with the invoice's new particulars, and nothing else changed."""
    text = (
        f"This is issue {invoice.issue}, of {long_date(local_date(now_utc, revision))}. It replaces the "
        "earlier one of the same number and amount, and is not a further charge or credit."
    )
    labels = [
        Label("warning", _AGAIN, text),
        *(each for each in document.cover.labels if each.title != _AGAIN),
    ]
    cover = replace(document.cover, labels=gravest_first(labels), made_at_utc=now_utc)
    return replace(document, cover=_addressed(cover, invoice, revision))


def marked_void(document: Document, month: InvoicedMonth, invoice: Invoice) -> Document:
    [void] = [
        each
        for each in month.invoices_to(invoice.company)
        if each.billing.billing == invoice.billing.voided_by
    ]
    text = f"This was canceled on {_date(void.billing, month.stored.revision)}, by {void.number}."
    labels = gravest_first([*document.cover.labels, Label("error", "Void", text)])
    return replace(document, cover=replace(document.cover, labels=labels))


def buyer_statement(month: InvoicedMonth, buyer: str) -> Document:
    """The draft of the buyer's next invoice. With nothing left to bill, it is the month as it was billed."""
    stored, own = month.stored, month.invoices_to(buyer)
    shown = stored.revision.revision
    before, after = stored.billed_revision, stored.due_revision
    if stored.is_superseded:
        before, after = None, shown
    tables, revision = month.tables(buyer, before, after), month.at_revision(after).revision
    facts, causes, invoices = [], [], []
    if stored.is_superseded:
        text = f"This is revision {shown}; the latest is {stored.latest_revision}. It is not an invoice."
        title, label = "Statement", Label("warning", "Earlier revision", text)
        headlines = _headlines(tables, "Amount for the month", "Credit for the month")
    elif tables.by_delivery["change_usd"].any() or (before is None and len(tables.after.deliveries)):
        is_credit = tables.by_delivery["change_usd"].sum() < -0.005
        title, label = "Draft credit memo" if is_credit else "Draft invoice", _DRAFT
        headlines = _headlines(tables, "To be billed", "To be credited")
        if before:
            facts, causes = _corrects(own, len(month.billings) + 1), month.causes(tables, before, after)
    else:
        title, label, tables = "Statement", _NO_INVOICE, month.tables(buyer, None, after)
        headlines = _headlines(tables, "Billed for the month", "Credited for the month")
    if not stored.is_superseded and (so_far := _invoices(month, buyer)).rows:
        invoices = [so_far]
    to = month.particulars(buyer, shown, tables)
    cover = Cover(
        title=title,
        pool_name=revision.pool_name,
        period=month_name(revision.month),
        reference=f"{revision.pool_name}, {month_name(revision.month)}, revision {after}, {to.name}",
        made_at_utc=revision.created_at_utc,
        labels=gravest_first([label, *_labels(revision, tables)]),
        headlines=headlines,
        provenance=_provenance(revision, tables),
        facts=[("Figures as of", long_date(local_date(revision.created_at_utc, revision))), *facts],
        causes=causes,
    )
    return _document(to.on(cover, payable_from=None), tables, invoices)


def _addressed(cover: Cover, invoice: Invoice, revision: Revision) -> Cover:
    day = billing_date(invoice.billing, revision)
    return invoice.particulars.on(cover, payable_from=day if invoice.amount_usd > 0 else None)


def _document(cover: Cover, tables: BuyerTables, invoices: Sequence[Table] = ()) -> Document:
    """Both forms open with the same tables. The page ends with the days, and the workbook with the hours."""
    deliveries, hours, of_cost = tables.deliveries(), tables.hours(), []
    if tables.before.has_cost or tables.after.has_cost:
        of_cost = [tables.charges(), tables.meanings(), tables.items(), tables.tons(), tables.members()]
    shared = [deliveries, *invoices, *(table for table in of_cost if table.rows)]
    sheets = [*shared, hours]
    ties = [
        Tie(sheet, "change_usd")
        for sheet in sheets
        if sheet.title in ("Deliveries", "Charges", "Cost items", "Hours")
    ]
    return Document(cover, sheets, ties, sections=shared if tables.is_compared else [*shared, tables.days()])


def _title(invoice: Invoice) -> str:
    if invoice.billing.kind == "void":
        return "Cancellation"
    return "Credit memo" if invoice.amount_usd < 0 else "Invoice"


def _corrects(own: Sequence[Invoice], billing: int) -> list[tuple[str, str]]:
    """The buyer's invoices that stood when the billing was made."""
    numbers = [
        each.number
        for each in own
        if each.billing.billing < billing
        and each.billing.kind != "void"
        and (each.billing.voided_by or billing) >= billing
    ]
    return [("Corrects", ", ".join(numbers))] if numbers else []


def _invoices(month: InvoicedMonth, buyer: str) -> Table:
    """With what was billed by hand, so that the total is all that stands billed."""
    billed = [(each.billing, each.number, _title(each), each.amount_usd) for each in month.invoices_to(buyer)]
    billed += [
        (billing, "None", "Cancellation" if billing.kind == "void" else "Billed separately", usd)
        for billing, company, usd in month.by_hand
        if company == buyer
    ]
    rows = [
        (
            number,
            _date(billing, month.stored.revision),
            f"{kind}, canceled" if billing.voided_by else kind,
            usd,
        )
        for billing, number, kind, usd in sorted(billed, key=lambda each: each[0].billing)
    ]
    fields = [Field("number", "Number"), Field("day", "Date"), Field("kind", "Kind"), usd("usd", "Amount")]
    frame = pd.DataFrame(rows, columns=[field.name for field in fields])
    return tabulate("Invoices so far", fields, frame, "Payments are not shown.")


def _headlines(tables: BuyerTables, charge: str, credit: str) -> list[Headline]:
    frame = tables.by_delivery
    before, after, change = (rounded(frame[f"{side}_usd"].sum()) for side in ("before", "after", "change"))
    if change < 0:
        amount = Headline(credit, -change, "usd", "in your favor", is_main=True)
    else:
        amount = Headline(charge, change, "usd", "in US dollars", is_main=True)
    if tables.is_compared:
        return [
            Headline("Billed before", before, "usd", "for this month"),
            Headline("The month now comes to", after, "usd", f"for {frame['after_mwh'].sum():,.0f} MWh"),
            amount,
        ]
    count = counted(len(frame), "delivery", "deliveries")
    return [Headline("Energy scheduled", frame["after_mwh"].sum(), "mwh", count), amount]


def _labels(revision: Revision, tables: BuyerTables) -> list[Label]:
    """A buyer that pays a price is told nothing of costs."""
    found = []
    if tables.after.has_cost:
        found.append(_basis_label(revision, tables.after))
        if tables.before.is_untied or tables.after.is_untied:
            found.append(UNTIED)
    if revision.errors:
        found.append(Label("error", "Open errors", "The month's records have errors that may change it."))
    if revision.is_partial:
        found.append(Label("warning", "Partial month", f"This covers {counted(revision.hours, 'hour')}."))
    return found


def _basis_label(revision: Revision, charges: BuyerCharges) -> Label:
    if revision.basis != "actual":
        text = "Costs are at estimated fuel prices. A true-up will follow when the actual ones are known."
        return Label("note", "Estimated", text)
    if estimated_usd := charges.at_cost("estimated_usd"):
        text = (
            f"Of the month's cost of {dollars(charges.at_cost('cost_usd'))}, {dollars(estimated_usd)} still "
            "stands on estimated rates, for which no actual ones have been entered."
        )
        return Label("note", "Still on estimates", text)
    return Label(
        "note", "Actual", "Costs are at the month's actual fuel prices. Nothing stands on an estimate."
    )


def _provenance(revision: Revision, tables: BuyerTables) -> str:
    text = (
        "In the tables, a charge is positive and a credit negative. The workbook of the same name lists "
        f"every hour, by hour ending on the clock of {clock_name(revision.timezone)}."
    )
    if not tables.after.has_cost:
        return text
    return (
        f"{_HOW_COSTED[revision.method]} {text} Revision {revision.revision}, costed by "
        f"{METHOD_NAMES[revision.method]} under edition {revision.edition} of the rules, with the "
        f"{revision.solver} solver."
    )


def _date(billing: Billing, revision: Revision) -> str:
    return long_date(billing_date(billing, revision))
