"""Where a pool and its database are."""

import os
import zlib
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile

from ecr_assets.errors import UserError
from ecr_assets.inputs import Pool, open_pool
from ecr_assets.warehouse.paths import default_database, work_folder

HOST = "127.0.0.1"
LOCATION = "ecr"
POOL, DATABASE, REPORTS_URL = "ECR_POOL", "ECR_DB", "ECR_REPORTS_URL"


@dataclass(frozen=True)
class PoolPaths:
    """A pool's folder and the database that it is costed into, both as absolute paths."""

    folder: Path
    database: Path

    @classmethod
    def at(cls, folder: Path, database: Path | None = None) -> "PoolPaths":
        folder = open_pool(folder).path
        return cls(folder, (database or default_database(folder)).expanduser().resolve())

    @classmethod
    def from_environment(cls) -> "PoolPaths":
        folder, database = os.environ.get(POOL), os.environ.get(DATABASE)
        if not folder:
            raise UserError(f"Set {POOL} to the pool's folder. `ecr demo` writes a sample pool.")
        return cls.at(Path(folder).expanduser(), Path(database) if database else None)

    def environment(self) -> dict[str, str]:
        return {POOL: str(self.folder), DATABASE: str(self.database)}

    def pool(self) -> Pool:
        """The pool, with its settings as they are now."""
        return open_pool(self.folder)

    @property
    def work(self) -> Path:
        return work_folder(self.database)

    @property
    def reports(self) -> Path:
        return self.work / "reports"

    @property
    def reports_port(self) -> int:
        """Always the same for one database, so that the links in the run history keep working."""
        return 20_000 + zlib.crc32(os.fsencode(self.database)) % 10_000

    @property
    def reports_url(self) -> str:
        """Where `ecr ui` serves the reports."""
        return f"http://{HOST}:{self.reports_port}"

    def prepare(self) -> None:
        """Refuses a database that is not ours to write, before anything is put beside it."""
        if self.database.exists():
            from ecr_assets.warehouse.connections import check_database

            check_database(self.database)
        try:
            self.work.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=self.work).close()
        except OSError as error:
            raise UserError(
                f"The work folder {self.work} cannot be written: {error.strerror}. "
                "Give --db a file in a folder that you can write to."
            ) from error
