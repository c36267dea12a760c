"""The coordination equations with losses, solved by Newton's method along the axes' supply curves.

The unknowns are λ and one point on each axis's curve. The equations are the balance and, for each axis,
price = λ × (1 − incremental losses). A point is named by its distance along the curve, MW + scale × price,
which rises on flat and upright stretches alike, so neither is a special case.

A step that crosses corners is kept if it shrinks the error, and is otherwise cut back, at worst to just past
the first corner. Up to that corner the Jacobian holds, so that step always makes progress.
"""

from dataclasses import dataclass

import numpy as np

from ecr_core.arrays import ByHour, Flags, Floats, Ints, between, row_dot
from ecr_core.solvers.linearised import Linearised
from ecr_core.solvers.network import Network
from ecr_core.solvers.supply import Supply

_SOLVED_MW = 2e-9
_MOST_STEPS = 100
_PAST_CORNER_MW = 1e-7
_LEAST_CURVATURE = 1e-6  # per MW: gives a scale to an axis whose own losses do not grow
_NEVER_ZERO = 1e-10  # keeps the Jacobian regular on flat and upright stretches


@dataclass(frozen=True)
class _AxisProblem(ByHour):
    """What stays fixed while an hour is solved. Corners are flat indices into the supply's arrays."""

    first: Ints
    last: Ints
    scale: Floats
    base_mw: Floats
    target_mw: Floats | None
    is_load: Flags


@dataclass(frozen=True)
class _Point(ByHour):
    """A point on every curve, `along` past `corner`, with the direction there and the equations' error."""

    corner: Ints
    along: Floats
    system_lambda: Floats
    length: Floats
    mw_share: Floats
    mw: Floats
    price: Floats
    delivered: Floats
    price_error: Floats
    surplus_mw: Floats
    error: Floats

    def put(self, rows: Ints, other: "_Point") -> None:
        for name, values in vars(self).items():
            values[rows] = getattr(other, name)


@dataclass(frozen=True)
class Equilibrium:
    """Each axis's price and its MW above its lows, λ, and whether the equations were solved."""

    price: Floats
    mw: Floats
    system_lambda: Floats
    is_solved: Flags


def equilibrium(
    network: Network,
    supply: Supply,
    low_mw: Floats,
    start_mw: Floats,
    start_lambda: Floats,
    target_mw: Floats | None,
    is_load: Flags,
) -> Equilibrium:
    """Solves each hour, given each axis's MW at its lows and at the start. λ must be above zero.

    With no target, λ stays as given. The equations are then linear between corners, and are always solved.
    """
    walk = _Walk(network, supply.mw.ravel(), supply.price.ravel())
    offset = np.arange(len(low_mw))[:, None] * supply.mw.shape[1]
    scale = 1 / (2 * start_lambda[:, None] * np.maximum(network.b.diagonal(), _LEAST_CURVATURE))
    before = supply.mw[:, supply.first]
    hours = _AxisProblem(
        offset + supply.first, offset + supply.last, scale, low_mw - before, target_mw, is_load
    )
    distance = start_mw - hours.base_mw + scale * start_lambda[:, None] * network.delivered(start_mw)
    point = walk.point(hours, *walk.locate(distance, hours.first, hours.last, scale), start_lambda)

    found = Equilibrium(np.empty_like(low_mw), np.empty_like(low_mw), start_lambda.copy(), is_load.copy())
    rows = np.arange(len(low_mw))
    limit = 200 + 4 * supply.mw.shape[1] if target_mw is None else _MOST_STEPS
    for iteration in range(limit + 1):
        is_solved = point.error < (_SOLVED_MW if iteration < 30 else 100 * _SOLVED_MW) ** 2
        is_done = is_solved | ~np.isfinite(point.error) | (iteration == limit)
        if is_done.any():
            done = rows[is_done]
            found.price[done], found.mw[done] = point.price[is_done], point.mw[is_done] - before[done]
            found.system_lambda[done], found.is_solved[done] = (
                point.system_lambda[is_done],
                is_solved[is_done],
            )
            rows, hours, point = rows[~is_done], hours[~is_done], point[~is_done]
        if not len(rows):
            break
        point = walk.advance(hours, point, *_direction(network, hours, point, is_rough=iteration < 8))
    return found


@dataclass(frozen=True)
class _Walk:
    """Movement along the curves, whose corners are `mw` and `price`."""

    network: Network
    mw: Floats
    price: Floats

    def locate(self, distance: Floats, first: Ints, last: Ints, scale: Floats) -> tuple[Ints, Floats]:
        """The corner before each distance, by bisection, and how far past it the distance lies."""
        below, above = first, last
        for _ in range(int((last - first).max() - 1).bit_length()):
            middle = (below + above) >> 1
            is_past = self.mw.take(middle) + scale * self.price.take(middle) <= distance
            below, above = np.where(is_past, middle, below), np.where(is_past, above, middle)
        return below, distance - self.mw.take(below) - scale * self.price.take(below)

    def point(self, hours: _AxisProblem, corner: Ints, along: Floats, system_lambda: Floats) -> _Point:
        mw, price = self.mw.take(corner), self.price.take(corner)
        more_mw, more_price = self.mw.take(corner + 1) - mw, self.price.take(corner + 1) - price
        length = np.maximum(more_mw + hours.scale * more_price, 1e-300)
        along = between(along, 0, length)
        part = along / length
        mw += part * more_mw
        price += part * more_price
        axis_mw = mw + hours.base_mw
        delivered = self.network.delivered(axis_mw)
        price_error = hours.scale * (price - system_lambda[:, None] * delivered)
        supplied = self.network.supplied_mw(axis_mw, hours.is_load)
        surplus = supplied - (supplied if hours.target_mw is None else hours.target_mw)
        error = row_dot(price_error, price_error) * 1e-2 + surplus**2
        share = more_mw / length
        return _Point(
            corner, along, system_lambda, length, share, mw, price, delivered, price_error, surplus, error
        )

    def moved(self, hours: _AxisProblem, point: _Point, step: Floats, lambda_step: Floats) -> _Point:
        corner, along = point.corner.copy(), point.along + step
        left = np.flatnonzero((along < 0) | (along > point.length))
        if len(left):
            was, scale = corner.take(left), hours.scale.take(left)
            distance = self.mw.take(was) + scale * self.price.take(was) + along.take(left)
            now, past = self.locate(distance, hours.first.take(left), hours.last.take(left), scale)
            corner.put(left, now)
            along.put(left, past)
        return self.point(hours, corner, along, point.system_lambda + lambda_step)

    def advance(self, hours: _AxisProblem, point: _Point, step: Floats, lambda_step: Floats) -> _Point:
        """Takes as much of Newton's step as shrinks the error, and no less than reaches the first corner."""
        growth = np.abs(lambda_step) / point.system_lambda
        most = 1 / np.maximum(growth * np.where(lambda_step < 0, 2, 1), 1)  # λ at most halves or doubles
        reached = self.moved(hours, point, most[:, None] * step, most * lambda_step)
        rows = np.flatnonzero(reached.error >= point.error * (1 - most / 2))
        if not len(rows):
            return reached
        hours, point, step, lambda_step = hours[rows], point[rows], step[rows], lambda_step[rows]
        room = np.where(step > 0, point.length - point.along, point.along) + _PAST_CORNER_MW
        least = np.minimum((room / np.maximum(np.abs(step), 1e-200)).min(axis=1), most[rows])
        part = most[rows]
        while len(rows):
            part = np.maximum(np.minimum(part / 3, np.sqrt(part * least)), least)
            part = np.where(part < 2 * least, least, part)
            tried = self.moved(hours, point, part[:, None] * step, part * lambda_step)
            reached.put(rows, tried)
            again = (tried.error >= point.error * (1 - part / 2)) & (part > least)
            rows, hours, point, step = rows[again], hours[again], point[again], step[again]
            lambda_step, part, least = lambda_step[again], part[again], least[again]
        return reached


def _direction(
    network: Network, hours: _AxisProblem, point: _Point, *, is_rough: bool
) -> tuple[Floats, Floats]:
    """Newton's step along each curve, and in λ."""
    equations = Linearised(
        network,
        mw_share=np.maximum(point.mw_share, _NEVER_ZERO),
        price_share=np.maximum(1 - point.mw_share, _NEVER_ZERO),
        coupling=2 * point.system_lambda[:, None] * hours.scale,
        pull=hours.scale * point.delivered,
        reach=np.where(hours.is_load[:, None], point.delivered, 1.0),
        price_error=point.price_error,
        surplus_mw=point.surplus_mw,
    )
    if hours.target_mw is None:
        return equations.exactly(hold_lambda=True)
    return equations.roughly() if is_rough else equations.exactly()
