"""The declarations of the database's views, each after those that it reads. Their SQL is in `sql/views`."""

from dataclasses import replace

from ecr_assets.warehouse import market
from ecr_assets.warehouse.fuel_clause import FUEL_CLAUSE, FUEL_CLAUSE_TOTALS
from ecr_assets.warehouse.tables import HOUR_COLUMNS, MONTH, monthly
from ecr_core.money import statements
from ecr_core.money.statements import CENTS, COMPANY
from ecr_core.tables import results, studies
from ecr_core.tables.costs import ITEMS
from ecr_core.tables.declaration import Column, Table, optional
from ecr_core.tables.inputs import INPUT_TABLES
from ecr_core.tables.results import (
    BASIS,
    COMPONENT,
    COST_ITEMS,
    ENERGY,
    MEMBER,
    SOURCE,
    STEP,
    TOTAL,
    TRANSACTION,
)

_AMOUNTS = (ENERGY[0], *CENTS)
_UNIT_COST = optional("usd_per_mwh", "number", "The total for each MWh; blank with no energy.")
_SCHEDULED = Column("scheduled_mwh", "number", "The delivery's schedule.")
UNTAXED_ITEMS = tuple(item.column for item in ITEMS if not item.is_tax)

INPUT_VIEWS = {
    name: replace(monthly(table), name=f"input_{name}", meaning=f"{table.meaning} As last published.")
    for name, table in INPUT_TABLES.items()
}

SOURCE_COSTS = Table(
    "source_costs",
    "The ledger on both bases, before it is divided among members.",
    ("month", "basis", *results.QUANTITIES.key),
    (MONTH, BASIS, *HOUR_COLUMNS, STEP, TRANSACTION, COMPONENT, SOURCE, *ENERGY, *COST_ITEMS, TOTAL),
)

ALLOCATIONS = monthly(results.ALLOCATIONS)

ADJUSTED_ALLOCATIONS = replace(
    ALLOCATIONS,
    name="adjusted_allocations",
    meaning="The ledger, at actual rates and full precision. A month has no rows until it is adjusted.",
)

STATEMENTS = replace(
    monthly(statements.STATEMENTS),
    meaning="What each delivery cost each member, in whole cents, by the month's latest revision.",
)

STATEMENTS_BY_DELIVERY = Table(
    "statements_by_delivery",
    "The statements, summed over members.",
    ("month", "basis", "transaction_id"),
    (MONTH, BASIS, TRANSACTION, COMPANY, *_AMOUNTS, _UNIT_COST),
)

STATEMENTS_BY_BUYER = Table(
    "statements_by_buyer",
    "The statements, summed over each buyer's deliveries.",
    ("month", "basis", "company"),
    (MONTH, BASIS, COMPANY, *_AMOUNTS, _UNIT_COST),
)

STATEMENTS_BY_MEMBER = Table(
    "statements_by_member",
    "The statements, summed over all deliveries. Pumping is included, so this is not what a member is owed.",
    ("month", "basis", "member"),
    (MONTH, BASIS, MEMBER, *_AMOUNTS, _UNIT_COST),
)

TRUE_UPS = Table(
    "true_ups",
    "The actual statements less the estimated ones, by cost item, in adjusted months.",
    ("month", "transaction_id", "member"),
    (MONTH, TRANSACTION, MEMBER, COMPANY, *CENTS),
)

HOURLY_MARGINS = Table(
    "hourly_margins",
    "Each sale's cost in each hour, with its revenue and margin where a price is given. No pumping.",
    ("month", "basis", "hour_start_utc", "transaction_id"),
    (
        MONTH,
        BASIS,
        *HOUR_COLUMNS,
        TRANSACTION,
        COMPANY,
        _SCHEDULED,
        Column("cost_usd", "number", "The ledger's total for the delivery in the hour."),
        optional("cost_usd_per_mwh", "number", "The cost for each scheduled MWh; blank with no schedule."),
        optional("price_usd_per_mwh", "number", "What the buyer pays, if given."),
        optional("revenue_usd", "number", "The schedule times the price."),
        optional("margin_usd", "number", "Revenue less cost."),
    ),
)

HOURS_BELOW_COST = replace(
    HOURLY_MARGINS,
    name="hours_below_cost",
    meaning="The rows of `hourly_margins` in which energy was sold at a loss of half a cent or more.",
)

MARGINS = Table(
    "margins",
    "Each sale's month. Revenue and margin cover only the hours that have a price. No pumping.",
    ("month", "basis", "transaction_id"),
    (
        MONTH,
        BASIS,
        TRANSACTION,
        COMPANY,
        _SCHEDULED,
        Column("cost_usd", "cents", "The delivery's total in the statements."),
        Column("priced_mwh", "number", "The schedule in hours that have a price."),
        Column("unpriced_cost_usd", "cents", "The part of the cost that fell in hours with no price."),
        optional("revenue_usd", "cents", "The schedule times the price; blank if no hour has one."),
        optional("margin_usd", "cents", "Revenue − (cost − unpriced cost), whatever the terms of billing."),
        Column("hours_below_cost", "integer", "The number of hours sold at a loss."),
    ),
)

RETAINED_COSTS = Table(
    "retained_costs",
    "The cost left with the pool's own customers: each source's whole cost less what was allocated to sales "
    "and pumping. Tax falls on sales, and is left out of both.",
    ("month", "basis", "source_id", "member"),
    (
        MONTH,
        BASIS,
        SOURCE,
        MEMBER,
        *results.OUTPUT_QUANTITIES.columns[1:3],
        Column("output_mwh", "number", "The member's share of the source's whole output."),
        Column("allocated_mwh", "number", "The part of that energy allocated to deliveries."),
        Column("mwh", "number", "The energy retained."),
        Column("output_usd", "number", "The member's share of the source's whole cost."),
        Column("allocated_usd", "number", "The part of that cost allocated to deliveries."),
        *UNTAXED_ITEMS,
        replace(TOTAL, meaning="The cost retained: the sum of the cost items."),
    ),
)

REDISPATCH_COSTS = Table(
    "redispatch_costs",
    "The part of the cost of each hour's first dispatch that is there only because actual output was not "
    "optimal. The ledger already includes it.",
    ("month", "basis", "hour_start_utc", "transaction_id"),
    (MONTH, BASIS, *HOUR_COLUMNS, STEP, TRANSACTION, *COST_ITEMS, TOTAL),
)

SYSTEM_LAMBDA = Table(
    "system_lambda",
    "Each hour's λ: the cost of one more MWh of load in the regulation dispatch, at estimated rates.",
    ("month", "hour_start_utc"),
    (MONTH, *HOUR_COLUMNS, optional("usd_per_mwh", "number", "λ; blank if no unit could move.")),
    since=3,
)

VIEWS = (
    *INPUT_VIEWS.values(),
    SOURCE_COSTS,
    ALLOCATIONS,
    ADJUSTED_ALLOCATIONS,
    STATEMENTS,
    STATEMENTS_BY_DELIVERY,
    STATEMENTS_BY_BUYER,
    STATEMENTS_BY_MEMBER,
    TRUE_UPS,
    HOURLY_MARGINS,
    HOURS_BELOW_COST,
    MARGINS,
    RETAINED_COSTS,
    REDISPATCH_COSTS,
    SYSTEM_LAMBDA,
    monthly(results.EMISSIONS),
    monthly(studies.PURCHASE_SAVINGS),
    monthly(studies.OUTAGE_COSTS),
    *market.VIEWS,
    FUEL_CLAUSE,
    FUEL_CLAUSE_TOTALS,
)
