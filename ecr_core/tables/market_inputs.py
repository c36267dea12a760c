"""The input tables of a pool in a market: its load, its nodes and awards, the prices and the statement."""

from ecr_core.tables.declaration import Column, Table, optional
from ecr_core.tables.input_columns import HOUR

LOAD = "load"  # the resource that is the pool's own load
ENERGY = "energy"  # who bears the lines that stand for the settlement, and the one charge that they make
BEARERS = (ENERGY, "sales", "load", "shared")

RESOURCE = Column(
    "resource", "text", "A unit, a transaction that is not balancing, `pumping:<unit>` or `load`."
)
NODE = Column("node", "text", "The market's name for a place that has a price.")
_CHARGE = Column("charge", "text", "The market's name for a charge or a credit.")

NATIVE_LOAD = Table(
    "native_load",
    "The load of the pool's own customers. The market buys any surplus, and supplies any shortfall.",
    ("hour_start_utc",),
    (
        HOUR,
        Column("mwh", "number", "The load, measured at the generators.", minimum=0),
        optional("price_usd_per_mwh", "number", "The market's price; needed in an hour that is short."),
    ),
    required=False,
    since=2,
)

MARKET_NODES = Table(
    "market_nodes",
    "Where the market settles each resource. `load` must be listed, and any that is not is at its node.",
    ("resource",),
    (RESOURCE, NODE),
    required=False,
    since=3,
)

DAY_AHEAD_AWARDS = Table(
    "day_ahead_awards",
    "What each resource sold or bought the day before. One with no row has no award.",
    ("hour_start_utc", "resource"),
    (HOUR, RESOURCE, Column("mwh", "number", "The award, in the resource's own direction.", minimum=0)),
    required=False,
    since=3,
)


def _prices(name: str, meaning: str) -> Table:
    price = Column("usd_per_mwh", "number", "The whole price, with congestion and losses.")
    return Table(name, meaning, ("hour_start_utc", "node"), (HOUR, NODE, price), required=False, since=3)


DAY_AHEAD_PRICES = _prices(
    "day_ahead_prices", "The day-ahead price at each node, in each hour with an award."
)
REAL_TIME_PRICES = _prices(
    "real_time_prices", "The real-time price at each node. With any, the month is settled by nodes."
)
PRICE_TABLES = (DAY_AHEAD_PRICES.name, REAL_TIME_PRICES.name)

MARKET_STATEMENT = Table(
    "market_statement",
    "The market's bill for the month. The rows of one charge are added. It changes no amount due.",
    ("charge", "unit"),
    (
        _CHARGE,
        Column("usd", "number", "What the pool pays; a credit is negative."),
        optional("unit", "text", "The unit that a shared charge is for, such as a make-whole credit."),
    ),
    required=False,
    since=3,
)

MARKET_CHARGES = Table(
    "market_charges",
    "Who bears each charge of the market's statement: outside sales, the pool's own load, or both.",
    ("charge",),
    (
        _CHARGE,
        Column(
            "borne_by", "text", "`energy` is for the lines that the settlement stands for.", choices=BEARERS
        ),
        optional("in_fuel_clause", "flag", "Whether the load's part is in the fuel clause.", default=False),
    ),
    required=False,
    since=3,
)

SETTLEMENT_TABLES = (
    MARKET_NODES,
    DAY_AHEAD_AWARDS,
    DAY_AHEAD_PRICES,
    REAL_TIME_PRICES,
    MARKET_STATEMENT,
    MARKET_CHARGES,
)
