"""What an import assumed, and what it found that the user should know before trusting a cost."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ecr_assets.epa.fleet import MonitoredFleet, MonitoredUnit
from ecr_assets.epa.hourly import POUNDS_PER_MASS
from ecr_assets.epa.pool_files import MEMBER
from ecr_assets.epa.zones import IN_TWO_ZONES

_POOR_FIT = 0.05
# MMBtu per gross MWh at full load: a little past the best and the worst plants that burn each fuel.
_POSSIBLE_RATES = {"coal": (7.5, 16.0), "gas": (5.5, 20.0), "oil": (6.0, 20.0)}
_RATES_OF_ANY_FUEL = (5.5, 25.0)
_FEWEST_SHARED_HOURS = 12
_SAME_RATE = 0.001  # two units whose heat per MWh is this close, hour after hour, share a meter


@dataclass(frozen=True)
class Remark:
    """A sentence, and the units or plants that it is about. A decision is told with all its names."""

    text: str
    names: list[str]
    is_decision: bool = False


def assumptions(fleet: MonitoredFleet) -> list[str]:
    clock = f"Hours are in {fleet.zone.title()} Standard Time all year, with no daylight saving."
    guessed = {unit.state for unit in fleet.units if unit.plant not in fleet.stated_zones}
    if split := sorted(guessed.intersection(IN_TWO_ZONES)):
        clock += (
            f" A plant in {' or '.join(split)} is taken to be in its state's main time zone; "
            "if it is not, give --zone."
        )
    output = (
        "Output is gross. It includes what the plant uses itself, so a net MWh costs more than is shown. "
        "To allow for that, give --net."
    )
    if fleet.net_ratios.values:
        output = f"Output is net: EPA's gross load times {fleet.net_ratios.listed()}."
    prices = fleet.given_prices
    return [
        output,
        *([f"These prices were given, in dollars per MMBtu: {prices.listed()}."] if prices.values else []),
        "Limits are how each unit ran in these files, not its ratings. One curve and one set of emission "
        "rates serve for all the months.",
        "A price from EIA is the plant's average delivered cost in the month, not a replacement cost.",
        "Where units share a stack, the heat reported for each is a share of the total, not a measurement.",
        "There are no losses, start-up costs, maintenance or allowance prices until you add them.",
        f"One member, {MEMBER}, owns every unit. EPA does not monitor nuclear, hydro, wind or solar plants.",
        clock,
    ]


def remarks(fleet: MonitoredFleet) -> list[Remark]:
    """Prices that are blank come first, since the pool cannot be costed without them."""
    found = (
        *_on_prices(fleet),
        *_on_decisions(fleet),
        *_on_coverage(fleet),
        *_on_units(fleet),
        *_on_left_out(fleet),
    )
    return [remark for remark in found if remark.names]


def _on_prices(fleet: MonitoredFleet) -> Iterator[Remark]:
    if fleet.receipts is None:
        return
    covered = set(fleet.receipts["month"])
    unpriced = {
        month for unit in fleet.units for month, p in unit.prices.items() if p.cents_per_mmbtu is None
    }
    yield Remark(
        "The fuel files have no receipts for these months, so their prices are blank. Give that year's file",
        [month for month in fleet.months if month not in covered and month in unpriced],
    )
    names: dict[str, list[str]] = {}
    for unit in fleet.units:
        for month, price in unit.prices.items():
            if price.remark and month in covered and unit.fit:
                heading = "The price is blank, because " if price.cents_per_mmbtu is None else ""
                names.setdefault(heading + price.remark, []).append(_in_month(fleet, unit.name, month))
    yield from (Remark(text, own) for text, own in names.items())


def _on_decisions(fleet: MonitoredFleet) -> Iterator[Remark]:
    wild, units = fleet.wild_hours, fleet.units
    yield Remark(
        "These hours report a load that cannot be true, so they were set aside and count as off. If you know "
        "the output, put it in generation.csv",
        [f"{_hour_of(row)} ({row['load_mw']:,.0f} MW)" for _, row in wild[wild["has_wild_load"]].iterrows()],
    )
    yield Remark(
        "These hours report heat that cannot be true, so it was set aside. They keep their output",
        [
            f"{_hour_of(row)} ({row['heat_mmbtu']:,.0f} MMBtu)"
            for _, row in wild[~wild["has_wild_load"]].iterrows()
        ],
    )
    yield Remark(
        "These ran as peakers, so costed_at is average in units.csv, and a sale can take all of each",
        [unit.name for unit in units if unit.is_peaker],
        is_decision=True,
    )
    yield Remark(
        "These sat at one level in most of their hours, so their low is the top of that band",
        [f"{unit.name} ({unit.low_mw:,.0f} to {unit.parked_mw:,.0f} MW)" for unit in units if unit.parked_mw],
        is_decision=True,
    )
    if fleet.net_ratios.values:
        yield Remark(
            "--net gives no ratio for these, so their output is gross",
            [unit.name for unit in units if fleet.net_ratios.at(unit.plant, unit.fuel) is None],
        )


def _hour_of(row: "pd.Series[Any]") -> str:
    return f"{row['unit']} on {row['start']:%Y-%m-%d}, hour ending {row['start'].hour + 1}"


def _has_impossible_rate(unit: MonitoredUnit) -> bool:
    least, most = _POSSIBLE_RATES.get(unit.fuel or "", _RATES_OF_ANY_FUEL)
    return unit.heat_rate is not None and not least <= unit.heat_rate * unit.net_ratio <= most


def _on_coverage(fleet: MonitoredFleet) -> Iterator[Remark]:
    hours = fleet.unit_hours
    rows = hours.groupby(["unit", "month"]).size().unstack(fill_value=0)
    lacking = (
        rows.rsub(hours.groupby("month")["start"].nunique()).reset_index().melt("unit", value_name="hours")
    )
    yield Remark(
        "The files lack hours of these units, which count as off in them. Check that no file was left out",
        [
            f"{_in_month(fleet, unit, month)} ({count:,} h)"
            for unit, month, count in lacking[lacking["hours"] > 0].itertuples(index=False)
        ],
    )
    yield Remark(
        f"These plants keep another time, so their hours were moved to {fleet.zone.title()} Standard Time",
        _plant_names(hours[hours["plant"].map(fleet.plant_zones) != fleet.zone]),
    )


def _on_units(fleet: MonitoredFleet) -> Iterator[Remark]:
    units = fleet.units
    yield Remark(
        "These reported a load and no heat. They have no curve, so they are base_load and supply no sale",
        [unit.name for unit in units if unit.fit is None],
    )
    yield Remark(
        "These have a heat rate that their fuel cannot give, so the heat, the load or the fuel is "
        "misreported. Correct them in heat_rates.csv or fuel_estimated.csv before you trust their cost",
        [
            f"{unit.name} ({unit.fuel or 'unknown fuel'} at {unit.heat_rate:.1f} MMBtu a MWh)"
            for unit in units
            if _has_impossible_rate(unit)
        ],
    )
    yield Remark(
        f"The curve misses the measured heat by more than {_POOR_FIT:.0%} on average",
        [unit.name for unit in units if unit.fit and unit.fit.error > _POOR_FIT],
    )
    yield Remark(
        "These burned two fuels, so a price from EIA is a blend, in the shares that their CO2 shows",
        [unit.name for unit in units if any(len(price.shares) > 1 for price in unit.prices.values())],
    )
    yield Remark(
        "These seem to share a stack or a fuel meter, so their curves are less certain",
        _sharing_a_meter(fleet.hours),
    )
    for pollutant in POUNDS_PER_MASS:
        yield Remark(
            f"These reported no {pollutant}, so they have no rate for it",
            [unit.name for unit in units if unit.fit and pollutant not in unit.lb_per_mmbtu],
        )


def _on_left_out(fleet: MonitoredFleet) -> Iterator[Remark]:
    totals = fleet.hours.groupby("unit")[["mwh", "heat_mmbtu"]].sum()
    heat = totals.loc[totals["mwh"] == 0, "heat_mmbtu"]
    yield Remark(
        "Left out, since they burned fuel with no load, as steam boilers do", list(heat[heat > 0].index)
    )
    yield Remark("Left out, since they never ran", list(heat[heat == 0].index))


def _sharing_a_meter(hours: pd.DataFrame) -> list[str]:
    """EPA divides the heat of a common stack or pipe by load, which gives its units the same heat rate."""
    whole = hours.query("time_on == 1 and mwh > 0 and heat_mmbtu > 0")
    sharing = set()
    for _, plant in whole.assign(rate=whole["heat_mmbtu"] / whole["mwh"]).groupby("plant"):
        rates = plant.pivot(index="start", columns="unit", values="rate")
        for (one, its), (other, others) in combinations(zip(rates, rates.to_numpy().T, strict=True), 2):
            gap = np.abs(its / others - 1)
            shared = np.isfinite(gap).sum()
            if shared >= _FEWEST_SHARED_HOURS and (gap < _SAME_RATE).sum() > shared / 2:
                sharing |= {str(one), str(other)}
    return sorted(sharing)


def _in_month(fleet: MonitoredFleet, name: str, month: str) -> str:
    return f"{name} in {month}" if len(fleet.months) > 1 else name


def _plant_names(hours: pd.DataFrame) -> list[str]:
    return sorted(hours.drop_duplicates("plant", keep="last")["plant_name"])
