import math

import numpy as np
import pytest

from ecr_assets.display.rounding import round_to_total
from ecr_core.money.cents import dollars, round_cents


def test_the_spare_cent_goes_to_the_largest_remainder():
    assert round_to_total([0.333, 0.334, 0.333, 0]).tolist() == [0.33, 0.34, 0.33, 0]


@pytest.mark.parametrize("seed", range(20))
def test_amounts_of_any_sign_make_their_rounded_sum(seed):
    random = np.random.default_rng(seed)
    usd = random.normal(0, 10.0 ** random.integers(-2, 6), 200) * (random.random(200) < 0.8)
    cents = np.rint(round_to_total(usd) * 100)
    assert cents.sum() == round_cents(math.fsum(usd))
    assert np.abs(cents - usd * 100).max() < 1
    assert not cents[usd == 0].any()


def test_a_credit_has_its_sign_before_the_dollar():
    assert [dollars(usd) for usd in (-1234.505, -0.001)] == ["-$1,234.51", "$0.00"]
