"""What a stage is, and the one rule for running it: refuse a stale upstream, and reuse a current result."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from ecr_assets.pipeline.audits import Audit
from ecr_assets.pipeline.intermediates import Intermediates, StaleError
from ecr_assets.pipeline.lineage import Summary
from ecr_core.tables.declaration import Table
from ecr_core.tables.results import EXCEPTIONS

Check = Callable[[Intermediates], Audit]


@dataclass(frozen=True, eq=False)
class Made:
    """What a stage's function gives: a frame for each table that it stores, and the totals to show."""

    frames: dict[Table, pd.DataFrame]
    mwh: float | None = None
    total_usd: float | None = None
    status: str | None = None


@dataclass(frozen=True, eq=False)
class Stage:
    """See `stage`, which declares one."""

    function: Callable[[Intermediates], Made]
    after: Sequence["Stage"]
    uses: Sequence[str]
    stores: Sequence[Table]
    checks: Sequence[Check]
    group: str

    @property
    def name(self) -> str:
        """Also that of its Dagster asset, so that a message can say what to materialize."""
        return self.function.__name__

    @property
    def upstream(self) -> list["Stage"]:
        """Every stage that it rests on, the earliest first."""
        return list(dict.fromkeys(each for stage in self.after for each in (*stage.upstream, stage)))

    @property
    def sources(self) -> set[str]:
        """The input tables and settings that it uses, itself or through the stages before it."""
        return {name for stage in (*self.upstream, self) for name in stage.uses}

    def made_from(self, work: Intermediates) -> dict[str, str]:
        """The hash of each of its input tables and the value of each of its settings, as they are now."""
        loaded, sources = work.loaded(), self.sources
        known = loaded.hashes | {
            "timezone": loaded.timezone,
            "solver": work.solver,
            "method": loaded.method,
            "edition": str(loaded.edition),
        }
        if "fuel_actual" not in sources:  # nor do any other actual prices bear on it
            known |= loaded.estimate_hashes
        return {name: value for name, value in known.items() if name in sources}

    def run(self, work: Intermediates) -> Summary:
        """Works the stage and stores its result, unless the one that is stored is current."""
        require_current(work, self.upstream, self.name)
        made_from, stored = self.made_from(work), work.summary(self.name)
        if stored and stored.made_from == made_from:
            return replace(stored, is_reused=True)
        made = self.function(work)
        frames = {table: made.frames[table] for table in self.stores}
        severities = [frame["severity"] for table, frame in frames.items() if table.names == EXCEPTIONS.names]
        summary = Summary(
            made_from,
            rows={table.name: len(frame) for table, frame in frames.items()},
            mwh=made.mwh,
            total_usd=made.total_usd,
            warnings=sum(int((severity == "warning").sum()) for severity in severities),
            errors=sum(int((severity == "error").sum()) for severity in severities),
            status=made.status,
        )
        work.store(self.name, summary, frames)
        return summary


def stage(
    *,
    after: Sequence[Stage] = (),
    uses: Sequence[str] = (),
    stores: Sequence[Table],
    checks: Sequence[Check] = (),
    group: str = "costing",
) -> Callable[[Callable[[Intermediates], Made]], Stage]:
    """Declares a stage, and with it a Dagster asset that has the function's name and docstring.

    It reads what the stages `after` have stored. It `uses` these input tables and settings besides theirs,
    and is worked again only when one of them all changes. The UI previews the first table that it `stores`,
    shows its `checks`, and draws it in its `group`.
    """
    return lambda function: Stage(function, after, uses, stores, checks, group)


def exceptions_named(name: str) -> Table:
    """A stage's own exceptions. Publishing gathers every table that is named so."""
    return replace(EXCEPTIONS, name=f"{name}_exceptions")


def require_current(work: Intermediates, stages: Iterable[Stage], needed_by: str) -> dict[Stage, Summary]:
    """The records of these stages. Raises StaleError unless all are of the stored inputs and solver."""
    current = {}
    for each in stages:
        expected, stored = each.made_from(work), work.summary(each.name)
        needs = f"{needed_by} needs {each.name}"
        remedy = f"Materialize {each.name} and what follows it, or use `ecr run`."
        if stored is None:
            raise StaleError(f"{needs}, which is not stored for {work.month}. {remedy}")
        if changed := sorted({name for name, _ in expected.items() ^ stored.made_from.items()}):
            raise StaleError(f"{needs}, but {', '.join(changed)} of {work.month} changed since. {remedy}")
        current[each] = stored
    return current
