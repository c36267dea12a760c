"""Puts the plants on one clock. EPA's hours are in each plant's own standard time, all year."""

from collections.abc import Mapping

import pandas as pd

from ecr_assets.errors import UserError

HOURS_BEHIND_UTC = {
    "atlantic": 4,
    "eastern": 5,
    "central": 6,
    "mountain": 7,
    "pacific": 8,
    "alaska": 9,
    "hawaii": 10,
}
_STATES = {
    "atlantic": "PR VI",
    "eastern": "CT DC DE FL GA IN KY MA MD ME MI NC NH NJ NY OH PA RI SC VA VT WV",
    "central": "AL AR IA IL KS LA MN MO MS ND NE OK SD TN TX WI",
    "mountain": "AZ CO ID MT NM UT WY",
    "pacific": "CA NV OR WA",
    "alaska": "AK",
    "hawaii": "HI",
}
_MAIN_ZONE = {state: zone for zone, states in _STATES.items() for state in states.split()}
IN_TWO_ZONES = ("FL", "ID", "IN", "KS", "KY", "MI", "ND", "NE", "OR", "SD", "TN", "TX")


def plant_zones(hours: pd.DataFrame, stated: Mapping[int, str]) -> dict[int, str]:
    """Each plant's time zone: the one stated for it, or else the one that most of its state uses."""
    states = dict(zip(hours["plant"], hours["state"], strict=True))
    if strangers := sorted(stated.keys() - states.keys()):
        raise UserError(f"--zone names plant {strangers[0]}, which is not among the plants chosen.")
    zones = {plant: stated.get(plant) or _MAIN_ZONE.get(state.upper(), "") for plant, state in states.items()}
    for plant, zone in zones.items():
        if not zone:
            raise UserError(
                f"Plant {plant} is in {states[plant]!r}, whose time zone is not known. "
                f"Give it, as in --zone {plant}=eastern."
            )
    return zones


def on_one_clock(hours: pd.DataFrame, zones: Mapping[int, str]) -> tuple[pd.DataFrame, str]:
    """The hours on the clock of the zone with the most output, and that zone.

    An hour that this moves into a month that the files do not cover is left out.
    """
    zone_of_row = hours["plant"].map(zones)
    zone = str(hours["mwh"].groupby(zone_of_row).sum().idxmax())
    shift = zone_of_row.map(HOURS_BEHIND_UTC) - HOURS_BEHIND_UTC[zone]
    start = hours["start"] + pd.to_timedelta(shift, unit="h")
    month = start.dt.to_period("M")
    is_covered = month.isin(hours["start"].dt.to_period("M").unique())
    return hours.assign(start=start, month=month.astype("str"))[is_covered], zone


def timezone_of(zone: str) -> str:
    """The IANA name of a zone's standard time. In these names, the plus sign means behind UTC."""
    return f"Etc/GMT+{HOURS_BEHIND_UTC[zone]}"
