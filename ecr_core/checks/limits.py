"""Rules on the units' limits, and on their output against them."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from ecr_core.checks.facts import HOUR, Facts, look_up, rule, stretches
from ecr_core.checks.finding import Finding, Severity, only, report
from ecr_core.system.layout import runs

_RISING_LIMITS = (
    "emergency_min_mw",
    "oil_point_low_mw",
    "normal_low_mw",
    "normal_high_mw",
    "regulation_high_mw",
)
METER_MW = 0.5  # output this near a limit is within it
STATION_SERVICE_MW = 10  # or, if more, the part of a unit's size that follows
STATION_SERVICE_PART = 0.1
LONGEST_START_HOURS = 40
SHARE_MWH = 1.5  # a unit that never passes this has its output as a share, or in GWh
_TOO_NEGATIVE = "{unit} has a negative output that is too large for station service."


@rule("units.normal_low_mw", "units.normal_high_mw")
def thermal_units_have_limits(facts: Facts) -> Iterator[Finding]:
    thermal = facts.inputs.units[facts.inputs.units["kind"] == "thermal"]
    for limit in ("normal_low_mw", "normal_high_mw"):
        yield from report(
            only(thermal, thermal[limit].isna()),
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
            only(rows, rows[lower] > rows[upper]),
            "units",
            lower,
            "limits_out_of_order",
            f"For {{unit}}, this is above its {upper} of {{{upper}}}.",
            f"Make {' <= '.join(_RISING_LIMITS)}.",
            by=["unit"],
        )


@rule("units.kind", "units.costed_at")
def units_at_average_are_stacked(facts: Facts) -> Iterator[Finding]:
    units = facts.inputs.units
    is_marked, is_thermal = units["costed_at"].to_numpy() == "average", units["kind"].to_numpy() == "thermal"
    for is_unused, reason, remedy in (
        (~is_thermal, "is not thermal", "Check its kind, or clear this."),
        (
            is_thermal & (facts.inputs.method != "stack"),
            "is in a month that is redispatched",
            'Set method = "stack" in pool.toml, or clear this.',
        ),
    ):
        yield from report(
            only(units, is_marked & is_unused),
            "units",
            "costed_at",
            "unused_value",
            f"{{unit}} {reason}, so it is not costed at its average.",
            remedy,
            severity="warning",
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


@rule("generation.mwh", "units.kind")
def negative_output_is_station_service(facts: Facts) -> Iterator[Finding]:
    rows = facts.generation[facts.generation["mwh"] < 0]
    if rows.empty:
        return
    size = np.fmax(
        *(look_up(mw, rows["unit"]) for mw in (facts.units["normal_high_mw"], facts.running["peak_mwh"]))
    )
    is_small = -rows["mwh"] <= np.fmax(STATION_SERVICE_MW, STATION_SERVICE_PART * size)
    is_storage = look_up(facts.units["kind"], rows["unit"]) == "pumped_storage"
    pumping = facts.inputs.pumping[facts.inputs.pumping["mwh"] > 0]
    pumps = pd.MultiIndex.from_frame(rows[[HOUR, "unit"]]).isin(
        pd.MultiIndex.from_frame(pumping[[HOUR, "unit"]])
    )
    to_pumping = "If it was pumping, see that pumping has the energy as a positive number, and put 0 here."
    cases: tuple[tuple[np.ndarray, Severity, str, str, str], ...] = (
        (
            is_small & (~is_storage | pumps),
            "warning",
            "station_service",
            "{unit} has a small negative output, which is taken as station service and counts as none.",
            "Nothing need be done if the unit was off.",
        ),
        (
            is_small & is_storage & ~pumps,
            "warning",
            "pumping_as_negative",
            "{unit} has a negative output and no pumping in this hour, so no pumping is charged.",
            to_pumping,
        ),
        (~is_small & is_storage, "error", "negative_output", _TOO_NEGATIVE, to_pumping),
        (
            ~is_small & ~is_storage,
            "error",
            "negative_output",
            _TOO_NEGATIVE,
            "If the unit made this energy, correct the sign. If it was off and used it, put 0.",
        ),
    )
    for is_so, severity, code, message, remedy in cases:
        yield from report(
            only(rows, is_so), "generation", "mwh", code, message, remedy, by=["unit"], severity=severity
        )


@rule("generation.mwh")
def output_is_not_above_the_highs(facts: Facts) -> Iterator[Finding]:
    rows = facts.generation
    high = rows["normal_high_mw"].to_numpy()
    high = np.where(np.isnan(high), facts.monthly("regulation_high_mw"), high)
    high = np.fmax(high, rows["regulation_high_mw"].to_numpy())
    is_above = rows["mwh"].to_numpy() > high + METER_MW
    yield from report(
        only(rows.assign(limit=high), is_above),
        "generation",
        "mwh",
        "output_beyond_limit",
        "{unit} is above its highest limit, {limit} MW, so the limit is widened for that hour.",
        "Check the reading, which should be one hour's MWh and not kWh. If it is right, correct the limit.",
        by=["unit"],
        severity="warning",
    )


@rule("generation.mwh", "generation.hour_start_utc")
def output_does_not_sit_below_the_lows(facts: Facts) -> Iterator[Finding]:
    """Below all of its lows a unit is starting or stopping, which is ordinary unless it never ends."""
    rows = facts.generation
    mwh, hour, place = (rows[name].to_numpy() for name in ("mwh", "hour", "place"))
    hourly_lows = [rows[name].to_numpy() for name in _RISING_LIMITS[:3]]
    low = np.fmin.reduce([facts.monthly("emergency_min_mw"), *hourly_lows])
    is_thermal = (facts.units["kind"] == "thermal").to_numpy()[place]
    is_below = is_thermal & (mwh > 0) & (mwh < low - METER_MW)
    if not is_below.any():
        return
    below = np.zeros(facts.output_mwh.shape, dtype=bool)
    below[hour, place] = is_below
    length = np.zeros(below.shape, dtype=np.int64)
    unit, first, count = stretches(below)
    stretch, hours = runs(first, count)
    length[hours, unit[stretch]] = count[stretch]
    never_leaves = below.sum(axis=0) == (facts.output_mwh > 0).sum(axis=0)
    lasts = np.where(never_leaves[place], below.sum(axis=0)[place], length[hour, place])
    is_a_share = (
        (np.fmax.reduce(facts.output_mwh)[place] <= SHARE_MWH) & (low >= 10 * SHARE_MWH) & (lasts > 1)
    )
    is_held = is_below & ((lasts > LONGEST_START_HOURS) | is_a_share)
    yield from report(
        only(rows.assign(limit=low, lasts=lasts), is_held),
        "generation",
        "mwh",
        "output_beyond_limit",
        "{unit} stays below its lowest limit, {limit} MW, for {lasts} hours of running. That counts as a "
        "start or a stop, in which it neither rises nor falls.",
        "Check that the readings are in MWh. If they are, give the lows at which the unit really ran.",
        by=["unit"],
        severity="warning",
    )


@rule("generation.hour_start_utc", "generation.unit", "generation.mwh", about="startups")
def startups_have_output(facts: Facts) -> Iterator[Finding]:
    rows = facts.inputs.startups
    has_cost = rows[["fuel_usd", "oil_usd", "other_usd"]].sum(axis=1) > 0
    is_placed = rows["unit"].isin(facts.units.index) & rows[HOUR].notna()
    yield from report(
        only(rows, has_cost & is_placed & ~(facts.output_at(rows, "unit") > 0)),
        "startups",
        HOUR,
        "startup_without_output",
        "{unit} has a start-up cost in an hour in which it has no output.",
        "Put the cost in the unit's first hour of output.",
        by=["unit"],
    )
