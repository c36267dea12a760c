"""Bringing back the hours of an earlier revision, in memory, under the same tables and views."""

from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.clock import month_hours
from ecr_assets.warehouse import tables
from ecr_assets.warehouse.revisions import Revision
from ecr_assets.warehouse.schema import bring_up_to_date
from ecr_assets.warehouse.sqltext import identifier
from ecr_core.adjustment import adjust
from ecr_core.month import MonthInputs
from ecr_core.output import output_quantities
from ecr_core.pricing import estimated_rates
from ecr_core.reconstruction import reconstruct
from ecr_core.regulation import regulate
from ecr_core.sequencing import sequence_hours
from ecr_core.shares import source_shares
from ecr_core.solvers import SolverName
from ecr_core.statements import sum_over_hours

_KEPT = (tables.REVISIONS, tables.REVISION_INPUTS, tables.STATEMENT_HISTORY, tables.CLOSINGS)


def replay(con: DuckDBPyConnection, revision: Revision, inputs: MonthInputs, solver: SolverName) -> None:
    """Leaves `con` on a database in which `revision` is the published one. The file is not touched.

    Its statements are the stored ones, so the ledger that is worked out here can be held against them.
    """
    [(file,)] = con.execute("SELECT current_database()").fetchall()
    stored, month = f"{identifier(file)}.main", revision.month
    con.execute("USE memory")
    bring_up_to_date(con, Path("memory"))
    for table in _KEPT:
        con.execute(f"INSERT INTO {table.name} FROM {stored}.{table.name} WHERE month = ?", [month])
    for name, content_hash in revision.hashes.items():
        kept = tables.STORED_INPUTS[name].name
        con.execute(f"INSERT INTO {kept} FROM {stored}.{kept} WHERE content_hash = ?", [content_hash])
    con.execute(
        "INSERT INTO publications (month, revision, published_at_utc, pool_name) VALUES (?, ?, ?, ?)",
        [month, revision.revision, revision.created_at_utc, revision.pool_name],
    )

    hours = month_hours(month, revision.timezone)
    costed = hours["hour_start_utc"].isin(inputs.generation["hour_start_utc"])
    _insert(con, "hours", month, hours.assign(is_costed=costed))
    for name, frame in _results(inputs, solver).items():
        is_hourly = "hour_start_utc" in frame
        _insert(con, name, month, frame.merge(hours, on="hour_start_utc", how="left") if is_hourly else frame)


def _results(inputs: MonthInputs, solver: SolverName) -> dict[str, pd.DataFrame]:
    sequence, regulation = sequence_hours(inputs), regulate(inputs, solver=solver)
    result = reconstruct(inputs, sequence, regulation, solver=solver)
    adjustment = adjust(inputs, sum_over_hours(result.quantities))
    rates = {"estimated": estimated_rates(inputs), "actual": adjustment.rates}
    return {
        "hourly_sequence": sequence,
        "regulation_costs": regulation.costs,
        "dispatch_steps": result.steps,
        "quantities": result.quantities,
        "redispatch_quantities": result.redispatch,
        "output_quantities": output_quantities(inputs),
        "source_shares": source_shares(inputs),
        "rates": pd.concat([each.assign(basis=basis) for basis, each in rates.items() if each is not None]),
        "exceptions": pd.concat([regulation.exceptions, result.exceptions, adjustment.exceptions]),
    }


def _insert(con: DuckDBPyConnection, table: str, month: str, frame: pd.DataFrame) -> None:
    if not frame.empty:
        con.register("replayed", frame)
        con.execute(f"INSERT INTO {table} BY NAME SELECT ? AS month, * FROM replayed", [month])
        con.unregister("replayed")
