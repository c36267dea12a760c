"""Why a delivery cost what it did: records for `ecr explain --json`, and in `text` the same for people."""

import json
from dataclasses import asdict

from ecr_assets.explain.hour import HourExplanation, explain_hour
from ecr_assets.explain.month import MonthExplanation, explain_month

__all__ = ["HourExplanation", "MonthExplanation", "explain_hour", "explain_month", "to_json"]

# A field is its own key in the JSON, except where the first release had another word for it.
_KEYS = {
    "moves": "takings",
    "most_expensive_hours": "dearest_hours",
    "most_expensive_hours_per_mwh": "dearest_hours_per_mwh",
}


def to_json(told: HourExplanation | MonthExplanation) -> str:
    keyed = {_KEYS.get(field, field): value for field, value in asdict(told).items()}
    return json.dumps(keyed, indent=2, allow_nan=False, default=lambda hour: f"{hour.isoformat()}Z")
