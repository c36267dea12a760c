"""What the file sensor remembers of each month between its ticks. `ecr status` reads it too."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from ecr_assets.files import read_record, write_record
from ecr_assets.warehouse.paths import work_folder

WHOLE_POOL = "pool"  # remembered like a month, for a fault that stops them all


@dataclass(frozen=True)
class Watch:
    """`stamp` stands for the files' sizes and times, which have been the same `since` then.

    `request` names the run that was asked for, until its end has been seen; `revision` and `left_to_bill`
    are as they were before it. `refusal` is the one that a run has shown. `tries` counts the runs for these
    files, and `failures` those that have failed in a row.
    """

    stamp: str = ""
    since: float = 0.0
    request: str | None = None
    revision: int | None = None
    left_to_bill: dict[str, str] = field(default_factory=dict)
    refusal: str | None = None
    tries: int = 0
    next_try: float = 0.0
    failures: int = 0
    cause: str | None = None


def recall(database: Path, month: str) -> Watch:
    return read_record(_folder(database) / f"{month}.json", Watch) or Watch()


def remember(database: Path, month: str, watch: Watch) -> None:
    if watch != recall(database, month):
        write_record(_folder(database) / f"{month}.json", watch)


def is_watched(database: Path) -> bool:
    """Whether the sensor has ever looked at this database."""
    return _folder(database).is_dir()


def end_delays(database: Path) -> None:
    """Someone who restarts the server has most likely put something right, and expects to see it work."""
    for path in _folder(database).glob("*.json"):
        remember(database, path.stem, replace(recall(database, path.stem), tries=0, next_try=0.0))


def _folder(database: Path) -> Path:
    return work_folder(database) / "watch" / "months"
