"""What the engine's batches have in common: every array has one row an hour."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]
Rows = slice | Ints | Flags | np.bool_  # NumPy types the result of any(axis=1) as perhaps a scalar

BALANCE_MW = 1e-6  # an exact dispatch meets its target this closely
AT_LIMIT_MW = 1e-4  # a source this close to a limit counts as at it
NOISE_MW = 1e-9  # a smaller movement is rounding, not energy


@dataclass(frozen=True)
class ByHour:
    """Arrays with one row an hour. Indexing picks hours; a slice gives views that can be written to."""

    def __getitem__(self, rows: Rows) -> Self:
        if isinstance(rows, np.ndarray) and rows.dtype == bool:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)
        hourly = np.ndarray, ByHour
        return type(self)(*(part[rows] if isinstance(part, hourly) else part for part in vars(self).values()))


def between(values: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """`np.clip`, without its overhead."""
    limited: Floats = np.maximum(values, low)
    return np.minimum(limited, high, out=limited)


def ratio(top: Floats, bottom: Floats, otherwise: float = 0.0) -> Floats:
    """top / bottom, or `otherwise` where the bottom is zero."""
    shape = np.broadcast_shapes(top.shape, bottom.shape)
    quotient: Floats = np.divide(top, bottom, out=np.full(shape, float(otherwise)), where=bottom != 0)
    return quotient


def row_dot(left: Floats, right: Floats) -> Floats:
    product: Floats = np.einsum("ij,ij->i", left, right)
    return product


def find_root(rising: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Where each element of a rising function is zero, or the nearer end if it never is.

    This is the Illinois form of false position, which keeps the root bracketed.
    """
    at_low, at_high = np.minimum(rising(low), 0), np.maximum(rising(high), 0)
    guess, was_short = low, np.zeros(len(low), dtype=bool)
    for attempt in range(100):
        guess = low + (high - low) * ratio(at_low, at_low - at_high)
        value = rising(guess)
        if ((np.abs(value) < NOISE_MW / 10) | (at_low == 0) | (at_high == 0)).all():
            break
        short = value < 0
        kept = np.where((short == was_short) & (attempt > 0), 0.5, 1.0)
        low, at_low = np.where(short, guess, low), np.where(short, value, at_low * kept)
        high, at_high = np.where(short, high, guess), np.where(short, at_high * kept, value)
        was_short = short
    return guess


def in_turn(is_subject: Flags, rank: Floats) -> Iterator[tuple[int, Ints, Ints]]:
    """Each turn's number, the hours that have it and their subjects: the lowest rank first, ties by id."""
    order = np.argsort(np.where(is_subject, rank.round(9), np.inf), axis=1, kind="stable")
    count = is_subject.sum(axis=1)
    for turn in range(count.max(initial=0)):
        rows = np.flatnonzero(count > turn)
        yield turn + 1, rows, order[rows, turn]
