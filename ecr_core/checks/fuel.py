"""Rules on what ties dated fuel prices, emission rates and allowance prices to the units."""

import re
import unicodedata
from collections.abc import Iterator

from ecr_core.checks.facts import HOUR, Facts, look_up, rule
from ecr_core.checks.finding import Finding, only, report
from ecr_core.tables.inputs import FUELLED_KINDS


@rule("units.kind")
def rates_on_heat_are_for_units_that_burn_fuel(facts: Facts) -> Iterator[Finding]:
    for table, column in (("fuel_prices", "fuel_151_cents_per_mmbtu"), ("emission_rates", "lb_per_mmbtu")):
        rows = getattr(facts.inputs, table)
        if rows.empty:
            continue
        rows = rows.assign(kind=look_up(facts.units["kind"], rows["unit"]))
        yield from report(
            only(rows, (rows[column] > 0) & rows["kind"].notna() & ~rows["kind"].isin(FUELLED_KINDS)),
            table,
            "unit",
            "burns_no_fuel",
            "{unit} is {kind}, so it has no heat to which this could apply.",
            "Correct the name here, or the unit's kind in units. A fixed-rate unit's whole cost goes in its "
            "fixed rate, and it has no row here.",
            by=["unit"],
        )


@rule("fuel_prices", "fuel_actual.unit", "fuel_actual.fuel_151_cents_per_mmbtu", about="fuel_prices")
def actual_rates_are_not_passed_over(facts: Facts) -> Iterator[Finding]:
    rows = facts.inputs.fuel_prices
    rows = rows[rows["actual_151_cents_per_mmbtu"].isna() & (rows[HOUR] <= facts.hours.max())]
    rows = rows.assign(monthly=look_up(facts.actuals["fuel_151_cents_per_mmbtu"], rows["unit"]))
    rows = rows[rows["monthly"].notna() & rows["unit"].isin(facts.running.index)]
    yield from report(
        rows,
        "fuel_prices",
        "actual_151_cents_per_mmbtu",
        "actual_rate_passed_over",
        "This row has no actual price, so its estimate of {fuel_151_cents_per_mmbtu} cents per MMBtu stands "
        "for {unit}, and not the {monthly} in fuel_actual.",
        "Fill in the actual price, even if it is the same as the estimate.",
        by=["unit"],
        severity="warning",
    )


@rule("emission_rates.pollutant", "allowance_prices.pollutant", about="allowance_prices")
def priced_pollutants_are_emitted(facts: Facts) -> Iterator[Finding]:
    """A pollutant with no price is ordinary, unless it looks like one that has a price."""
    prices, rates = facts.inputs.allowance_prices, facts.inputs.emission_rates
    unpriced = rates[~rates["pollutant"].isin(prices["pollutant"])]
    is_emitted = prices["pollutant"].isin(rates["pollutant"])
    yield from report(
        only(prices.assign(unpriced=", ".join(unpriced["pollutant"].unique()) or "none"), ~is_emitted),
        "allowance_prices",
        "pollutant",
        "unknown_pollutant",
        "No unit has this pollutant in emission_rates, so its allowances cost nothing.",
        "If it is one that has no price there ({unpriced}), spell it the same way. If not, add its rates.",
        by=["pollutant"],
        severity="warning",
    )
    priced = {letters(name): name for name in prices.loc[is_emitted, "pollutant"]}
    unpriced = unpriced.assign(priced=unpriced["pollutant"].map(lambda name: priced.get(letters(name))))
    yield from report(
        unpriced.dropna(subset="priced"),
        "emission_rates",
        "pollutant",
        "unknown_pollutant",
        "This has no price, so its allowances cost nothing, though {priced} has one.",
        "If it is {priced}, spell it that way.",
        by=["pollutant"],
        severity="warning",
    )


def letters(pollutant: str) -> str:
    """What is left of a name when case, spacing, subscripts and a zero for an O are set aside."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", pollutant).casefold()).replace("0", "o")
