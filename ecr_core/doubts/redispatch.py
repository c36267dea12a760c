"""A delivery that pays for putting the whole fleet in merit order."""

from collections.abc import Iterator, Sequence

import numpy as np

from ecr_core.doubts.charges import PricedMonth
from ecr_core.doubts.doubt import Doubt, material
from ecr_core.money.cents import dollars

MUCH = 0.25

STACKING = 'Stacking (method = "stack" in pool.toml) does not bill it.'


def mostly_redispatch(bases: Sequence[PricedMonth]) -> list[int]:
    """The deliveries for which it is much on every basis. If only at actual rates, those are the cause."""
    found = [set(material(charges, charges.redispatch.cost_usd, share=MUCH)) for charges in bases]
    return sorted(set.intersection(*found))


def much_of_a_cost_is_redispatch(bases: Sequence[PricedMonth]) -> Iterator[Doubt]:
    charges = bases[0]
    redispatch, rows = charges.redispatch, charges.redispatch.rows
    for delivery in mostly_redispatch(bases):
        usd, is_own = redispatch.cost_usd[:, delivery], rows.delivery == delivery
        source = int(np.bincount(rows.source[is_own], redispatch.usd[is_own]).argmax())
        burns_oil = (rows["oil_mmbtu"][is_own & (rows.source == source)] > 0).any()
        backed_off = charges.source_name(source) + (", which burned supplemental oil" if burns_oil else "")
        cost_usd = charges.cost_usd[:, delivery].sum()
        message = (
            f"That is the redispatch in its cost of {dollars(cost_usd)}: it goes first, so it also pays for "
            f"putting actual output in merit order, most of all by backing off {backed_off}."
        )
        remedy = f"{STACKING} Or mark a unit that could not move as base_loaded, or exclude the source."
        yield Doubt(charges, "much_redispatch", delivery, usd, message, remedy)
