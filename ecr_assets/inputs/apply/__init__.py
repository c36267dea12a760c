"""Turns a file's cells into a frame, as a plan says. Nothing here guesses, or knows a header's words."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ecr_assets.inputs.apply import changes
from ecr_assets.inputs.apply.months import Month, RowTimes, other_months
from ecr_assets.inputs.apply.records import Records, records_of, select_rows
from ecr_assets.inputs.apply.row_times import place_in_time
from ecr_assets.inputs.apply.values import Spellings, are_megawatts, read_values
from ecr_assets.inputs.findings import FileLog
from ecr_assets.inputs.formats.column import CellColumn
from ecr_assets.inputs.formats.grid import CellGrid
from ecr_assets.inputs.plan import Plan, has_hourly_energy, has_intervals


@dataclass(frozen=True, eq=False)
class FileRows:
    """One file as read. `frame`, `times` and `is_power` each have a row for each of `records`."""

    plan: Plan
    log: FileLog
    records: Records
    frame: pd.DataFrame
    times: RowTimes | None
    is_power: np.ndarray

    @property
    def cells(self) -> Mapping[str, CellColumn]:
        """By the table's column, the cells that a finding on it cites."""
        if not self.plan.time_columns:
            return self.records.columns
        start, end = (self.records[self.plan.time_columns[place].name] for place in (0, -1))
        hours = {"hour_start_utc": start, "from_hour_start_utc": start, "to_hour_start_utc": end}
        return {**self.records.columns, **hours}


def apply(plan: Plan, grid: CellGrid, month: Month, spellings: Spellings, log: FileLog) -> FileRows:
    """A value that cannot be read is left blank, with a finding in the log."""
    counts, left_out = select_rows(plan, grid)
    records, times = records_of(plan, grid, counts), None
    for reason, rows in left_out.items():
        changes.note_left_out(reason, plan, records_of(plan, grid, rows), month, log)
    if plan.time_columns:
        records, times = place_in_time(plan, records, month, log)
        times, is_elsewhere = other_months(plan, records, times, month, log)
        if is_elsewhere.any():
            elsewhere = records.only(is_elsewhere), times.only(is_elsewhere)
            changes.note_other_months(plan, *elsewhere, log)
            records, times = records.only(~is_elsewhere), times.only(~is_elsewhere)
        changes.note_hours_moved(records, times, log)
    frame = read_values(plan, records, spellings, log, is_text=grid.delimiter is not None)
    is_power = are_megawatts(records)
    if times is not None and has_hourly_energy(plan.table):
        changes.note_lengths(records, times, is_power, log)
    elif times is not None and has_intervals(plan.table):
        changes.note_averaged(times, log)
    return FileRows(plan, log, records, frame, times, is_power)
