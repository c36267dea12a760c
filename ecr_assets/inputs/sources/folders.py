"""Rules on the pool's folders, which belong to no one month."""

import re
from pathlib import Path

from ecr_assets.inputs.pool import Pool, table_named
from ecr_assets.inputs.settings import MONTH_PATTERN
from ecr_assets.inputs.sources.entries import read_name
from ecr_core.checks.finding import Finding

_LIKE_A_MONTH = re.compile(
    r"\d{4}\D?\d\d?|\d\d?\D?\d{4}|\d\d\D\d\d|(\d+\W?)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W?\d*",
    re.IGNORECASE,
)


def check_folders(pool: Pool) -> list[Finding]:
    """Findings that belong to no month: a folder that seems meant as one, or no month at all."""
    findings = []
    for folder in (entry for entry in pool.entries(pool.path) if entry.is_dir()):
        if re.fullmatch(MONTH_PATTERN, folder.name) or table_named(folder.name):
            continue
        if _LIKE_A_MONTH.fullmatch(folder.name.strip().replace("_", "-")) or _holds_generation(pool, folder):
            findings.append(
                Finding(
                    severity="warning",
                    code="misnamed_month",
                    path=folder.name,
                    message="This folder is not named as a month, so it is not costed.",
                    remedy="Rename it to the form 2025-07, or list it under ignore in pool.toml.",
                )
            )
    if not pool.months():
        first = f" from first_month, {pool.settings.first_month}, on" if pool.settings.first_month else ""
        message = f"The pool has no month's folder{first}."
        findings.append(
            Finding(code="no_months", path=".", message=message, remedy="Add one, named like 2025-07.")
        )
    return findings


def _holds_generation(pool: Pool, folder: Path) -> bool:
    try:
        return any(read_name(path.stem) == ("generation", "") for path in pool.entries(folder))
    except OSError:
        return False
