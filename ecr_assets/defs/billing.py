"""The jobs that close, correct and void a month, by the same rules as the commands.

A run and all its retries and re-executions are one request, which records at most one billing.
"""

from collections.abc import Callable
from datetime import date
from pathlib import Path

import dagster as dg
from pydantic import Field

from ecr_assets.billing import journal, recording, register
from ecr_assets.billing.billings import Billing, buyer_totals, list_billings
from ecr_assets.billing.cautions import cautions
from ecr_assets.billing.recording import Outcome
from ecr_assets.billing.requests import Request
from ecr_assets.defs.metadata import plain_failure, report_links
from ecr_assets.defs.resource import PoolResource
from ecr_assets.display.relations import relation_to_xlsx
from ecr_assets.errors import UserError
from ecr_assets.files import write_file
from ecr_assets.warehouse.connections import reading
from ecr_assets.warehouse.paths import reports_folder
from ecr_assets.warehouse.revisions import find_revision
from ecr_core.money.cents import dollars


class Asked(dg.Config):
    month: str = Field(description="Such as 2025-07.")
    name: str = Field(description="Your name. It is kept with the billing.")
    note: str = Field(description="Why. It is kept with the billing, and is on no invoice.")
    date: str | None = Field(
        default=None, description="The date of its invoices and entries, such as 2025-08-05. Default: today."
    )


class BillingAsked(Asked):
    revision: int | None = Field(
        default=None,
        description="Bill this revision, even if the files have changed since. Default: the latest.",
    )
    despite_errors: bool = Field(default=False, description="Bill even with exceptions of severity error.")
    by_hand: bool = Field(default=False, description="It was billed outside ECR, so issue no invoice.")


class VoidAsked(Asked):
    billing: int = Field(description="The billing to void, which must be the last that stands.")


def _bill(request: Request, pool: PoolResource, config: BillingAsked, *, is_correction: bool) -> Outcome:
    return recording.bill(
        request,
        pool.paths.pool(),
        config.revision,
        is_correction=is_correction,
        despite_errors=config.despite_errors,
        is_by_hand=config.by_hand,
    )


@dg.op
def close(context: dg.OpExecutionContext, pool: PoolResource, config: BillingAsked) -> None:
    _record(context, pool, config, lambda request: _bill(request, pool, config, is_correction=False))


@dg.op
def correct(context: dg.OpExecutionContext, pool: PoolResource, config: BillingAsked) -> None:
    _record(context, pool, config, lambda request: _bill(request, pool, config, is_correction=True))


@dg.op
def void(context: dg.OpExecutionContext, pool: PoolResource, config: VoidAsked) -> None:
    _record(context, pool, config, lambda request: recording.void(request, config.billing))


@dg.job(description="Records a month's first billing, and writes its invoices, as `ecr close` does.")
def close_month() -> None:
    close()


@dg.job(description="Bills what is left in a closed month, as `ecr close --correction` does.")
def correct_month() -> None:
    correct()


@dg.job(description="Cancels a month's last billing that stands, as `ecr void` does.")
def void_billing() -> None:
    void()


BILLING_JOBS = (close_month, correct_month, void_billing)


def _record(
    context: dg.OpExecutionContext, pool: PoolResource, config: Asked, record: Callable[[Request], Outcome]
) -> None:
    """Records the billing unless it stands already, and either way links to its documents."""
    from ecr_assets.reports.files import write_reports  # slow to import, and `ecr run` has no use for it

    database = pool.paths.database
    with plain_failure(context):
        outcome = record(_request(context, pool, config))
        billing = outcome.billing
        summary = _summary(outcome)
        context.log.info(summary)
        with reading(database) as con:
            invoices = [
                f"{each.invoice or 'No invoice'}: {each.company}, {dollars(each.amount_usd)}"
                for each in buyer_totals(con, billing)
            ]
            for caution in cautions(con, outcome) if outcome.is_new and billing.kind != "void" else ():
                context.log.warning(caution)
        files = write_reports(database, billing.month, notify=context.log.warning)
        files.append(_write_journal(pool, billing))
    # Earlier billings' invoices are left out, so that none is sent twice by mistake.
    own = [
        path for path in files if "invoice-" not in path.name or f"-invoice-{billing.billing}-" in path.name
    ]
    facts = {"outcome": summary, "date": str(billing.entry_date), "invoices": "; ".join(invoices) or "None"}
    context.add_output_metadata({**facts, **report_links(pool.paths, own)})


def _summary(outcome: Outcome) -> str:
    billing = outcome.billing
    amount = dollars(billing.amount_usd)
    named = f"Billing {billing.billing} of {billing.month} ({billing.kind_in_words}, {amount})"
    if outcome.is_new:
        return f"{named} is recorded."
    if billing.voided_by:
        return (
            f"{named} was recorded by the first run, and has since been voided by billing "
            f"{billing.voided_by}. Nothing was recorded. To bill again, start a new run from the launchpad."
        )
    return f"{named} stood already, so nothing was recorded."


def _request(context: dg.OpExecutionContext, pool: PoolResource, config: Asked) -> Request:
    database = pool.paths.database
    if not (config.name.strip() and config.note.strip()):
        raise UserError("Give your name and a note, which are kept with the billing. Nothing was recorded.")
    try:
        day = date.fromisoformat(config.date) if config.date else None
    except ValueError:
        raise UserError(f"{config.date!r} is not a date. Write it as 2025-08-05.") from None
    register.require_agreement(database)
    with reading(database, context.log.warning) as con:
        billings = list_billings(con, find_revision(con, config.month).month)
    first_run = context.run.root_run_id or context.run.run_id
    return Request(
        database,
        config.month,
        billings,
        config.note,
        day,
        config.name.strip(),
        first_run,
        context.log.warning,
    )


def _write_journal(pool: PoolResource, billing: Billing) -> Path:
    """The entries of the billing, for an analyst who cannot type `ecr journal`."""
    database = pool.paths.database
    path = reports_folder(database, billing.month) / f"{billing.month}-journal-{billing.billing}.xlsx"
    with reading(database) as con:
        write_file(path, relation_to_xlsx(journal.entries(con, billing.month, billing.billing, None)))
    return path
