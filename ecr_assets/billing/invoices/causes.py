"""Why a buyer's amount changed between two revisions, in words that name nothing of any other buyer."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ecr_assets.billing.invoices.charges import BuyerCharges, RevisionCharges
from ecr_assets.display.words import METHOD_NAMES, counted
from ecr_core.money.cents import dollars
from ecr_core.month import MonthInputs

_CORRECTED = {
    "fuel_estimated": "estimated fuel costs",
    "fuel_actual": "actual fuel costs",
    "fuel_prices": "dated fuel prices",
    "allowance_prices": "allowance prices",
    "emission_rates": "emission rates",
    "generation": "the units' hourly output or limits",
    "units": "the units' limits or tax rates",
    "heat_rates": "heat rates",
    "loss_coefficients": "loss coefficients",
    "mho_schedules": "hourly schedules or purchase rates",
    "transactions": "the details of transactions",
    "direct_allocations": "direct allocations",
    "spinning_requests": "spinning requests",
    "exclusions": "the sources that a delivery may use",
    "startups": "start-up costs",
    "pumping": "energy used for pumped storage",
    "native_load": "the pool's own load",
    "market_nodes": "the market's nodes",
    "day_ahead_awards": "day-ahead awards",
    "day_ahead_prices": "day-ahead prices",
    "real_time_prices": "real-time prices",
}
_ACTUAL_COLUMNS = ["actual_151_cents_per_mmbtu", "actual_usd_per_ton"]
_BILLING_COLUMNS = ["company", "billed_at", "adder_percent", "adder_usd_per_mwh", "reference"]


def cost_causes(before: RevisionCharges, after: RevisionCharges) -> list[str]:
    """What differs between two revisions that can move a cost."""
    old, new, causes = before.revision, after.revision, []
    if old.basis != new.basis:
        causes.append(
            f"The month was billed at {old.basis} fuel costs, and is now priced at {new.basis} ones."
        )
    ignored = [*_BILLING_COLUMNS]
    if "estimated" in (old.basis, new.basis):
        ignored += _ACTUAL_COLUMNS
    corrected = [
        words
        for table, words in _CORRECTED.items()
        if (table != "fuel_actual" or old.basis == new.basis == "actual")
        and old.hashes.get(table) != new.hashes.get(table)
        and _differs(table, before.inputs, after.inputs, ignored)
    ]
    if corrected:
        causes.append(f"These records of the month were corrected: {'; '.join(corrected)}.")
    if old.method != new.method:
        causes.append(f"The method changed from {METHOD_NAMES[old.method]} to {METHOD_NAMES[new.method]}.")
    if old.edition != new.edition:
        causes.append(f"The method's rules changed from edition {old.edition} to edition {new.edition}.")
    if old.solver != new.solver:
        causes.append(f"The dispatch was worked out by the {new.solver} solver, not the {old.solver} one.")
    return causes or ["The cost was worked out again from the same records."]


def _differs(table: str, old: MonthInputs, new: MonthInputs, ignored: list[str]) -> bool:
    if table == "mho_schedules":
        ignored = [*ignored, "price_usd_per_mwh"]
    before, after = (getattr(inputs, table).drop(columns=ignored, errors="ignore") for inputs in (old, new))
    return len(before.merge(after)) < max(len(before), len(after))


def causes(before: BuyerCharges, after: BuyerCharges, of_cost: list[str]) -> list[str]:
    """One buyer's causes: those of each delivery, and then `of_cost` if a cost that it pays has moved."""
    old, new = (dict(side.deliveries.set_index("transaction_id").T.items()) for side in (before, after))
    found, has_cost_moved = [], False
    for name in sorted({*old, *new}, key=str):
        if name not in new:
            found.append(f"Delivery {name} is no longer billed to you, and its amount is credited.")
        elif name not in old:
            found.append(f"Delivery {name} was not billed to you before.")
        elif old[name]["usd"] != new[name]["usd"]:
            found += _own_causes(name, old[name], new[name], before.hours, after.hours)
            costs = [_cost(side, name) for side in (before, after)]
            has_cost_moved |= None not in costs and costs[0] != costs[1]
    return [*found, *of_cost] if has_cost_moved else found


def _cost(charges: BuyerCharges, delivery: object) -> float | None:
    """None for a delivery that is billed at price."""
    items = charges.items[charges.items["transaction_id"] == delivery]
    return round(float(items["usd"].sum()), 2) if len(items) else None


def _own_causes(name: object, old: Any, new: Any, before: pd.DataFrame, after: pd.DataFrame) -> Iterator[str]:
    if old["terms"] != new["terms"]:
        yield f"The terms of delivery {name} changed from “{old['terms']}” to “{new['terms']}”."
    was, now = (
        hours[hours["transaction_id"] == name].set_index("hour_start_utc") for hours in (before, after)
    )
    if moved := int((now["mwh"].sub(was["mwh"], fill_value=0) != 0).sum()):
        yield (
            f"The schedule of delivery {name} changed in {counted(moved, 'hour')}. The month had "
            f"{old['mwh']:,.3f} MWh, and now has {new['mwh']:,.3f}."
        )
    prices = pd.DataFrame({"was": was["price_usd_per_mwh"], "now": now["price_usd_per_mwh"]}).dropna()
    prices = prices[prices["was"] != prices["now"]]
    if len(prices):
        pairs = prices.drop_duplicates().to_numpy()
        is_plain = len(pairs) == 1 and (pairs.round(2) == pairs).all()
        change = f", from {dollars(pairs[0, 0])} to {dollars(pairs[0, 1])} a MWh" if is_plain else ""
        yield f"The price of delivery {name} changed in {counted(len(prices), 'hour')}{change}."
