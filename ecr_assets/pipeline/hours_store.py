"""The stored hourly workings: one Parquet file a day, under `workings/<month>/` in the work folder.

They belong to one version of the month's reconstruction, and go when it does. Whole files are renamed
into place, so SQL can read them at any time and blocks nobody.
"""

import glob
import uuid
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import duckdb
import pandas as pd
from filelock import FileLock

from ecr_assets.errors import UserError
from ecr_assets.files import drafting, read_record, write_record
from ecr_assets.pipeline.lineage import CODE_HASH
from ecr_assets.warehouse.connections import connect
from ecr_assets.warehouse.paths import work_folder
from ecr_assets.warehouse.sqltext import column_list
from ecr_core.tables.declaration import Table


@dataclass(frozen=True)
class WorkingsRecord:
    """Which reconstruction the workings are of. `id` is new even when an earlier version comes back."""

    id: str
    version: str
    first_hour: str
    last_hour: str
    is_complete: bool = False
    engine: str = CODE_HASH

    @property
    def is_due(self) -> bool:
        """Another release's reconstruction cannot be read, so its hours wait for the month's next run."""
        return not self.is_complete and self.engine == CODE_HASH

    @property
    def span(self) -> tuple[datetime, datetime]:
        return datetime.fromisoformat(self.first_hour), datetime.fromisoformat(self.last_hour)


class HourStore:
    """One month's workings."""

    def __init__(self, database: Path, month: str) -> None:
        self.folder = work_folder(database) / "workings" / month
        self._record_file = self.folder / "workings.json"

    def record(self) -> WorkingsRecord | None:
        return read_record(self._record_file, WorkingsRecord)

    def follow(self, version: str, first_hour: datetime, last_hour: datetime) -> WorkingsRecord:
        """The record for this version of the reconstruction. The workings of any other are cleared."""
        with self._lock():
            record = self.record()
            if record is None or record.version != version:
                self._record_file.unlink(missing_ok=True)
                for path in [*self.folder.glob("*.parquet"), *self.folder.glob("*.json")]:
                    path.unlink()
                record = WorkingsRecord(
                    uuid.uuid4().hex, version, first_hour.isoformat(), last_hour.isoformat()
                )
                write_record(self._record_file, record)
            return record

    def write(self, record: WorkingsRecord, day: str, table: Table, workings: pd.DataFrame) -> bool:
        """Adds or replaces some of a day's hours. False, with nothing written, if the record is outdated."""
        path = self.folder / f"{day}.parquet"
        with self._lock(), connect() as con:
            if not self._is_current(record):
                return False
            con.register("fresh", workings)
            rows, parameters = (
                f"select {column_list(table.columns, '{name}::{type} as {name}')} from fresh",
                [],
            )
            try:
                if path.exists():
                    kept = (
                        "from read_parquet(?) where hour_start_utc not in (select hour_start_utc from fresh)"
                    )
                    rows, parameters = f"{rows} union all by name {kept}", [_literal(path)]
                ordered = con.sql(
                    f"from ({rows}) order by hour_start_utc, step, source_id", params=parameters
                )
                with drafting(path) as draft:
                    ordered.write_parquet(str(draft), compression="zstd")
            except duckdb.Error as error:
                raise UserError(
                    f"The workings cannot be written: {error}\n"
                    f"Make room on the disk or delete {self.folder}, and materialize the hours again."
                ) from error
        return True

    def mark_complete(self, record: WorkingsRecord) -> None:
        with self._lock():
            if self._is_current(record):
                write_record(self._record_file, replace(record, is_complete=True))

    def _is_current(self, record: WorkingsRecord) -> bool:
        return (stored := self.record()) is not None and stored.id == record.id

    def _lock(self) -> FileLock:
        self.folder.mkdir(parents=True, exist_ok=True)
        return FileLock(self.folder / ".lock")


def _literal(path: Path) -> str:
    """DuckDB reads a path as a pattern, and a folder may have brackets in its name."""
    return glob.escape(str(path))
