"""Costing a revision again from the inputs that the database keeps, and comparing the two."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd

from ecr_assets.billing.amounts import Amounts
from ecr_assets.billing.billings import list_billings
from ecr_assets.billing.comparison import statement_differences
from ecr_assets.inputs import content_hash
from ecr_assets.replay import replay
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.revisions import Revision, find_revision, latest_revision
from ecr_assets.warehouse.sqltext import read_sql
from ecr_assets.warehouse.tables import by_basis
from ecr_core.costing import RESULT_TABLES, Costing
from ecr_core.money.cents import round_cents
from ecr_core.money.dues import DUES
from ecr_core.money.statements import STATEMENTS
from ecr_core.tables import market, results, studies
from ecr_core.tables.declaration import Table, conform

# The published tables that tying the ledger to the statements does not vouch for.
_HOURLY_TABLES = (
    results.HOURLY_SEQUENCE,
    results.REGULATION_COSTS,
    results.REGULATION_LAMBDAS,
    market.MARKET_POSITIONS,
    market.MARKET_SETTLEMENTS,
    by_basis(results.HOURLY_RATES),
    studies.STUDY_TURNS,
    studies.STUDY_QUANTITIES,
)


@dataclass(frozen=True)
class Verification:
    """`differences` has the stored amount as `before` and the recomputed one as `after`.

    `faults` are findings of other kinds, in words. `is_billed` is whether it had billings to check.
    """

    revision: Revision
    stored: Amounts
    differences: pd.DataFrame
    faults: list[str]
    is_billed: bool = False

    @property
    def is_confirmed(self) -> bool:
        return self.differences.empty and not self.faults


def verify(database: Path, month: str, number: int | None = None) -> Verification:
    """Check a revision, by default the latest. It needs nothing but the database, and writes nothing."""
    with reading(database) as con:
        misbilled = [fault for (fault,) in con.execute(read_sql("billing/misbilled"), [month]).fetchall()]
        revision, is_billed = find_revision(con, month, number), bool(list_billings(con, month))
        again, stored = replay(con, revision), Amounts.stored(con, revision)
        has_ledger = revision.revision == latest_revision(con, month)
        untied = con.execute(read_sql("warehouse/untied_ledger"), [month]).fetchall() if has_ledger else []
        [(edition,)] = con.execute("SELECT edition FROM publications WHERE month = ?", [month]).fetchall()
        hourly = {
            table: con.execute(f"FROM {table.name} WHERE month = ?", [month]).df()
            for table in _HOURLY_TABLES
            if has_ledger
        }
    altered = [
        f"The stored input {name} no longer has the hash that it was stored with."
        for name, frame in again.inputs.tables().items()
        if content_hash(name, frame) != revision.hashes.get(name)
    ]
    if altered:  # no check has passed such inputs, so they are not costed
        return Verification(
            revision, stored, statement_differences(stored.statements, stored.statements), altered
        )
    recomputed = Amounts.costed(again)
    regulation_usd = Decimal(round_cents(math.fsum(again.regulation.costs["total_usd"]))).scaleb(-2)
    faults = [
        f"The {basis} ledger has {ledger_usd:,.2f} for {delivery} and {member}, and the statement {usd:,.2f}."
        for basis, delivery, member, usd, ledger_usd in untied
    ]
    if regulation_usd != revision.regulation_usd:
        faults.append(f"Regulation is stored as {revision.regulation_usd:,} and comes to {regulation_usd:,}.")
    faults += _misfiled(stored.statements, recomputed.statements) + misbilled
    if not _is_same(DUES, stored.dues, recomputed.dues):
        faults.append("What is stored as due, in due_history, is not what the stored inputs give.")
    if not _is_same(market.MARKET_ALLOCATIONS, stored.market_charges, recomputed.market_charges):
        faults.append("The split of the market's statement is not what the stored inputs give.")
    # The hours are those of the last run, which may have been by a newer edition that moved no figure.
    if edition != revision.edition and has_ledger:
        again = Costing(replace(again.inputs, edition=edition), again.solver)
    faults += [
        f"The table {table.name} is not what the stored inputs give. Run the month again to restore it."
        for table, frame in hourly.items()
        if not (frame.empty and table.since > edition)  # editions 1 and 2 came with those formats
        and not _is_same(table, conform(table, frame), conform(table, RESULT_TABLES[table.name](again)))
    ]
    return Verification(
        revision, stored, statement_differences(stored.statements, recomputed.statements), faults, is_billed
    )


def _is_same(table: Table, *frames: pd.DataFrame) -> bool:
    """Whether two copies of a table agree, their numbers to a tenth of a cent."""
    one, other = (frame[table.names].sort_values(list(table.key)) for frame in frames)
    return len(one) == len(other) and all(
        np.allclose(one[name], other[name], rtol=0, atol=0.001, equal_nan=True)
        if pd.api.types.is_float_dtype(other[name])
        else one[name].reset_index(drop=True).equals(other[name].reset_index(drop=True))
        for name in table.names
    )


def _misfiled(stored: pd.DataFrame, recomputed: pd.DataFrame) -> list[str]:
    """Stored rows whose amounts may be right, but which are repeated or name the wrong buyer."""
    key = list(STATEMENTS.key)
    both = stored.merge(recomputed, on=key, suffixes=("", "_recomputed"))
    wrong = both[both.duplicated(key) | (both["company"] != both["company_recomputed"])]
    return [
        f"The {basis} statement of {delivery} and {member} is stored twice, or for the wrong buyer."
        for basis, delivery, member in wrong[key].itertuples(index=False)
    ]
