"""The record of the steps: what moved, the system before and after, and what went wrong."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ecr_core.arrays import NOISE_MW, Floats, Ints
from ecr_core.solvers.problem import Fault, renumbered
from ecr_core.steps.orders import Order
from ecr_core.steps.state import State
from ecr_core.steps.step import StepResult
from ecr_core.system.fleet import Fleet
from ecr_core.system.heat import Heat
from ecr_core.tables.results import COMPONENTS, DISPATCH_STEPS, LOW_LOAD_TIERS

DIRECT, STARTUP, INCREMENTAL, MINIMUM_CREDIT, SPINNING = range(len(COMPONENTS))


class Entries(NamedTuple):
    """What groups took from sources in one step."""

    group: Ints
    component: Ints
    source: Ints
    mwh: Floats
    fuel_mmbtu: Floats
    oil_mmbtu: Floats


class Journal:
    """Collects the outcomes of all the steps of a month."""

    def __init__(self, groups: pd.DataFrame) -> None:
        self.entries: list[Entries] = []
        self.redispatch: list[Entries] = []
        self.faults: list[Fault] = []  # the `row` of each is that of its group
        self._groups = groups
        self._steps = {name: np.zeros(len(groups)) for name in DISPATCH_STEPS.names if name not in groups}

    def record(self, fleet: Fleet, state: State, order: Order, taken: StepResult) -> None:
        self._record_entries(fleet, state, order, taken)
        self._record_system(fleet, state, order, taken)
        self.faults += renumbered(taken.faults, order.group)
        missed = taken.dispatch.missed_mw
        self.faults += [_missed(order.group[row], missed[row]) for row in np.flatnonzero(missed)]

    def steps(self) -> pd.DataFrame:
        steps = self._groups.assign(**self._steps).reset_index(drop=True)
        steps["low_load_tier"] = np.array(LOW_LOAD_TIERS)[steps["low_load_tier"].astype(int)]
        return steps.astype({"with_losses": bool, "is_dispatched": bool, "low_load_tier": "str"})[
            DISPATCH_STEPS.names
        ]

    def _record_entries(self, fleet: Fleet, state: State, order: Order, taken: StepResult) -> None:
        before, after = taken.dispatch.problem.level_mw, state.level_mw
        component = np.where(taken.is_implied_spinning, SPINNING, INCREMENTAL)
        self.entries.append(
            _entries(order.group, component, before - after, fleet.heat.between(before, after))
        )
        if (best := taken.dispatch.redispatched_mw) is not before:
            self.redispatch.append(
                _entries(order.group, component, before - best, fleet.heat.between(before, best))
            )
        if taken.earns_credit.any():
            row, source = np.nonzero(taken.earns_credit)
            credit = np.full(len(row), MINIMUM_CREDIT)
            self.entries.append(Entries(order.group[row], credit, source, *np.zeros((3, len(row)))))
        if charge := taken.spinning:
            group = order.group[taken.spinning_rows]
            mwh = np.nan_to_num(charge.with_mw - charge.without_mw)
            self.entries.append(_entries(group, np.full(len(group), SPINNING), mwh, charge.heat))

    def _record_system(self, fleet: Fleet, state: State, order: Order, taken: StepResult) -> None:
        dispatch = taken.dispatch
        before, after = taken.axis_before_mw, dispatch.problem.axis_mw(state.level_mw)
        losses_before, losses_after = fleet.network.losses_mw(before), fleet.network.losses_mw(after)
        values = {
            "direct_mwh": taken.direct_mwh.sum(axis=1),
            "with_losses": dispatch.problem.is_load,
            "is_dispatched": dispatch.is_needed,
            "load_before_mw": before.sum(axis=1) - losses_before,
            "load_after_mw": after.sum(axis=1) - losses_after,
            "losses_before_mw": losses_before,
            "losses_after_mw": losses_after,
            "lambda_before_usd_per_mwh": dispatch.problem.system_lambda,
            "lambda_after_usd_per_mwh": state.system_lambda,
            "low_load_tier": dispatch.tier,
            "uncovered_mwh": np.maximum(dispatch.missed_mw, 0),
            "unreplaced_mwh": np.maximum(-dispatch.missed_mw, 0),
        }
        for name, column in self._steps.items():
            column[order.group] = values[name]


def _entries(group: Ints, component: Ints, mwh: Floats, heat: Heat) -> Entries:
    cells = np.flatnonzero(np.abs(mwh) > NOISE_MW)
    row, source = np.divmod(cells.astype(np.int32), mwh.shape[1])
    amounts = (values.take(cells) for values in (mwh, *heat))
    return Entries(group.astype(np.int32)[row], component.astype(np.int8)[row], source, *amounts)


def _missed(group: int, missed_mw: float) -> Fault:
    if missed_mw > 0:
        message = (
            f"{missed_mw:,.4f} MWh are uncovered, and not charged: no available source can fall any further. "
            "Check the schedule and the exclusions. Hydro or renewable output can be sold by declaring the "
            "unit fixed_rate, at a rate of zero."
        )
        return Fault(group, "error", "uncovered", message)
    message = (
        f"The available sources went to their highs, and {-missed_mw:,.4f} MWh of direct energy were neither "
        "replaced nor credited."
    )
    return Fault(group, "warning", "cannot_rise", message)
