"""Reads one month of a pool into checked tables, or refuses it with all its faults."""

import hashlib
from dataclasses import dataclass, replace

import pandas as pd

from ecr_assets import clock
from ecr_assets.errors import UserError
from ecr_assets.inputs.pool import Pool
from ecr_core.checks import Finding, check_month
from ecr_core.month import MonthInputs
from ecr_core.tables.declaration import conform
from ecr_core.tables.inputs import INPUT_TABLES
from ecr_core.tables.results import EXCEPTIONS


@dataclass(frozen=True)
class FileRecord:
    """A file that was read: its path within the pool, and the hash of its bytes."""

    path: str
    sha256: str


@dataclass(frozen=True, eq=False)
class MonthReading:
    """A month that can be costed. `findings` are its warnings."""

    inputs: MonthInputs
    findings: list[Finding]
    files: dict[str, FileRecord]
    is_partial: bool

    @property
    def warnings(self) -> pd.DataFrame:
        """The findings as rows of the `exceptions` table."""
        rows = [vars(finding) | {"message": str(finding)} for finding in self.findings]
        return conform(EXCEPTIONS, pd.DataFrame(rows))


class MonthRefused(UserError):
    """A month's files have errors. `findings` has them all, and then the warnings."""

    def __init__(self, month: str, findings: list[Finding]) -> None:
        super().__init__(month, findings)
        self.month = month
        self.findings = findings

    def __str__(self) -> str:
        errors = sum(finding.severity == "error" for finding in self.findings)
        heading = f"{self.month} is refused: {errors} error{'s' if errors > 1 else ''} in its files."
        return "\n".join([heading, *(f"  {finding.severity}: {finding}" for finding in self.findings)])


def read_month(pool: Pool, month: str) -> MonthReading:
    """A month's checked inputs. Raises MonthRefused if there is any error."""
    hours = clock.month_hours(month, pool.timezone)
    starts = {clock.format_hour(hour, pool.timezone): hour for hour in hours["hour_start_utc"]}
    frames, files = {}, {}
    for name, path in pool.files(month).items():
        files[name] = FileRecord(
            path.relative_to(pool.path).as_posix(), hashlib.sha256(path.read_bytes()).hexdigest()
        )
        frame = pd.read_csv(path, dtype="str", keep_default_na=False, na_values=[""])
        frame.index += 2
        if name == "loss_coefficients":
            frame = frame.melt("axis", var_name="term", value_name="coefficient", ignore_index=False).dropna()
        for column in INPUT_TABLES[name].columns:
            if column.kind == "hour":
                prefix = column.name.removesuffix("hour_start_utc")
                frame[column.name] = (frame[f"{prefix}date"] + " " + frame[f"{prefix}hour_ending"]).map(
                    starts
                )
            elif column.name in frame and column.kind == "flag":
                frame[column.name] = frame[column.name].map({"yes": True, "no": False})
            elif column.name in frame and column.kind != "text":
                frame[column.name] = frame[column.name].astype(float)
        frames[name] = frame
    inputs = MonthInputs(**frames)
    findings = [replace(finding, path=files[finding.table or ""].path) for finding in check_month(inputs)]
    if any(finding.severity == "error" for finding in findings):
        raise MonthRefused(month, findings)
    return MonthReading(inputs, findings, files, inputs.generation["hour_start_utc"].nunique() < len(hours))
