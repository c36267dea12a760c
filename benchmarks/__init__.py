"""Timings of ECR beside an independent solver and an earlier release. Run them with `python -m benchmarks`."""
