"""What the two studies have in common: where they start, and what each turn gives."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ecr_core.arrays import ByHour, Flags, Floats, Ints
from ecr_core.solvers.network import Network
from ecr_core.solvers.problem import TOP_MW, Fault, Offers, Problem
from ecr_core.system.fleet import Fleet
from ecr_core.system.layout import Layout


@dataclass(frozen=True)
class Start(ByHour):
    """The sources after each hour's last step, as [hour, source]. One that burns supplemental oil is held."""

    level_mw: Floats
    allocated_mw: Floats
    low_mw: Floats
    may_move: Flags

    @classmethod
    def of(cls, layout: Layout, fleet: Fleet, final_levels: pd.DataFrame) -> Self:
        """An hour with no step has no final levels, and stands at its actual output."""
        final = layout.grid(final_levels, "source_id")
        return cls(
            level_mw=final.values("level_mw", fleet.actual_mw),
            allocated_mw=final.values("allocated_mw"),
            low_mw=final.values("low_mw", fleet.limits.normal_low_mw),
            may_move=fleet.is_dispatched & (fleet.heat.oil_from_mw == TOP_MW),
        )


@dataclass(frozen=True)
class Turn:
    """The nth purchase or outage of the hours `rows`.

    `subject`, `mwh` (kept or lost) and `valued_mwh` are [hour]. The other sources' levels are [hour, source],
    in MW: `upper_mw` without the purchase or with the outage, and `lower_mw` the other way about.
    """

    number: int
    rows: Ints
    subject: Ints
    mwh: Floats
    valued_mwh: Floats
    upper_mw: Floats
    lower_mw: Floats
    faults: list[Fault]


def holding_the_load(network: Network, offers: Offers, level_mw: Floats, allocated_mw: Floats) -> Problem:
    """The problem whose target is the load that these levels serve, and in which nothing moves yet."""
    is_load = np.ones(len(level_mw), dtype=bool)
    return Problem(
        network=network,
        offers=offers,
        low_mw=level_mw,
        high_mw=level_mw,
        level_mw=level_mw,
        allocated_mw=allocated_mw,
        target_mw=network.supplied_mw(network.axis_mw(level_mw - allocated_mw), is_load),
        is_load=is_load,
        system_lambda=np.full(len(level_mw), np.nan),
    )
