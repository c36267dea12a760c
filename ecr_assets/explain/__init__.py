"""Why a figure is what it is: records for `ecr explain --json`, and in `text` the same for people."""

import json
from dataclasses import asdict
from datetime import datetime

from ecr_assets.explain.hour import HourExplanation, explain_hour
from ecr_assets.explain.month import MonthExplanation, explain_month
from ecr_assets.explain.study import (
    StudyHourExplanation,
    StudyMonthExplanation,
    explain_study_hour,
    explain_study_month,
)
from ecr_assets.explain.subject import Subject
from ecr_assets.stored_month import StoredMonth

Explanation = HourExplanation | MonthExplanation | StudyHourExplanation | StudyMonthExplanation

# A field is its own key in the JSON, except where the first release had another word for it.
_KEYS = {
    "moves": "takings",
    "most_expensive_hours": "dearest_hours",
    "most_expensive_hours_per_mwh": "dearest_hours_per_mwh",
}


def explain(stored: StoredMonth, name: str, hour: datetime | None = None) -> Explanation:
    """A delivery's cost, a purchase's saving or the cost of a unit's outages, for an hour or the month."""
    subject = Subject.find(stored, name)
    if subject.kind == "delivery":
        return explain_hour(stored, subject, hour) if hour else explain_month(stored, subject)
    return explain_study_hour(stored, subject, hour) if hour else explain_study_month(stored, subject)


def to_json(told: Explanation) -> str:
    keyed = {_KEYS.get(field, field): value for field, value in asdict(told).items()}
    return json.dumps(keyed, indent=2, allow_nan=False, default=lambda hour: f"{hour.isoformat()}Z")
