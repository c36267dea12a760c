"""What the buyer pays for a delivery. The arithmetic is in `ecr_core.money.dues`."""

from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from ecr_core.money.cents import dollars
from ecr_core.money.dues import as_billed
from ecr_core.month import MonthInputs


@dataclass(frozen=True)
class Terms:
    """At `cost` with the adders, or at `price`. The market's delivery is not invoiced."""

    billed_at: str
    adder_percent: float
    adder_usd_per_mwh: float
    is_invoiced: bool

    @classmethod
    def of_delivery(cls, inputs: MonthInputs, delivery: str) -> Self | None:
        """None for pumping, which has no buyer."""
        terms = as_billed(inputs.transactions, is_settled_by_nodes=inputs.is_settled_by_nodes)
        rows = terms[terms["transaction"] == delivery].to_dict("records")
        return cls.of_row(rows[0], is_invoiced=not rows[0]["balancing"]) if rows else None

    @classmethod
    def of_row(cls, row: dict[Any, Any], *, is_invoiced: bool) -> Self:
        """From a row of `transactions` or of `due_history`, in which an adder may be blank."""
        percent, rate = (
            0.0 if pd.isna(row[name]) else row[name] for name in ("adder_percent", "adder_usd_per_mwh")
        )
        return cls(row["billed_at"], percent, rate, is_invoiced)

    def in_words(self) -> str:
        words = "Scheduled price" if self.billed_at == "price" else "Cost"
        if self.adder_percent:
            words += f" + {self.adder_percent:.10g}%"
        if rate := self.adder_usd_per_mwh:
            words += f" + {dollars(rate)}/MWh" if rate == round(rate, 2) else f" + ${rate:,.10g}/MWh"
        return words if self.is_invoiced else f"{words}; the market bills for itself"


def with_terms(dues: pd.DataFrame) -> pd.DataFrame:
    """Rows of `due_history`, with their `terms` in words. A sale that has been taken away has none."""
    terms = [
        "No longer billed"
        if pd.isna(row["billed_at"])
        else Terms.of_row(row, is_invoiced=row["is_invoiced"]).in_words()
        for row in dues.to_dict("records")
    ]
    return dues.assign(terms=pd.array(terms, dtype="str"))
