"""Amounts of the ledger as whole cents that add up."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ecr_core.arrays import Floats
from ecr_core.money.cents import round_cents


def apportion(usd: ArrayLike, total_usd: float | None = None) -> Floats:
    """Each amount to a cent beside it, by largest remainder, so that they make their rounded sum.

    `total_usd` is for a sum that was itself rounded as a part of something. A zero stays zero.
    """
    amounts = np.asarray(usd, dtype=float)
    total = round_cents(math.fsum(amounts) if total_usd is None else total_usd)
    exact = np.round(amounts * 100, 6)
    cents = np.floor(exact)
    spare = total - int(cents.sum())
    order = np.lexsort((cents - exact, exact == 0))
    if spare >= 0:
        cents[order[:spare]] += 1
    else:
        cents[order[exact[order] != 0][spare:]] -= 1
    result: Floats = cents / 100 + 0.0
    return result


def settle(usd: ArrayLike, total_usd: float) -> Floats:
    """Each amount to its nearest cent, but for the largest, which takes what is left of `total_usd`."""
    cents = np.array([round_cents(each) for each in np.asarray(usd, dtype=float)], dtype=int)
    if len(cents):
        cents[np.abs(cents).argmax()] += round_cents(total_usd) - cents.sum()
    return cents / 100
