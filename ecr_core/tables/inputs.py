"""The input tables, as the engine takes them. An hour is one instant in UTC, not a date and hour ending."""

from ecr_core.tables.declaration import Column, Table, optional
from ecr_core.tables.input_columns import DELIVERY, HOUR, MEMBER, SOURCE, SPAN, UNIT, amount
from ecr_core.tables.market_inputs import NATIVE_LOAD, SETTLEMENT_TABLES
from ecr_core.tables.price_inputs import (
    ALLOWANCE_PRICES,
    EMISSION_RATES,
    FUEL_ACTUAL,
    FUEL_ESTIMATED,
    FUEL_PRICES,
)

UNIT_KINDS = ("thermal", "base_load", "hydro", "renewable", "pumped_storage", "fixed_rate")
FUELLED_KINDS = ("thermal", "base_load")
FIXED_RATE_KINDS = ("pumped_storage", "fixed_rate")
PUMPING_PREFIX = "pumping:"

UNITS = Table(
    "units",
    "The generating units and their monthly limits.",
    ("unit",),
    (
        UNIT,
        Column("kind", "text", "How the unit is dispatched and costed.", choices=UNIT_KINDS),
        optional("state", "text", "Where the unit stands, for tax."),
        optional("axis", "text", "The unit's axis in the loss matrix; needed if there is one."),
        optional(
            "tax_code",
            "text",
            "Which deliveries pay the unit's tax.",
            default="none",
            choices=("none", "interstate", "intrastate", "all"),
        ),
        optional("tax_percent", "number", "Tax on fuel and maintenance.", default=0, minimum=0, maximum=100),
        optional("two_boiler", "flag", "Whether one curve serves the whole hour.", default=False),
        amount("normal_low_mw", "The normal low; needed for a thermal unit."),
        amount("normal_high_mw", "The normal high; needed for a thermal unit."),
        amount("regulation_high_mw", "The high with no room kept for regulation. Blank: the normal high."),
        amount("oil_point_low_mw", "The lowest output with no oil for the flame. Blank: the normal low."),
        amount("emergency_min_mw", "The emergency minimum. Blank: the oil point."),
        amount("oil_point_gallons_per_hour", "Oil burned below the oil point, for the minimum credit."),
        optional(
            "costed_at",
            "text",
            "In a stacked month, `average` lets a sale take all of a thermal unit, at its average heat rate.",
            default="incremental",
            choices=("incremental", "average"),
            since=3,
        ),
    ),
)

OWNERS = Table(
    "owners",
    "Who owns each unit.",
    ("unit", "member"),
    (
        UNIT,
        MEMBER,
        Column("percent", "number", "The member's share; 100 in all for a unit.", minimum=0, maximum=100),
    ),
)

HEAT_RATES = Table(
    "heat_rates",
    "Heat-rate curves: MMBtu an hour = a + b × MW + c / 2 × MW².",
    ("unit", "water_temp_f", "from_mw"),
    (
        UNIT,
        optional("water_temp_f", "number", "The water temperature that the curve is for. Blank: any."),
        optional("from_mw", "number", "The output above which the curve applies.", default=0, minimum=0),
        Column("a", "number", "The constant, in MMBtu."),
        Column("b", "number", "The linear term, in MMBtu per MWh."),
        Column("c", "number", "The slope of the incremental heat rate, in MMBtu per MWh².", minimum=0),
    ),
)

TRANSACTIONS = Table(
    "transactions",
    "The deliveries (sales) and receipts (purchases).",
    ("transaction",),
    (
        Column("transaction", "text", "The transaction's id."),
        Column("direction", "text", "Which way the energy goes.", choices=("delivery", "receipt")),
        Column("company", "text", "The buyer or seller."),
        optional("state", "text", "Where the company takes the energy, for tax."),
        Column("type", "text", "The kind of contract, which places a delivery that has no sequence."),
        optional("block", "integer", "The block of the contract, used likewise.", default=1, minimum=0),
        optional("losses", "flag", "Whether a delivery pays for its losses.", default=True),
        optional("axis", "text", "A receipt's axis in the loss matrix; needed if there is one."),
        optional("economy", "flag", "Whether a receipt's non-fuel cost is includable.", default=False),
        optional(
            "billed_at",
            "text",
            "What the buyer of a delivery pays: its cost, or its scheduled price.",
            default="cost",
            choices=("cost", "price"),
            since=2,
        ),
        amount("adder_percent", "At cost, a percentage of the cost that is added to it.", since=2),
        amount("adder_usd_per_mwh", "At cost, what is added for each scheduled MWh.", since=2),
        optional(
            "balancing",
            "flag",
            "Whether this is the market's delivery or receipt, whose schedule follows from native_load.",
            default=False,
            since=2,
        ),
        optional("reference", "text", "A delivery's contract or order, as its invoices print it.", since=3),
    ),
)

EXCLUSIONS = Table(
    "exclusions",
    "Sources that are never dispatched for a delivery.",
    ("transaction", "source"),
    (DELIVERY, SOURCE),
    required=False,
)

LOSS_COEFFICIENTS = Table(
    "loss_coefficients",
    "The loss matrix, per unit on 100 MW. Without it there are no losses.",
    ("axis", "term"),
    (
        Column("axis", "text", "The matrix's row: an axis, or B00 for the constant."),
        Column("term", "text", "The matrix's column: an axis, or B0 for the linear terms and the constant."),
        Column("coefficient", "number", "The value in that row and column."),
    ),
    required=False,
)

GENERATION = Table(
    "generation",
    "Each unit's actual output in each hour. Its hours are the hours of the month.",
    ("hour_start_utc", "unit"),
    (
        HOUR,
        UNIT,
        Column("mwh", "number", "Net output. A small negative one (station service) counts as none."),
        amount("normal_low_mw", "This hour's normal low. Blank: the month's."),
        amount("normal_high_mw", "This hour's normal high. Blank: the month's."),
        amount("oil_point_low_mw", "This hour's oil point. Blank: the month's."),
        amount("emergency_min_mw", "This hour's emergency minimum. Blank: the month's."),
        optional("water_temp_f", "number", "This hour's water temperature. Blank: the month's."),
        amount(
            "regulation_high_mw",
            "This hour's regulation high. Blank: the hour's normal high if given, else the month's.",
        ),
        amount("oil_gallons", "Supplemental oil burned in the hour."),
        optional("base_loaded", "flag", "Whether the unit was held out of the dispatch.", default=False),
    ),
)

MHO_SCHEDULES = Table(
    "mho_schedules",
    "The energy scheduled for each transaction in each hour.",
    ("hour_start_utc", "transaction"),
    (
        HOUR,
        Column("transaction", "text", "The transaction's id."),
        Column("mwh", "number", "The scheduled energy.", minimum=0),
        optional("sequence", "integer", "A delivery's place, highest first; needed above 0 MWh.", minimum=1),
        optional("price_usd_per_mwh", "number", "What the buyer of a delivery pays, for the margin."),
        optional("fuel_usd_per_mwh", "number", "A receipt's fuel rate; needed above 0 MWh."),
        optional("non_fuel_usd_per_mwh", "number", "A receipt's non-fuel rate."),
        optional("other_usd_per_mwh", "number", "Any other rate of a receipt."),
    ),
)

LOAD_RATIOS = Table(
    "load_ratios",
    "Member load ratios, by which purchases are shared.",
    ("member",),
    (MEMBER, Column("mlr", "number", "The member's ratio; 1 in all, to rounding.", minimum=0, maximum=1)),
)

DIRECT_ALLOCATIONS = Table(
    "direct_allocations",
    "Energy of a named source that is charged to a delivery before any dispatch.",
    ("transaction", "source", "from_hour_start_utc"),
    (
        DELIVERY,
        SOURCE,
        *SPAN,
        optional(
            "basis",
            "text",
            "What is allocated: the hour's normal low, the total output or a stated amount.",
            default="normal_low",
            choices=("normal_low", "total", "amount"),
        ),
        optional("amount_mwh", "number", "The stated amount, for the basis `amount`."),
        optional("percent", "number", "The part of the basis taken.", default=100, minimum=0, maximum=100),
    ),
    required=False,
)

SPINNING_REQUESTS = Table(
    "spinning_requests",
    "Units that ran only for a delivery, whose buyer pays for keeping them on.",
    ("transaction", "unit", "from_hour_start_utc"),
    (
        DELIVERY,
        optional("unit", "text", "The unit; blank on a row that only states the energy."),
        *SPAN,
        amount("mwh", "The delivery's spinning energy in each hour. Blank: its schedule."),
    ),
    required=False,
)

STARTUPS = Table(
    "startups",
    "Start-up costs, in the unit's first hour of output.",
    ("hour_start_utc", "unit"),
    (
        HOUR,
        UNIT,
        optional("fuel_usd", "number", "Primary fuel, booked as fuel 151.", default=0, minimum=0),
        optional("oil_usd", "number", "Oil, booked as oil 151.", default=0, minimum=0),
        optional("other_usd", "number", "Any other cost.", default=0, minimum=0),
    ),
    required=False,
)

PUMPING = Table(
    "pumping",
    "Energy used by pumped storage units to pump.",
    ("hour_start_utc", "unit"),
    (HOUR, UNIT, Column("mwh", "number", "The energy used.", minimum=0)),
    required=False,
)

BUYERS = Table(
    "buyers",
    "What invoices print for each buyer.",
    ("company",),
    (
        Column("company", "text", "The buyer, as transactions has it."),
        optional("name", "text", "The name to print. Blank: the company."),
        optional("address", "text", "The address to print."),
        optional("terms", "text", "The terms of payment."),
        optional(
            "days_to_pay",
            "integer",
            "The days from an invoice's date to its due date. Blank: no due date is printed.",
            minimum=0,
            maximum=365,
            since=3,
        ),
    ),
    required=False,
    since=2,
)

OUTAGES = Table(
    "outages",
    "Capacity that was lost, for the study of what outages cost. It changes no bill.",
    ("unit", "from_hour_start_utc"),
    (
        UNIT,
        *SPAN,
        Column("mw", "number", "The capacity lost.", minimum=0),
        optional("usd_per_mwh", "number", "What its energy would have cost; needed unless it is thermal."),
    ),
    required=False,
    since=2,
)

INPUT_TABLES = {
    table.name: table
    for table in (
        UNITS,
        OWNERS,
        HEAT_RATES,
        TRANSACTIONS,
        EXCLUSIONS,
        LOSS_COEFFICIENTS,
        GENERATION,
        MHO_SCHEDULES,
        FUEL_ESTIMATED,
        FUEL_ACTUAL,
        LOAD_RATIOS,
        DIRECT_ALLOCATIONS,
        SPINNING_REQUESTS,
        STARTUPS,
        PUMPING,
        BUYERS,
        NATIVE_LOAD,
        FUEL_PRICES,
        EMISSION_RATES,
        ALLOWANCE_PRICES,
        OUTAGES,
        *SETTLEMENT_TABLES,
    )
}
