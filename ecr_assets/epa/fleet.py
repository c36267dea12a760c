"""A fleet as EPA measured it: its hours on one clock, and each unit's limits, curve, emissions and fuel."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ecr_assets.epa.curves import HeatFit, fit_heat, limits_mw, parked_mw, runs_for_peaks
from ecr_assets.epa.fuels import FUELS, FuelPrice, fuel_shares, main_fuel, price_plant
from ecr_assets.epa.given import Given
from ecr_assets.epa.hourly import POUNDS_PER_MASS, read_hours
from ecr_assets.epa.receipts import read_receipts
from ecr_assets.epa.wild_hours import set_aside
from ecr_assets.epa.zones import on_one_clock, plant_zones
from ecr_assets.errors import UserError
from ecr_assets.inputs.spelling import fold

_MEASURES = ["start", "time_on", "load_mw", "mwh", "heat_mmbtu", "net_ratio", *POUNDS_PER_MASS]


@dataclass(frozen=True, eq=False)
class MonitoredUnit:
    """A unit that had a load. `prices` has each month in which it ran, and `fit` is None with no heat.

    `parked_mw` is the top of the band that it sat in, if it did. Its output is gross × `net_ratio`.
    """

    name: str
    plant: int
    state: str
    hours: pd.DataFrame
    low_mw: float
    parked_mw: float | None
    high_mw: float
    is_peaker: bool
    fuel: str | None
    net_ratio: float
    fit: HeatFit | None
    lb_per_mmbtu: dict[str, float]
    prices: dict[str, FuelPrice]

    @property
    def normal_low_mw(self) -> float:
        return self.parked_mw or self.low_mw

    @property
    def heat_rate(self) -> float | None:
        """MMBtu per MWh, at its high."""
        return float(self.fit.heat_mmbtu(np.array(self.high_mw))) / self.high_mw if self.fit else None


@dataclass(frozen=True, eq=False)
class MonitoredFleet:
    """`hours` has every unit of the chosen plants, and `units` only those that had a load.

    `wild_hours` are those that were set aside, as they were reported.
    """

    hours: pd.DataFrame
    units: list[MonitoredUnit]
    zone: str
    plant_zones: dict[int, str]
    stated_zones: Mapping[int, str]
    receipts: pd.DataFrame | None
    wild_hours: pd.DataFrame
    given_prices: Given
    net_ratios: Given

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
    prices: Given,
    net_ratios: Given,
) -> MonitoredFleet:
    """The chosen plants, or with None every plant in the files."""
    receipts = read_receipts(fuel_files) if fuel_files else None
    hours = read_hours(files, plants)
    zone_of_plant = plant_zones(hours, zones)
    hours, zone = on_one_clock(hours, zone_of_plant)
    hours = hours.merge(_unit_names(hours), on=["plant", "epa_unit"])
    hours, wild_hours = set_aside(hours)
    fuels = {str(name): main_fuel(own) for name, own in hours[hours["mwh"] > 0].groupby("unit")}
    hours = _as_net(hours, fuels, net_ratios)
    units = [unit for _, own in hours.groupby("plant") for unit in _plant_units(own, fuels, receipts, prices)]
    if not units:
        raise UserError(
            "No unit of these plants has a gross load in these files, so there is nothing to cost. They were "
            "off, or they make only steam. Leave out --plant to see each plant's output."
        )
    burned = {fuel for unit in units for price in unit.prices.values() for fuel in price.shares}
    for given in (prices, net_ratios):
        given.require_known(zone_of_plant, {*FUELS, *burned})
    units.sort(key=lambda unit: unit.name)
    return MonitoredFleet(hours, units, zone, zone_of_plant, zones, receipts, wild_hours, prices, net_ratios)


def _as_net(hours: pd.DataFrame, fuels: Mapping[str, str | None], net_ratios: Given) -> pd.DataFrame:
    """Heat stays as it is, so the curves that are fitted to these hours are those of net output."""
    plants = hours.groupby("unit")["plant"].first()
    ratios = {name: net_ratios.at(plant, fuels.get(str(name))) or 1.0 for name, plant in plants.items()}
    ratio = hours["unit"].map(ratios)
    net = {name: (hours[name] * ratio).round(6) for name in ("load_mw", "mwh")}
    return hours.assign(net_ratio=ratio, **net)


def _unit_names(hours: pd.DataFrame) -> pd.DataFrame:
    """The plant's latest name and EPA's id for the unit. Where two would clash, the plant's id is added."""
    latest = hours.loc[hours.groupby("plant")["start"].idxmax()].set_index("plant")["plant_name"]
    units = hours[["plant", "epa_unit"]].drop_duplicates()
    plant_name = units["plant"].map(latest).str.lstrip("=+-@ ")  # a spreadsheet would run it as a formula
    name = plant_name + " " + units["epa_unit"]
    clashing = units.loc[name.map(fold).duplicated(keep=False), "plant"]
    with_id = plant_name + " (" + units["plant"].astype("str") + ") " + units["epa_unit"]
    return units.assign(unit=name.mask(units["plant"].isin(clashing), with_id))


def _plant_units(
    hours: pd.DataFrame, fuels: Mapping[str, str | None], receipts: pd.DataFrame | None, given_prices: Given
) -> Iterator[MonitoredUnit]:
    plant, state = int(hours["plant"].iloc[0]), hours["state"].iloc[0].upper()
    running = hours[hours["mwh"] > 0]
    shares = {
        (str(unit), str(month)): fuel_shares(own) for (unit, month), own in running.groupby(["unit", "month"])
    }
    prices: dict[str, dict[str, FuelPrice]] = {}
    for (name, month), price in price_plant(shares, receipts, plant, given_prices).items():
        prices.setdefault(name, {})[month] = price
    for name in prices:
        own = hours.loc[hours["unit"] == name, _MEASURES]
        low, high = limits_mw(own)
        fit = fit_heat(own, low, high)
        is_peaker = fit is not None and fuels[name] != "coal" and runs_for_peaks(own)
        yield MonitoredUnit(
            name=name,
            plant=plant,
            state=state,
            hours=own,
            low_mw=low,
            parked_mw=parked_mw(own, low, high) if fit and not is_peaker else None,
            high_mw=high,
            is_peaker=is_peaker,
            fuel=fuels[name],
            net_ratio=float(own["net_ratio"].iloc[0]),
            fit=fit,
            lb_per_mmbtu=_emission_rates(own),
            prices=prices[name],
        )


def _emission_rates(hours: pd.DataFrame) -> dict[str, float]:
    """Pounds per MMBtu, over the hours that have both. A pollutant that was not reported has no rate."""
    rates = {}
    for pollutant in POUNDS_PER_MASS:
        reported = hours[(hours["heat_mmbtu"] > 0) & hours[pollutant].notna()]
        if len(reported):
            rates[pollutant] = round(reported[pollutant].sum() / reported["heat_mmbtu"].sum(), 6)
    return rates
