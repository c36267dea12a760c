"""The accounts of the general ledger that a billing's entries go to."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_core.spelling import did_you_mean
from ecr_core.tables.costs import ITEMS

COST_PURPOSES = {item.name.removesuffix("_usd"): item for item in ITEMS}

# The lists of units that have accounts of their own, and for each the purposes that replace steam's accounts.
# Combustion turbines and the like are "other power generation".
UNIT_LISTS = {
    "other_generation_units": {"501": "other_generation_fuel", "512": "other_generation_maintenance"},
    "nuclear_units": {"501": "nuclear_fuel", "512": "nuclear_maintenance"},
}

# By purpose: the default account, from FERC's Uniform System of Accounts, and what an entry says.
PURPOSES = {
    "receivable": ("142", "Receivable"),
    "revenue": ("447", "Sales for resale"),
    "cost_of_sales": ("557", "Cost of outside sales"),
    **{purpose: (item.account, item.title) for purpose, item in COST_PURPOSES.items()},
    "other_generation_fuel": ("547", "Fuel, other generation"),
    "other_generation_maintenance": ("553", "Maintenance, other generation"),
    "nuclear_fuel": ("518", "Nuclear fuel"),
    "nuclear_maintenance": ("530", "Maintenance, nuclear"),
}


@dataclass(frozen=True)
class ChartOfAccounts:
    """A company's own accounts by purpose, and the `units` in each of the `UNIT_LISTS` that has any."""

    own: dict[str, str] = field(default_factory=dict)
    units: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, settings: Mapping[str, str | int | list[str]]) -> Self:
        """From the table `[accounts]` of pool.toml."""
        own, units = {}, {}
        for name, value in settings.items():
            if name in UNIT_LISTS:
                if not isinstance(value, list):
                    raise UserError(f'pool.toml: {name} must be a list of units, such as ["Cedar"].')
                units[name] = value
            elif name not in PURPOSES:
                known = [*PURPOSES, *UNIT_LISTS]
                guess = did_you_mean(name, known)
                raise UserError(f"pool.toml: [accounts] has no {name!r}. {guess}Use: {', '.join(known)}.")
            elif isinstance(value, list) or not str(value).strip():
                raise UserError(f'pool.toml: the account {name} must be text in quotes, such as "501.1".')
            else:
                own[name] = str(value).strip()
        listed = [unit for names in units.values() for unit in set(names)]
        for unit in (unit for unit in listed if listed.count(unit) > 1):
            raise UserError(f"pool.toml: {unit!r} is in both {' and '.join(units)}. Keep it in one.")
        return cls(own, {name: listed for name, listed in units.items() if listed})

    @classmethod
    def last_used(cls, con: DuckDBPyConnection) -> Self:
        """Those of the last billing of any month."""
        query = (
            "SELECT accounts FROM billing_log WHERE accounts NOTNULL ORDER BY recorded_at_utc, month, billing"
        )
        stored = con.execute(query).fetchall()
        return cls.of(json.loads(stored[-1][0]) if stored else {})

    def to_json(self) -> str:
        return json.dumps({**self.own, **self.units})

    def by_purpose(self) -> dict[str, str]:
        return {purpose: account for purpose, (account, _) in PURPOSES.items()} | self.own
