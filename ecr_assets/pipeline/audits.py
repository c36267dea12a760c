"""Checks on a month's stored results, made apart from the engine that gave them.

Each is a query in `sql/`, with one row for each thing checked and a flag `is_right`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from typing import Any

import pandas as pd

from ecr_assets.pipeline.intermediates import Intermediates
from ecr_assets.warehouse.connections import connect
from ecr_assets.warehouse.sqltext import read_sql
from ecr_core.solvers.manual import LOAD_TOLERANCE_MW, TRIM_TOLERANCE_MW

_EXAMPLES = 10


@dataclass(frozen=True)
class Audit:
    name: str
    checked: int = 0
    failed: int = 0
    examples: list[dict[str, Any]] = field(default_factory=list)
    rule: str = ""
    is_warning: bool = False

    @property
    def passed(self) -> bool:
        return not self.failed

    def __str__(self) -> str:
        if not self.checked:
            return "There is nothing to check."
        if self.passed:
            return f"Holds for all {self.checked:,} rows."
        return f"Fails for {self.failed:,} of {self.checked:,} rows. The rule: {self.rule}"

    def __add__(self, other: "Audit") -> "Audit":
        checked, failed = self.checked + other.checked, self.failed + other.failed
        examples = (self.examples + other.examples)[:_EXAMPLES]
        return replace(other, checked=checked, failed=failed, examples=examples)


def energy_balances(work: Intermediates) -> Audit:
    """At every step, load or generation falls by the schedule, and the ledger has the fall in generation."""
    if work.solver == "manual":
        # With spinning, a total of generation is the work of three dispatches.
        return _audit(energy_balances, work.query, LOAD_TOLERANCE_MW, 3 * TRIM_TOLERANCE_MW)
    return _audit(energy_balances, work.query, 1e-3, 1e-3)


def shares_add_up(work: Intermediates) -> Audit:
    """The members' shares of each allocated source add up to 1."""
    return _audit(shares_add_up, work.query)


def nothing_uncovered(work: Intermediates) -> Audit:
    """Every scheduled MWh is covered by some source."""
    return _audit(nothing_uncovered, work.query)


def quantities_unchanged(work: Intermediates) -> Audit:
    """Each delivery has the same MWh and MMBtu at actual rates as at estimated ones."""
    return _audit(quantities_unchanged, work.query)


def nothing_in_doubt(work: Intermediates) -> Audit:
    """No delivery has a figure that looks wrong, such as a cost far above its sources' own."""
    return replace(_audit(nothing_in_doubt, work.query), is_warning=True)


def ties_to_ledger(**frames: pd.DataFrame) -> Audit:
    """Each source's movement in the workings gives the ledger's MWh, and each delivery costs the same."""
    with connect() as con:
        for name, frame in frames.items():
            text = {column: "category" for column in ("source_id", "transaction_id") if column in frame}
            con.register(name, frame.astype(text) if len(frame) else frame)
        return _audit(ties_to_ledger, lambda sql, parameters: con.execute(sql, parameters).df())


def plain_rows(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows to be shown. Numbers are rounded to what a person reads, times become text, and blanks None."""
    names = [str(name) for name in frame.columns]
    return [dict(zip(names, map(_plain, row), strict=True)) for row in frame.astype(object).to_numpy()]


def _audit(check: Callable[..., Audit], query: Callable[..., pd.DataFrame], *parameters: float) -> Audit:
    """Runs the SQL file that has the name of `check`."""
    rows = query(read_sql(f"pipeline/{check.__name__}"), parameters)
    wrong = rows[~rows["is_right"].fillna(False).astype(bool)].drop(columns="is_right")
    examples = plain_rows(wrong.head(_EXAMPLES))
    return Audit(check.__name__, len(rows), len(wrong), examples, check.__doc__ or "")


def _plain(value: Any) -> Any:
    if pd.isna(value):
        return None
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, float | Decimal):
        number = float(value)
        return round(number, 4 if abs(number) >= 1 else 6) + 0.0
    return value if isinstance(value, bool | int) else str(value)
