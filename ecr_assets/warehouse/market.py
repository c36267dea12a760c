"""The declarations of the views on a month that is settled by nodes."""

from dataclasses import replace

from ecr_assets.warehouse.tables import HOUR_COLUMNS, MONTH, monthly
from ecr_core.tables import market
from ecr_core.tables.declaration import Column, Table, numbers, optional
from ecr_core.tables.input_columns import UNIT
from ecr_core.tables.market_inputs import NODE
from ecr_core.tables.results import BASIS, MEMBER

MARKET_ALLOCATIONS = monthly(market.MARKET_ALLOCATIONS)

MEMBER_CHARGES = replace(
    MARKET_ALLOCATIONS,
    name="market_allocations_by_member",
    meaning="`market_allocations`, shared among the members by their load ratios, in cents that add up.",
    key=("month", "charge", "member"),
    columns=(*MARKET_ALLOCATIONS.columns[:2], MEMBER, *MARKET_ALLOCATIONS.columns[4:]),
)

_ENERGY = numbers(mwh="The unit's output.", award_mwh="Its day-ahead award.")
_REVENUE = (
    "What the market pays for the unit at its node, day-ahead and real time, with no make-whole credit."
)
_COST = "Its whole variable cost: heat from zero and start-ups, with no tax. Blank if it has no cost data."

UNIT_HOURS = Table(
    "hourly_unit_margins",
    "Each unit's revenue from the market against its cost, in each hour in which it ran or had an award.",
    ("month", "basis", "hour_start_utc", "unit"),
    (
        MONTH,
        BASIS,
        *HOUR_COLUMNS,
        UNIT,
        NODE,
        *_ENERGY,
        Column("revenue_usd", "number", _REVENUE),
        optional("cost_usd", "number", _COST),
        optional("margin_usd", "number", "Revenue less cost."),
        Column("is_below_cost", "flag", "Whether it ran, and lost half a cent or more."),
    ),
    since=3,
)

UNIT_MARGINS = Table(
    "unit_margins",
    "Each unit's revenue from the market against its whole variable cost, for the month.",
    ("month", "basis", "unit"),
    (
        MONTH,
        BASIS,
        UNIT,
        NODE,
        *_ENERGY,
        Column("revenue_usd", "cents", _REVENUE),
        optional("cost_usd", "cents", _COST),
        optional("margin_usd", "cents", "Revenue less cost."),
        Column("hours_run", "integer", "The number of hours with output."),
        Column("hours_below_cost", "integer", "Those of them in which revenue was below cost."),
        Column("below_cost_usd", "cents", "The margin of those hours, which is a loss."),
    ),
    since=3,
)

VIEWS = (MARKET_ALLOCATIONS, MEMBER_CHARGES, UNIT_HOURS, UNIT_MARGINS)
