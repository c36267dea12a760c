"""The stages from a month's inputs to its statements. Each is declared here, and nowhere else.

A stage whose stored result is current does no work, so running the whole chain is always right: when only the
actual fuel costs have changed, nothing is dispatched.
"""

import math

import pandas as pd

from ecr_assets.clock import format_hour
from ecr_assets.errors import UserError
from ecr_assets.pipeline import audits
from ecr_assets.pipeline.intermediates import Intermediates
from ecr_assets.pipeline.stage import Made, Stage, exceptions_named, stage
from ecr_assets.warehouse.tables import by_basis
from ecr_core.doubts import doubt_month
from ecr_core.doubts.costed import CostedMonth
from ecr_core.money.adjustment import adjust
from ecr_core.money.market_charges import allocate_charges
from ecr_core.money.pricing import price
from ecr_core.money.rates import Rates, estimated_rates, rate_tables
from ecr_core.money.settlement import market_settlements, priced_positions
from ecr_core.money.shares import source_shares
from ecr_core.money.statements import MONTHLY_QUANTITIES, STATEMENTS, make_statements, sum_over_hours
from ecr_core.reconstruction import reconstruct
from ecr_core.regulation import Regulation, regulate
from ecr_core.sequencing import sequence_hours
from ecr_core.studies import study_month
from ecr_core.tables.inputs import INPUT_TABLES
from ecr_core.tables.market import MARKET_ALLOCATIONS, MARKET_POSITIONS, MARKET_SETTLEMENTS
from ecr_core.tables.results import (
    DISPATCH_STEPS,
    DOUBTED_HOURS,
    HELD_BACK,
    HOURLY_RATES,
    HOURLY_SEQUENCE,
    OUTPUT_QUANTITIES,
    QUANTITIES,
    RATES,
    REDISPATCH_QUANTITIES,
    REGULATION_CAPS,
    REGULATION_COSTS,
    REGULATION_LAMBDAS,
    SOURCE_SHARES,
)
from ecr_core.tables.studies import FINAL_LEVELS, STUDY_QUANTITIES, STUDY_TURNS
from ecr_core.total_output import output_quantities

RATES_BY_BASIS, HOURLY_RATES_BY_BASIS = by_basis(RATES), by_basis(HOURLY_RATES)
REGULATION_EXCEPTIONS = exceptions_named("regulation")
RECONSTRUCTION_EXCEPTIONS = exceptions_named("reconstruction")
ADJUSTMENT_EXCEPTIONS = exceptions_named("adjustment")
STUDY_EXCEPTIONS = exceptions_named("study")
DOUBT_EXCEPTIONS = exceptions_named("doubt")

_ESTIMATED_RATES = ["fuel_estimated", "fuel_prices", "emission_rates", "allowance_prices"]
_NODES = ["market_nodes", "day_ahead_awards", "day_ahead_prices", "real_time_prices"]
_STATEMENT = ["market_statement", "market_charges"]
# A new input table counts as part of the dispatch until it is named here, which is the safe side.
_ALL_DISPATCHED = [
    name for name in INPUT_TABLES if name not in ("fuel_actual", "buyers", "outages", *_STATEMENT)
]


@stage(
    uses=[
        "transactions",
        "mho_schedules",
        "direct_allocations",
        "pumping",
        "generation",
        "native_load",
        *_NODES,
    ],
    stores=[HOURLY_SEQUENCE],
)
def hourly_sequence(work: Intermediates) -> Made:
    """The order in which each hour's deliveries are taken off the top."""
    order = sequence_hours(work.inputs())
    return Made({HOURLY_SEQUENCE: order}, mwh=float(order["scheduled_mwh"].sum()))


@stage(
    after=[hourly_sequence],
    uses=["units", "heat_rates", "loss_coefficients", *_ESTIMATED_RATES, "solver", "method", "edition"],
    stores=[REGULATION_COSTS, REGULATION_CAPS, REGULATION_LAMBDAS, REGULATION_EXCEPTIONS, HELD_BACK],
)
def regulation_cost(work: Intermediates) -> Made:
    """The cost of keeping room for regulation. The month's solver is chosen here."""
    result = regulate(work.inputs(), solver=work.solver)
    frames = {
        REGULATION_COSTS: result.costs,
        REGULATION_CAPS: result.caps,
        REGULATION_LAMBDAS: result.lambdas,
        REGULATION_EXCEPTIONS: result.exceptions,
        HELD_BACK: result.held_back,
    }
    return Made(frames, *_totals(result.costs))


@stage(
    after=[regulation_cost],
    uses=[*_ALL_DISPATCHED, "method", "timezone"],
    stores=[
        QUANTITIES,
        MONTHLY_QUANTITIES,
        DISPATCH_STEPS,
        REDISPATCH_QUANTITIES,
        OUTPUT_QUANTITIES,
        SOURCE_SHARES,
        FINAL_LEVELS,
        MARKET_POSITIONS,
        MARKET_SETTLEMENTS,
        RECONSTRUCTION_EXCEPTIONS,
    ],
    checks=[audits.energy_balances, audits.shares_add_up, audits.nothing_uncovered],
)
def reconstruction(work: Intermediates) -> Made:
    """Each hour dispatched again without each sale, and the cost that disappears, at estimated rates."""
    inputs, regulation = work.inputs(), Regulation(*map(work.frame, regulation_cost.stores))
    result = reconstruct(inputs, work.frame(HOURLY_SEQUENCE), regulation, solver=work.solver)
    monthly = sum_over_hours(inputs, result.quantities)
    frames = {
        QUANTITIES: result.quantities,
        MONTHLY_QUANTITIES: monthly,
        DISPATCH_STEPS: result.steps,
        REDISPATCH_QUANTITIES: result.redispatch,
        OUTPUT_QUANTITIES: output_quantities(inputs),
        SOURCE_SHARES: source_shares(inputs),
        FINAL_LEVELS: result.final_levels,
        MARKET_POSITIONS: priced_positions(inputs, result.quantities),
        MARKET_SETTLEMENTS: market_settlements(inputs),
        RECONSTRUCTION_EXCEPTIONS: result.exceptions,
    }
    return Made(frames, *_totals(price(monthly, estimated_rates(inputs))))


@stage(
    after=[reconstruction],
    uses=["fuel_actual"],
    stores=[RATES_BY_BASIS, HOURLY_RATES_BY_BASIS, ADJUSTMENT_EXCEPTIONS],
    checks=[audits.quantities_unchanged],
)
def actual_cost_adjustment(work: Intermediates) -> Made:
    """The same quantities at actual fuel costs, with no dispatch. Until those arrive, the month waits."""
    inputs, monthly = work.inputs(), work.frame(MONTHLY_QUANTITIES)
    result = adjust(inputs, monthly)
    tables = rate_tables(result.bases)
    frames = {
        RATES_BY_BASIS: tables["rates"],
        HOURLY_RATES_BY_BASIS: tables["hourly_rates"],
        ADJUSTMENT_EXCEPTIONS: result.exceptions,
    }
    if result.rates is None:
        return Made(frames, status="waiting" if inputs.fuel_actual is None else "withheld")
    return Made(frames, *_totals(price(monthly, result.rates)), status="adjusted")


@stage(after=[reconstruction], uses=["outages"], stores=[STUDY_TURNS, STUDY_QUANTITIES, STUDY_EXCEPTIONS])
def studies(work: Intermediates) -> Made:
    """What each purchase saved and each outage cost. A study that fails only leaves a warning."""
    result = study_month(work.inputs(), work.frame(FINAL_LEVELS), work.frame(HELD_BACK))
    frames = {
        STUDY_TURNS: result.turns,
        STUDY_QUANTITIES: result.quantities,
        STUDY_EXCEPTIONS: result.exceptions,
    }
    return Made(frames, mwh=float(result.turns["valued_mwh"].sum()))


@stage(
    after=[actual_cost_adjustment],
    uses=["buyers", *_STATEMENT],
    stores=[STATEMENTS, MARKET_ALLOCATIONS, DOUBTED_HOURS, DOUBT_EXCEPTIONS],
    checks=[audits.nothing_in_doubt],
    group="closing",
)
def statements(work: Intermediates) -> Made:
    """Each delivery's cost by basis and member, in whole cents that add up, and the doubts about it."""
    inputs, rates, monthly = work.inputs(), _stored_rates(work), work.frame(MONTHLY_QUANTITIES)
    try:
        made = make_statements(inputs, monthly, rates)
    except OverflowError as error:
        raise UserError(f"{work.month} has no statements: {error}. Check the sizes of the inputs.") from error
    costed = CostedMonth(
        inputs=inputs,
        solver=work.solver,
        sequence=work.frame(HOURLY_SEQUENCE),
        quantities=work.frame(QUANTITIES),
        redispatch=work.frame(REDISPATCH_QUANTITIES),
        steps=work.frame(DISPATCH_STEPS),
        rates=rates,
        hour_name=lambda hour: format_hour(hour, work.loaded().timezone),
    )
    doubts = doubt_month(costed)
    frames = {
        STATEMENTS: made,
        MARKET_ALLOCATIONS: allocate_charges(inputs, work.frame(MARKET_POSITIONS), monthly),
        DOUBTED_HOURS: doubts.hours,
        DOUBT_EXCEPTIONS: doubts.exceptions,
    }
    mwh, total_usd = _totals(made[made["basis"] == list(rates)[-1]])
    return Made(frames, mwh, round(total_usd, 2), actual_cost_adjustment.run(work).status)


def _stored_rates(work: Intermediates) -> dict[str, Rates]:
    """Each basis that the adjustment left the month with, the best last."""
    monthly, hourly = work.frame(RATES_BY_BASIS), work.frame(HOURLY_RATES_BY_BASIS)
    return {
        basis: Rates(*(rows[rows["basis"] == basis].drop(columns="basis") for rows in (monthly, hourly)))
        for basis in monthly["basis"].unique()
    }


def _totals(priced: pd.DataFrame) -> tuple[float, float]:
    """MWh and dollars."""
    return math.fsum(priced["mwh"].to_numpy()), math.fsum(priced["total_usd"].to_numpy())


# The chain: every stage above, in the order in which it is written.
STAGES = tuple(value for value in globals().values() if isinstance(value, Stage))
LAST_STAGES = tuple(one for one in STAGES if not any(one in other.after for other in STAGES))
