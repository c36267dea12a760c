"""Keeping watch on a pool, with no Dagster in it: what is behind its files, and who is told."""
