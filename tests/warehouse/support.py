"""Pools to change, databases to read, and commands to type."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import duckdb
from click.testing import CliRunner

from ecr_assets.cli.main import main
from ecr_assets.inputs import open_pool
from ecr_assets.warehouse.catalog import TABLES
from tests.publishing import publish_month

CASES = Path(__file__).parents[1] / "cases"

# Only Cedar's fuel differs from the estimates of `stack`: 250 cents for 230.
STACK_ACTUAL = "unit,fuel_151_cents_per_mmbtu\nAlder,180\nBirch,180\nCedar,250\n"


@dataclass(frozen=True)
class Site:
    """A copy of a pool of one month, and its database."""

    pool: Path
    database: Path
    month: str

    @classmethod
    def of(cls, case, folder, database="ecr.duckdb"):
        pool = Path(shutil.copytree(CASES / case / "pool", folder / "pool"))
        return cls(pool, folder / database, open_pool(pool).months()[0])

    def run(self, solver=None, month=None, restate=False):
        return publish_month(
            self.database, open_pool(self.pool), month or self.month, solver, restate=restate
        )

    def file(self, table):
        in_root = self.pool / f"{table}.csv"
        return in_root if in_root.exists() else self.pool / self.month / f"{table}.csv"

    def edit(self, table, old, new):
        text = self.file(table).read_text()
        assert old in text
        self.file(table).write_text(text.replace(old, new))

    def set(self, setting):
        """Adds a line to pool.toml."""
        settings = self.pool / "pool.toml"
        settings.write_text(f"{settings.read_text()}{setting}\n")

    def copy_to(self, folder):
        shutil.copytree(self.database.parent, folder, dirs_exist_ok=True)
        return Site(folder / "pool", folder / self.database.name, self.month)

    def add_month(self, month):
        """The same files again, with their dates moved."""
        (self.pool / month).mkdir()
        for file in (self.pool / self.month).iterdir():
            (self.pool / month / file.name).write_text(file.read_text().replace(self.month, month))

    def rows(self, sql):
        with duckdb.connect(self.database, read_only=True) as con:
            return con.execute(sql).fetchall()

    def value(self, sql):
        [(value,)] = self.rows(sql)
        return value

    def frame(self, sql):
        with duckdb.connect(self.database, read_only=True) as con:
            return con.execute(sql).df()

    def change(self, sql):
        """As someone would from their own client."""
        with duckdb.connect(self.database) as con:
            con.execute(sql)

    def contents(self):
        """Every row of every table, but for the times of day."""
        with duckdb.connect(self.database, read_only=True) as con:
            query = "SELECT COLUMNS(lambda c: c NOT LIKE '%_at_utc') FROM {} ORDER BY ALL"
            return {table.name: con.execute(query.format(table.name)).fetchall() for table in TABLES}

    def ecr(self, command, *arguments, stdin=None):
        words = [command, "--db", str(self.database), *map(str, arguments)]
        return CliRunner().invoke(main, words, input=stdin, catch_exceptions=False)

    def says(self, command, *arguments, status=0):
        """What a command prints when it is given the pool too, with each run of blanks as one."""
        result = self.ecr(command, self.pool, *arguments)
        assert result.exit_code == status, result.output
        return " ".join(result.output.split())


def stack_site(folder, database="ecr.duckdb"):
    """Hour ending 14 of `stack`, the method's own example.

    Sale A takes 537.5 MMBtu from Cedar (East's) at $2.30 + 0.10 + 0.10: $1,343.75.
    Sale B takes 1,075 MMBtu from Birch (West's) at $1.80 + 0.10 + 0.10: $2,150.00.
    """
    site = Site.of("stack", folder, database)
    for table in ("generation", "mho_schedules"):
        header, *lines = site.file(table).read_text().splitlines()
        kept = [line for line in lines if line.startswith("2024-01-15,14,")]
        site.file(table).write_text("\n".join([header, *kept, ""]))
    return site
