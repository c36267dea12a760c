"""The last stage, which puts a month into the users' database, and the whole chain that leads to it."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from ecr_assets.inputs import Pool
from ecr_assets.pipeline import stages
from ecr_assets.pipeline.intermediates import Intermediates, open_intermediates
from ecr_assets.pipeline.loading import load_inputs
from ecr_assets.warehouse.connections import writing
from ecr_assets.warehouse.publishing import Draft, publish_month
from ecr_assets.warehouse.waiting import BusyError
from ecr_core.money.cents import round_cents
from ecr_core.solvers import SolverName


@dataclass(frozen=True)
class Publication:
    month: str
    revision: int
    is_new_revision: bool
    closed_revision: int | None
    status: str
    is_partial: bool
    warnings: int
    errors: int
    rows: dict[str, int]
    version: str


def run_month(
    database: Path, pool: Pool, month: str, solver: SolverName | None = None, *, restate: bool = False
) -> Publication:
    """Every stage, in order."""
    with open_intermediates(database, month) as work:
        load_inputs(work, pool, restate=restate)
        stages.sequence(work)
        stages.regulate(work, solver)
        stages.reconstruct(work)
        stages.adjust(work)
        stages.make_statements(work)
        stages.study(work)
        return publish(work)


def publish(work: Intermediates) -> Publication:
    """Replace the month in the users' database, in one transaction."""
    loaded, made = work.loaded(), stages.upstream_of(work, "published_month")
    made["studies"] = stages.study(work)  # a run that was launched without them must not publish stale ones
    draft = Draft(
        month=work.month,
        status=str(made["statements"].status),
        is_partial=loaded.is_partial,
        hours=loaded.hours,
        errors=sum(stage.errors for stage in made.values()),
        regulation_usd=Decimal(round_cents(made["regulation_cost"].total_usd or 0.0)).scaleb(-2),
        pool_name=loaded.pool_name,
        timezone=loaded.timezone,
        solver=str(made["reconstruction"].solver),
        method=loaded.method,
        edition=loaded.edition,
        hashes=loaded.hashes,
        dispatch_hash=made["reconstruction"].version,
        was_closed=loaded.was_closed,
        is_restated=loaded.is_restated,
    )
    try:
        with writing(work.database, work.notify, beside=work.connection, blank=work.blank) as con:
            outcome = publish_month(con, draft)
    except BusyError as error:
        kept = f"{work.month} is computed and kept: the next run only has to publish it."
        raise BusyError(f"{error} {kept}") from error
    return Publication(
        month=work.month,
        revision=outcome.revision,
        is_new_revision=outcome.is_new_revision,
        closed_revision=outcome.closed_revision,
        status=draft.status,
        is_partial=draft.is_partial,
        warnings=outcome.warnings,
        errors=draft.errors,
        rows={name: rows for stage in made.values() for name, rows in stage.rows.items()},
        version=made["statements"].version,
    )
