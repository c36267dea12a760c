"""Rules on the market balance: the load, and the two transactions whose schedules follow from it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ecr_core.arrays import BALANCE_MW
from ecr_core.checks.facts import HOUR, Facts, rule
from ecr_core.checks.finding import Finding, only, report

_LOAD = "native_load"
_POSITION = (
    "native_load.hour_start_utc",
    "native_load.mwh",
    "generation.hour_start_utc",
    "generation.mwh",
    "mho_schedules.hour_start_utc",
    "mho_schedules.transaction",
    "mho_schedules.mwh",
    "transactions.transaction",
    "transactions.direction",
    "transactions.balancing",
    "pumping",
)
KWH_FACTOR = 100  # a load this many times the month's highest supply is not in MWh
HOURLY_LOAD_FACTOR = 3
MONTHLY_LOAD_FACTOR = 1.8


@rule()
def balancing_transactions_stand_alone(facts: Facts) -> Iterator[Finding]:
    rows = facts.balancing
    if rows.empty:
        return
    yield from report(
        only(rows, rows.duplicated("direction") & ~rows.duplicated("transaction")),
        "transactions",
        "balancing",
        "several_balancing",
        "An earlier {direction} is balancing too, and there can be only one.",
        "Keep yes on the market's, and give the others their rows in mho_schedules.",
        by=["direction"],
    )
    schedules = facts.inputs.mho_schedules
    yield from report(
        only(schedules, schedules["transaction"].isin(rows.drop_duplicates("direction")["transaction"])),
        "mho_schedules",
        "transaction",
        "balancing_is_scheduled",
        "{transaction} is balancing, so its energy follows from native_load and it can have no schedule.",
        "If these rows are a contract, give them a transaction of their own. If they are the market's "
        "settlement, remove them once native_load has their hours.",
        by=["transaction"],
    )


@rule(about=_LOAD)
def a_load_is_stacked(facts: Facts) -> Iterator[Finding]:
    if facts.inputs.method != "stack":
        yield Finding(
            code="load_needs_stacking",
            table=_LOAD,
            message=f"The month has a load and its method is {facts.inputs.method}, under which the smallest "
            "surplus would go first and bear the hour's whole redispatch.",
            remedy='Set method = "stack" in pool.toml, for the pool or in the month\'s folder.',
        )


@rule(*_POSITION, about=_LOAD)
def positions_have_a_transaction(facts: Facts) -> Iterator[Finding]:
    rows = facts.positions[facts.positions["transaction_id"].isna()]
    for direction, sign, state in (("delivery", 1, "over"), ("receipt", -1, "short")):
        yield from report(
            only(
                rows.assign(left=(sign * rows["position_mwh"]).round(6)),
                sign * rows["position_mwh"] > BALANCE_MW,
            ),
            _LOAD,
            "mwh",
            "no_balancing_transaction",
            f"The pool is {{left}} MWh {state} in this hour, and there is no balancing {direction}.",
            f"Add a {direction} for the market to transactions, with balancing set to yes.",
        )


@rule(*_POSITION, "native_load.price_usd_per_mwh", "real_time_prices", about=_LOAD)
def short_hours_have_a_price(facts: Facts) -> Iterator[Finding]:
    if facts.inputs.is_settled_by_nodes:
        return
    rows = facts.positions[facts.positions["price_usd_per_mwh"].isna()]
    yield from report(
        only(rows.assign(short=-rows["position_mwh"].round(6)), rows["position_mwh"] < -BALANCE_MW),
        _LOAD,
        "price_usd_per_mwh",
        "missing_price",
        "The pool bought {short} MWh from the market in this hour, and there is no price.",
        "Fill in the market's price.",
    )


@rule("native_load.hour_start_utc", "transactions.balancing")
def hours_have_a_load(facts: Facts) -> Iterator[Finding]:
    """A pool may join a market at a date, so a month that is not stacked may well have no load at all."""
    load, is_needed = facts.inputs.native_load, facts.inputs.is_settled_by_nodes
    if load.empty and not is_needed and (facts.balancing.empty or facts.inputs.method != "stack"):
        return
    outcome = (
        "they cannot be settled by nodes"
        if is_needed
        else "nothing is sold to the market or bought from it in them"
    )
    hours = facts.hours[~facts.hours.isin(load[HOUR])]
    yield from report(
        pd.DataFrame({HOUR: hours, "hours": len(hours), "all": len(facts.hours)}),
        _LOAD,
        None,
        "hour_without_load",
        f"There is no load for {{hours}} of the {{all}} hours, of which this is the first, so {outcome}.",
        "Add the load of each hour that the pool was in the market.",
        severity="error" if is_needed else "warning",
        lacking=True,
    )


@rule(*_POSITION, about=_LOAD)
def load_is_near_the_output(facts: Facts) -> Iterator[Finding]:
    rows = facts.positions
    rows = rows.assign(left=(rows["mwh"] + rows["position_mwh"]).round(3))
    peak = (rows["output_mwh"] + rows["receipts_mwh"]).max()
    is_kwh = (rows["mwh"] > KWH_FACTOR * peak) & (peak > 0)
    message = (
        "The load is {mwh} MWh, and output and receipts less deliveries and pumping come to {left}. The "
        "market would take up the difference."
    )
    remedy = "Give the load in MWh: divide kWh by 1,000."
    yield from report(only(rows, is_kwh), _LOAD, "mwh", "load_not_in_mwh", message, remedy)

    rows = rows[~is_kwh]
    load, left = rows["mwh"].to_numpy(), rows["left"].to_numpy()
    is_far = _are_apart(load, left, HOURLY_LOAD_FACTOR)
    if _are_apart(load[~is_far].sum(), left[~is_far].sum(), MONTHLY_LOAD_FACTOR):
        is_far = _are_apart(load, left, MONTHLY_LOAD_FACTOR)
    yield from report(
        only(rows, is_far),
        _LOAD,
        "mwh",
        "load_far_from_output",
        message,
        "Check that it is the whole pool's load in MWh, and that generation and mho_schedules lack no rows.",
        severity="warning",
    )


def _are_apart(one: np.ndarray, other: np.ndarray, factor: float) -> np.ndarray:
    return np.asarray((one > factor * other) | (other > factor * one))
