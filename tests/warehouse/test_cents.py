"""Rounding to cents that add up."""

import itertools
import math
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest

from ecr_core.money.cents import round_cents
from ecr_core.money.statements import round_parts


@pytest.mark.parametrize(
    ("usd", "cents"),
    [
        (0.0, 0),
        (0.004, 0),
        (0.005, 1),
        (0.025, 3),
        (1.005, 101),  # as a float, 1.00499999999999989
        (2.675, 268),
        (0.1 + 0.2 + 0.005, 31),
        (1343.745 - 1e-10, 134_375),
        (1343.74499, 134_374),
        (123_456_789.125, 12_345_678_913),
    ],
)
def test_a_half_cent_goes_away_from_zero(usd, cents):
    assert round_cents(usd) == cents
    assert round_cents(-usd) == -cents


@pytest.mark.parametrize(
    ("usd", "cents"),
    [
        ([[100 / 3], [100 / 3], [100 / 3]], [[3334], [3333], [3333]]),
        ([[0.014], [0.027], [0.059]], [[1], [3], [6]]),
        ([[0.004, 0.004, 0.004]], [[1, 0, 0]]),
        ([[10.006, -4.003]], [[1000, -400]]),  # $6.003 in all; -4.003 has the larger remainder, 0.7
        ([[0.005, 0.0], [0.0, -0.005]], [[1, 0], [0, -1]]),
        # The three largest remainders are all East's, but its 1.8 cents cannot become 3.
        ([[0.0061, 0.006, 0.0059], [0.004, 0.004, 0.004]], [[1, 1, 0], [0, 0, 1]]),
    ],
)
def test_pencil_examples(usd, cents):
    assert round_parts(np.array(usd)).tolist() == cents


def ledgers(seed, count, most_members=7, items=11):
    """Members' shares of charges and credits of any size, many of them zeros and half cents."""
    random = np.random.default_rng(seed)
    for _ in range(count):
        members, sources = random.integers(1, most_members + 1), random.integers(1, 5)
        weights = random.integers(0, 4, (members, sources)) + np.eye(members, 1)
        amounts = random.normal(0, 10.0 ** random.integers(-2, 8), (sources, items))
        amounts = amounts.round(random.choice([2, 3, 9])) * (random.random(items) < 0.7)
        yield weights / weights.sum(axis=0) @ amounts


@pytest.mark.parametrize("seed", range(4))
def test_cents_tie_for_any_shares_and_signs(seed):
    for usd in ledgers(seed, 150):
        cents = round_parts(usd)
        total = Decimal(f"{math.fsum(usd.flat):.6f}").quantize(Decimal("0.01"), ROUND_HALF_UP)
        assert cents.sum() == total * 100
        assert np.abs(cents - 100 * usd).max() < 1
        for axis in (0, 1):
            assert np.abs(cents.sum(axis) - 100 * usd.sum(axis)).max() < 1
        assert not cents[usd == 0].any()
        assert (cents * usd >= 0).all()
        assert (round_parts(-usd) == -cents).all()


def test_no_other_rounding_is_nearer():
    """Against trying every way of rounding up or down: nearest by member, then by item, then by part."""

    def errors(cents, ticks):
        gap = cents * 10_000 - ticks
        return [np.abs(part) for part in (gap.sum(axis=1), gap.sum(axis=0), gap)]

    for usd in ledgers(10, 60, most_members=3, items=3):
        ticks, ours = np.rint(usd * 1e6).astype(int), round_parts(usd)
        ups = itertools.product((0, 1), repeat=usd.size)
        ways = [ticks // 10_000 + np.reshape(up, usd.shape) for up in ups]
        tied = [errors(way, ticks) for way in ways if way.sum() == ours.sum()]
        best = min([part.sum() for part in way] for way in tied if all(part.max() < 10_000 for part in way))
        assert [part.sum() for part in errors(ours, ticks)] == best


def test_float_noise_moves_no_cent():
    random = np.random.default_rng(0)
    for _ in range(100):
        usd = random.integers(-400, 400, (4, 5)) * 0.0025
        assert (round_parts(usd + random.normal(0, 1e-9, usd.shape)) == round_parts(usd)).all()


@pytest.mark.parametrize("amount", [math.nan, math.inf, 1e13])
def test_an_absurd_amount_is_not_rounded(amount):
    with pytest.raises(OverflowError):
        round_parts(np.array([[1.0, amount]]))
