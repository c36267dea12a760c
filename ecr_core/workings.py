"""Chosen hours worked in full: every source before and after every step."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ecr_core.arrays import AT_LIMIT_MW, BALANCE_MW, Ints
from ecr_core.month import MonthInputs
from ecr_core.quantities import labels
from ecr_core.reconstruction import reconstruct
from ecr_core.regulation import regulate
from ecr_core.sequencing import sequence_hours
from ecr_core.solvers import SolverName
from ecr_core.steps.orders import Order
from ecr_core.steps.state import NORMAL, OIL_POINT, State
from ecr_core.steps.step import StepResult
from ecr_core.system.fleet import Fleet
from ecr_core.system.layout import hours_of, sources_of
from ecr_core.tables.declaration import conform
from ecr_core.tables.results import SOURCE_STATUSES, WORKINGS


@dataclass(frozen=True)
class HourWorkings:
    sequence: pd.DataFrame
    workings: pd.DataFrame
    quantities: pd.DataFrame
    steps: pd.DataFrame
    redispatch: pd.DataFrame
    exceptions: pd.DataFrame


def work_hours(inputs: MonthInputs, hours: Iterable[Any], *, solver: SolverName = "exact") -> HourWorkings:
    """Reconstructs those of `hours` (starts, in UTC) that the month has, as the whole month would."""
    wanted = hours_of(inputs).intersection(pd.to_datetime(list(hours), utc=True).tz_localize(None))
    sequence = sequence_hours(inputs)
    sequence = sequence[sequence["hour_start_utc"].isin(wanted)].reset_index(drop=True)
    regulation = regulate(inputs, solver=solver, hours=pd.DatetimeIndex(wanted))
    seen: list[dict[str, Any]] = []
    result = reconstruct(
        inputs, sequence, regulation, solver=solver, observe=lambda *step: seen.append(_snapshot(*step))
    )
    workings = _table(seen, result.steps, sources_of(inputs).index) if seen else conform(WORKINGS, None)
    exceptions = pd.concat([regulation.exceptions, result.exceptions], ignore_index=True)
    return HourWorkings(sequence, workings, result.quantities, result.steps, result.redispatch, exceptions)


def _snapshot(fleet: Fleet, state: State, order: Order, taken: StepResult) -> dict[str, Any]:
    problem, offers, network = taken.dispatch.problem, fleet.offers, fleet.network
    before, after = problem.level_mw, state.level_mw
    spinning_with, spinning_without = np.full((2, *after.shape), np.nan)
    if charge := taken.spinning:
        spinning_with[taken.spinning_rows] = charge.with_mw
        spinning_without[taken.spinning_rows] = charge.without_mw
    columns = {
        "status": _status(fleet, state, order, taken),
        "level_before_mw": before,
        "level_after_mw": after,
        "low_mw": np.where(fleet.is_dispatched, taken.dispatch.low_mw, before),
        "high_mw": np.where(fleet.is_dispatched, state.high_mw, after),
        "basic_mw": np.nan_to_num(state.basic_mw),
        "direct_mwh": taken.direct_mwh,
        "incremental_cost_before_usd_per_mwh": offers.incremental_cost(
            before, offers.layer_at(before - BALANCE_MW)
        ),
        "incremental_cost_after_usd_per_mwh": offers.incremental_cost(
            after, offers.layer_at(after - BALANCE_MW)
        ),
        "penalty_factor_before": 1 / network.delivered(taken.axis_before_mw)[:, network.axis],
        "penalty_factor_after": 1 / problem.delivered(after),
        "spinning_with_mw": spinning_with,
        "spinning_without_mw": spinning_without,
    }
    row, source = np.nonzero(fleet.actual_mw > 0)
    return {"group": order.group[row], "source": source} | {n: v[row, source] for n, v in columns.items()}


def _status(fleet: Fleet, state: State, order: Order, taken: StepResult) -> Ints:
    """What held or stopped each source: the first of these that applies."""
    level, dispatch = state.level_mw, taken.dispatch
    at_low = level <= dispatch.low_mw + AT_LIMIT_MW
    reasons = {
        "not_dispatched": ~fleet.is_dispatched | ~dispatch.is_needed[:, None],
        "excluded": order.is_excluded,
        "exhausted": ~dispatch.is_free,
        "at_zero": level <= AT_LIMIT_MW,
        "at_basic_amount": level <= state.floor_mw + AT_LIMIT_MW,
        "below_emergency_min": level < state.tier_low_mw - AT_LIMIT_MW,
        "at_normal_low": at_low & (state.tier == NORMAL),
        "at_oil_point": at_low & (state.tier == OIL_POINT),
        "at_emergency_min": at_low,
        "at_high": level >= state.high_mw - AT_LIMIT_MW,
        "held_by_stacking": fleet.is_stacked & (np.abs(level - dispatch.problem.level_mw) <= BALANCE_MW),
    }
    codes = [SOURCE_STATUSES.index(name) for name in reasons]
    return np.select(list(reasons.values()), codes, SOURCE_STATUSES.index("between_limits"))


def _table(seen: list[dict[str, Any]], steps: pd.DataFrame, sources: "pd.Index[str]") -> pd.DataFrame:
    order = np.concatenate([part["group"] for part in seen]).argsort(kind="stable")
    columns = {name: np.concatenate([part.pop(name) for part in seen])[order] for name in list(seen[0])}
    group = columns.pop("group")
    named = {
        "hour_start_utc": steps["hour_start_utc"].to_numpy()[group],
        "step": steps["step"].to_numpy()[group],
        "source_id": labels(columns.pop("source"), sources),
        "status": labels(columns.pop("status"), SOURCE_STATUSES),
    }
    return pd.DataFrame(named | columns, copy=False)
