"""Until the benchmarks import this from its new home."""

from ecr_assets.launch.months import prepare_environment as prepare_environment
