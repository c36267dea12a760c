"""Timings of ECR beside an independent solver. Run them with `python -m benchmarks`."""
