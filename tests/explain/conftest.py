from tests.reports.conftest import all_rules, corrected, oddly_named, stack

__all__ = ["all_rules", "corrected", "oddly_named", "stack"]
