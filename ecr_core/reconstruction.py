"""The reconstruction: every hour's deliveries are taken off in order, the nth of all the hours at once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ecr_core.checks.finding import Finding
from ecr_core.exceptions import exceptions_table
from ecr_core.month import MonthInputs
from ecr_core.quantities import labels
from ecr_core.regulation import Regulation
from ecr_core.solvers import SolverName
from ecr_core.solvers.choice import solver_named
from ecr_core.solvers.problem import Fault
from ecr_core.steps.direct import direct_quantities
from ecr_core.steps.journal import Journal
from ecr_core.steps.ledger import Ledger
from ecr_core.steps.orders import Order, Orders
from ecr_core.steps.state import State
from ecr_core.steps.step import StepResult, take_off
from ecr_core.system.fleet import Fleet
from ecr_core.system.layout import Layout

Observer = Callable[[Fleet, State, Order, StepResult], None]


@dataclass(frozen=True)
class Reconstruction:
    """What each delivery took; each step; the part that only corrects actual output; the last levels."""

    quantities: pd.DataFrame
    steps: pd.DataFrame
    redispatch: pd.DataFrame
    final_levels: pd.DataFrame
    exceptions: pd.DataFrame


def reconstruct(
    inputs: MonthInputs,
    sequence: pd.DataFrame,
    regulation: Regulation,
    *,
    solver: SolverName = "exact",
    observe: Observer | None = None,
) -> Reconstruction:
    """Reconstructs the hours of `sequence`. `observe` is shown each step as it ends."""
    solve = solver_named(solver)
    # With the longest hours first, those that have a step are a slice, and no array need be copied.
    step_count = sequence.groupby("hour_start_utc")["step"].max().sort_values(ascending=False, kind="stable")
    layout = Layout.of(inputs, pd.DatetimeIndex(step_count.index))
    fleet = Fleet.of(inputs, layout)
    orders = Orders(inputs, layout, fleet, sequence)
    state = _opening_state(layout, fleet, orders, regulation)
    journal = Journal(orders.groups)

    for step, rows in _steps(fleet, orders):
        batch = fleet[rows], state[rows], orders.at(step, rows)
        taken = take_off(*batch, solve)
        journal.record(*batch, taken)
        if observe:
            observe(*batch, taken)

    ledger = Ledger(inputs, layout, orders, direct_quantities(orders.directs, fleet, state.basic_mw))
    return Reconstruction(
        quantities=ledger.quantities(journal.entries, with_directs=True),
        steps=journal.steps(),
        redispatch=ledger.quantities(journal.redispatch, with_directs=False),
        final_levels=_final_levels(layout, fleet, state),
        exceptions=exceptions_table(_findings(journal.faults, orders.members)),
    )


def _opening_state(layout: Layout, fleet: Fleet, orders: Orders, regulation: Regulation) -> State:
    is_capped = layout.is_listed(regulation.caps)
    lambdas = regulation.lambdas.set_index("hour_start_utc")["lambda_usd_per_mwh"].reindex(layout.hours)
    return State.at_actual(
        fleet, is_capped, orders.opening_floor_mw, lambdas.to_numpy(dtype=float, copy=True)
    )


def _final_levels(layout: Layout, fleet: Fleet, state: State) -> pd.DataFrame:
    row, source = cells = np.nonzero(fleet.actual_mw > 0)
    keys = {"hour_start_utc": layout.hours[row], "source_id": labels(source, layout.sources.index)}
    levels = {"level_mw": state.level_mw, "allocated_mw": state.allocated_mw, "low_mw": state.low_mw()}
    return pd.DataFrame({**keys, **{name: mw[cells] for name, mw in levels.items()}}, copy=False)


def _steps(fleet: Fleet, orders: Orders) -> Iterator[tuple[int, slice]]:
    for batch in fleet.batches():
        count = orders.step_count[batch]
        for step in range(1, count[0] + 1):
            yield step, slice(batch.start, batch.start + int((count >= step).sum()))


def _findings(faults: list[Fault], members: pd.DataFrame) -> Iterator[Finding]:
    """Each fault, against the largest delivery of its group; the message names the others."""
    group, ids, mwh = (members[name].to_numpy() for name in ("group", "transaction", "scheduled_mwh"))
    hours = pd.DatetimeIndex(members["hour_start_utc"])
    for fault in sorted(faults):
        first, end = np.searchsorted(group, [fault.row, fault.row + 1])
        message = (
            fault.message if end - first == 1 else f"Group of {', '.join(ids[first:end])}: {fault.message}"
        )
        largest = ids[first + mwh[first:end].argmax()]
        yield Finding(
            severity=fault.severity,
            code=fault.code,
            message=message,
            hour_start_utc=hours[first],
            transaction_id=largest,
        )
