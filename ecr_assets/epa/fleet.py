"""A fleet as EPA measured it: its hours on one clock, and each unit's limits, curve, emissions and fuel."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ecr_assets.epa.curves import HeatFit, fit_heat, limits_mw
from ecr_assets.epa.fuels import FuelPrice, fuel_shares, price_plant
from ecr_assets.epa.hourly import POUNDS_PER_MASS, read_hours
from ecr_assets.epa.receipts import read_receipts
from ecr_assets.epa.zones import on_one_clock, plant_zones
from ecr_assets.errors import UserError
from ecr_assets.inputs.spelling import fold

_MEASURES = ["start", "time_on", "load_mw", "mwh", "heat_mmbtu", *POUNDS_PER_MASS]


@dataclass(frozen=True, eq=False)
class MonitoredUnit:
    """A unit that had a load. `prices` has each month in which it ran, and `fit` is None with no heat."""

    name: str
    plant: int
    state: str
    hours: pd.DataFrame
    low_mw: float
    high_mw: float
    fit: HeatFit | None
    lb_per_mmbtu: dict[str, float]
    prices: dict[str, FuelPrice]


@dataclass(frozen=True, eq=False)
class MonitoredFleet:
    """`hours` has every unit of the chosen plants, and `units` only those that had a load."""

    hours: pd.DataFrame
    units: list[MonitoredUnit]
    zone: str
    plant_zones: dict[int, str]
    stated_zones: Mapping[int, str]
    receipts: pd.DataFrame | None

    @property
    def months(self) -> list[str]:
        return sorted(self.hours["month"].unique())

    @property
    def unit_hours(self) -> pd.DataFrame:
        return self.hours[self.hours["unit"].isin([unit.name for unit in self.units])]


def read_fleet(
    files: Sequence[Path],
    plants: Collection[int] | None,
    fuel_files: Sequence[Path],
    zones: Mapping[int, str],
) -> MonitoredFleet:
    """The chosen plants, or with None every plant in the files."""
    receipts = read_receipts(fuel_files) if fuel_files else None
    hours = read_hours(files, plants)
    zone_of_plant = plant_zones(hours, zones)
    hours, zone = on_one_clock(hours, zone_of_plant)
    hours = hours.merge(_unit_names(hours), on=["plant", "epa_unit"])
    units = [unit for _, own in hours.groupby("plant") for unit in _plant_units(own, receipts)]
    if not units:
        raise UserError(
            "No unit of these plants has a gross load in these files, so there is nothing to cost. They were "
            "off, or they make only steam. Leave out --plant to see each plant's output."
        )
    return MonitoredFleet(
        hours, sorted(units, key=lambda unit: unit.name), zone, zone_of_plant, zones, receipts
    )


def _unit_names(hours: pd.DataFrame) -> pd.DataFrame:
    """The plant's latest name and EPA's id for the unit. Where two would clash, the plant's id is added."""
    latest = hours.loc[hours.groupby("plant")["start"].idxmax()].set_index("plant")["plant_name"]
    units = hours[["plant", "epa_unit"]].drop_duplicates()
    plant_name = units["plant"].map(latest).str.lstrip("=+-@ ")  # a spreadsheet would run it as a formula
    name = plant_name + " " + units["epa_unit"]
    clashing = units.loc[name.map(fold).duplicated(keep=False), "plant"]
    with_id = plant_name + " (" + units["plant"].astype("str") + ") " + units["epa_unit"]
    return units.assign(unit=name.mask(units["plant"].isin(clashing), with_id))


def _plant_units(hours: pd.DataFrame, receipts: pd.DataFrame | None) -> Iterator[MonitoredUnit]:
    plant, state = int(hours["plant"].iloc[0]), hours["state"].iloc[0].upper()
    running = hours[hours["mwh"] > 0]
    shares = {
        (str(unit), str(month)): fuel_shares(own) for (unit, month), own in running.groupby(["unit", "month"])
    }
    prices: dict[str, dict[str, FuelPrice]] = {}
    for (name, month), price in price_plant(shares, receipts, plant).items():
        prices.setdefault(name, {})[month] = price
    for name in prices:
        own = hours.loc[hours["unit"] == name, _MEASURES]
        low, high = limits_mw(own)
        fit = fit_heat(own, low, high)
        yield MonitoredUnit(name, plant, state, own, low, high, fit, _emission_rates(own), prices[name])


def _emission_rates(hours: pd.DataFrame) -> dict[str, float]:
    """Pounds per MMBtu, over the hours that have both. A pollutant that was not reported has no rate."""
    rates = {}
    for pollutant in POUNDS_PER_MASS:
        reported = hours[(hours["heat_mmbtu"] > 0) & hours[pollutant].notna()]
        if len(reported):
            rates[pollutant] = round(reported[pollutant].sum() / reported["heat_mmbtu"].sum(), 6)
    return rates
