"""What the buyer pays for a delivery."""

from dataclasses import dataclass
from typing import Self

from ecr_assets.explain.rows import rows_of
from ecr_core.month import MonthInputs


@dataclass(frozen=True)
class Terms:
    """At `cost` with the adders, or at `price`. The market's delivery is not invoiced."""

    billed_at: str
    adder_percent: float
    adder_usd_per_mwh: float
    is_invoiced: bool

    @classmethod
    def of(cls, inputs: MonthInputs, delivery: str) -> Self | None:
        """None for pumping, which has no buyer."""
        for row in rows_of(inputs.transactions[inputs.transactions["transaction"] == delivery]):
            percent, per_mwh = row["adder_percent"] or 0.0, row["adder_usd_per_mwh"] or 0.0
            return cls(row["billed_at"], percent, per_mwh, is_invoiced=not row["balancing"])
        return None
