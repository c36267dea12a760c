"""Checks on a month's stored results, made apart from the engine that gave them.

Each is a query beside this file, with one row for each thing checked and a flag `is_right`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.resources import files
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

RULES = {
    "energy_balances": "At every step, load or generation falls by the schedule, and the ledger's MWh "
    "equal the fall in generation.",
    "shares_add_up": "The members' shares of each allocated source add up to 1.",
    "nothing_uncovered": "Every scheduled MWh is covered by some source.",
    "quantities_unchanged": "Each delivery has the same MWh and MMBtu at actual rates as at estimated ones.",
    "ties_to_ledger": "Each source's movement in the workings gives the MWh in the month's ledger, and each "
    "delivery costs the same.",
}
_EXAMPLES = 10


@dataclass(frozen=True)
class Audit:
    name: str
    checked: int
    failed: int
    examples: list[dict[str, Any]]

    @property
    def passed(self) -> bool:
        return not self.failed

    def __str__(self) -> str:
        if not self.checked:
            return "There is nothing to check."
        if self.passed:
            return f"Holds for all {self.checked:,} rows."
        return f"Fails for {self.failed:,} of {self.checked:,} rows. The rule: {RULES[self.name]}"

    def __add__(self, other: "Audit") -> "Audit":
        examples = (self.examples + other.examples)[:_EXAMPLES]
        return Audit(self.name, self.checked + other.checked, self.failed + other.failed, examples)


def audit(name: str, query: "Callable[..., pd.DataFrame]", *parameters: float) -> Audit:
    """Makes one check. `query` takes SQL and its parameters, and gives a data frame."""
    from ecr_assets.pipeline.audits.rows import plain_rows

    rows = query(files(__package__).joinpath(f"{name}.sql").read_text(encoding="utf-8"), parameters)
    wrong = rows[~rows["is_right"].fillna(False).astype(bool)].drop(columns="is_right")
    return Audit(name, len(rows), len(wrong), plain_rows(wrong.head(_EXAMPLES)))
