"""An invoice, and a buyer's statement. Each is made of one buyer's charges, and so has nothing of any other.

An invoice is made only from its billing and from revisions, none of which ever changes, so it can be written
again byte for byte. A billing's note and user are for the pool, and are not printed.
"""

from collections.abc import Sequence
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pandas as pd

from ecr_assets.billing.billings import Addressee, Invoice, revisions_around
from ecr_assets.billing.invoices.month import InvoicedMonth
from ecr_assets.billing.invoices.tables import BuyerTables
from ecr_assets.billing.labels import UNTIED
from ecr_assets.display.document import Cover, Document, Headline, Label, Tie, gravest_first
from ecr_assets.display.fields import usd
from ecr_assets.display.frames import tabulate
from ecr_assets.display.table import Field, Table
from ecr_assets.display.words import METHOD_NAMES, counted, month_name
from ecr_assets.warehouse.revisions import Revision
from ecr_core.money.cents import rounded

_DRAFT = Label("warning", "Draft", "This has not been billed, and may change. Please do not pay it.")
_NO_INVOICE = Label("note", "Not an invoice", "All that is shown here has been invoiced.")


def invoice_document(
    month: InvoicedMonth, invoice: Invoice, *, show_members: bool, as_sent: bool = False
) -> Document:
    """One that has since been voided says so, unless it is wanted `as_sent`."""
    billing, buyer = invoice.billing, invoice.to.company
    before, after = revisions_around(month.billings, billing)
    tables, revision = month.tables(buyer, before, after), month.at_revision(billing.revision).revision
    title, own = _title(invoice), month.invoices_to(buyer)
    facts = [(f"{title} number", invoice.number), ("Date", _day(billing.recorded_at_utc, revision))]
    labels, causes = [], []
    if billing.kind == "void":
        [canceled] = [each for each in own if each.billing.billing == billing.previous_billing]
        facts.append(("Cancels", canceled.number))
        causes = [
            f"{_title(canceled)} {canceled.number} of {_day(canceled.billing.recorded_at_utc, revision)} is "
            "canceled in full. Anything that is still due for the month will be billed separately."
        ]
    else:
        labels = _labels(revision, tables)
        if before and after:
            facts += _corrects(own, billing.billing)
            causes = month.causes(tables, before, after)
    if billing.voided_by and not as_sent:
        [void] = [each for each in own if each.billing.billing == billing.voided_by]
        text = f"This was canceled on {_day(void.billing.recorded_at_utc, revision)}, by {void.number}."
        labels.append(Label("error", "Void", text))
    cover = Cover(
        title=title,
        pool_name=revision.pool_name,
        period=month_name(revision.month),
        reference=f"{revision.pool_name}, {title.lower()} {invoice.number}, {invoice.to.name}",
        made_at_utc=billing.recorded_at_utc,
        labels=gravest_first(labels),
        headlines=_headlines(tables, "Amount due", "Credit to you"),
        provenance=_provenance(revision, tables),
        addressee=_address(invoice.to),
        facts=[*facts, *_terms(invoice.to)],
        causes=causes,
    )
    return _document(cover, tables, show_members)


def buyer_statement(month: InvoicedMonth, buyer: str, *, show_members: bool) -> Document:
    """The draft of the buyer's next invoice. With nothing left to bill, it is the month as it was billed."""
    stored, to, own = month.stored, month.addressee(buyer), month.invoices_to(buyer)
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
    if own and not stored.is_superseded:
        invoices = [_invoices(own, revision)]
    cover = Cover(
        title=title,
        pool_name=revision.pool_name,
        period=month_name(revision.month),
        reference=f"{revision.pool_name}, {month_name(revision.month)}, revision {after}, {to.name}",
        made_at_utc=revision.created_at_utc,
        labels=gravest_first([label, *_labels(revision, tables)]),
        headlines=headlines,
        provenance=_provenance(revision, tables),
        addressee=_address(to),
        facts=[("Figures as of", _day(revision.created_at_utc, revision)), *facts, *_terms(to)],
        causes=causes,
    )
    return _document(cover, tables, show_members, invoices)


def _document(
    cover: Cover, tables: BuyerTables, show_members: bool, invoices: Sequence[Table] = ()
) -> Document:
    """Both forms open with the same tables. The page ends with the days, and the workbook with the hours."""
    deliveries, hours, of_cost = tables.deliveries(), tables.hours(), []
    if tables.before.has_cost or tables.after.has_cost:
        members = [tables.members()] if show_members else []
        of_cost = [tables.charges(), tables.meanings(), tables.items(), tables.tons(), *members]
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


def _invoices(own: Sequence[Invoice], revision: Revision) -> Table:
    rows = [
        (
            each.number,
            _day(each.billing.recorded_at_utc, revision),
            f"{_title(each)}, canceled" if each.billing.voided_by else _title(each),
            each.amount_usd,
        )
        for each in own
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
        if revision.basis == "actual":
            found.append(Label("note", "Actual", "Costs are at the month's actual fuel prices."))
        else:
            text = "Costs are at estimated fuel prices. A true-up will follow when the actual ones are known."
            found.append(Label("note", "Estimated", text))
        if tables.before.is_untied or tables.after.is_untied:
            found.append(UNTIED)
    if revision.errors:
        found.append(Label("error", "Open errors", "The month's records have errors that may change it."))
    if revision.is_partial:
        found.append(Label("warning", "Partial month", f"This covers {counted(revision.hours, 'hour')}."))
    return found


def _provenance(revision: Revision, tables: BuyerTables) -> str:
    text = (
        "In the tables, a charge is positive and a credit negative. The workbook of the same name lists "
        f"every hour, by hour ending on the clock of {revision.timezone}."
    )
    if not tables.after.has_cost:
        return text
    return (
        "In each hour the pool's system is dispatched again without your delivery, and the cost that "
        f"disappears is the delivery's. {text} Revision {revision.revision}, costed by "
        f"{METHOD_NAMES[revision.method]} under edition {revision.edition} of the rules, with the "
        f"{revision.solver} solver."
    )


def _address(to: Addressee) -> list[str]:
    return [to.name, *(to.address or "").splitlines()]


def _terms(to: Addressee) -> list[tuple[str, str]]:
    return [("Terms", to.terms)] if to.terms else []


def _day(time_utc: datetime, revision: Revision) -> str:
    local = time_utc.replace(tzinfo=UTC).astimezone(ZoneInfo(revision.timezone))
    return f"{local:%B} {local.day}, {local.year}"
