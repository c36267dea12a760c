"""Each axis's sources merged into one supply curve.

Sources on an axis share a penalty factor, so they share a price. Their curve is a rising polyline of MW
against price: it is level where a source is flat, and upright where no source can move. Merging makes twins
one stretch, which is then shared out by width.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ecr_core.arrays import ByHour, Floats, Ints, between, ratio
from ecr_core.solvers.problem import PRICE_NOISE, Problem

# $/MWh per MW. A piece with less slope is taken as flat: its MW could not be read from a price.
_FLAT_SLOPE = 1e-8


@dataclass(frozen=True)
class Stretches(ByHour):
    """The part of each piece that lies within its source's limits. `mw_per_usd` is zero on a flat one."""

    width_mw: Floats
    first_price: Floats
    last_price: Floats
    mw_per_usd: Floats

    @classmethod
    def of(cls, problem: Problem) -> Self:
        offers = problem.offers
        bottom = offers.on_pieces(problem.low_mw)
        width = offers.on_pieces(problem.high_mw) - bottom
        is_sloped = offers.slope > _FLAT_SLOPE
        slope = offers.slope * is_sloped
        first = offers.intercept + offers.slope * bottom
        return cls(width, first, first + slope * width, is_sloped / np.maximum(slope, _FLAT_SLOPE))

    def only(self, width_mw: Floats) -> "Stretches":
        """The same stretches, less those whose width is given as zero."""
        return Stretches(width_mw, self.first_price, self.last_price, self.mw_per_usd)

    def divided(self, by: Floats) -> "Stretches":
        return Stretches(self.width_mw, self.first_price / by, self.last_price / by, self.mw_per_usd * by)


@dataclass(frozen=True)
class Supply:
    """The corners of the curves, axis after axis along each hour's row.

    Axis k has the columns `first[k]` to `last[k]`. Its MW count on from the axis before it.
    """

    stretches: Stretches
    axis: Ints
    first: Ints
    last: Ints
    price: Floats
    mw: Floats
    top_price: Floats

    @classmethod
    def of(cls, stretches: Stretches, axis: Ints, axes: int) -> Self:
        """Sweeps up through the prices at which stretches begin and end, adding up the MW."""
        width = stretches.width_mw
        hours, is_live = len(width), width > 0
        # Every curve runs on to a price beyond any λ. Empty stretches are parked there.
        top = np.abs(stretches.last_price * is_live).max(axis=1)
        beyond = 1 + 100 * top[:, None]
        ends = np.ones((hours, axes))
        price = np.hstack(
            [
                np.where(is_live, stretches.first_price, beyond),
                np.where(is_live, stretches.last_price, beyond),
                ends * np.minimum((stretches.first_price * is_live).min(axis=1, keepdims=True) - 1, -1),
                ends * beyond,
            ]
        )
        corner_axis = np.concatenate([axis, axis, np.arange(axes), np.arange(axes)])
        closes = np.repeat([0, 1, 0, 1], [len(axis), len(axis), axes, axes])
        order = _sorted_corners(price, corner_axis, closes, axes)

        rate = stretches.mw_per_usd * is_live
        nothing = np.zeros((hours, 2 * axes))
        rising = np.hstack([rate, -rate, nothing]).take(order).cumsum(axis=1)
        rising *= rising > 1e-6  # what is left when rates cancel
        price = price.take(order)
        gain = np.hstack([np.zeros_like(width), width * (rate == 0), nothing]).take(order)
        gain[:, 1:] += rising[:, :-1] * (price[:, 1:] - price[:, :-1])
        corners = np.bincount(corner_axis, minlength=axes)
        last = corners.cumsum() - 1
        return cls(stretches, axis, last - corners + 1, last, price, gain.cumsum(axis=1), top)

    @classmethod
    def merit_order(cls, stretches: Stretches) -> Self:
        """One curve for all the sources."""
        return cls.of(stretches, np.zeros(stretches.width_mw.shape[1], dtype=np.int64), 1)

    def price_at(self, total_mw: Floats) -> Floats:
        """The lowest price at which a merit order gives this many MW."""
        rows = np.arange(len(total_mw))
        wanted = between(total_mw, 1e-12, self.mw[:, -1])
        above = np.maximum((self.mw < wanted[:, None]).sum(axis=1), 1)
        mw, price = self.mw[rows, above - 1], self.price[rows, above - 1]
        return price + (self.price[rows, above] - price) * ratio(wanted - mw, self.mw[rows, above] - mw)

    def fill(self, axis_price: Floats, axis_mw: Floats) -> Floats:
        """The MW on each stretch at a point of each curve. Tied flat stretches get the same fraction."""
        stretches = self.stretches
        margin = axis_price.take(self.axis, axis=1) - stretches.first_price
        filled = between(margin * stretches.mw_per_usd, 0, stretches.width_mw)
        flats = np.flatnonzero((stretches.mw_per_usd == 0).any(axis=0))
        if len(flats):
            width = stretches.width_mw[:, flats] * (stretches.mw_per_usd[:, flats] == 0)
            filled[:, flats] += width * (margin[:, flats] > 2 * PRICE_NOISE)
            tied = width * (np.abs(margin[:, flats]) <= 2 * PRICE_NOISE)
            on_axis = np.eye(len(self.first))[self.axis]
            fraction = between(ratio(axis_mw - filled @ on_axis, tied @ on_axis[flats]), 0, 1)
            filled[:, flats] += tied * fraction[:, self.axis[flats]]
        return filled

    def fill_to(self, total_mw: Floats) -> Floats:
        """The MW on each stretch of a merit order that gives this total."""
        return self.fill(self.price_at(total_mw)[:, None], total_mw[:, None])


def _sorted_corners(price: Floats, axis: Ints, closes: Ints, axes: int) -> Ints:
    """Flat indices that sort each row by axis, then price, with openings before closings at one price."""
    bits = 61 - axes.bit_length()
    bound = float(2 ** (bits - 1) - 1024)
    key = between(np.rint(price * (1 / PRICE_NOISE)), -bound, bound).astype(np.int64)
    key *= 2
    key += (axis << (bits + 1)) + closes
    order = key.argsort(axis=1)
    order += np.arange(len(price))[:, None] * price.shape[1]
    return order
