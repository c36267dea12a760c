"""What people read: the month's report and workbook, buyers' statements, and explanations of a charge."""

from ecr_assets.reports.files import write_reports

__all__ = ["write_reports"]
