"""One delivery's month: what its statement is made of, and the hours most worth a look."""

from dataclasses import dataclass

import pandas as pd

from ecr_assets.reports.books import Books
from ecr_assets.reports.cents import apportion, rounded
from ecr_assets.reports.explain.subject import Subject
from ecr_assets.reports.explain.worked import Row, rows_of
from ecr_core.tables.results import COMPONENTS, COST_ITEMS

_DEAREST = 5
_TIE_USD = 0.00501  # the statement is the ledger, rounded once


@dataclass(frozen=True)
class MonthCosts:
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
    dearest_hours: list[Row]
    dearest_hours_per_mwh: list[Row]
    exceptions: list[Row]
    costs: list[MonthCosts]

    @property
    def is_tied(self) -> bool:
        return all(costs.is_tied for costs in self.costs)


def explain_month(books: Books, delivery: str) -> MonthExplanation:
    subject = Subject.find(books, delivery)
    delivery = subject.transaction_id
    hours = books.query("explain/month_hours", delivery=delivery)
    hours = books.calendar[["hour", "hour_start_utc"]].merge(hours, on="hour_start_utc")
    costs = [_costs(books, basis, delivery) for basis in books.bases]
    margin = next(iter(rows_of(books.query("explain/month_margin", delivery=delivery))), {})

    def dearest(by: str) -> list[Row]:
        ranked = hours.dropna(subset=by).sort_values(by, ascending=False, kind="stable", key=_to_the_cent)
        return rows_of(ranked.head(_DEAREST))

    return MonthExplanation(
        subject=subject,
        hours=len(hours),
        scheduled_mwh=float(hours["scheduled_mwh"].sum()),
        supplied_mwh=float(hours["supplied_mwh"].sum()),
        revenue_usd=margin.get("revenue_usd"),
        unpriced_cost_usd=margin.get("unpriced_cost_usd", costs[-1].statement_usd),
        margin_usd=margin.get("margin_usd"),
        hours_below_cost=margin.get("hours_below_cost", 0),
        dearest_hours=dearest("cost_usd"),
        dearest_hours_per_mwh=dearest("cost_usd_per_mwh"),
        exceptions=rows_of(books.query("explain/month_exceptions", delivery=delivery)),
        costs=costs,
    )


def _costs(books: Books, basis: str, delivery: str) -> MonthCosts:
    ledger = books.query("explain/month_ledger", basis=basis, delivery=delivery)
    stated = books.query("statements")
    stated = stated[(stated["basis"] == basis) & (stated["transaction_id"] == delivery)]
    redispatch = books.query("redispatch", basis=basis)
    components = ledger.groupby("component")["total_usd"].sum().reindex(COMPONENTS).dropna()
    items = stated[[column.name for column in COST_ITEMS]]
    return MonthCosts(
        basis=basis,
        components=_in_cents(components),
        sources=_in_cents(ledger.groupby("source_id")["total_usd"].sum()),
        items=_in_cents(items.loc[:, items.any()].sum()),
        members=_in_cents(stated.set_index("member")["total_usd"]),
        redispatch_usd=rounded(redispatch.loc[redispatch["transaction_id"] == delivery, "total_usd"].sum()),
        ledger_usd=float(ledger["total_usd"].sum()),
        statement_usd=rounded(stated["total_usd"].sum()),
    )


def _in_cents(usd: "pd.Series[float]") -> dict[str, float]:
    return dict(zip(usd.index, apportion(usd).tolist(), strict=True))


def _to_the_cent(usd: "pd.Series[float]") -> "pd.Series[float]":
    """So that equal hours come in the order of time, and not of floating-point noise."""
    return usd.round(2)
