"""Whose cost is explained, and where its month stands."""

from dataclasses import dataclass
from typing import Self

from ecr_assets.billing.labels import labels
from ecr_assets.billing.terms import Terms
from ecr_assets.errors import UserError
from ecr_assets.reports.names import find_name
from ecr_assets.stored_month import StoredMonth
from ecr_core.money.statements import PUMPING_COMPANY
from ecr_core.steps.orders import deliveries_of


@dataclass(frozen=True)
class Subject:
    """A delivery, a purchase or a unit's outages, as `kind` says. `notices` are the month's warnings.

    `state` is the buyer's, or for pumping the unit's. Only a sale has `terms`, and a unit has no `company`.
    """

    transaction_id: str
    company: str | None
    state: str | None
    month: str
    revision: int
    solver: str
    notices: list[str]
    kind: str
    method: str
    edition: int
    terms: Terms | None

    @classmethod
    def find(cls, stored: StoredMonth, written: str) -> Self:
        inputs, revision, deliveries = stored.inputs, stored.revision, deliveries_of(stored.inputs)
        transactions = inputs.transactions.set_index("transaction")
        kinds = dict.fromkeys(deliveries.index, "delivery")
        for kind, names in (("purchase", transactions.index), ("outage", inputs.outages["unit"])):
            kinds |= {name: kind for name in names if name not in kinds}
        if written not in kinds and written in set(inputs.units["unit"]):
            raise UserError(f"{written!r} is a unit with no outage in {revision.month}. Name a delivery.")
        name = find_name(written, list(kinds), "delivery, purchase or outage", revision.month)
        # An earlier revision's ledger is worked out again, so only its stored costs can vouch for it.
        is_tied = not stored.is_superseded or name not in stored.untied_deliveries
        is_delivery = kinds[name] == "delivery"
        return cls(
            transaction_id=name,
            company=transactions["company"].get(name, PUMPING_COMPANY if is_delivery else None),
            state=deliveries["state"].dropna().get(name),
            month=revision.month,
            revision=revision.revision,
            solver=revision.solver,
            notices=[
                f"{label.title}. {label.text}"
                for label in labels(stored, is_tied=is_tied)
                if label.level != "note"
            ],
            kind=kinds[name],
            method=inputs.method,
            edition=inputs.edition,
            terms=Terms.of_delivery(inputs, name) if is_delivery else None,
        )
