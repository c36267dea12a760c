"""Pumped storage, whose actual rate is worked out from the month and so can be anything."""

from collections.abc import Iterator, Sequence

import numpy as np

from ecr_core.doubts.charges import PricedMonth
from ecr_core.doubts.doubt import ALWAYS_USD, Doubt, material
from ecr_core.money.cents import dollars

FAR = 1.5


def storage_rate_is_far_from_its_estimate(bases: Sequence[PricedMonth]) -> Iterator[Doubt]:
    best, estimated = bases[0], bases[-1]
    inputs, layout = best.costed.inputs, best.costed.layout
    for source in np.flatnonzero(layout.is_kind("pumped_storage")).tolist():
        actual, estimate = (float(charges.rates["mwh"][0, 0, source]) for charges in (best, estimated))
        if actual == estimate or estimate / FAR <= actual <= estimate * FAR:
            continue
        unit, is_unit = best.source_name(source), best.rows.source == source
        pumped, generated = (
            table.loc[table["unit"] == unit, "mwh"].clip(lower=0).sum()
            for table in (inputs.pumping, inputs.generation)
        )
        message = (
            f"{unit} has an actual rate of {dollars(actual)} a MWh and an estimate of {dollars(estimate)}. "
            f"The rate is the cost of pumping {pumped:,.1f} MWh, over the {generated:,.1f} MWh generated."
        )
        remedy = (
            "Check that pumping and generation are whole for the month, and check the estimate. Water that "
            "is pumped in one month and used in another is not carried over."
        )
        usd = best.summed(is_unit) - estimated.summed(is_unit)
        for delivery in material(best, usd, always_usd=ALWAYS_USD):
            yield Doubt(best, "storage_rate_far_off", delivery, usd[:, delivery], message, remedy, unit)
