"""One step of Newton's method on the coordination equations."""

from dataclasses import dataclass

import numpy as np

from ecr_core.arrays import ByHour, Floats, row_dot
from ecr_core.solvers.network import Network

_SWEEPS = 4
_WORTH_SWEEPING = 20_000  # entries of the Jacobians; fewer are factorised sooner


@dataclass(frozen=True)
class Linearised(ByHour):
    """The equations for each axis's step s and for λ's step t, with the axis's MW moving by m = mw_share × s:

    price_share × s + coupling × (B·m) − pull × t = −price_error, for each axis;
    reach · m = −surplus_mw.
    """

    network: Network
    mw_share: Floats
    price_share: Floats
    coupling: Floats
    pull: Floats
    reach: Floats
    price_error: Floats
    surplus_mw: Floats

    def roughly(self, *, surely: bool = True) -> tuple[Floats, Floats]:
        """The steps, to about a percent.

        The axes are usually coupled so weakly that a few Jacobi sweeps, which share one B across the hours,
        cost far less than factorising each hour's Jacobian. `surely` factorises the unsettled hours too.
        """
        own = self.network.b.diagonal()
        if self.mw_share.size * len(own) < _WORTH_SWEEPING:
            return self.exactly()
        others, balance = self.network.b - np.diag(own), self.reach * self.mw_share
        inverse = 1 / (self.price_share + self.coupling * own * self.mw_share)
        pulled, alone, coupled = self.pull * inverse, -self.price_error * inverse, self.coupling * inverse
        response = row_dot(balance, pulled)

        def balanced(step: Floats) -> tuple[Floats, Floats]:
            lambda_step = -(self.surplus_mw + row_dot(balance, step)) / response
            return step + pulled * lambda_step[:, None], lambda_step

        step, lambda_step = balanced(alone)
        for _ in range(_SWEEPS):
            previous = step
            step, lambda_step = balanced(alone - coupled * ((self.mw_share * step) @ others))
        if surely:
            change = step - previous
            if (rows := ~(row_dot(change, change) <= 1e-4 * row_dot(step, step))).any():
                step[rows], lambda_step[rows] = self[rows].exactly()
        return step, lambda_step

    def exactly(self, *, hold_lambda: bool = False) -> tuple[Floats, Floats]:
        """The steps; NaN where there are none. To hold λ is to drop the balance."""
        count, axes = self.mw_share.shape
        jacobian = np.zeros((count, axes + 1, axes + 1))
        jacobian[:, :axes, :axes] = self.coupling[:, :, None] * self.network.b * self.mw_share[:, None, :]
        jacobian[:, np.arange(axes), np.arange(axes)] += self.price_share
        jacobian[:, :axes, axes], jacobian[:, axes, :axes] = -self.pull, self.reach * self.mw_share
        errors = np.column_stack([self.price_error, self.surplus_mw])
        if hold_lambda:
            jacobian[:, axes], errors[:, axes] = np.arange(axes + 1) == axes, 0
        solved = _solve_each(jacobian, -errors)
        return solved[:, :axes], solved[:, axes]


def _solve_each(matrices: Floats, right: Floats) -> Floats:
    """Solves each system; a singular one gives NaN, and does not stop the others."""
    try:
        return np.linalg.solve(matrices, right[:, :, None])[:, :, 0].astype(np.float64, copy=False)
    except np.linalg.LinAlgError:
        regular = np.linalg.slogdet(matrices).sign != 0
        solved = np.full(right.shape, np.nan)
        solved[regular] = np.linalg.solve(matrices[regular], right[regular, :, None])[:, :, 0]
        return solved
