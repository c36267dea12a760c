"""From arrays of energy and heat to rows of quantities."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ecr_core.arrays import Flags, Floats, Ints
from ecr_core.market import schedules_of
from ecr_core.month import MonthInputs
from ecr_core.system.layout import PURCHASE, Layout
from ecr_core.tables.results import QUANTITY_COLUMNS


@dataclass(frozen=True)
class FixedCosts:
    """Costs that no fuel file changes, by hour and source: a purchase's per MWh, and a start-up's."""

    is_purchase: Flags
    per_mwh: dict[str, Floats]
    per_startup: dict[str, Floats]

    @classmethod
    def of(cls, inputs: MonthInputs, layout: Layout) -> Self:
        receipts = layout.grid(schedules_of(inputs), "transaction")
        non_fuel, is_economy = receipts.values("non_fuel_usd_per_mwh"), layout.monthly("economy") > 0
        startups = layout.grid(inputs.startups, "unit")
        return cls(
            layout.is_kind(PURCHASE),
            {
                "purchase_fuel_usd": receipts.values("fuel_usd_per_mwh"),
                "includable_usd": non_fuel * is_economy,
                "other_usd": non_fuel * ~is_economy + receipts.values("other_usd_per_mwh"),
            },
            {
                "startup_fuel_usd": startups.values("fuel_usd"),
                "startup_oil_usd": startups.values("oil_usd"),
                "other_usd": startups.values("other_usd"),
            },
        )

    def purchases(self, row: Ints, source: Ints, mwh: Floats, into: dict[str, Floats]) -> None:
        """Adds the cost of those entries that are purchases to the quantity columns `into`."""
        bought = np.flatnonzero(self.is_purchase[source])
        for name, rate in self.per_mwh.items():
            into[name][bought] += mwh[bought] * rate[row[bought], source[bought]]


def quantity_columns(count: int, **given: Floats) -> dict[str, Floats]:
    """Every quantity column, with zeros for those not given."""
    return {name: given[name] if name in given else np.zeros(count) for name in QUANTITY_COLUMNS}


def labels(codes: Ints, names: "pd.Index[str] | tuple[str, ...]") -> pd.Categorical:
    """A text column that holds each name once, since a month has millions of rows."""
    return pd.Categorical.from_codes(codes, pd.Index(names, dtype="str"), validate=False)
