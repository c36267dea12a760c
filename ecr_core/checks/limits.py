"""Rules on the units' limits, and on their output against them."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from ecr_core.checks.facts import HOUR, Facts, look_up, rule
from ecr_core.checks.finding import Finding, report

_RISING_LIMITS = (
    "emergency_min_mw",
    "oil_point_low_mw",
    "normal_low_mw",
    "normal_high_mw",
    "regulation_high_mw",
)
METER_MW = 0.5  # output this near a limit is within it
_STATION_SERVICE_MW = 10.0  # or, if more, the part of a unit's size that follows
_STATION_SERVICE_PART = 0.1


@rule("units.normal_low_mw", "units.normal_high_mw")
def thermal_units_have_limits(facts: Facts) -> Iterator[Finding]:
    thermal = facts.inputs.units[facts.inputs.units["kind"] == "thermal"]
    for limit in ("normal_low_mw", "normal_high_mw"):
        yield from report(
            thermal[thermal[limit].isna()],
            "units",
            limit,
            "missing_limit",
            "A thermal unit needs this limit, and {unit} has none.",
            "Fill it in.",
        )


@rule()
def monthly_limits_are_in_order(facts: Facts) -> Iterator[Finding]:
    units = facts.inputs.units[facts.inputs.units["kind"] == "thermal"]
    pairs = [(units, lower, upper) for lower, upper in pairwise(_RISING_LIMITS)]
    pairs.append((units[units["oil_point_low_mw"].isna()], "emergency_min_mw", "normal_low_mw"))
    for rows, lower, upper in pairs:
        yield from report(
            rows[rows[lower] > rows[upper]],
            "units",
            lower,
            "limits_out_of_order",
            f"For {{unit}}, this is above its {upper} of {{{upper}}}.",
            f"Make {' <= '.join(_RISING_LIMITS)}.",
            by=["unit"],
        )


@rule("generation.hour_start_utc")
def generation_has_hours(facts: Facts) -> Iterator[Finding]:
    if facts.hours.empty:
        yield Finding(
            code="no_generation",
            table="generation",
            message="There are no rows, so the month has no hours.",
            remedy="Add the units' output.",
        )


@rule("generation.mwh")
def negative_output_is_station_service(facts: Facts) -> Iterator[Finding]:
    rows = facts.generation[facts.generation["mwh"] < 0]
    if rows.empty:
        return
    size = np.fmax(
        *(look_up(mw, rows["unit"]) for mw in (facts.units["normal_high_mw"], facts.running["peak_mwh"]))
    )
    is_small = -rows["mwh"] <= np.fmax(_STATION_SERVICE_MW, _STATION_SERVICE_PART * size)
    yield from report(
        rows[is_small],
        "generation",
        "mwh",
        "station_service",
        "{unit} has a small negative output, which is taken as station service and counts as none.",
        "Nothing need be done if the unit was off.",
        by=["unit"],
        severity="warning",
    )
    yield from report(
        rows[~is_small],
        "generation",
        "mwh",
        "negative_output",
        "{unit} has a negative output that is too large for station service.",
        "Correct the sign. Energy used for pumping goes in pumping, as a positive number.",
        by=["unit"],
    )


@rule("generation.mwh")
def output_is_within_limits(facts: Facts) -> Iterator[Finding]:
    rows = facts.generation
    mwh, hourly = rows["mwh"].to_numpy(), {limit: rows[limit].to_numpy() for limit in _RISING_LIMITS}
    high = np.where(
        np.isnan(hourly["normal_high_mw"]), facts.monthly("regulation_high_mw"), hourly["normal_high_mw"]
    )
    high = np.fmax(high, hourly["regulation_high_mw"])
    low = np.fmin.reduce(
        [facts.monthly("emergency_min_mw"), *(hourly[limit] for limit in _RISING_LIMITS[:3])]
    )
    is_thermal = (facts.units["kind"] == "thermal").to_numpy()[rows["place"]]
    is_off = ~(facts.output_mwh[:-1] > 0)
    is_ramping = np.zeros_like(is_off)  # in its first or last hour on, a unit passes below its limits
    is_ramping[1:] |= is_off[:-1]
    is_ramping[:-1] |= is_off[1:]
    is_held = is_thermal & ~is_ramping[rows["hour"], rows["place"]]
    for is_beyond, limit, side in (
        (mwh > high + METER_MW, high, "above its highest"),
        (is_held & (mwh > 0) & (mwh < low - METER_MW), low, "below its lowest"),
    ):
        yield from report(
            rows[is_beyond].assign(limit=limit[is_beyond]),
            "generation",
            "mwh",
            "output_beyond_limit",
            f"{{unit}} is {side} limit, {{limit}} MW, so the limit is widened for that hour.",
            "Check the reading, or give the hour's own limit.",
            by=["unit"],
            severity="warning",
        )


@rule("generation.hour_start_utc", "generation.unit", "generation.mwh", "units.unit")
def running_units_skip_no_row(facts: Facts) -> Iterator[Finding]:
    """A unit that is off may have no row. A gap of one hour, or in the last, is more likely a lost row."""
    if len(facts.generation) < len(facts.inputs.generation):
        return  # the row may be there under a misspelt name
    output = facts.output_mwh[:-1, :-1]
    runs_after = np.vstack([output[2:] > 0, np.ones((1, output.shape[1]), dtype=bool)])
    is_steam = facts.units["kind"].isin(["thermal", "base_load"]).to_numpy()
    is_next = (np.diff(facts.hours) == np.timedelta64(1, "h"))[:, None]
    hour, place = np.nonzero((output[:-1] > 0) & np.isnan(output[1:]) & runs_after & is_next & is_steam)
    yield from report(
        pd.DataFrame({HOUR: facts.hours[hour + 1], "unit": facts.units.index[place]}),
        "generation",
        "unit",
        "missing_output",
        "{unit} ran in the hour before and has no row for this one, so it counts as off.",
        "Add the row, with 0 if the unit was off, and check that the file was not cut short.",
        by=["unit"],
        severity="warning",
        lacking=True,
    )


@rule("generation.hour_start_utc", "generation.unit", "generation.mwh", about="startups")
def startups_have_output(facts: Facts) -> Iterator[Finding]:
    rows = facts.inputs.startups
    has_cost = rows[["fuel_usd", "oil_usd", "other_usd"]].sum(axis=1) > 0
    is_placed = rows["unit"].isin(facts.units.index) & rows[HOUR].notna()
    yield from report(
        rows[has_cost & is_placed & ~(facts.output_at(rows, "unit") > 0)],
        "startups",
        HOUR,
        "startup_without_output",
        "{unit} has a start-up cost in an hour in which it has no output.",
        "Put the cost in the unit's first hour of output.",
        by=["unit"],
    )
