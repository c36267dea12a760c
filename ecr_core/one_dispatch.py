"""One economic dispatch on its own, from typed values, by the solvers that cost a month."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from ecr_core.arrays import BALANCE_MW
from ecr_core.solvers import SolverName
from ecr_core.solvers.choice import solver_named
from ecr_core.solvers.network import Network
from ecr_core.solvers.problem import TOP_MW, Offers, Pieces, Problem


class _Value(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class CostCurve(_Value):
    """Dollars an hour = a + b·MW + c/2·MW², above `from_mw`. With c = 0 the rate is flat."""

    a: float = 0
    b: float
    c: float = Field(default=0, ge=0)
    from_mw: float = Field(default=0, ge=0)


class Source(_Value):
    """A unit or purchase. `axis` counts from 0 in the loss matrix.

    `level_mw` is where it runs now (default: its low), which matters if its incremental cost ever falls.
    """

    curves: Sequence[CostCurve] = Field(min_length=1)
    low_mw: float = Field(default=0, ge=0)
    high_mw: float
    axis: int = Field(default=0, ge=0)
    level_mw: float | None = None

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.high_mw < self.low_mw:
            raise ValueError("high_mw is below low_mw")
        if (np.diff([curve.from_mw for curve in self.curves]) <= 0).any():
            raise ValueError("the curves must be in rising order of from_mw")
        return self


class Losses(_Value):
    """Losses in MW = 100 × (p'·b·p + b0·p + b00), with p each axis's output in hundreds of MW."""

    b: Sequence[Sequence[float]] = Field(min_length=1)
    b0: Sequence[float] | None = None
    b00: float = 0

    @model_validator(mode="after")
    def _is_square(self) -> Self:
        if any(len(row) != len(self.b) for row in [*self.b, self.b0 or self.b]):
            raise ValueError("b must be square, and b0 as long as its side")
        return self


@dataclass(frozen=True)
class Dispatch:
    """The level of each source, in the order given; the cost of the last MWh of load; losses; total cost."""

    levels_mw: tuple[float, ...]
    lambda_usd_per_mwh: float
    losses_mw: float
    cost_usd: float


class DispatchError(ValueError):
    """The load is out of reach, or the result failed its check."""


def dispatch(
    sources: Sequence[Source], load_mw: float, losses: Losses | None = None, *, solver: SolverName = "exact"
) -> Dispatch:
    """The least-cost levels at which generation − losses = load."""
    problem = as_problem(sources, load_mw, losses)
    least, most = load_mw + problem.surplus_mw(problem.low_mw)[0], load_mw + problem.spare_mw()[0]
    if not least - BALANCE_MW <= load_mw <= most + BALANCE_MW:
        raise DispatchError(
            f"A load of {load_mw:g} MW is out of reach: the sources give {least:g} to {most:g}."
        )
    solution = solver_named(solver)(problem)
    if solution.faults:
        raise DispatchError(" ".join(fault.message for fault in solution.faults))
    levels, layers = solution.level_mw[0].tolist(), problem.offers.layer_at(solution.level_mw)[0]
    curves = [source.curves[layer] for source, layer in zip(sources, layers, strict=True)]
    return Dispatch(
        levels_mw=tuple(levels),
        lambda_usd_per_mwh=float(solution.system_lambda[0]),
        losses_mw=float(problem.network.losses_mw(problem.axis_mw(solution.level_mw))[0]),
        cost_usd=sum(
            curve.a + curve.b * mw + curve.c / 2 * mw**2 for curve, mw in zip(curves, levels, strict=True)
        ),
    )


def as_problem(sources: Sequence[Source], load_mw: float, losses: Losses | None) -> Problem:
    """A batch of one."""
    if not sources:
        raise DispatchError("There are no sources to dispatch.")
    pieces = Pieces(np.array([len(source.curves) for source in sources]))
    start, end, intercept, slope = np.zeros((4, 1, len(pieces.source)))
    for index, source in enumerate(sources):
        at = pieces.column[: len(source.curves), index]
        boundaries = [curve.from_mw for curve in source.curves[1:]]
        start[0, at], end[0, at] = [0, *boundaries], [*boundaries, TOP_MW]
        intercept[0, at], slope[0, at] = np.array([(curve.b, curve.c) for curve in source.curves]).T
    low, high = np.array([[[s.low_mw for s in sources]], [[s.high_mw for s in sources]]], dtype=float)
    level = np.array([[s.low_mw if s.level_mw is None else s.level_mw for s in sources]], dtype=float)
    return Problem(
        network=_network(sources, losses),
        offers=Offers(pieces, start, end, intercept, slope),
        low_mw=low,
        high_mw=high,
        level_mw=level.clip(low, high),
        allocated_mw=np.zeros_like(low),
        target_mw=np.array([load_mw], dtype=float),
        is_load=np.array([True]),
        system_lambda=np.array([np.nan]),
    )


def _network(sources: Sequence[Source], losses: Losses | None) -> Network:
    if losses is None:
        return Network.lossless(len(sources))
    axis = np.array([source.axis for source in sources])
    if axis.max() >= len(losses.b):
        raise DispatchError(
            f"A source is on axis {axis.max()}, but the loss matrix ends at {len(losses.b) - 1}."
        )
    b0 = np.array(losses.b0 or [0] * len(losses.b), dtype=float)
    return Network.per_unit(axis, np.array(losses.b, dtype=float), b0, losses.b00)
