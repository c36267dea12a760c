"""The monthly adjustment: the rates at which the stored quantities are priced again."""

from dataclasses import dataclass, replace

import pandas as pd

from ecr_core.checks.finding import Finding
from ecr_core.exceptions import exceptions_table
from ecr_core.money.pricing import price
from ecr_core.money.rates import FIXED_RATES, Rates, estimated_rates, rates_from
from ecr_core.month import MonthInputs
from ecr_core.tables.inputs import PUMPING_PREFIX
from ecr_core.tables.price_inputs import FUEL_ACTUAL


@dataclass(frozen=True)
class Adjustment:
    """`rates` are the actual ones, or None while the actual fuel costs are awaited or incomplete."""

    estimated: Rates
    rates: Rates | None
    exceptions: pd.DataFrame

    @property
    def bases(self) -> dict[str, Rates]:
        """Each basis that the month has, with the best last."""
        return {"estimated": self.estimated} | ({} if self.rates is None else {"actual": self.rates})


def adjust(inputs: MonthInputs, quantities: pd.DataFrame) -> Adjustment:
    """Actual rates, where a blank leaves the estimate standing. The quantities may be summed over hours."""
    if inputs.fuel_actual is None:
        return Adjustment(estimated_rates(inputs), None, exceptions_table([]))
    actual = inputs.fuel_actual.set_index("unit")
    kind = inputs.units.set_index("unit")["kind"].sort_index()
    lacking = kind[kind.index.isin(quantities["source_id"].unique()) & ~kind.index.isin(actual.index)]
    if withheld := [_withheld(unit) for unit in lacking.index[lacking == "thermal"]]:
        return Adjustment(estimated_rates(inputs), None, exceptions_table(withheld))
    findings = [_estimate_stands(unit) for unit in lacking.index[lacking.isin(["base_load", "fixed_rate"])]]

    storage = kind.index[kind == "pumped_storage"]
    stated = actual.reindex(storage)[FIXED_RATES].notna().any(axis=1)
    findings += [_stated_rate_unused(unit) for unit in storage[stated]]
    fuel = actual.drop(storage, errors="ignore").combine_first(inputs.fuel_estimated.set_index("unit"))
    rates = rates_from(inputs, fuel, is_actual=True)
    for unit in storage:
        generation = inputs.generation.loc[inputs.generation["unit"] == unit, "mwh"]
        generated_mwh = generation.clip(lower=0).sort_values().sum()
        pumping = price(quantities[quantities["transaction_id"] == PUMPING_PREFIX + unit], rates)
        if generated_mwh > 0 and pumping.empty:
            findings.append(_no_pumping(unit))
        elif generated_mwh > 0:
            is_unit = rates.monthly["source_id"] == unit
            rates.monthly.loc[is_unit, FIXED_RATES] = _storage_rates(pumping, generated_mwh)
    return Adjustment(estimated_rates(inputs), rates, exceptions_table(findings))


def still_estimated(inputs: MonthInputs, quantities: pd.DataFrame) -> "pd.Series[float]":
    """By delivery, the dollars of an adjusted month that stand on estimates, for want of an actual rate.

    They are the cost at actual rates, less what it would be if every estimate were zero.
    """
    estimates = inputs.fuel_estimated.columns.intersection(FUEL_ACTUAL.names).drop("unit")
    without_estimates = replace(
        inputs,
        fuel_estimated=inputs.fuel_estimated.assign(**dict.fromkeys(estimates, 0.0)),
        fuel_prices=inputs.fuel_prices.assign(fuel_151_cents_per_mmbtu=0.0),
        allowance_prices=inputs.allowance_prices.assign(usd_per_ton=0.0),
    )
    whole, on_actuals = (
        price(quantities, adjust(each, quantities).bases["actual"])["total_usd"]
        for each in (inputs, without_estimates)
    )
    return (whole - on_actuals).groupby(quantities["transaction_id"]).sum()


def _storage_rates(pumping: pd.DataFrame, generated_mwh: float) -> list[float]:
    """The 151 and 152 rates: pumping's 152 costs, oil's too, give the one, and the rest the other.

    Allowances and reagents are not fuel, so they are left out of both.
    """
    account_152 = pumping["fuel_152_usd"].sum() + pumping["oil_152_usd"].sum()
    left_out = pumping["allowance_usd"].sum() + pumping["reagent_usd"].sum()
    return [
        (pumping["total_usd"].sum() - account_152 - left_out) / generated_mwh,
        account_152 / generated_mwh,
    ]


def _withheld(unit: str) -> Finding:
    message = (
        f"{unit} was allocated but has no row in fuel_actual, so the adjustment is withheld and only the "
        "estimates are published."
    )
    remedy = "Add its row; blank rates leave its estimates standing."
    return Finding(code="actual_fuel_missing", message=message, remedy=remedy, source_id=unit)


def _estimate_stands(unit: str) -> Finding:
    message = f"{unit} was allocated but has no row in fuel_actual, so its estimated rates stand."
    return Finding(severity="warning", code="estimate_stands", message=message, source_id=unit)


def _stated_rate_unused(unit: str) -> Finding:
    message = f"The rate for {unit} in fuel_actual is not used: pumped storage takes the cost of its pumping."
    return Finding(severity="warning", code="storage_rate_unused", message=message, source_id=unit)


def _no_pumping(unit: str) -> Finding:
    message = f"{unit} generated but has no cost of pumping in the month, so its estimated rate stands."
    return Finding(severity="warning", code="no_pumping", message=message, source_id=unit)
