"""Dispatches that may not be the least-cost ones. Both rules dispatch again, and only where they must."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ecr_core.arrays import Floats, between, ratio
from ecr_core.doubts.charges import PricedMonth, QuantityRows
from ecr_core.doubts.costed import CostedMonth
from ecr_core.doubts.doubt import Doubt, material
from ecr_core.money.cents import dollars
from ecr_core.reconstruction import Observer, Reconstruction, reconstruct
from ecr_core.regulation import regulate
from ecr_core.solvers.crossing import falling_boundaries
from ecr_core.solvers.problem import PRICE_NOISE, Problem
from ecr_core.steps.orders import Order
from ecr_core.steps.state import State
from ecr_core.steps.step import StepResult
from ecr_core.system.fleet import Fleet


def manual_solver_is_far_from_exact(bases: Sequence[PricedMonth]) -> Iterator[Doubt]:
    charges, costed = bases[0], bases[0].costed
    if costed.solver != "manual":
        return
    quantities = _exactly(costed, costed.layout.hours).quantities
    exact = PricedMonth(costed, charges.basis, QuantityRows.of(costed, quantities)).cost_usd
    usd = charges.cost_usd - exact
    for delivery in material(charges, usd):
        manual_usd, exact_usd = charges.cost_usd[:, delivery].sum(), exact[:, delivery].sum()
        message = (
            f"The manual solver gives it {dollars(manual_usd)}, and the exact solver {dollars(exact_usd)}. "
            "The old procedure can stop short of the least cost, most of all on curves of many flat segments."
        )
        remedy = "Bill from a run with --solver exact, and keep the manual solver for reconciling."
        yield Doubt(charges, "manual_solver_far_off", delivery, usd[:, delivery], message, remedy)


def dispatch_may_be_a_local_optimum(bases: Sequence[PricedMonth]) -> Iterator[Doubt]:
    """If no unit would do better anywhere else at a dispatch's own λ, that dispatch is the best of all.

    Otherwise the best is cheaper by at most the units' gains. A step's cost is the fall from the dispatch
    before it to its own, so it is off by at most the greater of their two gains.
    """
    charges, costed = bases[-1], bases[-1].costed  # the dispatch is at estimated rates
    if (hours := _hours_with_falling_cost(charges)).empty:
        return
    gain, source = np.zeros(len(costed.steps)), np.zeros(len(costed.steps), dtype=int)

    def observe(fleet: Fleet, state: State, order: Order, taken: StepResult) -> None:
        gains = _gains(taken.dispatch.problem, state.level_mw, state.system_lambda)
        gain[order.group], source[order.group] = gains.sum(axis=1), gains.argmax(axis=1)

    steps = _exactly(costed, hours, observe).steps
    steps = steps.assign(gain=gain[: len(steps)], source=source[: len(steps)])
    before = steps.groupby("hour_start_utc")[["gain", "source"]].shift(fill_value=0)
    is_earlier = before["gain"] > steps["gain"]
    steps.loc[is_earlier, ["gain", "source"]] = before[is_earlier]

    places = costed.places.merge(steps, on=["hour_start_utc", "step"], suffixes=("", "_of_step"))
    share = ratio(places["scheduled_mwh"].to_numpy(), places["scheduled_mwh_of_step"].to_numpy(), otherwise=1)
    places["gain"] *= share * places["is_dispatched"]
    usd = costed.spread(places["cell"].to_numpy(), places["gain"])
    for delivery in material(charges, usd):
        own = places[places["delivery"] == delivery]
        unit = charges.source_name(int(np.bincount(own["source"], own["gain"]).argmax()))
        message = (
            f"The incremental cost of {unit} falls as its output rises, so the dispatch may have stopped at "
            "a local optimum. The delivery's cost could be off by up to that much."
        )
        remedy = "In heat_rates, fit curves whose incremental heat rate, b + c × MW, never falls."
        yield Doubt(charges, "local_optimum", delivery, usd[:, delivery], message, remedy, unit)


def _exactly(costed: CostedMonth, hours: pd.DatetimeIndex, observe: Observer | None = None) -> Reconstruction:
    sequence = costed.sequence[costed.sequence["hour_start_utc"].isin(hours)].reset_index(drop=True)
    return reconstruct(costed.inputs, sequence, regulate(costed.inputs, hours=hours), observe=observe)


def _hours_with_falling_cost(charges: PricedMonth) -> pd.DatetimeIndex:
    """Those in which a unit runs whose incremental heat falls, or whose oil is its cheaper fuel."""
    costed, generation = charges.costed, charges.costed.inputs.generation
    falling = {found.unit for found in costed.boundaries if found.rise_mmbtu_per_mwh < -PRICE_NOISE}
    oiled = generation[generation["oil_gallons"] > 0]
    oil, fuel = (charges.rates[name][1] for name in ("oil_mmbtu", "fuel_mmbtu"))
    found = [oiled[(oil < fuel)[costed.layout.rows(oiled), costed.layout.columns(oiled["unit"])]]]
    if falling:
        found.append(generation[generation["unit"].isin(falling) & (generation["mwh"] > 0)])
    hours = costed.layout.hours
    return hours[hours.isin(pd.concat(found)["hour_start_utc"]) & hours.isin(costed.steps["hour_start_utc"])]


def _gains(problem: Problem, level_mw: Floats, system_lambda: Floats) -> Floats:
    """What each unit whose cost falls would gain at its best level, in dollars [hour, source].

    gain = the most of (price × MW − cost) within its bounds − the same at its level, at price = λ / penalty
    """
    offers, pieces = problem.offers, problem.offers.pieces
    is_priced = np.isfinite(system_lambda)[:, None]
    price = np.where(is_priced, system_lambda[:, None], 0) * problem.delivered(level_mw)

    def profit(mw: Floats) -> Floats:
        top = offers.on_pieces(mw)
        cost = (top - offers.start_mw) * (offers.intercept + offers.slope * (top + offers.start_mw) / 2)
        return price * mw - pieces.gather(cost)

    margin = pieces.spread(price) - offers.intercept
    wanted = np.where(offers.slope > 0, ratio(margin, offers.slope), np.where(margin > 0, np.inf, 0))
    best_on_piece = between(wanted, offers.start_mw, offers.end_mw)
    best = [profit(between(best_on_piece[:, at], problem.low_mw, problem.high_mw)) for at in pieces.column]
    has_fall = pieces.gather(falling_boundaries(problem).astype(float)) > 0
    return np.maximum(np.max(best, axis=0) - profit(level_mw), 0) * (has_fall & is_priced)
