"""The input tables that put a price on heat: fuel, reagents and allowances."""

from dataclasses import replace

from ecr_core.tables.declaration import Column, Table, optional
from ecr_core.tables.input_columns import HOUR, UNIT, amount

_RATES = (
    amount("fuel_151_cents_per_mmbtu", "Primary fuel, account 151."),
    amount("fuel_152_cents_per_mmbtu", "Primary fuel, account 152."),
    amount("maintenance_cents_per_mmbtu", "Incremental maintenance on primary fuel."),
    amount("oil_151_cents_per_mmbtu", "Supplemental oil, account 151."),
    amount("oil_152_cents_per_mmbtu", "Supplemental oil, account 152."),
    amount("oil_maintenance_cents_per_mmbtu", "Incremental maintenance on oil."),
    amount("oil_usd_per_gallon", "The price of oil, for the minimum credit."),
    optional("fixed_151_usd_per_mwh", "number", "A fixed-rate or pumped storage unit's rate, account 151."),
    optional("fixed_152_usd_per_mwh", "number", "A fixed-rate or pumped storage unit's rate, account 152."),
    amount("reagent_cents_per_mmbtu", "Reagents, such as limestone and ammonia, on all heat.", since=2),
)
_OIL_HEAT = amount("oil_mmbtu_per_gallon", "The heat content of oil.")

FUEL_ESTIMATED = Table(
    "fuel_estimated",
    "The month's estimated rates, at which it is dispatched and first costed.",
    ("unit",),
    (UNIT, optional("water_temp_f", "number", "The month's water temperature."), *_RATES, _OIL_HEAT),
)

FUEL_ACTUAL = Table(
    "fuel_actual",
    "The month's actual rates. A blank leaves the estimate standing.",
    ("unit",),
    (UNIT, *_RATES, replace(_OIL_HEAT, meaning="Not used: the adjustment changes prices, never heat.")),
    required=False,
)

FUEL_PRICES = Table(
    "fuel_prices",
    "Dated prices of primary fuel. Each holds until the unit's next row, or the month's end.",
    ("hour_start_utc", "unit"),
    (
        replace(HOUR, meaning="The first hour of the price."),
        UNIT,
        Column("fuel_151_cents_per_mmbtu", "number", "The estimated price, account 151.", minimum=0),
        amount("actual_151_cents_per_mmbtu", "The actual price. Blank: the row's estimate."),
    ),
    required=False,
    since=2,
)

_POLLUTANT = Column("pollutant", "text", "Any name; one for each allowance program.")

EMISSION_RATES = Table(
    "emission_rates",
    "What each unit emits for its heat, fuel and oil alike.",
    ("unit", "pollutant"),
    (UNIT, _POLLUTANT, Column("lb_per_mmbtu", "number", "Pounds for each MMBtu.", minimum=0)),
    required=False,
    since=2,
)

ALLOWANCE_PRICES = Table(
    "allowance_prices",
    "The price of the allowance to emit a ton of 2,000 lb.",
    ("pollutant",),
    (
        _POLLUTANT,
        Column("usd_per_ton", "number", "The estimated price.", minimum=0),
        amount("actual_usd_per_ton", "The actual price. Blank: the estimate."),
    ),
    required=False,
    since=2,
)
