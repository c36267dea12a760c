"""One delivery's month: what its cost is made of, and the hours most worth a look."""

from dataclasses import dataclass

import pandas as pd

from ecr_assets.display.rounding import round_to_total
from ecr_assets.explain.doubts import doubts_of
from ecr_assets.explain.rows import Row, most_of, rows_of
from ecr_assets.explain.subject import Subject
from ecr_assets.stored_month import StoredMonth
from ecr_core.money.cents import rounded
from ecr_core.money.dues import amounts_due
from ecr_core.tables.results import COMPONENTS, COST_ITEMS

_TIE_USD = 0.00501  # the month's cost is the ledger's, rounded once


@dataclass(frozen=True)
class MonthCharge:
    """The month on one basis. Each breakdown is in whole cents, and adds up to `statement_usd`."""

    basis: str
    components: dict[str, float]
    sources: dict[str, float]
    items: dict[str, float]
    members: dict[str, float]
    redispatch_usd: float
    ledger_usd: float
    statement_usd: float

    @property
    def is_tied(self) -> bool:
        return abs(self.ledger_usd - self.statement_usd) < _TIE_USD


@dataclass(frozen=True)
class MonthExplanation:
    """`costs` has each basis of the revision. The rest is on the last, which is the best."""

    subject: Subject
    hours: int
    scheduled_mwh: float
    supplied_mwh: float
    revenue_usd: float | None
    unpriced_cost_usd: float
    margin_usd: float | None
    hours_below_cost: int
    most_expensive_hours: list[Row]
    most_expensive_hours_per_mwh: list[Row]
    exceptions: list[Row]
    costs: list[MonthCharge]
    tons: dict[str, float]
    doubts: list[Row]
    due_usd: float | None
    revenue_by_day: list[Row]

    @property
    def is_tied(self) -> bool:
        return all(costs.is_tied for costs in self.costs)


def explain_month(stored: StoredMonth, subject: Subject) -> MonthExplanation:
    delivery = subject.transaction_id
    hours = stored.query("explain/month_hours", delivery=delivery)
    hours = stored.calendar[["hour", "hour_start_utc"]].merge(hours, on="hour_start_utc")
    costs = [_costs(stored, basis, delivery) for basis in stored.bases]
    margin = next(iter(rows_of(stored.query("explain/month_margin", delivery=delivery))), {})

    return MonthExplanation(
        subject=subject,
        hours=len(hours),
        scheduled_mwh=float(hours["scheduled_mwh"].sum()),
        supplied_mwh=float(hours["supplied_mwh"].sum()),
        revenue_usd=margin.get("revenue_usd"),
        unpriced_cost_usd=margin.get("unpriced_cost_usd", costs[-1].statement_usd),
        margin_usd=margin.get("margin_usd"),
        hours_below_cost=margin.get("hours_below_cost", 0),
        most_expensive_hours=most_of(hours, hours["cost_usd"]),
        most_expensive_hours_per_mwh=most_of(hours, hours["cost_usd_per_mwh"]),
        exceptions=rows_of(stored.query("explain/month_exceptions", delivery=delivery)),
        costs=costs,
        tons=dict(stored.query("explain/month_tons", delivery=delivery).itertuples(index=False)),
        doubts=doubts_of(stored, delivery),
        due_usd=_due_usd(stored, delivery, hours, costs[-1]),
        revenue_by_day=_revenue_by_day(hours),
    )


def _due_usd(stored: StoredMonth, delivery: str, hours: pd.DataFrame, best: MonthCharge) -> float | None:
    """By the rule that the invoices use. None for pumping, which has no buyer."""
    statement = pd.DataFrame({"transaction_id": [delivery], "total_usd": [best.statement_usd]})
    schedule = hours.assign(transaction_id=delivery)
    dues = amounts_due(stored.inputs.transactions, schedule, statement, {delivery: best.ledger_usd})
    return float(dues["due_usd"].sum()) if len(dues) else None


def _revenue_by_day(hours: pd.DataFrame) -> list[Row]:
    """The scheduled MWh at each price on each day."""
    sold = hours[hours["scheduled_mwh"] > 0].assign(date=lambda rows: rows["hour"].str[:10])
    return rows_of(sold.groupby(["date", "price_usd_per_mwh"], as_index=False)[["scheduled_mwh"]].sum())


def _costs(stored: StoredMonth, basis: str, delivery: str) -> MonthCharge:
    ledger = stored.query("explain/month_ledger", basis=basis, delivery=delivery)
    stated = stored.query("billing/statements")
    stated = stated[(stated["basis"] == basis) & (stated["transaction_id"] == delivery)]
    redispatch = stored.query("reports/redispatch", basis=basis)
    components = ledger.groupby("component")["total_usd"].sum().reindex(COMPONENTS).dropna()
    items = stated[[column.name for column in COST_ITEMS]]
    return MonthCharge(
        basis=basis,
        components=_in_cents(components, is_itemized=True),
        sources=_in_cents(ledger.groupby("source_id")["total_usd"].sum()),
        items=_in_cents(items.loc[:, items.any()].sum()),
        members=_in_cents(stated.set_index("member")["total_usd"]),
        redispatch_usd=rounded(redispatch.loc[redispatch["transaction_id"] == delivery, "total_usd"].sum()),
        ledger_usd=float(ledger["total_usd"].sum()),
        statement_usd=rounded(stated["total_usd"].sum()),
    )


def _in_cents(usd: "pd.Series[float]", *, is_itemized: bool = False) -> dict[str, float]:
    return dict(zip(usd.index, round_to_total(usd, is_itemized=is_itemized).tolist(), strict=True))
