"""An expensive unit that stacking left with the pool's own customers, since a stack stops at the lows."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from ecr_core.arrays import AT_LIMIT_MW, Flags, Floats, Ints, in_turn, ratio
from ecr_core.doubts.charges import PricedMonth
from ecr_core.doubts.costed import CostedMonth
from ecr_core.doubts.doubt import ALWAYS_USD, Doubt, material
from ecr_core.money.cents import dollars
from ecr_core.steps.journal import DIRECT, INCREMENTAL
from ecr_core.system.fleet import Fleet
from ecr_core.tables.inputs import PUMPING_PREFIX

FAR = 1.5

_REMEDY = (
    "If such a unit was started for the sales, set its costed_at to average in units. "
    "`ecr what-if POOL --average UNIT` shows what that is worth."
)


def expensive_unit_is_left_with_the_pool(bases: Sequence[PricedMonth]) -> Iterator[Doubt]:
    charges, costed = bases[0], bases[0].costed
    if costed.inputs.method != "stack":
        return
    by_hour = np.zeros(costed.shape)
    by_unit = np.zeros((costed.shape[1], costed.layout.shape[1]))
    for rows, unit, usd in _extra_costs(charges):
        by_hour += charges.summed(rows, usd)
        np.add.at(by_unit, (charges.rows.delivery[rows], unit), usd)
    for delivery in material(charges, by_hour, always_usd=ALWAYS_USD):
        usd = by_unit[delivery]
        named = _largest_first(
            {charges.source_name(unit): usd[unit] for unit in np.flatnonzero(usd).tolist()}
        )
        message = (
            "A stack takes only what is above the lows, so the pool's own customers kept units that cost "
            f"{FAR} times or more what this sale took, though the sales were large enough to take them "
            f"whole. Its part of the extra cost is: {named}."
        )
        yield Doubt(charges, "expensive_unit_kept", delivery, by_hour[:, delivery], message, _REMEDY)


def _largest_first(usd: Mapping[str, float]) -> str:
    return "; ".join(f"{name}, {dollars(usd[name])}" for name in sorted(usd, key=lambda name: -usd[name]))


def _extra_costs(charges: PricedMonth) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Lets each hour's kept units, the most expensive first, take the place of sales' far cheaper energy.

        extra $ = the cost of what the pool kept of the unit − the cost of as many MWh of that energy

    A unit counts only if there is enough such energy left for all that was kept of it. Yields rows of the
    quantities, the unit that would take the place of some of each, and each row's part of the extra dollars.
    """
    costed, rows = charges.costed, charges.rows
    average, kept_mwh, kept_usd = _kept_units(charges)
    is_sale = ~costed.deliveries.str.startswith(PUMPING_PREFIX)
    sold = np.flatnonzero((rows.component == INCREMENTAL) & (rows["mwh"] > AT_LIMIT_MW))
    sold = sold[is_sale[rows.delivery[sold]]]
    usd_per_mwh = charges.usd[sold] / rows["mwh"][sold]
    hour, left_mwh, count = rows.hour[sold], rows["mwh"][sold], len(average)

    cheapest = np.full(count, np.inf)
    np.minimum.at(cheapest, hour, usd_per_mwh)
    is_expensive = (average > 0) & (average >= FAR * cheapest[:, None])
    is_excluded = _exclusions(costed)
    for _, hours, units in in_turn(is_expensive, -average):
        unit_of_hour, cost_of_unit = np.zeros(count, dtype=int), np.full(count, -np.inf)
        unit_of_hour[hours], cost_of_unit[hours] = units, average[hours, units]
        # Each turn's unit is cheaper than the last, so a row that is dropped here is never needed again.
        is_cheap = (FAR * usd_per_mwh <= cost_of_unit[hour]) & (left_mwh > 0)
        sold, hour = sold[is_cheap], hour[is_cheap]
        usd_per_mwh, left_mwh = usd_per_mwh[is_cheap], left_mwh[is_cheap]
        unit = unit_of_hour[hour]
        could_give_way = (rows.source[sold] != unit) & ~is_excluded[rows.delivery[sold], unit]
        room_mwh = np.bincount(hour, left_mwh * could_give_way, count).astype(float)[hour]
        is_whole = could_give_way & (kept_mwh[hour, unit] <= room_mwh + AT_LIMIT_MW)
        part = ratio(left_mwh, room_mwh) * is_whole
        given_mwh = part * kept_mwh[hour, unit]
        left_mwh = left_mwh - given_mwh
        extra_usd = part * kept_usd[hour, unit] - given_mwh * usd_per_mwh
        yield sold[is_whole], unit[is_whole], extra_usd[is_whole]


def _kept_units(charges: PricedMonth) -> tuple[Floats, Floats, Floats]:
    """Each unit's average $/MWh, and the MWh and dollars of it that no delivery took, as [hour, source].

    The average is zero where nothing was kept, and where marking the unit would change nothing.
    """
    layout, rows = charges.costed.layout, charges.rows
    fleet = Fleet.of(charges.costed.inputs, layout)
    is_taken = (rows.component == INCREMENTAL) | (rows.component == DIRECT)
    cells, size = (rows.hour * layout.shape[1] + rows.source)[is_taken], fleet.actual_mw.size
    taken_mwh, taken_mmbtu = (
        np.bincount(cells, rows[name][is_taken], size).reshape(layout.shape) for name in ("mwh", "fuel_mmbtu")
    )
    mmbtu, usd_per_mmbtu = fleet.heat.from_zero(fleet.actual_mw).fuel_mmbtu, charges.rates["fuel_mmbtu"][0]
    kept_mwh = fleet.actual_mw - taken_mwh
    counts = fleet.follows_its_curve & (kept_mwh > AT_LIMIT_MW)
    average = ratio(mmbtu * usd_per_mmbtu, fleet.actual_mw) * counts
    return average, kept_mwh, (mmbtu - taken_mmbtu) * usd_per_mmbtu


def _exclusions(costed: CostedMonth) -> Flags:
    """[delivery, source]"""
    table = costed.inputs.exclusions
    delivery = costed.deliveries.get_indexer(pd.Index(table["transaction"]))
    source = costed.layout.columns(table["source"])
    is_excluded = np.zeros((costed.shape[1], costed.layout.shape[1]), dtype=bool)
    is_known = (delivery >= 0) & (source >= 0)
    is_excluded[delivery[is_known], source[is_known]] = True
    return is_excluded
