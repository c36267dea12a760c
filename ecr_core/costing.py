"""A whole month in one call. The assets run the same stages one at a time."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

import pandas as pd

from ecr_core.checks import InputError, check_month
from ecr_core.doubts import MonthDoubts, doubt_month
from ecr_core.doubts.costed import CostedMonth, in_utc
from ecr_core.exceptions import exceptions_table
from ecr_core.methods import Method
from ecr_core.money.adjustment import Adjustment, adjust
from ecr_core.money.market_charges import allocate_charges
from ecr_core.money.pricing import emissions
from ecr_core.money.rates import Rates, rate_tables
from ecr_core.money.settlement import market_settlements, priced_positions, with_sale_prices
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
    market_settlements: pd.DataFrame = field(default_factory=pd.DataFrame)
    market_allocations: pd.DataFrame = field(default_factory=pd.DataFrame)


@dataclass(frozen=True, eq=False)
class Costing:
    """The method, stage by stage, on inputs that have passed their checks.

    A stage is worked when its result is first asked for, so a caller pays only for what it uses.
    `hour_name` writes an hour in the message of a doubt.
    """

    inputs: MonthInputs
    solver: SolverName
    hour_name: Callable[[datetime], str] = in_utc

    @cached_property
    def sequence(self) -> pd.DataFrame:
        return sequence_hours(self.inputs)

    @cached_property
    def regulation(self) -> Regulation:
        return regulate(self.inputs, solver=self.solver)

    @cached_property
    def reconstruction(self) -> Reconstruction:
        return reconstruct(self.inputs, self.sequence, self.regulation, solver=self.solver)

    @cached_property
    def monthly_quantities(self) -> pd.DataFrame:
        return sum_over_hours(self.inputs, self.reconstruction.quantities)

    @cached_property
    def positions(self) -> pd.DataFrame:
        return priced_positions(self.inputs, self.reconstruction.quantities)

    @cached_property
    def priced_sequence(self) -> pd.DataFrame:
        if not self.inputs.is_settled_by_nodes:
            return self.sequence
        return with_sale_prices(self.sequence, self.positions)

    @cached_property
    def market_allocations(self) -> pd.DataFrame:
        return allocate_charges(self.inputs, self.positions, self.monthly_quantities)

    @cached_property
    def adjustment(self) -> Adjustment:
        return adjust(self.inputs, self.monthly_quantities)

    @property
    def rates(self) -> dict[str, Rates]:
        return self.adjustment.bases

    @cached_property
    def doubts(self) -> MonthDoubts:
        made = self.reconstruction
        frames = self.sequence, made.quantities, made.redispatch, made.steps
        return doubt_month(CostedMonth(self.inputs, self.solver, *frames, self.rates, self.hour_name))

    @cached_property
    def studies(self) -> Studies:
        return study_month(self.inputs, self.reconstruction.final_levels, self.regulation.held_back)

    @cached_property
    def exceptions(self) -> pd.DataFrame:
        """Those of every stage, the doubts and the studies included."""
        stages = self.regulation, self.reconstruction, self.adjustment, self.doubts, self.studies
        return pd.concat([stage.exceptions for stage in stages])


# What the database keeps of a month's hours, by the name of each table.
RESULT_TABLES: dict[str, Callable[[Costing], pd.DataFrame]] = {
    "hourly_sequence": lambda month: month.priced_sequence,
    "market_positions": lambda month: month.positions,
    "market_settlements": lambda month: market_settlements(month.inputs),
    "regulation_costs": lambda month: month.regulation.costs,
    "regulation_lambdas": lambda month: month.regulation.lambdas,
    "dispatch_steps": lambda month: month.reconstruction.steps,
    "quantities": lambda month: month.reconstruction.quantities,
    "redispatch_quantities": lambda month: month.reconstruction.redispatch,
    "output_quantities": lambda month: output_quantities(month.inputs),
    "source_shares": lambda month: source_shares(month.inputs),
    "rates": lambda month: rate_tables(month.rates)["rates"],
    "hourly_rates": lambda month: rate_tables(month.rates)["hourly_rates"],
    "study_turns": lambda month: month.studies.turns,
    "study_quantities": lambda month: month.studies.quantities,
    "doubted_hours": lambda month: month.doubts.hours,
    "exceptions": lambda month: month.exceptions,
}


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
    month, shares = Costing(inputs, solver), source_shares(inputs)
    ledgers = {
        basis: conform(ALLOCATIONS, allocate(month.reconstruction.quantities, rates, shares))
        for basis, rates in month.rates.items()
    }
    purchase_savings, outage_costs = priced_studies(month.studies, month.rates)
    return MonthCosts(
        hourly_sequence=month.priced_sequence,
        regulation_costs=month.regulation.costs,
        allocations=ledgers["estimated"],
        adjusted_allocations=ledgers.get("actual"),
        dispatch_steps=month.reconstruction.steps,
        exceptions=pd.concat([exceptions_table(findings), month.exceptions], ignore_index=True),
        market_positions=month.positions,
        emissions=emissions(inputs, month.reconstruction.quantities),
        purchase_savings=purchase_savings,
        outage_costs=outage_costs,
        market_settlements=market_settlements(inputs),
        market_allocations=month.market_allocations,
    )
