"""A delivery's terms of billing, in words."""

from typing import Any

import pandas as pd


def with_terms(dues: pd.DataFrame) -> pd.DataFrame:
    """Rows of `due_history`, with the column `terms`."""
    return dues.assign(terms=pd.array([_terms(due) for due in dues.itertuples()], dtype="str"))


def _terms(due: Any) -> str:
    if pd.isna(due.billed_at):
        return "No longer billed"
    words = "Scheduled price" if due.billed_at == "price" else "Cost"
    if due.adder_percent > 0:
        words += f" + {due.adder_percent:.10g}%"
    if due.adder_usd_per_mwh > 0:
        rate = due.adder_usd_per_mwh
        words += f" + ${rate:,.2f}/MWh" if rate == round(rate, 2) else f" + ${rate:,.10g}/MWh"
    return words if due.is_invoiced else f"{words}; the market bills for itself"
