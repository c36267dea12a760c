"""Direct allocation: energy of a named source, costed from zero."""

import numpy as np
import pandas as pd

from ecr_core.arrays import NOISE_MW, Floats, ratio
from ecr_core.steps.orders import Order
from ecr_core.steps.state import State
from ecr_core.system.fleet import Fleet


def allocate_directly(state: State, order: Order) -> Floats:
    """Takes the step's percentage of each basic amount out of the balance, and returns those MWh.

        basic MW = min(level, basis), fixed at the source's first allocation in the hour
        direct MWh = basic MW × percent / 100

    Both are [hour, source]. All of the basic amount is then a floor, even if less than 100% is allocated.
    """
    cells = np.nonzero(order.direct_fraction)
    first = np.minimum(state.level_mw[cells], order.direct_basis_mw[cells])
    basic = np.where(np.isnan(state.basic_mw[cells]), first, state.basic_mw[cells])
    state.basic_mw[cells] = state.floor_mw[cells] = basic
    direct_mwh = np.zeros(state.level_mw.shape)
    direct_mwh[cells] = basic * order.direct_fraction[cells]
    state.allocated_mw[cells] += direct_mwh[cells]
    return direct_mwh


def direct_quantities(directs: pd.DataFrame, fleet: Fleet, basic_mw: Floats) -> pd.DataFrame:
    """Each direct allocation's energy and heat, and its part of any start-up cost in that hour.

        MMBtu = heat from zero at the basic amount × percent / 100
        start-up part = min(1, basic MW / the hour's normal low) × percent / 100

    `basic_mw` is [hour, source], and the result has a row for each allocation that took energy.
    """
    basic = np.nan_to_num(basic_mw)
    heat = fleet.heat.from_zero(basic)
    startup_part = np.minimum(ratio(basic, fleet.limits.entered_normal_low_mw, otherwise=1), 1)
    cells = directs["row"].to_numpy(dtype=int), directs["source"].to_numpy(dtype=int)
    wholes = {"mwh": basic, **heat._asdict(), "startup_part": startup_part}
    taken = directs[["member", "group", "row", "source"]].assign(
        **{name: whole[cells] * directs["fraction"] for name, whole in wholes.items()}
    )
    return taken[taken["mwh"] > NOISE_MW]
