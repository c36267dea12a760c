"""What is ordinary for each number that bears on money. `neighbors.py` applies it.

Shares, taxes, loads and the heat of whole curves have rules of their own, with their subjects.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ecr_core.checks import yardsticks as sticks
from ecr_core.checks.facts import Facts, look_up, rule
from ecr_core.checks.fuel import letters
from ecr_core.checks.neighbors import ByRow, Measure
from ecr_core.tables.inputs import FUELLED_KINDS
from ecr_core.tables.market_inputs import PRICE_TABLES

_NO_GAP = np.inf
_FUEL, _OIL = "fuel_151_cents_per_mmbtu", "oil_151_cents_per_mmbtu"
_LOWS = ("normal_low_mw", "oil_point_low_mw", "emergency_min_mw")

# Each monthly rate's usual range, its gap from the other units, and how far an actual rate may stray.
MONTHLY_RATES = {
    _FUEL: (sticks.USUAL_FUEL_CENTS, 15, 4),
    "fuel_152_cents_per_mmbtu": ((0.3, 500), 15, 20),
    "maintenance_cents_per_mmbtu": ((0.3, 500), 15, 20),
    "reagent_cents_per_mmbtu": ((0.3, 500), 15, 20),
    _OIL: ((100, 10_000), 4, 4),
    "oil_152_cents_per_mmbtu": ((0.3, 500), 15, 20),
    "oil_maintenance_cents_per_mmbtu": ((0.3, 500), 15, 20),
    "oil_usd_per_gallon": ((0.1, 20), 4, 4),
    "oil_mmbtu_per_gallon": ((0.05, 0.3), 4, 4),
    "fixed_151_usd_per_mwh": ((0.5, 1_000), _NO_GAP, 4),
    "fixed_152_usd_per_mwh": ((0.01, 100), _NO_GAP, 20),
}


@dataclass(frozen=True)
class Rows:
    """The rows that a measure is about, with the words that the page on the checks has for them."""

    words: str
    pick: ByRow

    def __call__(self, facts: Facts, rows: pd.DataFrame) -> np.ndarray:
        return self.pick(facts, rows)


def _rows(words: str) -> Callable[[ByRow], Rows]:
    return lambda pick: Rows(words, pick)


def _running(*kinds: str) -> Rows:
    words = f"Running {' or '.join(kinds).replace('_', ' ')} units"
    return Rows(words, lambda facts, rows: rows["unit"].isin(facts.running_of(*kinds)).to_numpy())


def _pollutant(name: str) -> Rows:
    return Rows(
        name, lambda _, rows: np.array([name.lower() in letters(str(one)) for one in rows["pollutant"]])
    )


@_rows("Units that burn fuel at the monthly rate")
def _burns_at_the_monthly_rate(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    return _running(*FUELLED_KINDS)(facts, rows) & ~rows["unit"].isin(facts.priced_by_date).to_numpy()


@_rows("Units that burn oil")
def _burns_oil(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    return rows["unit"].isin(facts.oil_burners).to_numpy()


@_rows("Units that can earn minimum credits")
def _earns_minimum_credits(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    return np.asarray(look_up(facts.running["oil_point_gallons_per_hour"], rows["unit"]) > 0)


@_rows("Hours with energy")
def _has_energy(_: Facts, rows: pd.DataFrame) -> np.ndarray:
    return rows["mwh"].to_numpy() > 0


@_rows("Deliveries")
def _is_sold(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    """At cost a price gives only the margin, and an export may well fill the column with zeros."""
    has_prices = (np.abs(rows["price_usd_per_mwh"].to_numpy()) > 0).any()
    matters = has_prices | rows["transaction"].isin(facts.deliveries_at_price).to_numpy()
    return _has_energy(facts, rows) & facts.schedules["is_delivery"].to_numpy() & matters


@_rows("Receipts")
def _is_bought(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    return _has_energy(facts, rows) & facts.schedules["is_receipt"].to_numpy()


@_rows("Units with no limits")
def _has_no_high(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    """Any other unit's output is held against its limits."""
    unlimited = facts.units.index[facts.units["normal_high_mw"].isna()]
    return _has_energy(facts, rows) & rows["unit"].isin(unlimited).to_numpy()


@_rows("Thermal units, in hours with output")
def _is_thermal_and_on(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    return _has_energy(facts, rows) & _running("thermal")(facts, rows)


@_rows("Running thermal units, except for SO2")
def _is_not_sulfur(facts: Facts, rows: pd.DataFrame) -> np.ndarray:
    """Gas has a thousandth of the sulfur of coal, and nuclear fuel emits nothing."""
    return ~_pollutant("SO2")(facts, rows) & _running("thermal")(facts, rows)


@_rows("All, if any has a price")
def _has_any_price(_: Facts, rows: pd.DataFrame) -> np.ndarray:
    return np.full(len(rows), (rows["usd_per_ton"] > 0).any())


@_rows("The diagonal")
def _is_on_the_diagonal(_: Facts, rows: pd.DataFrame) -> np.ndarray:
    return (rows["axis"] == rows["term"]).to_numpy()


@_rows("The column `B0`")
def _is_linear_term(_: Facts, rows: pd.DataFrame) -> np.ndarray:
    return ((rows["axis"] != "B00") & (rows["term"] == "B0")).to_numpy()


def _fuel() -> Iterator[Measure]:
    for column, (usual, gap, factor) in MONTHLY_RATES.items():
        estimate = Measure("fuel_estimated", column, usual=usual)
        yield estimate
        yield replace(
            estimate,
            table="fuel_actual",
            yardstick=sticks.monthly_estimate(column, factor),
            zero="by the yardstick",
        )
        if gap != _NO_GAP:
            where = _burns_at_the_monthly_rate if column == _FUEL else _running(*FUELLED_KINDS)
            yield replace(estimate, where=where, among=(), gap=(gap, gap), zero="if rare")
    for column, where in (
        (_FUEL, _burns_at_the_monthly_rate),
        (_OIL, _burns_oil),
        ("oil_usd_per_gallon", _earns_minimum_credits),
        ("fixed_151_usd_per_mwh", _running("pumped_storage")),
    ):
        yield Measure("fuel_estimated", column, where, zero="doubted")

    yield Measure("fuel_estimated", "fixed_151_usd_per_mwh", yardstick=sticks.FIXED_RATE)
    dated = Measure("fuel_prices", _FUEL, usual=sticks.USUAL_FUEL_CENTS, zero="doubted")
    yield replace(dated, yardstick=sticks.MONTHLY_FUEL, among=("unit",), gap=(8, 8))
    yield replace(dated, column="actual_151_cents_per_mmbtu", yardstick=sticks.own_estimate(_FUEL))
    for column in ("fuel_usd", "oil_usd", "other_usd"):
        yield Measure("startups", column, yardstick=sticks.START_UP, among=("unit",), gap=(50, 50))
    yield Measure("generation", "oil_gallons", yardstick=sticks.OIL, among=("unit",), gap=(50, 50))
    yield Measure("units", "oil_point_gallons_per_hour", _running("thermal"), yardstick=sticks.OIL)


def _allowances() -> Iterator[Measure]:
    rate = Measure("emission_rates", "lb_per_mmbtu", usual=(0, 300), among=("pollutant",))
    for name, usual in (("SO2", (0, 10)), ("NOx", (0.001, 3)), ("CO2", (50, 300))):
        yield replace(rate, where=_pollutant(name), usual=usual)
    yield rate
    yield replace(rate, where=_is_not_sulfur, gap=(100, 100), zero="if rare")
    yield Measure("allowance_prices", "usd_per_ton", _has_any_price, zero="doubted")
    for column in ("usd_per_ton", "actual_usd_per_ton"):
        yield Measure("allowance_prices", column, _pollutant("CO2"), usual=(2, 500))
        yield Measure("allowance_prices", column, usual=(2, 60_000))
    yield Measure(
        "allowance_prices",
        "actual_usd_per_ton",
        yardstick=sticks.own_estimate("usd_per_ton"),
        zero="by the yardstick",
    )


def _prices() -> Iterator[Measure]:
    price = Measure(
        "mho_schedules",
        "price_usd_per_mwh",
        _is_sold,
        usual=(0, 2_000),
        yardstick=sticks.ENERGY_PRICE,
        among=("transaction",),
        gap=(50, 10),
        zero="if rare",
    )
    yield price
    yield replace(price, column="fuel_usd_per_mwh", where=_is_bought)
    yield Measure("mho_schedules", "fuel_usd_per_mwh", _is_bought, among=(), zero="if rare")
    yield Measure("mho_schedules", "price_usd_per_mwh", _is_sold, among=(), zero="if rare")
    yield replace(price, table="native_load", where=None, among=())
    for table in PRICE_TABLES:  # a node's price may well spike, or be near zero, for a few hours
        yield Measure(table, "usd_per_mwh", usual=(0, 10_000))
    charge = replace(price, where=_is_bought, usual=(0, 500), yardstick=sticks.CHARGE, zero="ordinary")
    for column in ("non_fuel_usd_per_mwh", "other_usd_per_mwh"):
        yield replace(charge, column=column)
        yield replace(charge, column=column, yardstick=None, zero="if rare")
    yield Measure("transactions", "adder_usd_per_mwh", usual=(0.05, 50))
    yield Measure("outages", "usd_per_mwh", usual=(0.5, 1_000), yardstick=sticks.FIXED_RATE)
    yield Measure("outages", "usd_per_mwh", _running("thermal"), zero="doubted")


def _energy() -> Iterator[Measure]:
    hourly = Measure("mho_schedules", "mwh", _has_energy, yardstick=sticks.POOL, gap=(100, 20))
    yield replace(hourly, among=("transaction",))
    yield replace(hourly, table="pumping", among=("unit",))
    yield Measure(
        "generation",
        "mwh",
        _has_no_high,
        usual=(0, 20_000),
        yardstick=sticks.LARGEST_UNIT,
        among=("unit",),
        gap=(_NO_GAP, 50),
    )
    yield Measure("direct_allocations", "amount_mwh", yardstick=sticks.SOURCE)
    yield Measure("spinning_requests", "mwh", yardstick=sticks.SCHEDULE, zero="doubted")
    yield Measure("outages", "mw", yardstick=sticks.SIZE, zero="doubted")


def _limits() -> Iterator[Measure]:
    yield Measure("units", "normal_high_mw", _running("thermal"), usual=(0, 5_000), yardstick=sticks.OUTPUT)
    for column in (*_LOWS, "regulation_high_mw"):
        yield Measure("units", column, _running("thermal"), yardstick=sticks.SIZE)
    for column in _LOWS:
        yield Measure("units", column, _running("thermal"), among=(), zero="if rare")
    for column in (*_LOWS, "normal_high_mw", "regulation_high_mw"):
        yield Measure("generation", column, _is_thermal_and_on, yardstick=sticks.SIZE, zero="doubted")


def _coefficients() -> Iterator[Measure]:
    yield Measure("heat_rates", "from_mw", yardstick=sticks.SIZE)
    for column in ("a", "c"):  # against the curves for other water temperatures
        yield Measure("heat_rates", column, among=("unit", "from_mw"), gap=(8, 8), zero="if rare")
    losses = Measure("loss_coefficients", "coefficient")
    yield replace(losses, where=_is_on_the_diagonal, among=(), gap=(50, 30))
    yield replace(losses, where=_is_linear_term, usual=(0, 0.15))


MEASURES = (*_fuel(), *_allowances(), *_prices(), *_energy(), *_limits(), *_coefficients())
RULES = tuple(rule(f"{one.table}.{one.column}", about=one.table)(one.check) for one in MEASURES)
