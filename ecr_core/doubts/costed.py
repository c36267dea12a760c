"""What the rules on a month's results are given."""

from dataclasses import dataclass

import pandas as pd

from ecr_core.money.rates import Rates
from ecr_core.month import MonthInputs
from ecr_core.solvers import SolverName


@dataclass(frozen=True, eq=False)
class CostedMonth:
    """The frames are HOURLY_SEQUENCE, QUANTITIES, REDISPATCH_QUANTITIES and DISPATCH_STEPS.

    `rates` has each basis that the month has, with the best last.
    """

    inputs: MonthInputs
    solver: SolverName
    sequence: pd.DataFrame
    quantities: pd.DataFrame
    redispatch: pd.DataFrame
    steps: pd.DataFrame
    rates: dict[str, Rates]
