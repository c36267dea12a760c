"""What a step of a month reports about its asset, as plain values that can pass between processes."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from ecr_assets.pipeline.audits import Audit

Cell = str | int | float | bool | None

RAW = "raw"
PUBLISH = "published_month"
REPORTS = "reports"
STEPS_TO_PUBLISH = (
    RAW,
    "hourly_sequence",
    "regulation_cost",
    "reconstruction",
    "actual_cost_adjustment",
    "statements",
    PUBLISH,
)


@dataclass(frozen=True)
class Outcome:
    """`columns` are each a name, a type and a meaning; `preview` is the table's first rows."""

    version: str
    facts: dict[str, Cell]
    columns: list[tuple[str, str, str]] = field(default_factory=list)
    preview: list[dict[str, Cell]] = field(default_factory=list)
    audits: list[Audit] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)


class Worker(Protocol):
    """Whatever carries out the steps for the assets."""

    def do(self, month: str, step: str, solver: str | None = None) -> dict[str, Outcome]:
        """The outcome for each of the step's assets. Raises UserError if the step cannot be done."""
