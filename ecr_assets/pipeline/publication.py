"""Putting a month into the users' database, once all its stages are current."""

from dataclasses import dataclass
from decimal import Decimal

from ecr_assets.pipeline.intermediates import Intermediates
from ecr_assets.pipeline.stage import require_current
from ecr_assets.pipeline.stages import STAGES, reconstruction, regulation_cost, statements, studies
from ecr_assets.warehouse.connections import writing
from ecr_assets.warehouse.publishing import Draft, publish_month
from ecr_assets.warehouse.waiting import BusyError
from ecr_core.money.cents import round_cents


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

    @property
    def revises_a_billed_month(self) -> bool:
        return self.is_new_revision and self.closed_revision is not None


def publish(work: Intermediates) -> Publication:
    """Replace the month in the users' database, in one transaction."""
    loaded = work.loaded()
    require_current(work, [*statements.upstream, statements], "published_month")
    # The first release had no studies, so a run that was written for it does not select them.
    studies.run(work)
    made = require_current(work, STAGES, "published_month")
    draft = Draft(
        month=work.month,
        status=str(made[statements].status),
        is_partial=loaded.is_partial,
        hours=loaded.hours,
        errors=sum(stage.errors for stage in made.values()),
        regulation_usd=Decimal(round_cents(made[regulation_cost].total_usd or 0.0)).scaleb(-2),
        pool_name=loaded.pool_name,
        timezone=loaded.timezone,
        solver=work.solver,
        method=loaded.method,
        edition=loaded.edition,
        hashes=loaded.hashes,
        dispatch_hash=made[reconstruction].version,
        was_closed=loaded.was_closed,
        is_restated=loaded.is_restated,
    )
    try:
        with writing(work.database, work.notify, beside=work.connection, blank=work.blank) as con:
            outcome = publish_month(con, draft)
    except BusyError as error:
        kept = f"{work.month} is computed and kept: the next run only has to publish it."
        raise BusyError(f"{error} {kept}") from error
    work.note_publication()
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
        version=made[statements].version,
    )
