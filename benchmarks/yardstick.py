"""One dispatch solved by Clarabel, which the benchmarks time and the tests compare costs with.

The variables are the output on each piece of each movable source, and then on each axis, in units of 100 MW.
The balance, p'Bp ≤ generation − linear losses − load, is a second-order cone on the axes. It binds whenever
λ is above zero.
"""

import time
from dataclasses import dataclass
from functools import cache

import clarabel
import numpy as np
from scipy import sparse

from ecr_core.arrays import Floats
from ecr_core.solvers.network import BASE_MW, Network
from ecr_core.solvers.problem import Problem

_TOLERANCE = 1e-9  # its default, 1e-8, leaves a large pool's cost up to three cents out


@dataclass(frozen=True)
class Answer:
    """`seconds` is Clarabel's own set-up and solve, without the building of its matrices."""

    level_mw: Floats
    seconds: float
    status: str


def cost_usd(problem: Problem, level_mw: Floats) -> Floats:
    """Each hour's cost above that of the lows: the area under the incremental costs."""
    offers = problem.offers
    bottom, top = offers.on_pieces(problem.low_mw), offers.on_pieces(level_mw)
    return ((top - bottom) * (offers.intercept + offers.slope * (top + bottom) / 2)).sum(axis=1)


def solve(problem: Problem, load_mw: float) -> Answer:
    """The least-cost levels of a batch of one hour, whose incremental costs never fall."""
    offers, network = problem.offers, problem.network
    bottom = offers.on_pieces(problem.low_mw)[0]
    width = offers.on_pieces(problem.high_mw)[0] - bottom
    live = np.flatnonzero(width > 0)
    source, count, axes = offers.pieces.source[live], len(live), len(network.b0)
    rate = (offers.intercept[0] + offers.slope[0] * bottom)[live]
    scale = np.abs(rate).mean() or 1.0

    on_axis = sparse.csc_matrix((np.ones(count), (network.axis[source], np.arange(count))), (axes, count))
    balance, limit, cone = _balance(network, load_mw)
    unit = sparse.identity(count)
    matrix = sparse.bmat([[-on_axis, sparse.identity(axes)], [-unit, None], [unit, None], [None, balance]])
    at_lows = problem.axis_mw(problem.low_mw)[0] / BASE_MW
    arguments = (
        sparse.diags(np.r_[offers.slope[0, live] * BASE_MW / scale, np.zeros(axes)], format="csc"),
        np.r_[rate / scale, np.zeros(axes)],
        matrix.tocsc(),
        np.r_[at_lows, np.zeros(count), width[live] / BASE_MW, limit],
        [clarabel.ZeroConeT(axes), clarabel.NonnegativeConeT(2 * count), cone],
    )
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _TOLERANCE

    started = time.perf_counter()
    found = clarabel.DefaultSolver(*arguments, settings).solve()
    seconds = time.perf_counter() - started
    rise_mw = np.bincount(source, np.array(found.x[:count]) * BASE_MW, problem.low_mw.shape[1])
    return Answer(problem.low_mw + rise_mw, seconds, str(found.status))


def _balance(network: Network, load_mw: float) -> tuple[sparse.csc_matrix, Floats, object]:
    """Rows A, limits b and a cone, such that b − A·p lies in the cone when the axes' outputs p meet the load.

    With t the generation less linear losses and load, and B = R'R, that is ‖(t − 1, 2·R·p)‖ ≤ t + 1.
    """
    gain, fixed = 1 - network.b0, (load_mw + network.b00) / BASE_MW
    if not network.b.any():
        return sparse.csc_matrix(gain), np.array([fixed]), clarabel.ZeroConeT(1)
    root = _root(network)
    rows = sparse.csc_matrix(np.vstack([-gain, -gain, -2 * root]))
    return rows, np.r_[1 - fixed, -1 - fixed, np.zeros(len(root))], clarabel.SecondOrderConeT(len(root) + 2)


@cache
def _root(network: Network) -> Floats:
    """A triangular R with R'R = B per unit, even where B is singular."""
    values, vectors = np.linalg.eigh(network.b * BASE_MW)
    kept = values > 1e-14
    return np.asarray(np.linalg.qr((vectors[:, kept] * np.sqrt(values[kept])).T, mode="r"))
