"""The `exceptions` table: what needs a person's attention."""

from collections.abc import Iterable

import pandas as pd

from ecr_core.checks.finding import Finding
from ecr_core.tables.declaration import conform
from ecr_core.tables.results import EXCEPTIONS


def exceptions_table(findings: Iterable[Finding]) -> pd.DataFrame:
    """A row for each finding, in the order of their hours."""
    rows = [vars(finding) | {"message": _message(finding)} for finding in findings]
    table = conform(EXCEPTIONS, pd.DataFrame(rows))
    return table.sort_values("hour_start_utc", kind="stable", ignore_index=True)


def _message(finding: Finding) -> str:
    """A finding about an input begins with its place there, for which the table has no columns."""
    is_about_an_input = finding.table or finding.path
    return str(finding) if is_about_an_input else f"{finding.message} {finding.remedy}".rstrip()
