"""Seeded dispatch problems with all that is awkward: flat costs, twins, a singular B, and odd prices."""

import numpy as np

from ecr_core.solvers.network import Network
from ecr_core.solvers.problem import TOP_MW, Offers, Pieces, Problem


def random_problem(seed, hours=40, *, free_energy=False, falling=False, extreme=False):
    """`free_energy` adds prices of zero and below; `extreme`, prices and slopes many decades apart."""
    random = np.random.default_rng(seed)
    sources, axes = random.integers(2, 25), random.integers(1, 8)
    twin_of = np.where(random.random(sources) < 0.3, random.integers(0, sources, sources), np.arange(sources))

    def each(values):
        return values[..., twin_of]

    pieces = Pieces(each(random.choice([1, 1, 2, 3], sources)))
    top = each(random.uniform(20, 600, sources))
    rate = each(random.uniform(15, 45, (hours, sources)).round(random.choice([0, 2])))
    slopes = each(random.uniform(0.001, 0.03, (3, sources)) * (random.random(sources) > random.random()))
    if extreme:
        rate *= each(10.0 ** random.choice([-3, 0, 0, 2], (hours, sources)))
        slopes *= each(10.0 ** random.integers(-7, 2, sources))
    if free_energy:
        is_free = each(random.random(sources) < 0.4)
        rate[:, is_free] = each(random.choice([0.0, 0.0, -5.0, -20.0], (hours, sources)))[:, is_free]
        slopes[:, is_free] = 0
    jumps = each(random.choice([0, 0, 1.5, -2.5] if falling else [0, 0, 1.5], (3, sources)))

    start, end, intercept, slope = np.zeros((4, hours, len(pieces.source)))
    for layer, (columns, these) in enumerate(pieces.layers):
        width = top[these] / pieces.count[these]
        start[:, columns] = layer * width
        end[:, columns] = np.where(layer == pieces.count[these] - 1, TOP_MW, (layer + 1) * width)
        slope[:, columns] = slopes[layer, these]
        intercept[:, columns] = rate[:, these] - slopes[layer, these] * layer * width
        rate[:, these] += slopes[layer, these] * width + jumps[layer, these] * (rate[:, these] > 5)

    low = top * each(random.choice([0, 0.3, 0.5], (hours, sources)))
    high = np.where(random.random((hours, sources)) < 0.15, low, top)
    high[:, 0] = top[0]
    network = _network(random, each(random.integers(0, axes, sources)), axes, top)
    is_load = random.random(hours) < 0.6
    part = random.choice([0, 1, *random.random(20)], (hours, 1))
    return Problem(
        network=network,
        offers=Offers(pieces, start, end, intercept, slope),
        low_mw=low,
        high_mw=high,
        level_mw=low + (high - low) * random.choice([0, 1, 0.4], (hours, sources)),
        allocated_mw=np.zeros_like(low),
        target_mw=network.supplied_mw(network.axis_mw(low + (high - low) * part), is_load),
        is_load=is_load,
        system_lambda=random.choice([np.nan, 5, 25, 40], hours),
    )


def _network(random, axis, axes, top_mw):
    """B has any rank, and incremental losses of up to a quarter."""
    if random.random() < 0.15:
        return Network.lossless(len(axis))
    factor = random.normal(size=(axes, random.integers(1, axes + 2))) * (random.random((axes, 1)) < 0.85)
    b = factor @ factor.T
    steepest = 2 * (np.abs(b) @ np.bincount(axis, top_mw, axes)).max()
    b *= random.choice([0.005, 0.08, 0.25]) / (steepest or 1)
    return Network(axis, b, random.normal(0, 0.01, axes) * random.integers(2), random.uniform(0, 3))
