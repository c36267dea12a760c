"""Showing the parts of a total in whole cents that add up to it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ecr_core.arrays import Floats
from ecr_core.money.cents import round_cents


def round_to_total(usd: ArrayLike, total_usd: float | None = None, *, is_itemized: bool = False) -> Floats:
    """The amounts in cents that make `total_usd`, which by default is their own rounded sum.

    Each goes to a cent beside it, the largest remainders up, and a zero stays zero. But the few lines of an
    `is_itemized` bill or study must not move when another line does, so each goes to its nearest cent, and
    the largest takes what is left. Invoices that were sent depend on both rules.
    """
    amounts = np.asarray(usd, dtype=float)
    total = round_cents(math.fsum(amounts) if total_usd is None else total_usd)
    cents = _largest_takes_the_rest(amounts, total) if is_itemized else _by_largest_remainder(amounts, total)
    return cents / 100 + 0.0  # which turns −0.0 into 0.0


def _by_largest_remainder(usd: Floats, total_cents: int) -> Floats:
    exact = np.round(usd * 100, 6)
    cents = np.floor(exact)
    spare = total_cents - int(cents.sum())
    order = np.lexsort((cents - exact, exact == 0))  # the largest remainder first, and the zeros last
    if spare >= 0:
        cents[order[:spare]] += 1
    else:
        cents[order[exact[order] != 0][spare:]] -= 1
    return cents


def _largest_takes_the_rest(usd: Floats, total_cents: int) -> Floats:
    cents = np.array([round_cents(each) for each in usd], dtype=float)
    if len(cents):
        cents[np.abs(cents).argmax()] += total_cents - cents.sum()
    return cents
