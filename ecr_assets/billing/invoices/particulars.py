"""All of an invoice that is no amount: who sends it, to whom, under which contracts, and how to pay it."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import date, timedelta
from typing import Self

import pandas as pd

from ecr_assets.display.document import Cover
from ecr_assets.display.words import long_date
from ecr_assets.errors import UserError
from ecr_core.spelling import did_you_mean

_FACTS = ("Due date", "Terms", "Reference", "Pay to", "Questions")


@dataclass(frozen=True)
class Seller:
    """The table `[seller]` of pool.toml."""

    name: str = ""
    address: str = ""
    contact: str = ""
    remit_to: str = ""

    @classmethod
    def of(cls, settings: Mapping[str, str]) -> Self:
        known = [each.name for each in fields(cls)]
        for name in settings.keys() - known:
            guess = did_you_mean(name, known)
            raise UserError(f"pool.toml: [seller] has no {name!r}. {guess}Use: {', '.join(known)}.")
        return cls(**settings)

    @property
    def lacking(self) -> list[str]:
        return [name for name, text in asdict(self).items() if not text]


@dataclass(frozen=True)
class Particulars:
    """The first four are the buyer's, from `buyers`. `contracts` has the `reference` of each delivery."""

    name: str
    address: str | None = None
    terms: str | None = None
    days_to_pay: int | None = None
    contracts: dict[str, str] = field(default_factory=dict)
    seller: Seller = field(default_factory=Seller)

    def addressed_by(self, buyers: pd.DataFrame, company: str) -> Self:
        """With the company's row of `buyers`, if it has one."""
        for row in buyers[buyers["company"] == company].to_dict("records"):
            given = {str(name): value for name, value in row.items() if pd.notna(value)}
            return replace(
                self,
                name=given.get("name", company),
                address=given.get("address"),
                terms=given.get("terms"),
                days_to_pay=int(given["days_to_pay"]) if "days_to_pay" in given else None,
            )
        return self

    def referenced_by(self, transactions: pd.DataFrame, company: str, deliveries: Collection[str]) -> Self:
        """With the references that `transactions` has for these deliveries to the company."""
        own = transactions[
            (transactions["company"] == company) & transactions["transaction"].isin(deliveries)
        ]
        contracts = self.contracts | dict(zip(own["transaction"], own["reference"], strict=True))
        return replace(self, contracts={name: text for name, text in contracts.items() if pd.notna(text)})

    def by_column(self) -> dict[str, object]:
        """By the names that the pool's files give them."""
        buyer = {name: getattr(self, name) for name in ("name", "address", "terms", "days_to_pay")}
        seller = {f"seller's {name}": text for name, text in asdict(self.seller).items()}
        return buyer | {"reference": ", ".join(self.contracts.values())} | seller

    def on(self, cover: Cover, payable_from: date | None) -> Cover:
        """The cover with these in place of any that it has. Only a charge is `payable_from` a date."""
        seller, due = self.seller, None
        if payable_from and self.days_to_pay is not None:
            due = long_date(payable_from + timedelta(days=self.days_to_pay))
        references = [f"{text} (delivery {name})" for name, text in sorted(self.contracts.items())]
        texts = (
            due,
            self.terms,
            "\n".join(references),
            seller.remit_to if payable_from else None,
            seller.contact,
        )
        facts = [(title, text) for title, text in zip(_FACTS, texts, strict=True) if text]
        sender = [seller.name or cover.pool_name, *seller.address.splitlines()]
        return replace(
            cover,
            sender=sender if seller.name or seller.address else [],
            addressee=[self.name, *(self.address or "").splitlines()],
            facts=[*((title, text) for title, text in cover.facts if title not in _FACTS), *facts],
        )
