"""What moved between two costings of a month, for `ecr diff` and `ecr what-if`."""

from dataclasses import dataclass, replace
from typing import Literal

from duckdb import DuckDBPyConnection

from ecr_assets.billing.amounts import Amounts
from ecr_assets.billing.comparison import (
    ChargeMovement,
    Movement,
    TableChange,
    buyer_movements,
    changed_inputs,
    charge_movements,
    movements,
)
from ecr_assets.replay import replay
from ecr_assets.warehouse.revisions import Revision
from ecr_core.checks import check_month
from ecr_core.costing import Costing
from ecr_core.editions import CORRECTIONS
from ecr_core.month import MonthInputs


@dataclass(frozen=True)
class RulesChange:
    """A change of method or of edition, and what it alone is worth to each delivery, on the later inputs.

    `deliveries` is None if the earlier rules cannot cost those inputs.
    """

    from_method: str
    to_method: str
    from_edition: int
    to_edition: int
    corrections: list[str]
    deliveries: list[Movement] | None


@dataclass(frozen=True)
class Differences:
    """`deliveries` and `members` go basis by basis, and the `best_` ones from best basis to best basis."""

    inputs: list[TableChange]
    deliveries: list[Movement]
    members: list[Movement]
    best_deliveries: list[Movement]
    best_members: list[Movement]
    buyers: list[Movement]
    rules: RulesChange | None
    market_charges: list[ChargeMovement]


def compare(old: Amounts, new: Amounts, inputs: list[TableChange], rules: RulesChange | None) -> Differences:
    return Differences(
        inputs=inputs,
        deliveries=movements(old.statements, new.statements, "transaction_id"),
        members=movements(old.statements, new.statements, "member"),
        best_deliveries=_best_movements(old, new, "transaction_id"),
        best_members=_best_movements(old, new, "member"),
        buyers=buyer_movements(old.dues, new.dues, _bases(old, new)),
        rules=rules,
        market_charges=charge_movements(old.market_charges, new.market_charges),
    )


def compare_revisions(
    con: DuckDBPyConnection, old: Revision, new: Revision, limit: int | None
) -> Differences:
    """`limit` is how many changed rows of each input table are wanted."""
    before, after, rules = Amounts.stored(con, old), Amounts.stored(con, new), None
    if (old.method, old.edition) != (new.method, new.edition):
        is_alone = (old.hashes, old.solver) == (new.hashes, new.solver)
        rules = rules_change(old, replay(con, new), after, before if is_alone else None)
    return compare(before, after, changed_inputs(con, old.hashes, new.hashes, limit), rules)


def rules_change(
    old: Revision | MonthInputs, new: Costing, after: Amounts, before: Amounts | None
) -> RulesChange:
    """`after` is what `new` gave. `before` is what its inputs give by the rules of `old`, if known."""
    inputs = new.inputs
    by_old_rules = replace(inputs, method=old.method, edition=old.edition)
    if before is None and not any(finding.severity == "error" for finding in check_month(by_old_rules)):
        before = Amounts.costed(Costing(by_old_rules, new.solver))
    first, last = sorted((old.edition, inputs.edition))
    return RulesChange(
        from_method=old.method,
        to_method=inputs.method,
        from_edition=old.edition,
        to_edition=inputs.edition,
        corrections=[text for edition, text in CORRECTIONS.items() if first < edition <= last],
        deliveries=None if before is None else _best_movements(before, after, "transaction_id"),
    )


def _best_movements(old: Amounts, new: Amounts, by: Literal["transaction_id", "member"]) -> list[Movement]:
    label = _bases(old, new)
    return movements(old.best_statements.assign(basis=label), new.best_statements.assign(basis=label), by)


def _bases(old: Amounts, new: Amounts) -> str:
    return old.basis if old.basis == new.basis else f"{old.basis} to {new.basis}"
