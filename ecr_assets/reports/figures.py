"""The month's figures, in whole cents, read once for the page, the workbook and members' statements."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ecr_assets.billing.billings import Billing, Invoice, list_billings, list_invoices
from ecr_assets.billing.labels import labels
from ecr_assets.billing.terms import with_terms
from ecr_assets.display.document import Label
from ecr_assets.display.rounding import round_to_total
from ecr_assets.display.table import Table
from ecr_assets.reports.market_tables import settlement_tables
from ecr_assets.stored_month import StoredMonth
from ecr_assets.warehouse.revisions import Revision
from ecr_core.money.cents import rounded
from ecr_core.tables.costs import ITEMS


@dataclass(frozen=True)
class Figures:
    """`costs` is the view `statements`, and has every basis. The other frames are on the best one.

    `dues` says what is billed and what is left only for the latest revision. `billed_fuel` has the
    fuel-clause paper of each billed revision.
    """

    revision: Revision
    billed_revision: int | None
    billings: list[Billing]
    invoices: list[Invoice]
    is_superseded: bool
    labels: list[Label]
    calendar: pd.DataFrame
    costs: pd.DataFrame
    deliveries: pd.DataFrame
    hours: pd.DataFrame
    corrections: pd.DataFrame
    retained: pd.DataFrame
    regulation: pd.DataFrame
    averaged_units: list[str]
    system_lambda: pd.DataFrame
    redispatch: pd.DataFrame
    exceptions: pd.DataFrame
    input_files: pd.DataFrame
    file_changes: pd.DataFrame
    dues: pd.DataFrame
    tons: pd.DataFrame
    market: pd.DataFrame
    by_nodes: dict[str, Table]
    fuel_clause: pd.DataFrame
    billed_fuel: dict[int, pd.DataFrame]
    member_dues: pd.DataFrame
    settlements: pd.DataFrame
    fuel_clause_totals: pd.DataFrame
    purchase_savings: pd.DataFrame
    outage_costs: pd.DataFrame

    @classmethod
    def read(cls, stored: StoredMonth) -> Self:
        billings = list_billings(stored.con, stored.revision.month)
        billed_fuel = stored.query("reports/billed_fuel")
        return cls(
            revision=stored.revision,
            billed_revision=stored.billed_revision,
            billings=billings,
            invoices=list_invoices(stored.con, stored.revision.month, billings),
            is_superseded=stored.is_superseded,
            labels=labels(stored, is_tied=not stored.untied_deliveries),
            calendar=stored.calendar,
            costs=stored.query("billing/statements"),
            deliveries=stored.query("reports/deliveries"),
            hours=_hours_in_cents(stored.query("billing/hours")),
            corrections=stored.query("reports/corrections"),
            retained=_retained_in_cents(stored.query("reports/retained")),
            regulation=_in_cents(stored.query("reports/regulation")),
            averaged_units=stored.query("reports/averaged_units")["unit"].tolist(),
            system_lambda=stored.query("reports/system_lambda"),
            redispatch=_each_rounded(stored.query("reports/redispatch")),
            exceptions=stored.query("reports/exceptions"),
            file_changes=stored.query("warehouse/file_changes"),
            input_files=stored.query("reports/input_files"),
            dues=with_terms(stored.query("billing/dues" if stored.is_superseded else "reports/amounts_due")),
            tons=stored.query("billing/tons"),
            market=stored.query("reports/market"),
            by_nodes=settlement_tables(stored),
            fuel_clause=stored.query("billing/fuel_clause"),
            billed_fuel={int(rows["revision"].iloc[0]): rows for _, rows in billed_fuel.groupby("revision")},
            member_dues=stored.query("reports/member_dues", revision=stored.revision.revision),
            settlements=stored.query("reports/settlements"),
            fuel_clause_totals=stored.query("reports/fuel_clause_totals"),
            purchase_savings=stored.query("reports/purchase_savings"),
            outage_costs=stored.query("reports/outage_costs"),
        )

    @property
    def is_adjusted(self) -> bool:
        return self.revision.basis == "actual"

    @property
    def has_prices(self) -> bool:
        return bool(self.deliveries["revenue_usd"].notna().any())

    @property
    def doubts(self) -> pd.DataFrame:
        """The warnings about the results, which say how many dollars are at stake."""
        return self.exceptions[self.exceptions["severity"] == "warning"].dropna(subset="at_stake_usd")

    @property
    def best_costs(self) -> pd.DataFrame:
        return self.costs[self.costs["basis"] == self.revision.basis]

    def with_written_hours(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With `hour`, such as `2025-11-02 2*`. A page shows it in place of a sheet's three columns."""
        return rows.merge(self.calendar[["hour_start_utc", "hour"]], how="left")


def _hours_in_cents(hours: pd.DataFrame) -> pd.DataFrame:
    """Each delivery's hours add up to its month's cost, revenue and margin."""
    cost, revenue = (hours[name].to_numpy(dtype=float, copy=True) for name in ("cost_usd", "revenue_usd"))
    for rows in map(np.asarray, hours.groupby("transaction_id").indices.values()):
        priced, unpriced = rows[~np.isnan(revenue[rows])], rows[np.isnan(revenue[rows])]
        total = rounded(cost[rows].sum())
        cost[unpriced] = round_to_total(cost[unpriced])
        cost[priced] = round_to_total(cost[priced], total - cost[unpriced].sum())
        revenue[priced] = round_to_total(revenue[priced])
    return hours.assign(
        ledger_usd=hours["cost_usd"],
        cost_usd=cost,
        revenue_usd=revenue,
        priced_cost_usd=np.where(np.isnan(revenue), np.nan, cost),
        margin_usd=(revenue - cost).round(2),
    )


def _in_cents(frame: pd.DataFrame) -> pd.DataFrame:
    """`total_usd` adds up to its rounded sum, and each row's cost items to its total."""
    frame = frame.assign(total_usd=round_to_total(frame["total_usd"]))
    items = [item.name for item in ITEMS if item.name in frame]
    if items and len(frame):
        rows = zip(frame[items].to_numpy(dtype=float), frame["total_usd"], strict=True)
        frame[items] = np.array([round_to_total(parts, total) for parts, total in rows])
    return frame


def _each_rounded(frame: pd.DataFrame) -> pd.DataFrame:
    """For amounts that are also printed one at a time, on an invoice or by `ecr explain`."""
    return frame.assign(total_usd=frame["total_usd"].map(rounded).astype(float))


def _retained_in_cents(retained: pd.DataFrame) -> pd.DataFrame:
    retained = _in_cents(retained)
    allocated = round_to_total(retained["allocated_usd"])
    return retained.assign(allocated_usd=allocated, output_usd=(retained["total_usd"] + allocated).round(2))
