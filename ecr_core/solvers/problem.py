"""A batch of dispatch problems, and their solutions."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ecr_core.arrays import BALANCE_MW, ByHour, Flags, Floats, Ints, between
from ecr_core.checks.finding import Severity
from ecr_core.solvers.network import Network

TOP_MW = 1e9  # where a source's last piece ends, and where its unused pieces lie
PRICE_NOISE = 1e-9  # $/MWh; closer prices are equal
_PEAK_SWEEPS = 20


@dataclass(frozen=True, eq=False)
class Pieces:
    """How cost curves are laid out in columns: every source's first piece, then the second ones, and so on.

    `count` is the number of pieces of each source.
    """

    count: Ints

    @cached_property
    def layers(self) -> list[tuple[slice, Ints]]:
        """For the first pieces, the second and so on: their columns, and their sources."""
        sources = [np.flatnonzero(self.count > layer) for layer in range(self.count.max(initial=1))]
        ends = np.cumsum([len(layer) for layer in sources])
        return [(slice(end - len(layer), end), layer) for end, layer in zip(ends, sources, strict=True)]

    @cached_property
    def source(self) -> Ints:
        return np.concatenate([sources for _, sources in self.layers])

    @cached_property
    def column(self) -> Ints:
        """The column of each source's nth piece, as [n, source]; past its last piece, that of the last."""
        column = np.zeros((len(self.layers), len(self.count)), dtype=np.int64)
        for layer, (columns, sources) in enumerate(self.layers):
            column[layer:, sources] = np.arange(columns.start, columns.stop)
        return column

    def spread(self, by_source: Floats) -> Floats:
        return by_source.take(self.source, axis=1)

    def gather(self, by_piece: Floats, combine: np.ufunc = np.add) -> Floats:
        """Each source's sum over its pieces, or their combination by another function."""
        by_source = by_piece[:, : len(self.count)].copy()
        for columns, sources in self.layers[1:]:
            by_source[:, sources] = combine(by_source[:, sources], by_piece[:, columns])
        return by_source

    def pick(self, by_piece: Floats, layer: Ints) -> Floats:
        """Each source's value on its chosen piece."""
        columns = self.column[layer.clip(0, len(self.layers) - 1), np.arange(len(self.count))]
        return np.take_along_axis(by_piece, columns, axis=1)


@dataclass(frozen=True)
class Offers(ByHour):
    """Incremental cost in $/MWh: intercept + slope × MW on each piece, above its start and up to its end."""

    pieces: Pieces
    start_mw: Floats
    end_mw: Floats
    intercept: Floats
    slope: Floats

    def on_pieces(self, level_mw: Floats) -> Floats:
        """The point of each piece that is nearest to its source's level."""
        return between(self.pieces.spread(level_mw), self.start_mw, self.end_mw)

    def layer_at(self, level_mw: Floats) -> Ints:
        """Which of its pieces holds each source's level. A boundary belongs to the piece below it."""
        reached = self.pieces.gather((self.start_mw < self.pieces.spread(level_mw)).astype(float))
        return np.maximum(reached.astype(np.int64) - 1, 0)

    def incremental_cost(self, level_mw: Floats, layer: Ints) -> Floats:
        return self.pieces.pick(self.intercept, layer) + self.pieces.pick(self.slope, layer) * level_mw


@dataclass(frozen=True)
class Problem(ByHour):
    """Meet each hour's target at least cost. A source that cannot move has its low equal to its high.

    Levels are places on the cost curves. Energy already allocated is part of a level, but counts in neither
    the balance nor the losses. The target is a load where `is_load`, and total generation elsewhere.
    `level_mw` and `system_lambda` (NaN if unknown) are where the system stands now.
    """

    network: Network
    offers: Offers
    low_mw: Floats
    high_mw: Floats
    level_mw: Floats
    allocated_mw: Floats
    target_mw: Floats
    is_load: Flags
    system_lambda: Floats

    def axis_mw(self, level_mw: Floats) -> Floats:
        return self.network.axis_mw(level_mw - self.allocated_mw)

    def surplus_mw(self, level_mw: Floats) -> Floats:
        """How far these levels exceed the target."""
        return self.network.supplied_mw(self.axis_mw(level_mw), self.is_load) - self.target_mw

    def spare_mw(self) -> Floats:
        """How far the sources could exceed the target; below zero if it is out of their reach."""
        spare = self.surplus_mw(self.high_mw)
        if (rows := self.is_load & (spare <= BALANCE_MW)).any():
            spare[rows] = self[rows].surplus_mw(self[rows]._peak_mw())
        return spare

    def _peak_mw(self) -> Floats:
        """The levels that serve the most load: the highs, unless a source's last MW is more than lost."""
        level = self.high_mw.copy()
        if (self.delivered(level) >= 0).all():
            return level
        curvature = np.maximum(2 * self.network.b.diagonal()[self.network.axis], 1e-12)
        for _ in range(_PEAK_SWEEPS):
            for source in range(level.shape[1]):
                best = level[:, source] + self.delivered(level)[:, source] / curvature[source]
                level[:, source] = between(best, self.low_mw[:, source], self.high_mw[:, source])
        return level

    def delivered(self, level_mw: Floats) -> Floats:
        """1 / each source's penalty factor."""
        return self.network.delivered(self.axis_mw(level_mw)).take(self.network.axis, axis=1)

    def solved(self, solve: "Solver", is_wanted: Flags) -> "Solution":
        """The solution of the wanted hours. The others keep their levels and λ."""
        if is_wanted.all():
            return solve(self)
        level, system_lambda = self.level_mw.copy(), self.system_lambda.copy()
        if not is_wanted.any():
            return Solution(level, system_lambda)
        rows = np.flatnonzero(is_wanted)
        solution = solve(self[rows])
        level[rows], system_lambda[rows] = solution.level_mw, solution.system_lambda
        return Solution(level, system_lambda, renumbered(solution.faults, rows))


@dataclass(frozen=True, order=True)
class Fault:
    """Why a row's solution cannot be trusted. It becomes a `Finding` where the row's hour is known."""

    row: int
    severity: Severity
    code: str
    message: str


def renumbered(faults: list[Fault], rows: Ints) -> list[Fault]:
    """The faults of some rows of a batch, as faults of the batch."""
    return [replace(fault, row=int(rows[fault.row])) for fault in faults]


@dataclass(frozen=True)
class Solution:
    """Levels and λ. A target that is out of reach leaves every source at the nearer limit."""

    level_mw: Floats
    system_lambda: Floats
    faults: list[Fault] = field(default_factory=list)


Solver = Callable[[Problem], Solution]
