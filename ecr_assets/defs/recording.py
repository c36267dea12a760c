"""Until cli/run_summary.py imports this from its new home."""

from ecr_assets.launch.months import MonthRun as MonthRun
