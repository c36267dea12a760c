"""Timings of ECR beside an independent solver and an earlier release. Run `python -m benchmarks`."""
