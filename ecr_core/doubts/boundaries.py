"""Where each unit's heat-rate curves meet. This shows at a glance which units the rules need look at."""

import math
from collections.abc import Iterator
from itertools import groupby, pairwise, product
from typing import NamedTuple

from ecr_core.month import MonthInputs
from ecr_core.system.curves import curve_rows


class Boundary(NamedTuple):
    """Where two of a unit's curves meet: the step in heat there, and the step in incremental heat."""

    unit: str
    jump_mmbtu: float
    rise_mmbtu_per_mwh: float


def boundaries_of(inputs: MonthInputs) -> Iterator[Boundary]:
    """At every water temperature. A two-boiler unit stays on one curve for the hour, so it has none."""
    units = inputs.units
    may_cross = set(units.loc[(units["kind"] == "thermal") & ~units["two_boiler"], "unit"])
    for unit, rows in curve_rows(inputs.heat_rates).items():
        sets = [list(curves) for _, curves in groupby(rows.tolist(), key=lambda curve: curve[1])]
        for lower, upper in pairwise(sets if unit in may_cross else []):
            for below, above in product(lower, upper):
                degrees, _, a, b, c = (new - old for old, new in zip(below, above, strict=True))
                if degrees == 0 or math.isnan(degrees):
                    yield Boundary(unit, a + (b + c / 2 * above[1]) * above[1], b + c * above[1])
