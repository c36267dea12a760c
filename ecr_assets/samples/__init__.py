"""Synthetic pools: the demo, larger ones like it for the benchmarks, and the starter of `ecr init`."""

from ecr_assets.samples.demo import SPARE_FUEL_ACTUAL, PoolSize, write_demo_pool

__all__ = ["SPARE_FUEL_ACTUAL", "PoolSize", "write_demo_pool"]
