"""What the rules on a month's results are given."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ecr_core.arrays import BALANCE_MW, Flags, Floats, Ints
from ecr_core.doubts.boundaries import Boundary, boundaries_of
from ecr_core.money.rates import Rates
from ecr_core.month import MonthInputs
from ecr_core.solvers import SolverName
from ecr_core.steps.orders import deliveries_of
from ecr_core.system.layout import Layout


def in_utc(hour: datetime) -> str:
    return f"{hour:%Y-%m-%d %H:%M} UTC"


@dataclass(frozen=True, eq=False)
class CostedMonth:
    """The frames are HOURLY_SEQUENCE, QUANTITIES, REDISPATCH_QUANTITIES and DISPATCH_STEPS.

    `rates` has each basis that the month has, with the best last. `hour_name` writes an hour for a message.
    The rules work on arrays of [hour, delivery], and a `cell` is a flat index into one.
    """

    inputs: MonthInputs
    solver: SolverName
    sequence: pd.DataFrame
    quantities: pd.DataFrame
    redispatch: pd.DataFrame
    steps: pd.DataFrame
    rates: dict[str, Rates]
    hour_name: Callable[[datetime], str] = in_utc

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(self.inputs)

    @cached_property
    def deliveries(self) -> "pd.Index[str]":
        return deliveries_of(self.inputs).index

    @cached_property
    def boundaries(self) -> list[Boundary]:
        return list(boundaries_of(self.inputs))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.layout.hours), len(self.deliveries)

    def spread(self, cells: Ints, amounts: ArrayLike) -> Floats:
        """The sum of the amounts in each cell, as [hour, delivery]."""
        hours, deliveries = self.shape
        return np.bincount(cells, amounts, hours * deliveries).astype(float).reshape(self.shape)

    @cached_property
    def places(self) -> pd.DataFrame:
        """Each row of the sequence, with its `delivery`, its `cell`, and its row of `steps` as `group`."""
        width = int(self.steps["step"].to_numpy().max(initial=0)) + 1
        keys = [pd.Index(self.layout.rows(t) * width + t["step"]) for t in (self.steps, self.sequence)]
        group = keys[0].get_indexer(keys[1])
        delivery = positions(self.sequence["transaction_id"], self.deliveries)
        cell = self.layout.rows(self.sequence) * len(self.deliveries) + delivery
        return self.sequence.assign(delivery=delivery, cell=cell, group=group)

    @cached_property
    def is_implied_spinning(self) -> Flags:
        return self._of_step(self.steps["direct_mwh"] - self.steps["scheduled_mwh"] > BALANCE_MW)

    @cached_property
    def is_low_load(self) -> Flags:
        return self._of_step(self.steps["low_load_tier"] != "none")

    def _of_step(self, by_step: "pd.Series[bool]") -> Flags:
        """A flag for each row of `steps`, given to each delivery of that step."""
        return self.spread(self.places["cell"].to_numpy(), by_step.to_numpy()[self.places["group"]]) > 0


def positions(names: "pd.Series[str]", known: "pd.Index[str]") -> Ints:
    """Where each name is among the known ones. A month has few names in many rows."""
    labels = pd.Categorical(names)
    return known.get_indexer(labels.categories).take(labels.codes)
