"""A whole month in one call. The assets run the same stages one at a time."""

from dataclasses import dataclass, field, replace

import pandas as pd

from ecr_core.checks import Finding, InputError, check_month
from ecr_core.doubts import doubt_month
from ecr_core.doubts.costed import CostedMonth
from ecr_core.exceptions import Notice, exceptions_table
from ecr_core.market import market_positions
from ecr_core.methods import Method
from ecr_core.money.adjustment import adjust
from ecr_core.money.pricing import emissions
from ecr_core.money.rates import Rates, estimated_rates, rate_tables
from ecr_core.money.shares import allocate, source_shares
from ecr_core.money.statements import sum_over_hours
from ecr_core.month import MonthInputs
from ecr_core.reconstruction import Reconstruction, reconstruct
from ecr_core.regulation import Regulation, regulate
from ecr_core.sequencing import sequence_hours
from ecr_core.solvers import SolverName
from ecr_core.studies import Studies, priced_studies, study_month
from ecr_core.tables.declaration import conform
from ecr_core.tables.results import ALLOCATIONS
from ecr_core.total_output import output_quantities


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
    market_positions: pd.DataFrame = field(default_factory=pd.DataFrame)
    emissions: pd.DataFrame = field(default_factory=pd.DataFrame)
    purchase_savings: pd.DataFrame = field(default_factory=pd.DataFrame)
    outage_costs: pd.DataFrame = field(default_factory=pd.DataFrame)


@dataclass(frozen=True, eq=False)
class Stages:
    """What each stage gave. `rates` has each basis that the month has."""

    sequence: pd.DataFrame
    regulation: Regulation
    reconstruction: Reconstruction
    monthly_quantities: pd.DataFrame
    rates: dict[str, Rates]
    studies: Studies
    doubted_hours: pd.DataFrame
    exceptions: pd.DataFrame


def cost_month(
    inputs: MonthInputs, *, solver: SolverName = "exact", method: Method | None = None
) -> MonthCosts:
    """Checks a month's inputs, costs every delivery in every hour, and adjusts to actual fuel cost.

    `method` takes the place of the inputs' own. Raises `InputError`, with every fault, if they break a rule.
    """
    # Always a copy, since the caller may have edited a table in place after an earlier call.
    inputs = replace(inputs, method=inputs.method if method is None else method)
    findings = check_month(inputs)
    if any(finding.severity == "error" for finding in findings):
        raise InputError(findings)
    stages, shares = run_stages(inputs, solver), source_shares(inputs)
    ledgers = {
        basis: conform(ALLOCATIONS, allocate(stages.reconstruction.quantities, rates, shares))
        for basis, rates in stages.rates.items()
    }
    purchase_savings, outage_costs = priced_studies(stages.studies, stages.rates)
    warnings = exceptions_table(map(_notice, findings))
    return MonthCosts(
        hourly_sequence=stages.sequence,
        regulation_costs=stages.regulation.costs,
        allocations=ledgers["estimated"],
        adjusted_allocations=ledgers.get("actual"),
        dispatch_steps=stages.reconstruction.steps,
        exceptions=pd.concat([warnings, stages.exceptions], ignore_index=True),
        market_positions=market_positions(inputs),
        emissions=emissions(inputs, stages.reconstruction.quantities),
        purchase_savings=purchase_savings,
        outage_costs=outage_costs,
    )


def run_stages(inputs: MonthInputs, solver: SolverName) -> Stages:
    """The method, on inputs that have passed their checks."""
    sequence, regulation = sequence_hours(inputs), regulate(inputs, solver=solver)
    result = reconstruct(inputs, sequence, regulation, solver=solver)
    monthly = sum_over_hours(inputs, result.quantities)
    adjustment = adjust(inputs, monthly)
    rates = {"estimated": estimated_rates(inputs)}
    if adjustment.rates is not None:
        rates["actual"] = adjustment.rates
    doubts = doubt_month(
        CostedMonth(inputs, solver, sequence, result.quantities, result.redispatch, result.steps, rates)
    )
    studies = study_month(inputs, result.final_levels)
    raised = [regulation.exceptions, result.exceptions, adjustment.exceptions, doubts.exceptions]
    exceptions = pd.concat([*raised, studies.exceptions])
    return Stages(sequence, regulation, result, monthly, rates, studies, doubts.hours, exceptions)


def result_tables(inputs: MonthInputs, stages: Stages) -> dict[str, pd.DataFrame]:
    """What the database keeps of a month's hours, by the name of each table."""
    return {
        "hourly_sequence": stages.sequence,
        "market_positions": market_positions(inputs),
        "regulation_costs": stages.regulation.costs,
        "dispatch_steps": stages.reconstruction.steps,
        "quantities": stages.reconstruction.quantities,
        "redispatch_quantities": stages.reconstruction.redispatch,
        "output_quantities": output_quantities(inputs),
        "source_shares": source_shares(inputs),
        **rate_tables(stages.rates),
        "study_turns": stages.studies.turns,
        "study_quantities": stages.studies.quantities,
        "doubted_hours": stages.doubted_hours,
        "exceptions": stages.exceptions,
    }


def _notice(finding: Finding) -> Notice:
    hour = None if finding.hour_start_utc is None else pd.Timestamp(finding.hour_start_utc)
    return Notice(
        finding.severity, finding.code, str(finding), hour, finding.source_id, finding.transaction_id
    )
