"""The statement for one buyer.

It is made from `Account` alone, which holds nothing of any other buyer: no names, no totals of the pool, no
place in the order, and no exceptions, whose messages can name the other deliveries of a group.
"""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from ecr_assets.reports import month_exhibits as exhibits
from ecr_assets.reports.cents import rounded
from ecr_assets.reports.document import Cover, Tie, Workbook
from ecr_assets.reports.exhibit import (
    COST,
    DATE,
    DELIVERY,
    ITEM_TITLES,
    MEMBER,
    SCHEDULED,
    SUPPLIED,
    UNIT_COST,
    Exhibit,
    summed,
)
from ecr_assets.reports.figures import Figures
from ecr_assets.reports.headlines import Headline, counted, true_up
from ecr_assets.reports.page import render
from ecr_assets.reports.status_labels import Label
from ecr_assets.warehouse.revisions import Revision
from ecr_core.money.statements import PUMPING_COMPANY


@dataclass(frozen=True)
class Account:
    """One buyer's rows of the month's figures."""

    buyer: str
    revision: Revision
    closed_revision: int | None
    labels: list[Label]
    statements: pd.DataFrame
    deliveries: pd.DataFrame
    hours: pd.DataFrame
    corrections: pd.DataFrame

    @classmethod
    def of(cls, figures: Figures, buyer: str) -> Self:
        frames = figures.statements, figures.deliveries, figures.hours, figures.corrections
        own = (frame[frame["company"] == buyer] for frame in frames)
        return cls(buyer, figures.revision, figures.closed_revision, figures.labels, *own)

    @property
    def is_adjusted(self) -> bool:
        return self.revision.basis == "actual"

    @property
    def is_corrected(self) -> bool:
        return self.closed_revision is not None and self.closed_revision < self.revision.revision

    def on_basis(self, basis: str) -> pd.DataFrame:
        return self.statements[self.statements["basis"] == basis]


def buyers_of(figures: Figures) -> list[str]:
    """Those with a delivery, and those whose billed deliveries have since been taken away."""
    return sorted({*figures.deliveries["company"], *figures.corrections["company"]} - {PUMPING_COMPANY})


def statement_page(account: Account) -> str:
    members = summed(account.on_basis(account.revision.basis), "member").sort_values("member")
    days = summed(account.hours, "operating_date").rename(columns={"cost_usd": "total_usd"})
    return render(
        "statement.html",
        cover=_cover(account),
        is_adjusted=account.is_adjusted,
        is_corrected=account.is_corrected,
        corrections=_corrections(account).without(*ITEM_TITLES),
        deliveries=_deliveries(account),
        cost_items=exhibits.cost_items(account.statements, is_adjusted=account.is_adjusted),
        estimated_and_actual=exhibits.estimated_and_actual(account.statements),
        members=Exhibit("Members", [MEMBER, SUPPLIED, COST, UNIT_COST], members),
        days=Exhibit("Days", [DATE, SCHEDULED, SUPPLIED, COST, UNIT_COST], days),
    )


def statement_workbook(account: Account) -> Workbook:
    best = account.revision.basis
    statement = exhibits.statements(account.on_basis(best), "Statement", f"At {best} rates.").without(
        "company"
    )
    deliveries = _deliveries(account)
    items = exhibits.cost_items(account.statements, is_adjusted=account.is_adjusted)
    hours = exhibits.hours(account.hours.sort_values(["hour_start_utc", "transaction_id"]))
    hours = hours.without("company", "price_usd_per_mwh", "revenue_usd", "margin_usd")
    sheets = [deliveries, items, statement]
    if account.is_adjusted:
        sheets.append(exhibits.true_ups(account.statements).without("company"))
    if len(account.corrections):
        sheets.append(_corrections(account))
    ties = [Tie(statement, "total_usd"), Tie(deliveries, "total_usd")]
    return Workbook(
        _cover(account), [*sheets, hours], [*ties, Tie(items, f"{best}_usd"), Tie(hours, "cost_usd")]
    )


def _cover(account: Account) -> Cover:
    deliveries = account.deliveries
    cost_usd = rounded(deliveries["total_usd"].sum())
    estimated_usd = account.on_basis("estimated")["total_usd"].sum()
    count = counted(len(deliveries), "delivery", "deliveries")
    headlines = [
        Headline("Energy scheduled", deliveries["scheduled_mwh"].sum(), "mwh", count),
        Headline("Out-of-pocket cost", cost_usd, "usd", f"at {account.revision.basis} rates"),
        true_up(cost_usd - estimated_usd if account.is_adjusted else None),
    ]
    if account.is_corrected:
        change = rounded(account.corrections["total_usd"].sum())
        headlines.append(Headline("Change since billing", change, "usd", "a refund if negative"))
    return Cover(f"Statement for {account.buyer}", account.revision, account.labels, headlines)


def _deliveries(account: Account) -> Exhibit:
    fields = [DELIVERY, SCHEDULED, SUPPLIED, COST, UNIT_COST]
    return Exhibit("Deliveries", fields, account.deliveries, exhibits.SUPPLIED_NOTE)


def _corrections(account: Account) -> Exhibit:
    return exhibits.corrections(account.corrections, account.closed_revision).without("company")
