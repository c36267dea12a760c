"""Whose cost is explained, and where its month stands."""

from dataclasses import dataclass
from typing import Self

from ecr_assets.errors import UserError
from ecr_assets.reports.names import find_name
from ecr_assets.reports.status_labels import labels
from ecr_assets.reports.stored_month import StoredMonth
from ecr_core.money.statements import PUMPING_COMPANY
from ecr_core.steps.orders import deliveries_of


@dataclass(frozen=True)
class Subject:
    """`state` is the buyer's, or for pumping the unit's. `notices` are the month's warnings, in words."""

    transaction_id: str
    company: str
    state: str | None
    month: str
    revision: int
    solver: str
    notices: list[str]

    @classmethod
    def find(cls, stored: StoredMonth, written: str) -> Self:
        revision, transactions = stored.revision, stored.inputs.transactions.set_index("transaction")
        deliveries = deliveries_of(stored.inputs)
        if written in transactions.index and written not in deliveries.index:
            raise UserError(f"{written!r} is a purchase. Only a delivery has a cost to explain.")
        name = find_name(written, deliveries.index.tolist(), "delivery", revision.month)
        # An earlier revision's ledger is worked out again, so only its statements can vouch for it.
        is_tied = not stored.is_superseded or name not in stored.untied_deliveries
        return cls(
            transaction_id=name,
            company=str(transactions["company"].get(name, PUMPING_COMPANY)),
            state=deliveries["state"].dropna().get(name),
            month=revision.month,
            revision=revision.revision,
            solver=revision.solver,
            notices=[
                f"{label.title}. {label.text}"
                for label in labels(stored, is_tied=is_tied)
                if label.level != "note"
            ],
        )
