"""A month in which nothing has changed is run without Dagster, which takes long to load."""

from ecr_assets.errors import UserError
from ecr_assets.launch.month_run import MonthRun, RunOptions
from ecr_assets.pipeline.hours_store import HourStore
from ecr_assets.pipeline.intermediates import open_intermediates
from ecr_assets.pipeline.loading import are_inputs_current
from ecr_assets.pipeline.publication import publish
from ecr_assets.pipeline.stages import STAGES
from ecr_assets.warehouse.paths import dagster_home, intermediates_file
from ecr_assets.watch import left_to_bill


def publish_if_unchanged(options: RunOptions, month: str) -> MonthRun | None:
    """None unless the month's last run would only be repeated, so that Dagster has nothing new to record.

    It is still published and checked, which undoes any edit by hand to its tables.
    """
    database = options.paths.database
    # A run restores whichever of these has been deleted.
    left_by_a_run = (
        intermediates_file(database, month),
        dagster_home(database),
        HourStore(database, month).folder,
    )
    if not all(path.exists() for path in left_by_a_run) or options.with_reports or options.is_verbose:
        return None
    try:
        with open_intermediates(database, month) as work:
            is_same_run = work.is_published and work.solver == options.solver
            if not (is_same_run and are_inputs_current(work, options.paths.pool(), restate=options.restate)):
                return None
            audits = [check(work) for stage in STAGES for check in stage.checks]
            published = publish(work)
            if published.revises_a_billed_month:  # the database was put back from a backup
                left_to_bill.post_if_changed(database, month)
    except (UserError, OSError) as error:
        return MonthRun(month, failure=str(error))
    failed = [f"{audit.name}: {audit}" for audit in audits if not (audit.passed or audit.is_warning)]
    return MonthRun(month, is_published=True, errors=published.errors, failed_checks=failed)
