"""Each source's limits in each hour."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ecr_core.arrays import ByHour, Floats
from ecr_core.editions import Rulings
from ecr_core.system.heat import HeatCurves
from ecr_core.system.layout import Grid, Layout


@dataclass(frozen=True)
class Limits(ByHour):
    """Bounds for the dispatch, and the two limits that the method also uses as they were entered.

    Every bound is widened to include the actual output, and emergency minimum ≤ oil point ≤ normal low.
    A source that is not thermal, or is costed at its average, lies between zero and its output. A unit below
    all three of its lows is starting or stopping, so its output is its high, unless the hour gives one.
    """

    normal_low_mw: Floats
    oil_point_mw: Floats
    emergency_min_mw: Floats
    high_mw: Floats
    regulation_high_mw: Floats
    entered_normal_low_mw: Floats
    entered_oil_point_mw: Floats

    @classmethod
    def of(
        cls, layout: Layout, generation: Grid, actual_mw: Floats, heat: HeatCurves, rulings: Rulings
    ) -> Self:
        def monthly(column: str, blank: Floats | float) -> Floats:
            return np.where(np.isnan(layout.monthly(column)), blank, layout.monthly(column))

        month_low, month_high = monthly("normal_low_mw", 0), monthly("normal_high_mw", 0)
        month_oil_point = monthly("oil_point_low_mw", month_low)
        low = generation.values("normal_low_mw", month_low)
        oil_point = generation.values("oil_point_low_mw", month_oil_point)
        emergency_min = generation.values("emergency_min_mw", monthly("emergency_min_mw", month_oil_point))
        month_regulation_high = monthly("regulation_high_mw", month_high)
        if not rulings.starting_unit_may_rise:
            is_starting = actual_mw < np.minimum(np.minimum(low, oil_point), emergency_min)
            month_high = np.where(is_starting, actual_mw, month_high)
            month_regulation_high = np.where(is_starting, actual_mw, month_regulation_high)
        high = generation.values("normal_high_mw", month_high)
        regulation_high = generation.values(
            "regulation_high_mw", generation.values("normal_high_mw", month_regulation_high)
        )
        if not rulings.one_boiler_may_rise_into_two:
            high, regulation_high = np.minimum([high, regulation_high], heat.boiler_high_mw)

        has_limits = layout.is_kind("thermal") & (actual_mw > 0) & ~heat.is_averaged
        low_bound = np.minimum(low, actual_mw) * has_limits
        oil_point_bound = np.minimum(oil_point, low_bound)
        return cls(
            normal_low_mw=low_bound,
            oil_point_mw=oil_point_bound,
            emergency_min_mw=np.minimum(emergency_min, oil_point_bound),
            high_mw=np.maximum(high * has_limits, actual_mw),
            regulation_high_mw=np.maximum(regulation_high * has_limits, actual_mw),
            entered_normal_low_mw=low,
            entered_oil_point_mw=oil_point * ~heat.is_averaged,  # so it earns no minimum credit
        )
