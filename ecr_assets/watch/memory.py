"""What the file sensor remembers of each month between its ticks.

It is not in the sensor's cursor, for two reasons. `ecr status` reads it, without loading Dagster. And the
cursor is the only text that Dagster's table of ticks shows, so it holds each tick's reason.
"""

from dataclasses import dataclass, replace
from pathlib import Path

from ecr_assets.files import read_record, write_record
from ecr_assets.warehouse.paths import work_folder

WHOLE_POOL = "pool"  # remembered like a month, for a fault that stops them all


@dataclass(frozen=True)
class MonthState:
    stamp: str = ""  # stands for the sizes and times of the files
    since: float = 0.0  # when the stamp last changed
    request: str | None = None  # names the run that was asked for, until its end has been seen
    tries: int = 0  # the runs that were asked for since the stamp changed
    next_try: float = 0.0
    refusal: str | None = None  # the findings that the last run was asked to show, or has shown
    failures: int = 0  # in a row, and for another cause than a refusal
    cause: str | None = None  # of the last of those


def recall(database: Path, month: str) -> MonthState:
    return read_record(_folder(database) / f"{month}.json", MonthState) or MonthState()


def remember(database: Path, month: str, state: MonthState) -> None:
    if state != recall(database, month):
        write_record(_folder(database) / f"{month}.json", state)


def is_watched(database: Path) -> bool:
    """Whether the sensor has ever looked at this database."""
    return _folder(database).is_dir()


def end_delays(database: Path) -> None:
    """Someone who restarts the server has most likely put something right, and expects to see it work."""
    for path in _folder(database).glob("*.json"):
        remember(database, path.stem, replace(recall(database, path.stem), tries=0, next_try=0.0))


def _folder(database: Path) -> Path:
    return work_folder(database) / "watch" / "months"
