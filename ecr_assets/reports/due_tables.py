"""The month's report on what is due and what has been billed."""

from dataclasses import asdict

import pandas as pd

from ecr_assets.display.fields import BUYER, DELIVERY, MEMBER, usd
from ecr_assets.display.frames import tabulate
from ecr_assets.display.table import Field, Table
from ecr_assets.reports.figures import Figures

TO_BOOK = usd("to_book_usd", "Market, left to book")
DUE = usd("due_usd", "Due"), usd("billed_usd", "Billed"), usd("to_bill_usd", "Left to bill"), TO_BOOK
_BILLING = Field("billing", "Billing", "ordinal")


def amounts_due(figures: Figures) -> Table:
    dues = figures.dues
    fields = [
        DELIVERY,
        BUYER,
        Field("terms", "Billed at"),
        usd("cost_usd", "Cost"),
        usd("over_usd", "Over cost"),
    ]
    fields += [field for field in DUE if field.name in dues]
    note = "Each buyer pays by its delivery's terms. A refund is negative."
    if (dues["is_invoiced"].isin([False]) & (dues["billed_at"] == "cost")).any():
        note += " The market's sale is billed_at cost, so its amount here is not what the market pays."
    frame = dues.assign(over_usd=(dues["due_usd"] - dues["cost_usd"]).round(2))
    return tabulate("Amounts due", fields, frame, note).without_zeros(TO_BOOK.name)


def billings(figures: Figures) -> Table:
    fields = [
        _BILLING,
        Field("what", "Kind"),
        Field("revision", "Revision", "ordinal"),
        Field("basis", "Basis"),
        Field("date", "Date"),
        Field("time", "Time, UTC"),
        Field("user_name", "User"),
        Field("note", "Note", "prose"),
        usd("amount_usd", "Amount"),
    ]
    rows = [
        asdict(billing)
        | {
            "what": f"{billing.kind_in_words}, voided" if billing.voided_by else billing.kind_in_words,
            "date": str(billing.entry_date),
            "time": f"{billing.recorded_at_utc:%Y-%m-%d %H:%M}",
            "amount_usd": float(billing.amount_usd),
        }
        for billing in figures.billings
    ]
    return tabulate("Billings", fields, pd.DataFrame(rows, columns=[field.name for field in fields]))


def settlements(figures: Figures) -> Table:
    """What each member is owed by this revision, and how much of that the billings have settled."""
    settled = figures.settlements.groupby("member")["owed_usd"].sum().rename("settled_usd")
    frame = figures.member_dues.set_index("member").join(settled, how="outer").fillna(0).reset_index()
    frame["left_usd"] = (frame["owed_usd"] - frame["settled_usd"]).round(2)
    fields = [MEMBER, usd("cost_usd", "Cost of sales"), usd("margin_usd", "Margin"), usd("owed_usd", "Owed")]
    if not figures.is_superseded:
        fields += [usd("settled_usd", "By the billings"), usd("left_usd", "Not yet billed")]
    note = (
        "A member is owed its cost, and its load ratio's share of what is due less the cost of all the sales."
    )
    return tabulate("Settlements", fields, frame, note)


def invoices(figures: Figures) -> Table:
    fields = [Field("invoice", "Invoice"), _BILLING, BUYER, usd("amount_usd", "Amount")]
    rows = [(each.number, each.billing.billing, each.company, each.amount_usd) for each in figures.invoices]
    note = "" if figures.dues["is_invoiced"].all() else "The market bills for itself, and gets no invoice."
    return tabulate("Invoices", fields, pd.DataFrame(rows, columns=[field.name for field in fields]), note)
