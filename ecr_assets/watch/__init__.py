"""Keeping watch on a pool: what is behind its files, what is run to catch up, and who is told."""
