"""The order in which each hour's deliveries are taken off."""

import numpy as np
import pandas as pd

from ecr_core.market import schedules_of
from ecr_core.month import MonthInputs
from ecr_core.system.layout import each_hour, hours_of
from ecr_core.tables.declaration import conform
from ecr_core.tables.inputs import PUMPING_PREFIX
from ecr_core.tables.results import HOURLY_SEQUENCE

_KEY = ["hour_start_utc", "transaction"]
_PUMPING_SEQUENCE = 1
_ALONE_SEQUENCE = 9
# For a delivery with no sequence: what an entered delivery must share with it, how many blocks above it that
# delivery is, and whether it goes just before the highest match or just after the lowest.
_RULES: tuple[tuple[str, list[str], int, bool], ...] = (
    ("a", ["type", "block"], 0, False),
    ("b", ["type", "block"], 1, False),
    ("c", ["type", "block"], -1, True),
    ("d", ["type"], 0, False),
    ("e", [], 0, False),
)


def sequence_hours(inputs: MonthInputs) -> pd.DataFrame:
    """Each hour's deliveries with their internal sequence, highest first. Equal sequences share a step."""
    hours = hours_of(inputs)
    deliveries = inputs.transactions.loc[
        inputs.transactions["direction"] == "delivery", ["transaction", "type", "block"]
    ]
    schedules = schedules_of(inputs)[[*_KEY, "mwh", "sequence", "price_usd_per_mwh"]]
    entered = schedules[schedules["sequence"].notna()].merge(deliveries, on="transaction")
    entered = entered.assign(sequence=entered["sequence"] * 10, rule="entered")

    direct = each_hour(inputs.direct_allocations, hours)[_KEY].drop_duplicates()
    direct = direct.merge(schedules, on=_KEY, how="left")
    assigned = _assign(direct[direct["sequence"].isna()].merge(deliveries, on="transaction"), entered)

    pumping = inputs.pumping[inputs.pumping["mwh"] > 0]
    pumping = pumping.assign(
        transaction=PUMPING_PREFIX + pumping["unit"], sequence=_PUMPING_SEQUENCE, rule="pumping"
    )

    order = pd.concat([entered, assigned, pumping], ignore_index=True)
    order = order[order["hour_start_utc"].isin(hours)]
    order = order.sort_values(["hour_start_utc", "sequence", "transaction"], ascending=[True, False, True])
    order = order.assign(
        transaction_id=order["transaction"],
        step=order.groupby("hour_start_utc")["sequence"].rank(method="dense", ascending=False),
        scheduled_mwh=order["mwh"].fillna(0),
    )
    return conform(HOURLY_SEQUENCE, order.reset_index(drop=True))


def _assign(missing: pd.DataFrame, entered: pd.DataFrame) -> pd.DataFrame:
    """Sequences for deliveries that have only a direct allocation, each by the first rule that matches."""
    sequence = np.full(len(missing), float(_ALONE_SEQUENCE))
    rule = np.full(len(missing), "alone", dtype=object)
    entered = entered[entered["hour_start_utc"].isin(missing["hour_start_utc"])]
    for name, shared, blocks_above, goes_before in _RULES:
        if not (rule == "alone").any():
            break
        on = ["hour_start_utc", *shared]
        matches = entered.groupby(on)["sequence"]
        place = (matches.max() + 1 if goes_before else matches.min() - 1).reset_index()
        wanted = missing.assign(block=missing["block"] + blocks_above)
        found = wanted[on].merge(place, on=on, how="left")["sequence"].to_numpy(dtype=float)
        applies = (rule == "alone") & ~np.isnan(found)
        if goes_before:
            applies &= wanted["block"].to_numpy() != 0
        sequence[applies], rule[applies] = found[applies], name
    return missing.assign(sequence=sequence, rule=rule)
