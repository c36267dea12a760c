"""Why a delivery cost what it did. The fields of these records are the keys of `ecr explain --json`."""

from ecr_assets.reports.explain.hour import HourExplanation, explain_hour
from ecr_assets.reports.explain.month import MonthExplanation, explain_month

__all__ = ["HourExplanation", "MonthExplanation", "explain_hour", "explain_month"]
