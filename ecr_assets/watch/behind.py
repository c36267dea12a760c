"""Which months are behind their files, or have reports that are behind the month, and why."""

import time
from pathlib import Path

from ecr_assets.inputs import Pool
from ecr_assets.reports.written import are_current, has_reports
from ecr_assets.watch.comparing import (
    FileComparison,
    PublishedMonth,
    compare,
    last_comparison,
    published_months,
)
from ecr_assets.watch.memory import MonthState, is_watched, recall

_FINDINGS_SHOWN = 2


def behind(database: Path, pool: Pool | None) -> dict[str, str]:
    """The reason for each such month, in sentences. With no pool, only the reports are looked at."""
    published, reasons = published_months(database), {}
    with_files = months_with_files(pool) if pool else []
    for month in sorted({*published, *with_files}):
        stored, comparison = published.get(month), None
        if pool and month in with_files:
            comparison = last_comparison(database, pool, month, stored)
            comparison = comparison or compare(database, pool, month, stored)
        are_due = month in with_files and is_watched(database)
        if reason := why_to_cost(stored, comparison) or why_to_report(database, stored, are_due=are_due):
            reasons[month] = " ".join([reason, *last_failure(recall(database, month), time.time())])
    return reasons


def months_with_files(pool: Pool) -> list[str]:
    return [month for month in pool.months() if pool.entries(pool.path / month)]


def why_to_cost(published: PublishedMonth | None, comparison: FileComparison | None) -> str | None:
    if comparison and comparison.refusal:
        heading, *findings = (line.strip() for line in comparison.refusal.splitlines())
        return " ".join(["Its files are refused.", *(findings[:_FINDINGS_SHOWN] or [heading])])
    if published is None:
        return "It is not published yet."
    if comparison and comparison.changed:
        return f"Changed since revision {published.revision.revision}: {', '.join(comparison.changed)}."
    return None


def why_to_report(database: Path, published: PublishedMonth | None, *, are_due: bool) -> str | None:
    """Reports that were never written are missed only if they `are_due`, as they are from the sensor."""
    if published is None or are_current(database, published.revision.month, published.version):
        return None
    if has_reports(database, published.revision.month):
        return "Its reports are out of date."
    return "Its reports are not written yet." if are_due else None


def last_failure(state: MonthState, now: float) -> list[str]:
    """Sentences on the sensor's failed runs, if there are any."""
    if not state.failures or state.refusal:
        return []
    count = "The last run" if state.failures == 1 else f"The last {state.failures} runs"
    wait = [f"The next try is in {state.next_try - now:.0f} s."] if state.next_try > now else []
    return [f"{count} failed: {' '.join(str(state.cause).split()).removesuffix('.')}.", *wait]
