"""A whole month in one call, for notebooks. The assets run the same stages one at a time."""

from dataclasses import dataclass

import pandas as pd

from ecr_core.adjustment import adjust
from ecr_core.checks import Finding, InputError, check_month
from ecr_core.exceptions import Notice, exceptions_table
from ecr_core.month import MonthInputs
from ecr_core.pricing import estimated_rates
from ecr_core.reconstruction import reconstruct
from ecr_core.regulation import regulate
from ecr_core.sequencing import sequence_hours
from ecr_core.shares import allocate, source_shares
from ecr_core.solvers import SolverName
from ecr_core.tables.declaration import conform
from ecr_core.tables.results import ALLOCATIONS


@dataclass(frozen=True, eq=False)
class MonthCosts:
    """The tables of the same names in the database, without `month` and the pool's clock.

    `adjusted_allocations` is None while the month waits for its actual fuel costs, or they are incomplete.
    """

    hourly_sequence: pd.DataFrame
    regulation_costs: pd.DataFrame
    allocations: pd.DataFrame
    adjusted_allocations: pd.DataFrame | None
    dispatch_steps: pd.DataFrame
    exceptions: pd.DataFrame


def cost_month(inputs: MonthInputs, *, solver: SolverName = "exact") -> MonthCosts:
    """Checks a month's inputs, costs every delivery in every hour, and adjusts to actual fuel cost.

    Raises `InputError`, with every fault, if the inputs break a rule.
    """
    findings = check_month(inputs)
    if any(finding.severity == "error" for finding in findings):
        raise InputError(findings)
    sequence = sequence_hours(inputs)
    regulation = regulate(inputs, solver=solver)
    result = reconstruct(inputs, sequence, regulation, solver=solver)
    adjustment = adjust(inputs, result.quantities)

    def ledger(rates: pd.DataFrame) -> pd.DataFrame:
        return conform(ALLOCATIONS, allocate(result.quantities, rates, source_shares(inputs)))

    warnings = exceptions_table(map(_notice, findings))
    exceptions = [warnings, regulation.exceptions, result.exceptions, adjustment.exceptions]
    return MonthCosts(
        hourly_sequence=sequence,
        regulation_costs=regulation.costs,
        allocations=ledger(estimated_rates(inputs)),
        adjusted_allocations=None if adjustment.rates is None else ledger(adjustment.rates),
        dispatch_steps=result.steps,
        exceptions=pd.concat(exceptions, ignore_index=True),
    )


def _notice(finding: Finding) -> Notice:
    hour = None if finding.hour_start_utc is None else pd.Timestamp(finding.hour_start_utc)
    return Notice(
        finding.severity, finding.code, str(finding), hour, finding.source_id, finding.transaction_id
    )
