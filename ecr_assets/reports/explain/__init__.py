"""Why a delivery cost what it did. The fields of these records are the keys of `ecr explain --json`."""

import json
from dataclasses import asdict

from ecr_assets.reports.explain.hour import HourExplanation, explain_hour
from ecr_assets.reports.explain.month import MonthExplanation, explain_month

__all__ = ["HourExplanation", "MonthExplanation", "explain_hour", "explain_month", "to_json"]


def to_json(told: HourExplanation | MonthExplanation) -> str:
    return json.dumps(asdict(told), indent=2, allow_nan=False, default=lambda hour: f"{hour.isoformat()}Z")
