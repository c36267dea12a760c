"""The month's report on what is due and what has been billed."""

from dataclasses import asdict

import pandas as pd

from ecr_assets.reports.exhibit import BUYER, DELIVERY, Exhibit, Field, usd
from ecr_assets.reports.figures import Figures

DUE = usd("due_usd", "Due"), usd("billed_usd", "Billed"), usd("left_usd", "Left to bill")
_BILLING = Field("billing", "Billing", "ordinal")


def amounts_due(figures: Figures) -> Exhibit:
    dues = figures.dues
    fields = [
        DELIVERY,
        BUYER,
        Field("terms", "Billed at"),
        usd("cost_usd", "Cost"),
        usd("over_usd", "Over cost"),
    ]
    note = "Each buyer pays by its delivery's terms. A refund is negative."
    if (dues["is_invoiced"].isin([False]) & (dues["billed_at"] == "cost")).any():
        note += " The market's sale is billed_at cost, so its amount here is not what the market pays."
    frame = dues.assign(over_usd=(dues["due_usd"] - dues["cost_usd"]).round(2))
    return Exhibit("Amounts due", [*fields, *(field for field in DUE if field.name in dues)], frame, note)


def billings(figures: Figures) -> Exhibit:
    fields = [
        _BILLING,
        Field("what", "Kind"),
        Field("revision", "Revision", "ordinal"),
        Field("basis", "Basis"),
        Field("time", "Time, UTC"),
        Field("user_name", "User"),
        Field("note", "Note", "prose"),
        usd("amount_usd", "Amount"),
    ]
    rows = []
    for billing in figures.billings:
        what = f"void of {billing.previous_billing}" if billing.kind == "void" else billing.kind
        rows.append(
            asdict(billing)
            | {
                "what": f"{what}, voided" if billing.voided_by else what,
                "time": f"{billing.recorded_at_utc:%Y-%m-%d %H:%M}",
                "amount_usd": float(billing.amount_usd),
            }
        )
    return Exhibit("Billings", fields, pd.DataFrame(rows, columns=[field.name for field in fields]))


def invoices(figures: Figures) -> Exhibit:
    fields = [Field("invoice", "Invoice"), _BILLING, BUYER, usd("amount_usd", "Amount")]
    rows = [
        (each.number, each.billing.billing, each.to.company, each.amount_usd) for each in figures.invoices
    ]
    note = "" if figures.dues["is_invoiced"].all() else "The market bills for itself, and gets no invoice."
    return Exhibit("Invoices", fields, pd.DataFrame(rows, columns=[field.name for field in fields]), note)
