"""Rules on prices: those that a source needs are there, and none looks to be in the wrong unit."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ecr_core.checks.facts import Facts, look_up, rule
from ecr_core.checks.finding import Finding, Severity, report, show
from ecr_core.tables.inputs import FIXED_RATE_KINDS, FUEL_ACTUAL, FUELLED_KINDS

# Outside these, a rate above zero is probably in the wrong unit. The last is how far an actual may stray.
_USUAL_RATES = {
    "fuel_151_cents_per_mmbtu": (30, 6_000, 4),
    "fuel_152_cents_per_mmbtu": (0.3, 500, 20),
    "maintenance_cents_per_mmbtu": (0.3, 500, 20),
    "oil_151_cents_per_mmbtu": (100, 10_000, 4),
    "oil_152_cents_per_mmbtu": (0.3, 500, 20),
    "oil_maintenance_cents_per_mmbtu": (0.3, 500, 20),
    "oil_usd_per_gallon": (0.1, 20, 4),
    "oil_mmbtu_per_gallon": (0.05, 0.3, 4),
    "fixed_151_usd_per_mwh": (0.5, 1_000, 4),
    "fixed_152_usd_per_mwh": (0.01, 100, 20),
}
_MOST_USD_PER_MWH = {
    "price_usd_per_mwh": 2_000,
    "fuel_usd_per_mwh": 2_000,
    "non_fuel_usd_per_mwh": 500,
    "other_usd_per_mwh": 500,
}
_WRONG_UNIT = "Check for dollars in place of cents, or the reverse, or a factor of 1,000."


@rule("fuel_estimated.unit", "fuel_estimated.fuel_151_cents_per_mmbtu", "units.kind", "fuel_prices")
def fuelled_units_have_a_rate(facts: Facts) -> Iterator[Finding]:
    units = facts.costed.index[facts.costed["kind"].isin(FUELLED_KINDS)]
    units = units[~units.isin(facts.priced_by_date)]
    is_dated = units.isin(facts.first_priced.index)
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
    burners = facts.units.iloc[facts.generation.loc[facts.generation["oil_gallons"] > 0, "place"].unique()]
    units = facts.with_a_rate(burners.index[burners["kind"].isin(FUELLED_KINDS)])
    for column in ("oil_151_cents_per_mmbtu", "oil_mmbtu_per_gallon"):
        yield from _lacking(facts, units, column, "missing_oil_rate", "burns supplemental oil")
    estimates = facts.inputs.fuel_estimated
    yield from report(
        estimates[estimates["unit"].isin(units) & (estimates["oil_mmbtu_per_gallon"] == 0)],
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
        estimates[estimates["unit"].isin(units) & estimates[column].isna()],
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


def _unit(column: str) -> str:
    """The unit at the end of a rate's name, in words. A file may have given the rate in another."""
    return (
        " ".join(column.split("_")[-3:])
        .replace("usd", "dollars")
        .replace("mmbtu", "MMBtu")
        .replace("mwh", "MWh")
    )


@rule()
def rates_are_plausible(facts: Facts) -> Iterator[Finding]:
    for table in ("fuel_estimated", "fuel_actual"):
        rows = getattr(facts.inputs, table)
        for column, (least, most, _) in _USUAL_RATES.items() if rows is not None else ():
            rate = rows[column].to_numpy()
            is_odd = (rate > 0) & ((rate < least) | (rate > most))
            if is_odd.any():
                message = f"This is {{{column}}} {_unit(column)}; {show(least)} to {most:,} is usual."
                yield from report(
                    rows[is_odd], table, column, "implausible_rate", message, _WRONG_UNIT, severity="warning"
                )


@rule()
def schedule_rates_are_plausible(facts: Facts) -> Iterator[Finding]:
    rows = facts.inputs.mho_schedules
    for column, most in _MOST_USD_PER_MWH.items():
        yield from report(
            rows[rows[column].abs() > most],
            "mho_schedules",
            column,
            "implausible_rate",
            f"{{transaction}} has a rate beyond ${most:,} per MWh.",
            "Check that it is dollars per MWh, not cents or the hour's total.",
            by=["transaction"],
            severity="warning",
        )


@rule()
def actual_rates_are_near_the_estimates(facts: Facts) -> Iterator[Finding]:
    actual = facts.inputs.fuel_actual
    if actual is None:
        return
    estimates = facts.estimates.reindex(pd.Index(actual["unit"]))
    for column, (_, _, factor) in _USUAL_RATES.items():
        rate, estimate = actual[column].to_numpy(), estimates[column].to_numpy()
        is_far = (estimate > 0) & ((rate > estimate * factor) | (rate < estimate / factor))
        if is_far.any():
            yield from report(
                actual.assign(estimate=estimate)[is_far],
                "fuel_actual",
                column,
                "actual_far_from_estimate",
                f"This is {{{column}}} {_unit(column)}, and the estimate for {{unit}} was {{estimate}}.",
                _WRONG_UNIT + " A blank leaves the estimate standing; 0 does not.",
                severity="warning",
            )


@rule("fuel_actual")
def actual_rates_cover_the_thermal_units(facts: Facts) -> Iterator[Finding]:
    """Only the dispatch can tell whether such a unit is allocated, which makes it an error."""
    actual = facts.inputs.fuel_actual
    if actual is None:
        return
    thermal = facts.running.index[facts.running["kind"] == "thermal"]
    yield from report(
        pd.DataFrame({"unit": thermal[~thermal.isin(actual["unit"])]}),
        "fuel_actual",
        "unit",
        "no_actual_rate",
        "There is no row for {unit}, which ran. If a delivery takes from it, the adjustment is withheld.",
        "Add a row; blank rates leave the estimates standing.",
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
                rows[(rows[column] > 0) & rows["kind"].notna() & ~rows["kind"].isin(kinds)],
                table,
                column,
                "unused_value",
                "{unit} is {kind}, and such a unit is not costed at this rate.",
                "Clear the rate, or correct the unit's kind.",
                severity="warning",
            )
