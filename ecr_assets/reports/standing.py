"""The old name, until `explain` has moved."""

from ecr_assets.reports.status_labels import labels, month_name

__all__ = ["labels", "month_name"]
