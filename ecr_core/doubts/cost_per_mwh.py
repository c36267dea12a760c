"""An hour whose cost is far above that of any source that it came from, or is below zero though none is.

A delivery that only takes energy costs something between its cheapest source and its most expensive one.
Whatever puts it outside that range is one of the other parts of its cost, and the largest of them is named.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ecr_core.arrays import AT_LIMIT_MW, Flags, Floats
from ecr_core.doubts.charges import PricedMonth
from ecr_core.doubts.doubt import ALWAYS_USD, Doubt, material
from ecr_core.doubts.redispatch import MUCH, STACKING, mostly_redispatch
from ecr_core.money.cents import dollars
from ecr_core.steps.journal import DIRECT, INCREMENTAL, MINIMUM_CREDIT, SPINNING, STARTUP
from ecr_core.tables.results import COMPONENTS

FAR = 2.0

# What each cause is, and what to do about it.
CAUSES = {
    "redispatch": (
        "It goes first, so it also bears the cost of putting actual output in merit order.",
        f"{STACKING} Or check the hour's output and rates.",
    ),
    "start_up": (
        "It bears the start-up of a unit that is allocated to it directly.",
        "Check the dollars in startups, and the span of the direct allocation.",
    ),
    "minimum_credit": (
        "It earns a minimum credit, for taking a unit below its oil point in low load.",
        "Check the unit's oil_point_gallons_per_hour, its lows and the price of oil.",
    ),
    "requested_spinning": (
        "It bears the cost of keeping the units in its spinning request on line.",
        "Check the units, hours and MWh in spinning_requests.",
    ),
    "implied_spinning": (
        "Its direct allocations exceed its schedule, and the excess is credited at the cost of the sources "
        "that rise to replace it.",
        "Check the schedule, and the basis and percentage in direct_allocations.",
    ),
    "low_load": (
        "The hour is in low load, which lowers every unit's low, and this delivery bears the whole of the "
        "new dispatch that follows.",
        f"{STACKING} Or check the hour's lows, or give it the sequence of a larger delivery to share with.",
    ),
    "late_redispatch": (
        "It bears the cost of putting in merit order the sources that an earlier delivery could not move, "
        "usually because of an exclusion.",
        f"{STACKING} Or check exclusions, and the hour's order.",
    ),
    "losses": (
        "The sources give up far more than the schedule, because of the losses.",
        "Check loss_coefficients, and each source's axis.",
    ),
}


def cost_is_outside_its_sources(bases: Sequence[PricedMonth]) -> Iterator[Doubt]:
    is_reported = np.isin(np.arange(bases[0].costed.shape[1]), mostly_redispatch(bases))
    for charges in bases:
        yield from _outside(charges, is_reported)


def _outside(charges: PricedMonth, is_reported: Flags) -> Iterator[Doubt]:
    """The redispatch of the deliveries that `is_reported` marks has a warning of its own, and is left out."""
    costed, rows = charges.costed, charges.rows
    is_direct = rows.component == DIRECT
    taken = np.flatnonzero((rows["mwh"] > AT_LIMIT_MW) & (is_direct | (rows.component == INCREMENTAL)))
    per_mwh = charges.usd[taken] / rows["mwh"][taken]
    highest, lowest = np.zeros((2, *costed.shape))
    np.maximum.at(highest.reshape(-1), rows.cell[taken], per_mwh)
    np.minimum.at(lowest.reshape(-1), rows.cell[taken[per_mwh < 0]], per_mwh[per_mwh < 0])

    scheduled = costed.spread(costed.places["cell"].to_numpy(), costed.places["scheduled_mwh"])
    mwh = np.where(scheduled > 0, scheduled, charges.summed(is_direct, rows["mwh"][is_direct]))
    redispatch = charges.redispatch.cost_usd * ~is_reported
    cost = charges.cost_usd - charges.redispatch.cost_usd + redispatch

    excess = np.maximum(cost - highest * mwh, 0)
    is_habit = excess.sum(axis=0) >= MUCH * charges.month_usd
    above = excess * ((cost > FAR * highest * mwh) | is_habit)
    below = np.where(charges.cost_usd < FAR * lowest * mwh, charges.cost_usd - lowest * mwh, 0)
    for kind, outside, sign in (("high_cost", above, 1), ("negative_cost", below, -1)):
        for delivery in material(charges, outside, always_usd=ALWAYS_USD):
            parts = _parts(charges, delivery, redispatch[:, delivery], (highest * mwh)[:, delivery])
            causes = np.array(list(parts))[np.argmax([sign * usd for usd in parts.values()], axis=0)]
            for cause in dict.fromkeys(causes[outside[:, delivery] != 0]):
                usd = outside[:, delivery] * (causes == cause)
                if abs(usd.sum()) < min(abs(outside[:, delivery].sum()) / len(parts), ALWAYS_USD):
                    continue  # a lesser cause, beside a greater one that is reported
                worst = int(np.abs(usd).argmax()), delivery
                message = _at_worst(charges.cost_usd[worst], mwh[worst], lowest[worst], highest[worst])
                why, remedy = CAUSES[cause]
                yield Doubt(charges, f"{kind}_{cause}", delivery, usd, f"{message} {why}", remedy)


def _at_worst(usd: float, mwh: float, lowest: float, highest: float) -> str:
    each = f", or {dollars(usd / mwh)} a MWh" if mwh else ""
    if usd >= 0:
        limit = f"the most expensive source that it took from cost {dollars(highest)}"
    elif lowest < 0:
        limit = f"the cheapest source that it took from cost {dollars(lowest)}"
    else:
        limit = "no source that it took from is priced below zero"
    return f"At worst an hour cost {dollars(usd)} for {mwh:,.6g} MWh{each}, though {limit}."


def _parts(
    charges: PricedMonth, delivery: int, redispatch_usd: Floats, energy_usd: Floats
) -> dict[str, Floats]:
    """By cause, a delivery's dollars in each hour that are not for the energy, worth at most `energy_usd`."""
    costed, rows = charges.costed, charges.rows
    own = rows.of_delivery(delivery)
    usd = np.zeros((len(COMPONENTS), len(energy_usd)))
    np.add.at(usd, (rows.component[own], rows.hour[own]), charges.usd[own])
    rises = own[(rows["mwh"][own] < -AT_LIMIT_MW) & (rows.component[own] == INCREMENTAL)]
    has_rise = np.bincount(rows.hour[rises], minlength=len(energy_usd)) > 0

    is_implied, is_low = costed.is_implied_spinning[:, delivery], costed.is_low_load[:, delivery]
    dispatched = usd[DIRECT] + usd[INCREMENTAL] + usd[SPINNING] * is_implied
    dispatched -= charges.redispatch.cost_usd[:, delivery]
    rest = dispatched - np.clip(dispatched, 0, energy_usd)
    return {
        "redispatch": redispatch_usd,
        "start_up": usd[STARTUP],
        "minimum_credit": usd[MINIMUM_CREDIT],
        "requested_spinning": usd[SPINNING] * ~is_implied,
        "implied_spinning": rest * is_implied,
        "low_load": rest * (~is_implied & has_rise & is_low),
        "late_redispatch": rest * (~is_implied & has_rise & ~is_low),
        "losses": rest * (~is_implied & ~has_rise),
    }
