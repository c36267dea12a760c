"""Where the database and the files around it are."""

from pathlib import Path


def default_database(pool: Path) -> Path:
    return pool / "ecr.duckdb"


def work_folder(database: Path) -> Path:
    """The folder for Dagster's state, the intermediates and the reports. Nothing in it needs a backup."""
    return _with_ending(database.resolve(), ".work")


def register_folder(database: Path) -> Path:
    """The folder with a copy of each billing, which outlives a lost or restored database."""
    return _with_ending(database.resolve(), ".billings")


def reports_folder(database: Path, month: str) -> Path:
    return work_folder(database) / "reports" / month


def dagster_home(database: Path) -> Path:
    return work_folder(database) / "dagster"


def lock_file(database: Path, name: str) -> Path:
    return work_folder(database) / "locks" / f"{name}.lock"


def intermediates_file(database: Path, month: str) -> Path:
    return work_folder(database) / "months" / f"{month}.duckdb"


def log_file(database: Path) -> Path:
    """DuckDB's write-ahead log, which is there only during a write or after one was cut short."""
    return _with_ending(database, ".wal")


def draft_file(database: Path) -> Path:
    """Where a new database or a copy is made, on the same file system, before it is renamed into place."""
    return database.with_name(f".{database.name}.draft")


def _with_ending(path: Path, ending: str) -> Path:
    return path.with_name(path.name + ending)
