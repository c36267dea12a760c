"""What an hour carries from one step to the next."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ecr_core.arrays import ByHour, Flags, Floats, Ints
from ecr_core.system.fleet import Fleet

NORMAL, OIL_POINT, EMERGENCY_MIN, BELOW_EMERGENCY_MIN = range(4)  # the low-load tiers


@dataclass(frozen=True)
class State(ByHour):
    """The arrays are changed in place, through a slice of the hours that have the step.

    λ ($/MWh) and `has_dispatched` are [hour]; the rest are [hour, source].

    A level is a place on the source's curve, so it includes `allocated_mw`, which has left the balance.
    `basic_mw` is NaN until the source's first direct allocation. `tier_low_mw` is the low of its `tier`.
    """

    level_mw: Floats
    allocated_mw: Floats
    basic_mw: Floats
    floor_mw: Floats
    tier: Ints
    tier_low_mw: Floats
    high_mw: Floats
    is_exhausted: Flags
    system_lambda: Floats
    has_dispatched: Flags

    @classmethod
    def at_actual(cls, fleet: Fleet, is_capped: Flags, floor_mw: Floats, system_lambda: Floats) -> Self:
        actual = fleet.actual_mw
        return cls(
            level_mw=actual.copy(),
            allocated_mw=np.zeros(actual.shape),
            basic_mw=np.full(actual.shape, np.nan),
            floor_mw=floor_mw,
            tier=np.full(actual.shape, NORMAL),
            tier_low_mw=fleet.limits.normal_low_mw.copy(),
            high_mw=np.where(is_capped, actual, fleet.limits.high_mw),
            is_exhausted=np.zeros(actual.shape, dtype=bool),
            system_lambda=system_lambda,
            has_dispatched=np.zeros(len(actual), dtype=bool),
        )

    def become(self, other: "State") -> None:
        for name, values in vars(self).items():
            if getattr(other, name) is not values:
                values[:] = getattr(other, name)

    def low_mw(self) -> Floats:
        """min(max(its tier's low, its floor), its level): one unloaded below its minimum stays there."""
        return np.minimum(np.maximum(self.tier_low_mw, self.floor_mw), self.level_mw)
