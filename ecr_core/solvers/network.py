"""Transmission losses by the B-matrix formula."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ecr_core.arrays import Flags, Floats, Ints, row_dot

BASE_MW = 100.0


@dataclass(frozen=True, eq=False)
class Network:
    """Each source's axis, and losses = p'·b·p + b0·p + b00 with the axes' outputs p in MW."""

    axis: Ints
    b: Floats
    b0: Floats
    b00: float

    @classmethod
    def per_unit(cls, axis: Ints, b: Floats, b0: Floats, b00: float) -> Self:
        """From coefficients on a base of 100 MW. B is made symmetric."""
        return cls(axis, (b + b.T) / (2 * BASE_MW), b0, b00 * BASE_MW)

    @classmethod
    def lossless(cls, sources: int) -> Self:
        return cls(np.zeros(sources, dtype=np.int64), np.zeros((1, 1)), np.zeros(1), 0.0)

    @cached_property
    def has_penalties(self) -> bool:
        return bool(self.b.any() or self.b0.any())

    @cached_property
    def _on_axis(self) -> Floats:
        return np.eye(len(self.b0))[self.axis]

    def axis_mw(self, source_mw: Floats) -> Floats:
        return source_mw @ self._on_axis

    def losses_mw(self, axis_mw: Floats) -> Floats:
        return row_dot(axis_mw @ self.b + self.b0, axis_mw) + self.b00

    def delivered(self, axis_mw: Floats) -> Floats:
        """The part of one more MW on each axis that reaches the load: 1 / the penalty factor."""
        return (1 - self.b0) - axis_mw @ (2 * self.b)

    def supplied_mw(self, axis_mw: Floats, is_load: Flags) -> Floats:
        """Generation, less losses in the hours whose target is a load."""
        supplied: Floats = axis_mw.sum(axis=1) - is_load * self.losses_mw(axis_mw)
        return supplied
