"""The old name, until `explain` has moved."""

from ecr_assets.reports.stored_month import StoredMonth as Books

__all__ = ["Books"]
