"""The pool and its database, as the assets and sensors are given them."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Self

import dagster as dg
from pydantic import Field, PrivateAttr

from ecr_assets.pipeline.input_facts import InputFacts, input_facts
from ecr_assets.pipeline.intermediates import Intermediates, open_intermediates
from ecr_assets.pipeline.loading import load_inputs
from ecr_assets.pipeline.pool_paths import PoolPaths
from ecr_assets.run_history import claim_run
from ecr_assets.warehouse.waiting import to_stderr


def warn(message: str) -> None:
    """Tells of a wait in the run's log, and on the terminal of whoever started the run."""
    dg.get_dagster_logger().warning(message)
    to_stderr(message)


class PoolResource(dg.ConfigurableResource["PoolResource"]):
    """A pool's folder, and the database that it is costed into."""

    folder: str = Field(description="The folder that holds pool.toml.")
    database: str = Field(description="The DuckDB file.")
    _held: ExitStack = PrivateAttr(default_factory=ExitStack)
    _months: dict[str, Intermediates] = PrivateAttr(default_factory=dict)

    @classmethod
    def at(cls, paths: PoolPaths) -> Self:
        return cls(folder=str(paths.folder), database=str(paths.database))

    @property
    def paths(self) -> PoolPaths:
        return PoolPaths(Path(self.folder), Path(self.database))

    def month(self, month: str) -> Intermediates:
        """The month's intermediates. They stay open, and locked against other runs, until this run ends."""
        if month not in self._months:
            self._months[month] = self.open_month(month)
        return self._months[month]

    def read_files(self, month: str, *, restate: bool) -> InputFacts:
        """Makes the month's stored inputs those of its files."""
        load_inputs(self.month(month), self.paths.pool(), restate=restate)
        return input_facts(self.month(month))

    def open_month(self, month: str) -> Intermediates:
        return self._held.enter_context(open_intermediates(self.paths.database, month, warn))

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        if context.run:
            claim_run(self.paths.database, context.run.run_id)
        with self._held:
            self._held.callback(self._months.clear)
            yield self
