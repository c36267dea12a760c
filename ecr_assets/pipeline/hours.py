"""Costs chosen hours again, stores their workings, and ties them to the month's ledger."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import pandas as pd

from ecr_assets.clock import month_hours
from ecr_assets.errors import UserError
from ecr_assets.pipeline.audits import Audit, ties_to_ledger
from ecr_assets.pipeline.hours_store import HourStore, WorkingsRecord
from ecr_assets.pipeline.intermediates import Intermediates, open_intermediates
from ecr_assets.pipeline.lineage import Summary
from ecr_assets.pipeline.loading import HOURS
from ecr_assets.pipeline.stage import require_current
from ecr_assets.pipeline.stages import reconstruction
from ecr_assets.warehouse.tables import monthly
from ecr_assets.warehouse.waiting import Notify
from ecr_core.money.pricing import price
from ecr_core.money.rates import estimated_rates
from ecr_core.tables.results import WORKINGS
from ecr_core.workings import work_hours

STORED_WORKINGS = monthly(WORKINGS)
_HOUR = "hour_start_utc"
_DAYS_AT_ONCE = 4  # bounds the memory: a large pool has about 75,000 rows of workings a day


class OutdatedError(UserError):
    """The month was reconstructed again while its hours were being worked."""


@dataclass(frozen=True, eq=False)
class WorkedHours:
    """Some hours of one month. `ledger` is their priced quantities, as the month has them."""

    version: str
    hours: list[datetime]
    sequence: pd.DataFrame
    steps: pd.DataFrame
    workings: pd.DataFrame
    ledger: pd.DataFrame
    tie: Audit


def clear_outdated(work: Intermediates, summary: Summary) -> WorkingsRecord:
    """Removes the workings of any other reconstruction than that of `summary`, whose own are then due."""
    hours = work.frame(HOURS).query("is_costed")[_HOUR]
    return HourStore(work.database, work.month).follow(summary.version, hours.min(), hours.max())


def store_hours(
    database: Path, month: str, wanted: Sequence[datetime], notify: Notify | None = None
) -> Iterator[WorkedHours]:
    """Works those of the `wanted` hours that the month has, a few days at a time.

    The month's lock is held only to read from it, so that no run of the month waits for the rest.
    """
    with open_intermediates(database, month, notify) as work:
        current = require_current(work, [*reconstruction.upstream, reconstruction], "hour_reconstruction")
        record = clear_outdated(work, current[reconstruction])
        inputs, rates, timezone = work.inputs(), estimated_rates(work.inputs()), work.loaded().timezone
        span = [min(wanted), max(wanted)]
        quantities = work.query(f"SELECT * FROM quantities WHERE {_HOUR} BETWEEN ? AND ?", span)

    store, solver = HourStore(database, month), work.solver
    clock = month_hours(month, timezone)
    costed = clock[clock[_HOUR].isin(inputs.generation[_HOUR].unique())]
    chosen = costed[costed[_HOUR].isin(wanted)]
    for _, batch in chosen.groupby((chosen["operating_date"].dt.day - 1) // _DAYS_AT_ONCE):
        hours = list(batch[_HOUR].dt.to_pydatetime())
        worked = work_hours(inputs, hours, solver=solver)
        rows = worked.workings.merge(batch, on=_HOUR).assign(month=month)
        for day in batch["operating_date"].unique():
            if not store.write(
                record, f"{day:%Y-%m-%d}", STORED_WORKINGS, rows[rows["operating_date"] == day]
            ):
                raise OutdatedError(f"{month} has been reconstructed again, so these workings are dropped.")
        ledger = price(quantities[quantities[_HOUR].isin(hours)], rates)
        tie = ties_to_ledger(
            workings=worked.workings, reworked=price(worked.quantities, rates), ledger=ledger
        )
        yield WorkedHours(record.version, hours, worked.sequence, worked.steps, worked.workings, ledger, tie)
    if len(chosen) == len(costed):
        store.mark_complete(record)
