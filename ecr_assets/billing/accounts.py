"""The accounts of the general ledger that a billing's entries go to."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_core.spelling import did_you_mean
from ecr_core.tables.costs import ITEMS

_OTHER_UNITS = "other_generation_units"

COST_PURPOSES = {item.name.removesuffix("_usd"): item for item in ITEMS}
# Combustion turbines and the like are "other power generation", with accounts of its own.
OTHER_GENERATION = {"501": "other_generation_fuel", "512": "other_generation_maintenance"}

# By purpose: the default account, from FERC's Uniform System of Accounts, and what an entry says.
PURPOSES = {
    "receivable": ("142", "Receivable"),
    "revenue": ("447", "Sales for resale"),
    "cost_of_sales": ("557", "Cost of outside sales"),
    **{purpose: (item.account, item.title) for purpose, item in COST_PURPOSES.items()},
    "other_generation_fuel": ("547", "Fuel, other generation"),
    "other_generation_maintenance": ("553", "Maintenance, other generation"),
}


@dataclass(frozen=True)
class ChartOfAccounts:
    """A company's own accounts by purpose, and the units whose costs it books as other generation."""

    own: dict[str, str] = field(default_factory=dict)
    other_units: tuple[str, ...] = ()

    @classmethod
    def of(cls, settings: Mapping[str, str | int | list[str]]) -> Self:
        """From the table `[accounts]` of pool.toml."""
        own, units = {}, settings.get(_OTHER_UNITS, [])
        if not isinstance(units, list):
            raise UserError(f'pool.toml: {_OTHER_UNITS} must be a list of units, such as ["Cedar"].')
        for purpose, account in settings.items():
            if purpose == _OTHER_UNITS:
                continue
            if purpose not in PURPOSES:
                known = [*PURPOSES, _OTHER_UNITS]
                guess = did_you_mean(purpose, known)
                raise UserError(f"pool.toml: [accounts] has no {purpose!r}. {guess}Use: {', '.join(known)}.")
            if isinstance(account, list) or not str(account).strip():
                raise UserError(f'pool.toml: the account {purpose} must be text in quotes, such as "501.1".')
            own[purpose] = str(account).strip()
        return cls(own, tuple(units))

    @classmethod
    def last_used(cls, con: DuckDBPyConnection) -> Self:
        """Those of the last billing of any month."""
        query = (
            "SELECT accounts FROM billing_log WHERE accounts NOTNULL ORDER BY recorded_at_utc, month, billing"
        )
        stored = con.execute(query).fetchall()
        return cls.of(json.loads(stored[-1][0]) if stored else {})

    def to_json(self) -> str:
        return json.dumps(self.own | {_OTHER_UNITS: self.other_units})

    def by_purpose(self) -> dict[str, str]:
        return {purpose: account for purpose, (account, _) in PURPOSES.items()} | self.own
