"""What the reports in the work folder were written from, so that none goes out of date unnoticed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from ecr_assets.files import read_record, write_record
from ecr_assets.warehouse.paths import reports_folder, work_folder
from ecr_assets.warehouse.sqltext import read_sql


@dataclass(frozen=True)
class WrittenReports:
    version: str
    names: list[str]


def report_versions(con: DuckDBPyConnection) -> dict[str, str]:
    """For each month, a hash of its revision, billings and exceptions."""
    return dict(con.execute(read_sql("reports/report_versions")).fetchall())


def record_reports(database: Path, month: str, version: str, files: Sequence[Path]) -> None:
    """Notes a whole set of the month's reports. `version` must be read before the figures, or with them."""
    names = [path.name for path in files if path.parent.name == month]
    write_record(_record_file(database, month), WrittenReports(version, names))


def has_reports(database: Path, month: str) -> bool:
    return any(reports_folder(database, month).glob(f"{month}-*"))


def are_current(database: Path, month: str, version: str) -> bool:
    written = read_record(_record_file(database, month), WrittenReports)
    if written is None or written.version != version:
        return False
    return all((reports_folder(database, month) / name).exists() for name in written.names)


def _record_file(database: Path, month: str) -> Path:
    return work_folder(database) / "watch" / "reports" / f"{month}.json"
