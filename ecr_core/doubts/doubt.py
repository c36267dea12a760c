"""What a rule reports, when it is worth reporting, and how it is worded."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ecr_core.arrays import Floats
from ecr_core.checks.finding import Finding
from ecr_core.doubts.charges import PricedMonth
from ecr_core.money.cents import HALF_A_CENT, dollars

# docs/doubts.md gives the reason for each threshold in this package.
LEAST_USD = 10.0
LEAST_SHARE = 0.01
ALWAYS_USD = 1000.0

_HOURS_NAMED = 3


@dataclass(frozen=True, eq=False)
class Doubt:
    """One cause in one delivery's month. `usd` is what is at stake in each hour, and may have either sign.

    `delivery` is a column of the month's arrays, or None if the cause reaches no delivery.
    """

    charges: PricedMonth
    code: str
    delivery: int | None
    usd: Floats
    message: str
    remedy: str
    source_id: str | None = None

    @property
    def transaction_id(self) -> str | None:
        return None if self.delivery is None else str(self.charges.costed.deliveries[self.delivery])

    @property
    def at_stake_usd(self) -> float:
        return round(abs(float(self.usd.sum())), 2)

    def hours(self) -> pd.DataFrame:
        """Its rows of DOUBTED_HOURS."""
        rows = np.flatnonzero(np.abs(self.usd) >= HALF_A_CENT)
        key = {"transaction_id": self.transaction_id, "code": self.code, "source_id": self.source_id}
        usd = self.usd[rows] * np.sign(self.usd.sum())
        hours = self.charges.costed.layout.hours[rows]
        return pd.DataFrame({"hour_start_utc": hours, **key, "at_stake_usd": usd})

    def finding(self) -> Finding:
        """Its row of EXCEPTIONS, whose hour is the one with the most at stake."""
        message, worst = self.message, None
        if self.delivery is not None:
            costed, count = self.charges.costed, int((np.abs(self.usd) >= HALF_A_CENT).sum())
            order = np.argsort(-np.abs(self.usd).round(2), kind="stable")
            worst, *others = costed.layout.hours[order[: min(count, _HOURS_NAMED)]]
            named = ", ".join(map(costed.hour_name, [worst, *others]))
            when = f"{count:,} hours (the largest: {named})" if others else f"the hour {named}"
            stake = f"{dollars(self.at_stake_usd)} at stake at {self.charges.basis} rates"
            message = f"{self.transaction_id} has {stake}, in {when}. {message}"
        return Finding(
            severity="warning",
            code=self.code,
            message=message,
            remedy=self.remedy,
            hour_start_utc=worst,
            source_id=self.source_id,
            transaction_id=self.transaction_id,
            at_stake_usd=self.at_stake_usd,
        )


def material(
    charges: PricedMonth, usd: Floats, *, share: float = LEAST_SHARE, always_usd: float = np.inf
) -> Iterator[int]:
    """The deliveries for which these dollars [hour, delivery] are `share` of the month, or `always_usd`."""
    enough = np.maximum(np.minimum(share * charges.month_usd, always_usd), LEAST_USD)
    yield from np.flatnonzero(np.abs(usd.sum(axis=0)) >= enough).tolist()
