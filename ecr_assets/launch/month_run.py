"""What `ecr run` is asked for, and how each month's run ended."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ecr_assets.pipeline.pool_paths import PoolPaths

if TYPE_CHECKING:
    from ecr_core.solvers import SolverName


@dataclass(frozen=True)
class RunOptions:
    paths: PoolPaths
    solver: "SolverName" = "exact"
    restate: bool = False
    with_reports: bool = False
    is_verbose: bool = False


@dataclass(frozen=True)
class MonthRun:
    """A failure can also come after publishing, from the reports. `is_refused` if it is the files'."""

    month: str
    is_published: bool = False
    is_dispatched: bool = False
    errors: int = 0
    failure: str | None = None
    is_refused: bool = False
    failed_checks: list[str] = field(default_factory=list)
    report: str | None = None
