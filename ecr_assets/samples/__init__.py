"""Synthetic pools: the demo, larger ones like it for the benchmarks, and the starter of `ecr init`."""

from ecr_assets.samples.demo import MARKET_MONTH, SPARE_FUEL_ACTUAL, WAITING_MONTH, PoolSize, write_demo_pool

__all__ = ["MARKET_MONTH", "SPARE_FUEL_ACTUAL", "WAITING_MONTH", "PoolSize", "write_demo_pool"]
