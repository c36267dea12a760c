"""The cost of regulation: actual output against the best dispatch with no room kept for following load."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ecr_core.arrays import AT_LIMIT_MW, BALANCE_MW, NOISE_MW, Flags
from ecr_core.checks.finding import Finding
from ecr_core.exceptions import exceptions_table
from ecr_core.money.pricing import price
from ecr_core.money.rates import estimated_rates
from ecr_core.month import MonthInputs
from ecr_core.quantities import labels, quantity_columns
from ecr_core.solvers import SolverName
from ecr_core.solvers.choice import solver_named
from ecr_core.solvers.problem import Problem
from ecr_core.system.fleet import Fleet
from ecr_core.system.layout import Layout
from ecr_core.tables.declaration import conform
from ecr_core.tables.results import HELD_BACK, REGULATION_COSTS

_HELD_BACK_PART = 0.01  # of the monthly normal high


@dataclass(frozen=True)
class Regulation:
    """Each hour's cost; the units that cannot rise for the rest of an hour; and each hour's λ.

    A unit is `held_back` where this dispatch would have run it well above its actual output.
    """

    costs: pd.DataFrame
    caps: pd.DataFrame
    lambdas: pd.DataFrame
    exceptions: pd.DataFrame
    held_back: pd.DataFrame = field(default_factory=lambda: conform(HELD_BACK, None))


def regulate(
    inputs: MonthInputs, *, solver: SolverName = "exact", hours: pd.DatetimeIndex | None = None
) -> Regulation:
    """Dispatches each hour's actual load on the regulating units, up to their regulation highs."""
    solve, layout = solver_named(solver), Layout.of(inputs, hours)
    fleet = Fleet.of(inputs, layout)
    regulates = fleet.follows_its_curve
    problem = _problem(fleet, regulates)
    level, system_lambda = fleet.actual_mw.copy(), problem.system_lambda.copy()
    findings = []
    for rows in fleet.batches():
        solution = solve(problem[rows])
        level[rows], system_lambda[rows] = solution.level_mw, solution.system_lambda
        findings += [
            Finding(
                severity=fault.severity,
                code=fault.code,
                message=f"Regulation: {fault.message}",
                hour_start_utc=layout.hours[rows.start + fault.row],
            )
            for fault in solution.faults
        ]

    row, source = np.nonzero(np.abs(fleet.actual_mw - level) > NOISE_MW)
    heat = fleet.heat.between(fleet.actual_mw, level).fuel_mmbtu[row, source]
    keys = {"hour_start_utc": layout.hours[row], "source_id": labels(source, layout.sources.index)}
    moved = {**keys, **quantity_columns(len(row), fuel_mmbtu=heat)}
    priced = price(pd.DataFrame(moved, copy=False).assign(is_taxed=False), estimated_rates(inputs))
    actual_losses, losses = (fleet.network.losses_mw(problem.axis_mw(mw)) for mw in (fleet.actual_mw, level))
    costs = pd.DataFrame({"hour_start_utc": layout.hours, "mwh": actual_losses - losses})
    for name in REGULATION_COSTS.names[2:]:
        costs[name] = np.bincount(row, priced[name], len(costs)).astype(float)

    margin_mw = _HELD_BACK_PART * layout.monthly("normal_high_mw") + BALANCE_MW
    return Regulation(
        costs=costs,
        caps=_listed(layout, regulates & (level >= problem.high_mw - AT_LIMIT_MW)),
        lambdas=pd.DataFrame({"hour_start_utc": layout.hours, "lambda_usd_per_mwh": system_lambda}),
        exceptions=exceptions_table(findings),
        held_back=_listed(layout, level - fleet.actual_mw > margin_mw),
    )


def _listed(layout: Layout, is_listed: Flags) -> pd.DataFrame:
    row, source = np.nonzero(is_listed)
    return pd.DataFrame({"hour_start_utc": layout.hours[row], "source_id": layout.sources.index[source]})


def _problem(fleet: Fleet, regulates: Flags) -> Problem:
    actual, is_load = fleet.actual_mw, np.ones(len(regulates), dtype=bool)
    return Problem(
        network=fleet.network,
        offers=fleet.offers,
        low_mw=np.where(regulates, fleet.limits.normal_low_mw, actual),
        high_mw=np.where(regulates, fleet.limits.regulation_high_mw, actual),
        level_mw=actual,
        allocated_mw=np.zeros_like(actual),
        target_mw=fleet.network.supplied_mw(fleet.network.axis_mw(actual), is_load),
        is_load=is_load,
        system_lambda=np.full(len(actual), np.nan),
    )
