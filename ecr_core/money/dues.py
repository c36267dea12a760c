"""What each buyer owes for each delivery, by the delivery's terms."""

import math
from collections.abc import Mapping
from typing import TypeVar

import pandas as pd

from ecr_core.money.cents import round_cents
from ecr_core.tables.declaration import Column, Table, conform, optional

DUES = Table(
    "dues",
    "What is due for each sale that has a schedule or a cost. Pumping has no buyer, and is left out.",
    ("transaction_id",),
    (
        Column("transaction_id", "text", "The delivery."),
        Column("company", "text", "The buyer."),
        Column("billed_at", "text", "What the buyer pays.", choices=("cost", "price")),
        Column("is_invoiced", "flag", "False for the balancing delivery, since the market bills for itself."),
        Column("scheduled_mwh", "number", "The delivery's schedule."),
        Column("cost_usd", "cents", "The delivery's total in the statements."),
        optional("adder_percent", "number", "At cost, the percentage that is added."),
        optional("adder_usd_per_mwh", "number", "At cost, what is added for each scheduled MWh."),
        Column("due_usd", "cents", "What the buyer owes for the month, rounded once."),
    ),
)

_Amount = TypeVar("_Amount", float, "pd.Series[float]")


def adders_usd(
    cost_usd: _Amount,
    mwh: _Amount,
    adder_percent: _Amount | float = 0.0,
    adder_usd_per_mwh: _Amount | float = 0.0,
) -> tuple[_Amount, _Amount]:
    """What the terms add to a month or to each hour: a part of the cost, and so much a scheduled MWh."""
    return cost_usd * adder_percent / 100, mwh * adder_usd_per_mwh


def as_billed(transactions: pd.DataFrame, *, is_settled_by_nodes: bool) -> pd.DataFrame:
    """`transactions`, in which a sale to the market that is settled by nodes is always at price."""
    is_market = transactions["balancing"] & (transactions["direction"] == "delivery") & is_settled_by_nodes
    return transactions.assign(billed_at=transactions["billed_at"].mask(is_market, "price"))


def amounts_due(
    transactions: pd.DataFrame,
    sequence: pd.DataFrame,
    statements: pd.DataFrame,
    ledger_usd: Mapping[str, float],
) -> pd.DataFrame:
    """DUES, from one basis's statements and each hour's schedule and price.

        at price:  due = Σ MWh × price
        at cost:   due = cost + its two adders

    An amount is rounded once, so a delivery with an adder starts from its unrounded cost in `ledger_usd`.
    """
    costs = statements.groupby("transaction_id")["total_usd"].sum()
    schedules = dict(iter(sequence[sequence["scheduled_mwh"] > 0].groupby("transaction_id", observed=True)))
    sold = transactions[transactions["transaction"].isin([*costs.index, *schedules])]
    rows = []
    for terms in sold.sort_values("transaction").to_dict("records"):
        name = terms["transaction"]
        hours = schedules.get(name, sequence.iloc[:0])
        mwh, cost_usd = math.fsum(hours["scheduled_mwh"]), float(costs.get(name, 0.0))
        adders = {key: terms[key] for key in ("adder_percent", "adder_usd_per_mwh") if terms[key] > 0}
        if terms["billed_at"] == "price":
            due_usd, adders = math.fsum(hours["scheduled_mwh"] * hours["price_usd_per_mwh"]), {}
        elif adders:
            exact_usd = ledger_usd.get(name, 0.0)
            due_usd = exact_usd + sum(adders_usd(exact_usd, mwh, **adders))
        else:
            due_usd = cost_usd
        if math.isnan(due_usd):
            raise ValueError(f"{name} is billed at price, and has an hour with energy and no price")
        rows.append(
            {
                "transaction_id": name,
                "company": terms["company"],
                "billed_at": terms["billed_at"],
                "is_invoiced": not terms["balancing"],
                "scheduled_mwh": round(mwh, 6),
                "cost_usd": round_cents(cost_usd) / 100,
                "due_usd": round_cents(due_usd) / 100,
                **adders,
            }
        )
    return conform(DUES, pd.DataFrame(rows))
