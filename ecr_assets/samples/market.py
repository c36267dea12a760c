"""The month in which the synthetic pool is in a market, buys gas by the day, and pays for allowances.

It is a December with a cold spell, in which gas doubles in price, and it has three outages. It is settled
by nodes, of which each loss axis has one.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from ecr_assets.samples import fleet
from ecr_assets.samples.hours import Calendar
from ecr_assets.samples.nodes import settled_by_nodes
from ecr_assets.samples.operation import DERATE, DERATED_DAYS, Conditions, System, operate

MARKET_SALE, MARKET_PURCHASE = "MARKET-SALE", "MARKET-BUY"

_ALLOWANCE_PRICES = pd.DataFrame(
    [("SO2", 12, 11), ("NOx", 450, 480), ("CO2", 4, 4.2)],
    columns=["pollutant", "usd_per_ton", "actual_usd_per_ton"],
)
# Pounds per MMBtu: a gas unit's rate, and the range of the coal units' rates.
_EMISSIONS = {"SO2": (0.0006, 0.08, 0.3), "NOx": (0.04, 0.06, 0.16), "CO2": (118, 204, 210)}
_GAS_CENTS_BY_DAY = {1: 335, 6: 350, 12: 345, 14: 420, 16: 690, 17: 640, 19: 410, 23: 330, 31: 355}
_NUCLEAR_USD_PER_MWH = 9.0


def market_month(
    system: System, usual_fuel: "pd.Series[float]", calendar: Calendar, rng: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """The month's tables, by name."""
    thermal = system.thermal.index
    gas = thermal[thermal.str.startswith(fleet.GAS_PLANTS)]
    coal = thermal.difference(gas)
    fuel = fleet.make_fuel_estimated(usual_fuel, calendar.month, rng).set_index("unit")
    gas_cents = _gas_cents(gas, calendar, rng)
    fuel.loc[gas, "fuel_151_cents_per_mmbtu"] = gas_cents.iloc[0]
    fuel.loc[coal, "reagent_cents_per_mmbtu"] = rng.uniform(8, 16, len(coal)).round(2)
    emissions = _emission_rates(gas, coal, rng)

    conditions = Conditions.steady(system, fuel.reset_index(), calendar)
    allowance_cents = emissions @ _ALLOWANCE_PRICES.set_index("pollutant")["usd_per_ton"] / 2000 * 100
    moves = (gas_cents - gas_cents.iloc[0]).reindex(columns=thermal, fill_value=0)
    part_lost = pd.DataFrame(
        {fleet.TWO_CURVES: 1.0 * calendar.on_days(15, 18), fleet.NUCLEAR: 0.4 * calendar.on_days(3, 4)}
    )
    conditions = replace(
        conditions,
        cents_per_mmbtu=conditions.cents_per_mmbtu
        + moves
        + allowance_cents
        + fuel["reagent_cents_per_mmbtu"][thermal].fillna(0),
        part_lost=part_lost,
        market_mwh=_position_mwh(system, part_lost, calendar, rng),
        has_rare_hours=False,
    )
    tables, marginal_cost = operate(system, conditions, calendar, rng)

    actual = fleet.make_fuel_actual(fuel.reset_index(), rng).set_index("unit")
    actual.loc[gas, "fuel_151_cents_per_mmbtu"] = np.nan  # their actual prices are by the day
    actual["reagent_cents_per_mmbtu"] = (1.04 * fuel["reagent_cents_per_mmbtu"]).round(2)
    each_day = calendar.during(1, 1)[:, None]
    invoiced = gas_cents * rng.normal(1.015, 0.015, (len(calendar), 1))
    daily = {
        "fuel_151_cents_per_mmbtu": gas_cents.where(np.tile(each_day, len(gas))),
        "actual_151_cents_per_mmbtu": invoiced.round(1),
    }
    tables |= {
        "transactions": _with_the_market(system),
        "native_load": _native_load(system, tables, conditions.market_mwh, marginal_cost, calendar, rng),
        "fuel_estimated": fuel.reset_index(),
        "fuel_actual": actual.reset_index(),
        "fuel_prices": calendar.rows("unit", daily).drop(columns="hour_ending"),
        "emission_rates": emissions.reset_index().melt("unit", None, "pollutant", "lb_per_mmbtu"),
        "allowance_prices": _ALLOWANCE_PRICES,
        "outages": _outages(system, part_lost, calendar),
        "load_ratios": fleet.make_load_ratios(rng),
    }
    return tables | settled_by_nodes(tables, "BUS_" + system.units.set_index("unit")["axis"], rng)


def _gas_cents(units: "pd.Index[str]", calendar: Calendar, rng: np.random.Generator) -> pd.DataFrame:
    """Hours by units: the day's price at the hub, plus a delivery charge that is higher for peakers."""
    hub = np.interp(calendar.day, list(_GAS_CENTS_BY_DAY), list(_GAS_CENTS_BY_DAY.values()))
    hub *= rng.normal(1, 0.02, 32)[calendar.day]
    delivery = np.where(units.isin([fleet.STANDBY, fleet.SPINNER]), 60, 10)
    return pd.DataFrame((hub[:, None] + delivery).round(1), columns=units)


def _emission_rates(gas: "pd.Index[str]", coal: "pd.Index[str]", rng: np.random.Generator) -> pd.DataFrame:
    rates = {
        pollutant: np.r_[np.full(len(gas), of_gas), rng.uniform(least, most, len(coal)).round(3)]
        for pollutant, (of_gas, least, most) in _EMISSIONS.items()
    }
    return pd.DataFrame(rates, index=pd.Index([*gas, *coal], name="unit"))


def _capacity_mw(system: System) -> "pd.Series[float]":
    nuclear = pd.Series({fleet.NUCLEAR: fleet.NUCLEAR_PART * system.capacity_mw})
    return pd.concat([system.thermal["normal_high_mw"], nuclear])


def _position_mwh(
    system: System, part_lost: pd.DataFrame, calendar: Calendar, rng: np.random.Generator
) -> np.ndarray:
    """The pool mostly sells. It buys on windy nights, and to replace part of what an outage takes."""
    by_hour = np.interp(calendar.hour_ending, [1, 5, 9, 15, 19, 24], [0.0, -0.005, 0.035, 0.03, 0.012, 0.005])
    weather = np.interp(np.arange(len(calendar)), np.arange(0, 760, 19), rng.normal(0.004, 0.012, 40))
    lost_mw = (part_lost @ _capacity_mw(system)[part_lost.columns]).to_numpy()
    return ((by_hour + weather) * system.capacity_mw - 0.6 * lost_mw).round(1)


def _native_load(
    system: System,
    tables: dict[str, pd.DataFrame],
    position_mwh: np.ndarray,
    marginal_cost: np.ndarray,
    calendar: Calendar,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """The load that leaves this position. The price is mostly above the pool's cost when it sells."""

    def by_hour(rows: pd.DataFrame) -> np.ndarray:
        totals = rows.groupby(list(calendar.written))["mwh"].sum()
        return totals.reindex(pd.MultiIndex.from_frame(calendar.written), fill_value=0).to_numpy()

    schedules = tables["mho_schedules"]
    is_sale = schedules["sequence"].notna()
    supply = by_hour(tables["generation"]) + by_hour(schedules[~is_sale])
    load = supply - by_hour(schedules[is_sale]) - by_hour(tables["pumping"]) - position_mwh
    markup = 1 + 0.15 * np.tanh(position_mwh / (0.02 * system.capacity_mw)) + rng.normal(0, 0.025, len(load))
    return calendar.written.assign(mwh=load.round(1), price_usd_per_mwh=(marginal_cost * markup).round(2))


def _with_the_market(system: System) -> pd.DataFrame:
    axis = system.loss_coefficients["axis"][0]
    market = {"company": "Synthetic Regional Market", "state": "PA", "type": "spot", "balancing": "yes"}
    rows = [
        market | {"transaction": MARKET_SALE, "direction": "delivery", "billed_at": "price"},
        market | {"transaction": MARKET_PURCHASE, "direction": "receipt", "economy": "yes", "axis": axis},
    ]
    return pd.concat([system.transactions, pd.DataFrame(rows)], ignore_index=True)


def _outages(system: System, part_lost: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """The month's two outages, and the derate that every month has."""
    lost = part_lost.assign(**{fleet.DERATED: DERATE * calendar.on_days(*DERATED_DAYS)})
    capacity = _capacity_mw(system)
    outages = pd.concat(
        calendar.spans(lost[unit].to_numpy() > 0).assign(
            unit=unit, mw=round(lost[unit].max() * capacity[unit])
        )
        for unit in lost.columns
    )
    outages["usd_per_mwh"] = np.where(outages["unit"] == fleet.NUCLEAR, _NUCLEAR_USD_PER_MWH, np.nan)
    return outages.set_index("unit").reset_index()
