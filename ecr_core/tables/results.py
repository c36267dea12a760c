"""The tables that the engine returns."""

from dataclasses import replace

from ecr_core.tables.costs import ITEMS, Term
from ecr_core.tables.declaration import Column, Table, numbers, optional

COMPONENTS = ("direct", "startup", "incremental", "minimum_credit", "spinning")
LOW_LOAD_TIERS = ("none", "oil_point", "emergency_min", "below_emergency_min")
SEQUENCE_RULES = ("entered", "a", "b", "c", "d", "e", "alone", "pumping")
SOURCE_STATUSES = (
    "between_limits",
    "at_high",
    "at_normal_low",
    "at_oil_point",
    "at_emergency_min",
    "below_emergency_min",
    "at_basic_amount",
    "at_zero",
    "exhausted",
    "excluded",
    "not_dispatched",
    "held_by_stacking",
)

HOUR = Column("hour_start_utc", "hour", "The start of the hour, in UTC.")
BASIS = Column("basis", "text", "The fuel rates used.", choices=("estimated", "actual"))
STEP = Column("step", "integer", "The place in the hour's order: 1 is taken off first.")
TRANSACTION = Column("transaction_id", "text", "The delivery; pumping is `pumping:<unit>`.")
COMPONENT = Column("component", "text", "Which rule of the method gave the row.", choices=COMPONENTS)
SOURCE = Column("source_id", "text", "The unit or purchase.")
MEMBER = Column("member", "text", "The member company that owns this share of the source.")


ENERGY = numbers(
    mwh="Energy. A charge is positive and a credit negative.",
    fuel_mmbtu="Heat from the primary fuel.",
    oil_mmbtu="Heat from supplemental oil.",
)
COST_ITEMS = tuple(item.column for item in ITEMS)
TOTAL = Column("total_usd", "number", "The sum of the cost items.")

UNPRICED = (
    Column("is_taxed", "flag", "Whether the source's tax applies."),
    *ENERGY,
    *numbers(
        oil_gallons="Oil for a minimum credit; negative.",
        startup_fuel_usd="Start-up fuel, which keeps its cost.",
        startup_oil_usd="Start-up oil, which keeps its cost.",
    ),
    *(item.column for item in ITEMS if item.terms == (Term(item.name),)),
)
QUANTITY_COLUMNS = [column.name for column in UNPRICED[1:]]
DATED_HOUR = optional(
    "hour_start_utc",
    "hour",
    "The hour, if it has a price of its own; blank for the sum of the others.",
    since=2,
)

HOURLY_SEQUENCE = Table(
    "hourly_sequence",
    "The order in which each hour's deliveries are taken off.",
    ("hour_start_utc", "transaction_id"),
    (
        HOUR,
        TRANSACTION,
        Column("sequence", "integer", "The internal sequence: highest first, and equal ones form a group."),
        Column("rule", "text", "What gave the sequence.", choices=SEQUENCE_RULES),
        STEP,
        Column("scheduled_mwh", "number", "The delivery's schedule."),
        optional("price_usd_per_mwh", "number", "What the buyer pays, if given."),
    ),
)

_ON_PRIMARY_FUEL = [item for item in ITEMS if not item.is_tax and "fuel_mmbtu" in dict(item.terms)]

REGULATION_COSTS = Table(
    "regulation_costs",
    "The cost of keeping room for regulation: actual output less the best dispatch, at estimated rates.",
    ("hour_start_utc",),
    (
        HOUR,
        Column("mwh", "number", "Actual less dispatched losses."),
        *(replace(item.column, meaning=f"{item.title}.") for item in _ON_PRIMARY_FUEL),
        TOTAL,
    ),
)

REGULATION_CAPS = Table(
    "regulation_caps",
    "Units that ended the regulation dispatch at their regulation high, and so cannot rise in that hour.",
    ("hour_start_utc", "source_id"),
    (HOUR, SOURCE),
)

HELD_BACK = Table(
    "held_back",
    "Units whose actual output is well below their level in the regulation dispatch.",
    ("hour_start_utc", "source_id"),
    (HOUR, SOURCE),
)

REGULATION_LAMBDAS = Table(
    "regulation_lambdas",
    "The cost of one more MWh in each hour's regulation dispatch.",
    ("hour_start_utc",),
    (HOUR, optional("lambda_usd_per_mwh", "number", "Blank if nothing can move.")),
    since=3,
)

QUANTITIES = Table(
    "quantities",
    "What each delivery took from each source, before rates and owners' shares.",
    ("hour_start_utc", "transaction_id", "component", "source_id"),
    (HOUR, STEP, TRANSACTION, COMPONENT, SOURCE, *UNPRICED),
)

REDISPATCH_QUANTITIES = Table(
    "redispatch_quantities",
    "The part of the quantities of an hour's first dispatch that only puts actual output in merit order.",
    QUANTITIES.key,
    QUANTITIES.columns,
)

OUTPUT_QUANTITIES = Table(
    "output_quantities",
    "Each source's whole output in the month, with heat from zero, start-ups and purchase costs; no tax.",
    ("source_id", "hour_start_utc"),
    (
        DATED_HOUR,
        SOURCE,
        Column("kind", "text", "The unit's kind, or `purchase`."),
        Column("has_cost_data", "flag", "Whether the inputs give a cost for all of the source's output."),
        *UNPRICED,
    ),
)

RATES = Table(
    "rates",
    "The rates at which quantities are priced; zero where a source has none.",
    ("source_id",),
    (
        SOURCE,
        *numbers(
            fuel_151_usd_per_mmbtu="Primary fuel, account 151.",
            fuel_152_usd_per_mmbtu="Primary fuel, account 152.",
            maintenance_usd_per_mmbtu="Incremental maintenance on primary fuel.",
            oil_151_usd_per_mmbtu="Oil, account 151.",
            oil_152_usd_per_mmbtu="Oil, account 152.",
            oil_maintenance_usd_per_mmbtu="Incremental maintenance on oil.",
            oil_usd_per_gallon="Oil, for minimum credits.",
            fixed_151_usd_per_mwh="Fixed-rate energy, account 151.",
            fixed_152_usd_per_mwh="Fixed-rate energy, account 152.",
            tax_rate="Tax, as a fraction of fuel and maintenance.",
        ),
        Column("allowance_usd_per_mmbtu", "number", "Allowances, on all heat.", default=0, since=2),
        Column("reagent_usd_per_mmbtu", "number", "Reagents, on all heat.", default=0, since=2),
    ),
)

HOURLY_RATES = Table(
    "hourly_rates",
    "The dated fuel price in each hour that has one. It takes the place of the same column of `rates`.",
    ("hour_start_utc", "source_id"),
    (HOUR, SOURCE, RATES.columns[1]),
    since=2,
)

EMISSIONS = Table(
    "emissions",
    "The pollutants that go with each delivery's heat, whether or not they have a price.",
    ("hour_start_utc", "transaction_id", "source_id", "pollutant"),
    (
        HOUR,
        TRANSACTION,
        SOURCE,
        Column("pollutant", "text", "The pollutant, as emission_rates names it."),
        Column("tons", "number", "Tons of 2,000 lb. Like the heat, they are negative where a unit rose."),
    ),
    since=2,
)

SOURCE_SHARES = Table(
    "source_shares",
    "Each member's share of each source: ownership for a unit, the member load ratio for a purchase.",
    ("source_id", "member"),
    (SOURCE, MEMBER, Column("share", "number", "A fraction; 1 in all for a source.")),
)

ALLOCATIONS = Table(
    "allocations",
    "The ledger, at estimated rates and full precision.",
    ("hour_start_utc", "transaction_id", "component", "source_id", "member"),
    (HOUR, TRANSACTION, COMPONENT, SOURCE, MEMBER, *ENERGY, *COST_ITEMS, TOTAL),
)

DISPATCH_STEPS = Table(
    "dispatch_steps",
    "The system before and after each delivery or group is taken off.",
    ("hour_start_utc", "step"),
    (
        HOUR,
        STEP,
        Column("sequence", "integer", "The internal sequence of the step's deliveries."),
        *numbers(scheduled_mwh="The step's schedule.", direct_mwh="The energy allocated directly."),
        Column("with_losses", "flag", "Whether load fell by the schedule; if not, generation did."),
        Column("is_dispatched", "flag", "Whether the step needed a dispatch."),
        *numbers(
            load_before_mw="Generation less losses, before the step.",
            load_after_mw="Generation less losses, after the step.",
            losses_before_mw="Losses before the step.",
            losses_after_mw="Losses after the step.",
        ),
        optional(
            "lambda_before_usd_per_mwh",
            "number",
            "The cost of one more MWh of load in the last dispatch; at first, in the regulation dispatch.",
        ),
        optional("lambda_after_usd_per_mwh", "number", "The same after the step; blank if nothing can move."),
        Column("low_load_tier", "text", "How far the step lowered the lows.", choices=LOW_LOAD_TIERS),
        *numbers(
            uncovered_mwh="Scheduled energy that no source could give up.",
            unreplaced_mwh="Direct energy beyond the schedule that no source could rise to replace.",
        ),
    ),
)

WORKINGS = Table(
    "workings",
    "Each running source before and after each step. Levels include energy allocated directly.",
    ("hour_start_utc", "step", "source_id"),
    (
        HOUR,
        STEP,
        SOURCE,
        Column("status", "text", "What stopped or held the source.", choices=SOURCE_STATUSES),
        *numbers(
            level_before_mw="The level before the step.",
            level_after_mw="The level after the step.",
            low_mw="The low in the step's dispatch.",
            high_mw="The high in the step's dispatch.",
            basic_mw="The basic amount for direct allocation; zero until it is fixed.",
            direct_mwh="The energy that the step allocated directly.",
            incremental_cost_before_usd_per_mwh="The cost of the last MWh before the step, tax included.",
            incremental_cost_after_usd_per_mwh="The same after the step.",
            penalty_factor_before="1 / (1 − incremental losses), before the step.",
            penalty_factor_after="The same after the step.",
        ),
        optional("spinning_with_mw", "number", "For a spinning charge, the level with the named units."),
        optional("spinning_without_mw", "number", "For a spinning charge, the level without them."),
    ),
)

EXCEPTIONS = Table(
    "exceptions",
    "What needs a person's attention.",
    (),
    (
        Column("severity", "text", "An error makes the figures unfit to bill.", choices=("warning", "error")),
        Column("code", "text", "The kind of finding."),
        Column("message", "text", "What happened, and what to do."),
        optional("hour_start_utc", "hour", "The start of the hour in UTC, where one applies."),
        optional("source_id", "text", "The source, where one applies."),
        optional("transaction_id", "text", "The delivery, where one applies."),
        optional("at_stake_usd", "number", "The dollars in doubt, where they are known.", since=2),
    ),
)

DOUBTED_HOURS = Table(
    "doubted_hours",
    "Every hour of each doubt about a result. Its warning is the exception with the same code and ids.",
    (),
    (
        HOUR,
        TRANSACTION,
        Column("code", "text", "The kind of doubt."),
        optional("source_id", "text", "The source, where the doubt names one."),
        Column(
            "at_stake_usd", "number", "The hour's part of the dollars in doubt; below zero if it offsets."
        ),
    ),
    since=2,
)
