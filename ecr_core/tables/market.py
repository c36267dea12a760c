"""The tables that the engine returns for a pool in a market."""

from ecr_core.tables.declaration import Column, Table, numbers, optional
from ecr_core.tables.market_inputs import BEARERS, NODE, RESOURCE
from ecr_core.tables.results import HOUR

MARKET_POSITIONS = Table(
    "market_positions",
    "What the pool sold to the market or bought from it, in each hour that has a load.",
    ("hour_start_utc",),
    (
        HOUR,
        *numbers(
            output_mwh="The units' output; a negative one counts as none.",
            receipts_mwh="The scheduled purchases.",
            deliveries_mwh="The scheduled sales.",
            pumping_mwh="Energy used for pumping.",
            load_mwh="The load of the pool's own customers.",
            position_mwh="Output + receipts − deliveries − pumping − load: sold above zero, bought below.",
        ),
        optional("transaction_id", "text", "The balancing delivery or receipt; blank if in balance."),
        optional("entered_sequence", "integer", "The balancing delivery's: 1 more than the hour's highest."),
        optional("price_usd_per_mwh", "number", "The price of the hour's trade."),
        optional("day_ahead_mwh", "number", "Settled by nodes, the same sum over the awards.", since=3),
        optional("day_ahead_part", "number", "Settled by nodes, that ÷ the position, from 0 to 1.", since=3),
    ),
    since=2,
)

MARKET_SETTLEMENTS = Table(
    "market_settlements",
    "Each resource's settlement at its node. A charge to the pool is positive, and a credit negative.",
    ("hour_start_utc", "resource"),
    (
        HOUR,
        RESOURCE,
        Column("kind", "text", "What it is.", choices=("unit", "receipt", "delivery", "pumping", "load")),
        NODE,
        *numbers(
            mwh="Its actual energy.",
            award_mwh="Its day-ahead award.",
            day_ahead_usd="The award × the day-ahead price.",
            real_time_usd="(Actual − award) × the real-time price.",
            total_usd="The sum of the two.",
        ),
    ),
    since=3,
)

MARKET_ALLOCATIONS = Table(
    "market_allocations",
    "The market's statement, split between outside sales and own load. A charge is positive.",
    ("charge",),
    (
        Column("charge", "text", "The charge. All the lines for energy make one, `energy`."),
        Column("borne_by", "text", "Who bears it.", choices=BEARERS),
        Column("is_on_statement", "flag", "False for energy while the settlement stands in for its lines."),
        Column("statement_usd", "cents", "The charge."),
        Column("sales_usd", "cents", "The part that outside sales bear."),
        Column("load_usd", "cents", "The rest, which the pool's own load bears."),
        optional(
            "fuel_clause_usd",
            "cents",
            "If it is marked for the fuel clause, the load's part; for energy, less the balancing receipt's "
            "cost, which is among the purchases.",
        ),
    ),
    since=3,
)
