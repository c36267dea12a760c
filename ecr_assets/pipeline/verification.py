"""Costing a revision again from the inputs that the database keeps, and comparing the two."""

import math
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd

from ecr_assets.inputs import content_hash
from ecr_assets.warehouse.comparison import statement_differences
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.revisions import (
    Revision,
    find_revision,
    latest_revision,
    load_revision_inputs,
    load_statements,
)
from ecr_assets.warehouse.sqltext import read_sql
from ecr_core.costing import run_stages
from ecr_core.money.statements import STATEMENTS, make_statements, round_cents
from ecr_core.tables.declaration import Table
from ecr_core.tables.results import HOURLY_SEQUENCE, REGULATION_COSTS


@dataclass(frozen=True)
class Verification:
    """`differences` has the stored amount as `before` and the recomputed one as `after`.

    `faults` are findings of other kinds, in words.
    """

    revision: Revision
    stored: pd.DataFrame
    differences: pd.DataFrame
    faults: list[str]

    @property
    def is_confirmed(self) -> bool:
        return self.differences.empty and not self.faults


def verify(database: Path, month: str, number: int | None = None) -> Verification:
    """Check a revision, by default the latest. It needs nothing but the database, and writes nothing."""
    with reading(database) as con:
        revision = find_revision(con, month, number)
        inputs, stored = load_revision_inputs(con, revision), load_statements(con, revision)
        has_ledger = revision.revision == latest_revision(con, month)
        untied = con.execute(read_sql("untied_ledger"), [month]).fetchall() if has_ledger else []
        hourly = {
            table: con.execute(f"FROM {table.name} WHERE month = ?", [month]).df()
            for table in (HOURLY_SEQUENCE, REGULATION_COSTS)
            if has_ledger
        }
    altered = [
        f"The stored input {name} no longer has the hash that it was stored with."
        for name, frame in inputs.tables().items()
        if content_hash(name, frame) != revision.hashes.get(name)
    ]
    if altered:  # no check has passed such inputs, so they are not costed
        return Verification(revision, stored, statement_differences(stored, stored), altered)
    stages = run_stages(inputs, revision.known_solver())
    recomputed = make_statements(inputs, stages.monthly_quantities, stages.rates)
    hourly_again = {HOURLY_SEQUENCE: stages.sequence, REGULATION_COSTS: stages.regulation.costs}
    regulation_usd = Decimal(round_cents(math.fsum(stages.regulation.costs["total_usd"]))).scaleb(-2)
    faults = [
        f"The {basis} ledger has {ledger_usd:,.2f} for {delivery} and {member}, and the statement {usd:,.2f}."
        for basis, delivery, member, usd, ledger_usd in untied
    ]
    if regulation_usd != revision.regulation_usd:
        faults.append(f"Regulation is stored as {revision.regulation_usd:,} and comes to {regulation_usd:,}.")
    faults += _misfiled(stored, recomputed)
    faults += [
        f"The table {table.name} is not what the stored inputs give. Run the month again to restore it."
        for table, frame in hourly.items()
        if not _is_same(table, frame, hourly_again[table])
    ]
    return Verification(revision, stored, statement_differences(stored, recomputed), faults)


def _is_same(table: Table, *frames: pd.DataFrame) -> bool:
    """Whether two copies of a table agree, their numbers to a tenth of a cent."""
    one, other = (frame[table.names].sort_values(list(table.key)) for frame in frames)
    return len(one) == len(other) and all(
        np.allclose(one[name], other[name], rtol=0, atol=0.001, equal_nan=True)
        if pd.api.types.is_float_dtype(other[name])
        else one[name].tolist() == other[name].tolist()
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
