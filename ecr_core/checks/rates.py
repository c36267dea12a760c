"""Rules on prices: those that a source needs are there, and those that are there are used."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ecr_core.checks.facts import Facts, look_up, rule
from ecr_core.checks.finding import Finding, Severity, only, report
from ecr_core.tables.inputs import FIXED_RATE_KINDS, FUELLED_KINDS
from ecr_core.tables.price_inputs import FUEL_ACTUAL


@rule("fuel_estimated.unit", "fuel_estimated.fuel_151_cents_per_mmbtu", "units.kind", "fuel_prices")
def fueled_units_have_a_rate(facts: Facts) -> Iterator[Finding]:
    units = facts.costed.index[facts.costed["kind"].isin(FUELLED_KINDS)]
    units = units[~units.isin(facts.priced_by_date)]
    is_dated = units.isin(facts.inputs.fuel_prices["unit"])
    for some, reason in (
        (units[~is_dated], "runs in this month"),
        (units[is_dated], "runs before its first row in fuel_prices"),
    ):
        yield from _lacking(facts, some, "fuel_151_cents_per_mmbtu", "missing_rate", reason)


@rule("fuel_estimated.unit", "fuel_estimated.fixed_151_usd_per_mwh", "units.kind")
def fixed_rate_units_have_a_rate(facts: Facts) -> Iterator[Finding]:
    units = facts.costed.index[facts.costed["kind"].isin(FIXED_RATE_KINDS)]
    yield from _lacking(facts, units, "fixed_151_usd_per_mwh", "missing_rate", "runs at a fixed rate")


@rule("fuel_estimated.unit", "fuel_estimated.oil_151_cents_per_mmbtu", "fuel_estimated.oil_mmbtu_per_gallon")
def oil_has_a_rate_and_a_heat_content(facts: Facts) -> Iterator[Finding]:
    units = facts.with_a_rate(facts.oil_burners)
    for column in ("oil_151_cents_per_mmbtu", "oil_mmbtu_per_gallon"):
        yield from _lacking(facts, units, column, "missing_oil_rate", "burns supplemental oil")
    estimates = facts.inputs.fuel_estimated
    yield from report(
        only(estimates, estimates["unit"].isin(units) & (estimates["oil_mmbtu_per_gallon"] == 0)),
        "fuel_estimated",
        "oil_mmbtu_per_gallon",
        "missing_oil_rate",
        "{unit} burns supplemental oil, which would give no heat.",
        "Give the heat content; No. 2 oil has about 0.138.",
        by=["unit"],
    )


@rule("fuel_estimated.unit", "fuel_estimated.oil_usd_per_gallon")
def minimum_credits_have_an_oil_price(facts: Facts) -> Iterator[Finding]:
    thermal = facts.running[facts.running["kind"] == "thermal"]
    units = facts.with_a_rate(thermal.index[thermal["oil_point_gallons_per_hour"] > 0])
    reason = "burns oil below its oil point; any minimum credit will be zero"
    yield from _lacking(facts, units, "oil_usd_per_gallon", "missing_oil_price", reason, "warning")


def _lacking(
    facts: Facts, units: "pd.Index[Any]", column: str, code: str, reason: str, severity: Severity = "error"
) -> Iterator[Finding]:
    if units.empty:
        return
    estimates = facts.inputs.fuel_estimated
    yield from report(
        only(estimates, estimates["unit"].isin(units) & estimates[column].isna()),
        "fuel_estimated",
        column,
        code,
        f"There is no value for {{unit}}, which {reason}.",
        "Fill it in.",
        by=["unit"],
        severity=severity,
    )
    yield from report(
        pd.DataFrame({"unit": units.difference(facts.estimates.index)}),
        "fuel_estimated",
        "unit",
        code,
        f"There is no row for {{unit}}, which {reason}.",
        f"Add one, with its {column}.",
        by=["unit"],
        severity=severity,
        lacking=True,
    )


@rule("fuel_actual")
def actual_rates_cover_the_thermal_units(facts: Facts) -> Iterator[Finding]:
    """Only the dispatch can tell whether such a unit is allocated, which makes it an error."""
    actual = facts.inputs.fuel_actual
    if actual is None:
        return
    thermal = facts.running_of("thermal")
    yield from report(
        pd.DataFrame({"unit": thermal[~thermal.isin(actual["unit"])]}),
        "fuel_actual",
        "unit",
        "no_actual_rate",
        "There is no row for {unit}, which ran. If a delivery takes from it, the adjustment is withheld.",
        "Add a row with its actual rates. Any that you leave blank stay at the estimate.",
        by=["unit"],
        severity="warning",
        lacking=True,
    )
    elsewhere = (
        facts.inputs.fuel_prices["actual_151_cents_per_mmbtu"],
        facts.inputs.allowance_prices["actual_usd_per_ton"],
    )
    if actual[FUEL_ACTUAL.names[1:]].isna().all(axis=None) and not any(one.count() for one in elsewhere):
        yield from report(
            actual,
            "fuel_actual",
            None,
            "no_actual_rate",
            "Every rate is blank, so the actual cost will be the estimated one.",
            "Fill in the rates, or remove the file until they are known.",
            severity="warning",
        )


@rule("units.kind")
def rates_suit_the_kind_of_unit(facts: Facts) -> Iterator[Finding]:
    for table in ("fuel_estimated", "fuel_actual"):
        rows = getattr(facts.inputs, table)
        if rows is None:
            continue
        rows = rows.assign(kind=look_up(facts.units["kind"], rows["unit"]))
        for column, kinds in (
            ("fuel_151_cents_per_mmbtu", FUELLED_KINDS),
            ("fixed_151_usd_per_mwh", FIXED_RATE_KINDS),
        ):
            yield from report(
                only(rows, (rows[column] > 0) & rows["kind"].notna() & ~rows["kind"].isin(kinds)),
                table,
                column,
                "unused_value",
                "{unit} is {kind}, and such a unit is not costed at this rate.",
                "Check the unit's kind: only a fixed_rate or pumped_storage unit is costed by the MWh, and "
                "only a thermal or base_load one by its heat. If the kind is right, clear the rate.",
                severity="warning",
            )
