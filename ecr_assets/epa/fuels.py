"""What a unit burned in a month, and what its plant paid for that."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ecr_assets.epa.given import Given

UnitMonth = tuple[str, str]

# Pounds of CO2 per MMBtu: the usual figure for each fuel, and the range in which an hour counts as it.
_CO2 = {"gas": (118, 105, 130), "oil": (162, 155, 177), "coal": (205, 190, 235)}
FUELS = tuple(_CO2)
_MOST_SO2_OF_GAS = 0.001  # pounds per MMBtu; EPA's default for pipeline gas is 0.0006
_EPA_FUELS = {"gas": "natural gas", "oil": "oil|diesel", "coal": "coal|coke"}
_LEAST_SHARE = 0.05  # of the heat; less than this is start-up fuel or noise


@dataclass(frozen=True)
class FuelPrice:
    """`shares` are each fuel's part of the heat. With no price, `remark` says why."""

    shares: dict[str, float]
    cents_per_mmbtu: float | None
    remark: str = ""


def fuel_shares(hours: pd.DataFrame) -> dict[str, float]:
    """Each fuel's part of the heat in these hours of one unit. Empty if the files do not show the fuel.

    The current files name a unit's fuels, and the old ones do not. The CO2 for each MMBtu tells the fuels
    apart, and gives the mix of two.
    """
    primary, secondary = (_named(hours[column]) for column in ("primary_fuel", "secondary_fuel"))
    burning = hours[(hours["heat_mmbtu"] > 0) & (hours["mwh"] > 0)]
    measured = burning[burning["CO2"] > 0]
    fuels = list(dict.fromkeys(primary + secondary)) if primary else _shown_by_co2(measured)
    if "coal" in fuels and primary != ["oil"]:
        fuels = [fuel for fuel in fuels if fuel != "oil"]  # a coal boiler only starts on it
    if len(fuels) > 2:
        fuels = [fuel for fuel in _shown_by_co2(measured) if fuel in fuels]
    if len(fuels) == 2 and len(measured) and set(fuels) <= set(_CO2):
        return _mix(fuels[0], fuels[1], measured["CO2"].sum() / measured["heat_mmbtu"].sum())
    if only := fuels if len(fuels) == 1 else primary:
        return dict.fromkeys(only, 1.0) if len(only) == 1 else {}
    has_so2 = burning[burning["SO2"].notna()]
    is_gas = measured.empty and has_so2["SO2"].sum() < _MOST_SO2_OF_GAS * has_so2["heat_mmbtu"].sum()
    return {"gas": 1.0} if is_gas else {}


def main_fuel(hours: pd.DataFrame) -> str | None:
    """The fuel that gave the most of one unit's heat, if the files show it."""
    shares = fuel_shares(hours)
    return max(shares, key=lambda fuel: shares[fuel], default=None)


def _named(column: "pd.Series[str]") -> list[str]:
    """The fuels in cells such as "Coal, Pipeline Natural Gas". One that EIA does not price keeps its name."""
    names = [name.strip().casefold() for cell in column.dropna().unique() for name in cell.split(",")]
    fuels = (
        next((fuel for fuel, words in _EPA_FUELS.items() if re.search(words, name)), name) for name in names
    )
    return list(dict.fromkeys(filter(None, fuels)))


def _shown_by_co2(hours: pd.DataFrame) -> list[str]:
    """The one or two fuels whose hours have the most heat, if most of the heat is in such hours."""
    heat = hours["heat_mmbtu"]
    rate = hours["CO2"] / heat
    parts = pd.Series({fuel: heat[rate.between(*_CO2[fuel][1:])].sum() for fuel in _CO2}) / max(heat.sum(), 1)
    return list(parts[parts >= _LEAST_SHARE].nlargest(2).index) if parts.sum() > 0.5 else []


def _mix(first: str, second: str, co2: float) -> dict[str, float]:
    part = (co2 - _CO2[first][0]) / (_CO2[second][0] - _CO2[first][0])
    shares = {fuel: share for fuel, share in ((first, 1 - part), (second, part)) if share >= _LEAST_SHARE}
    return shares if len(shares) == 2 else dict.fromkeys(shares, 1.0)


def price_plant(
    shares: dict[UnitMonth, dict[str, float]], receipts: pd.DataFrame | None, plant: int, given: Given
) -> dict[UnitMonth, FuelPrice]:
    """The price of each mix of fuels at one plant. One that is `given`, in dollars, comes before EIA's.

    If no unit's fuel is known, and the plant buys only coal or only gas, they are taken to burn that. Oil
    would prove nothing, since a coal plant that is running down its pile buys oil alone.
    """
    if receipts is None:
        receipts = pd.DataFrame(columns=["plant", "month", "fuel", "mmbtu", "cents"])
    bought = receipts[receipts["plant"] == plant]
    fuels = list(bought["fuel"].unique())
    is_inferred = fuels in (["coal"], ["gas"]) and not any(shares.values())
    prices = {}
    for (unit, month), mix in shares.items():
        burned = {fuels[0]: 1.0} if is_inferred else mix
        price = _price(burned, bought[bought["month"] == month], partial(given.at, plant))
        if is_inferred and not price.remark:
            price = replace(
                price, remark=f"These are taken to burn {fuels[0]}, the only fuel that their plant buys"
            )
        prices[unit, month] = price
    return prices


def _price(
    shares: dict[str, float], receipts: pd.DataFrame, given_usd: Callable[[str | None], float | None]
) -> FuelPrice:
    """The mean cost of the plant's `receipts` in the month, weighted by heat, for the unit's mix of fuels."""
    if not shares:
        if usd := given_usd(None):
            return FuelPrice(shares, round(100 * usd, 4))
        return FuelPrice(shares, None, "the files do not show which fuel it burned")
    cents, remark = 0.0, ""
    for fuel, share in shares.items():
        if usd := given_usd(fuel):
            cents += share * 100 * usd
            continue
        received = receipts[receipts["fuel"] == fuel]
        priced = received.dropna(subset="cents")
        if received.empty:
            return FuelPrice(shares, None, f"EIA has no receipts of {fuel} at the plant in that month")
        if priced.empty:
            return FuelPrice(shares, None, f"EIA withholds the plant's cost of {fuel}")
        mean = np.average(priced["cents"], weights=priced["mmbtu"])
        if mean <= 0:
            return FuelPrice(shares, None, f"EIA's cost of {fuel} at the plant comes to zero or less")
        if len(priced) < len(received):
            remark = "EIA withholds the cost of some receipts, so the price is that of the others"
        cents += share * mean
    return FuelPrice(shares, round(cents, 4), remark)
