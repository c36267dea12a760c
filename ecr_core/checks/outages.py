"""Rules on outages. They feed a study and no bill, so only a row that cannot be read one way is an error."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ecr_core.checks.facts import FROM, Facts, look_up, rule
from ecr_core.checks.finding import Finding, only, report
from ecr_core.checks.limits import METER_MW
from ecr_core.money.rates import dated_from

_TABLE = "outages"


@rule("units.kind", "outages.usd_per_mwh", about=_TABLE)
def outages_without_a_curve_state_a_rate(facts: Facts) -> Iterator[Finding]:
    rows = facts.inputs.outages
    rows = rows.assign(kind=look_up(facts.units["kind"], rows["unit"]))
    yield from report(
        only(rows, rows["kind"].notna() & (rows["kind"] != "thermal") & rows["usd_per_mwh"].isna()),
        _TABLE,
        "usd_per_mwh",
        "missing_rate",
        "{unit} is {kind}, and only a thermal unit's rate can be worked out from its curve.",
        "Give what a MWh of its energy would have cost, with 0 if it would have been free.",
        by=["unit"],
    )


@rule("outages.mw", "units.normal_high_mw", "units.regulation_high_mw", about=_TABLE)
def outages_are_within_the_unit(facts: Facts) -> Iterator[Finding]:
    rows = facts.inputs.outages
    rows = rows.assign(high=look_up(facts.units["regulation_high_mw"], rows["unit"]))
    yield from report(
        only(rows, rows["mw"] > rows["high"] + METER_MW),
        _TABLE,
        "mw",
        "outage_exceeds_unit",
        "{unit} would lose more than its highest limit, {high} MW, which overstates what the outage cost.",
        "Give the MW that were lost in each hour, not kW or the MWh of the whole span.",
        by=["unit"],
        severity="warning",
    )


@rule("outages.usd_per_mwh", "heat_rates", "fuel_estimated", "fuel_prices", "units.kind", about=_TABLE)
def thermal_outages_can_be_priced(facts: Facts) -> Iterator[Finding]:
    """A unit that never ran needs no curve or fuel rate for the statements."""
    rows = facts.inputs.outages
    rows = rows[rows["usd_per_mwh"].isna() & (look_up(facts.units["kind"], rows["unit"]) == "thermal")]
    rows = rows[rows[FROM] <= facts.hours.max()]
    curves, units = facts.inputs.heat_rates, rows["unit"]
    asked = look_up(facts.estimates["water_temp_f"], curves["unit"])
    choices = curves.groupby("unit")["water_temp_f"].transform("nunique").to_numpy()
    suits = (choices == 0) | (curves["water_temp_f"] == asked) | (np.isnan(asked) & (choices == 1))
    is_dated = look_up(dated_from(facts.inputs), units) <= rows[FROM].clip(lower=facts.hours.min())
    has_rate = pd.notna(look_up(facts.estimates["fuel_151_cents_per_mmbtu"], units)) | is_dated
    lack = np.select(
        [~units.isin(curves["unit"]), ~units.isin(curves.loc[suits, "unit"]), ~has_rate],
        [
            "curve in heat_rates",
            "curve for its water temperature in fuel_estimated",
            "rate in fuel_estimated",
        ],
        "",
    )
    yield from report(
        only(rows.assign(lack=lack), lack != ""),
        _TABLE,
        "usd_per_mwh",
        "outage_not_priced",
        "This outage states no rate and {unit} has no {lack}, so the study of outages cannot be made.",
        "Add what the unit lacks, or give here what a MWh of its energy would have cost.",
        by=["unit"],
        severity="warning",
    )
