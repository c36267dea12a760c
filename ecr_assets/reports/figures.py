"""The month's figures, in whole cents, read once for the page, the workbook and the statements."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ecr_assets.reports.cents import apportion, rounded
from ecr_assets.reports.status_labels import Label, labels
from ecr_assets.reports.stored_month import StoredMonth
from ecr_assets.warehouse.revisions import Revision
from ecr_assets.warehouse.views import UNTAXED_ITEMS


@dataclass(frozen=True)
class Figures:
    """`statements` has every basis. The other frames are on the best one."""

    revision: Revision
    closed_revision: int | None
    is_superseded: bool
    labels: list[Label]
    calendar: pd.DataFrame
    statements: pd.DataFrame
    deliveries: pd.DataFrame
    hours: pd.DataFrame
    corrections: pd.DataFrame
    retained: pd.DataFrame
    regulation: pd.DataFrame
    redispatch: pd.DataFrame
    exceptions: pd.DataFrame
    input_files: pd.DataFrame

    @classmethod
    def read(cls, stored: StoredMonth) -> Self:
        return cls(
            revision=stored.revision,
            closed_revision=stored.closed_revision,
            is_superseded=stored.is_superseded,
            labels=labels(stored, is_tied=not stored.untied_deliveries),
            calendar=stored.calendar,
            statements=stored.query("statements"),
            deliveries=stored.query("deliveries"),
            hours=_hours_in_cents(stored.query("hours")),
            corrections=stored.query("corrections"),
            retained=_retained_in_cents(stored.query("retained")),
            regulation=_in_cents(
                stored.query("regulation"), ["fuel_151_usd", "fuel_152_usd", "maintenance_usd"]
            ),
            redispatch=_in_cents(stored.query("redispatch"), []),
            exceptions=stored.query("exceptions"),
            input_files=stored.query("input_files"),
        )

    @property
    def is_adjusted(self) -> bool:
        return self.revision.basis == "actual"

    @property
    def best_statements(self) -> pd.DataFrame:
        return self.statements[self.statements["basis"] == self.revision.basis]


def _hours_in_cents(hours: pd.DataFrame) -> pd.DataFrame:
    """Each delivery's hours add up to its month's cost, revenue and margin."""
    cost, revenue = (hours[name].to_numpy(dtype=float, copy=True) for name in ("cost_usd", "revenue_usd"))
    for rows in map(np.asarray, hours.groupby("transaction_id").indices.values()):
        priced, unpriced = rows[~np.isnan(revenue[rows])], rows[np.isnan(revenue[rows])]
        total = rounded(cost[rows].sum())
        cost[unpriced] = apportion(cost[unpriced])
        cost[priced] = apportion(cost[priced], total - cost[unpriced].sum())
        revenue[priced] = apportion(revenue[priced])
    return hours.assign(
        ledger_usd=hours["cost_usd"], cost_usd=cost, revenue_usd=revenue, margin_usd=(revenue - cost).round(2)
    )


def _in_cents(frame: pd.DataFrame, items: list[str]) -> pd.DataFrame:
    """`total_usd` adds up to its rounded sum, and each row's `items` to its total."""
    frame = frame.assign(total_usd=apportion(frame["total_usd"]))
    if items and len(frame):
        rows = zip(frame[items].to_numpy(dtype=float), frame["total_usd"], strict=True)
        frame[items] = np.array([apportion(parts, total) for parts, total in rows])
    return frame


def _retained_in_cents(retained: pd.DataFrame) -> pd.DataFrame:
    retained = _in_cents(retained, [column.name for column in UNTAXED_ITEMS])
    allocated = apportion(retained["allocated_usd"])
    return retained.assign(allocated_usd=allocated, output_usd=(retained["total_usd"] + allocated).round(2))
