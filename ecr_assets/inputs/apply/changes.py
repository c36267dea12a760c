"""Tells what was done to a file: the rows left out, the hours moved and the intervals added up."""

from dataclasses import replace

import numpy as np

from ecr_assets.inputs.apply.months import Month, RowTimes
from ecr_assets.inputs.apply.records import Records
from ecr_assets.inputs.apply.row_times import place_in_time
from ecr_assets.inputs.apply.values import are_megawatts, read_numbers
from ecr_assets.inputs.findings import FileLog, error, warning
from ecr_assets.inputs.formats.grid import Unusable
from ecr_assets.inputs.plan import OF_OTHER_MONTHS, Plan, has_hourly_energy

_HOUR, _MINUTE = np.timedelta64(1, "h"), np.timedelta64(1, "m")
_MW_OR_MWH = error(
    "wrong_unit",
    "The row does not last an hour, and nothing says whether this is MW or MWh.",
    "Put MW in the header for an average rate, or MWh for the row's whole energy; or state it in "
    'pool.toml, with units = { mwh = "MW" } under the table\'s [read] section.',
)
_BLOCK_DIVIDED = warning(
    "block_energy_divided",
    "This is read as the energy of the whole block, and divided among its hours.",
    "If it is the energy of each hour, name the column MW.",
)


def note_left_out(reason: str, plan: Plan, records: Records, month: Month, log: FileLog) -> None:
    """The rows are read on trial, with any line through them taken off, to learn their energy."""
    times = None
    if has_hourly_energy(plan.table):
        store = {id(column.store): column.store for column in records.columns.values()}
        plain = {
            key: [one.shown if isinstance(one, Unusable) else one for one in cells]
            for key, cells in store.items()
        }
        columns = {name: replace(one, store=plain[id(one.store)]) for name, one in records.columns.items()}
        records, times = place_in_time(plan, replace(records, columns=columns), month, FileLog())
        is_this_months = ~times.are_outside(month)
        records, times = records.only(is_this_months), times.only(is_this_months)
    _note_rows(reason, plan, records, times, log)


def note_other_months(plan: Plan, records: Records, times: RowTimes, log: FileLog) -> None:
    _note_rows(OF_OTHER_MONTHS, plan, records, times, log)


def _note_rows(reason: str, plan: Plan, records: Records, times: RowTimes | None, log: FileLog) -> None:
    if not len(records):
        return
    mwh = None
    if times is not None and has_hourly_energy(plan.table):
        column = next(column for column in plan.table.columns if column.name == "mwh")
        hours = np.where(are_megawatts(records), (times.ends - times.starts) / _HOUR, 1)
        with np.errstate(all="ignore"):
            mwh = float(
                np.nansum(read_numbers(plan, records, column, FileLog()) * np.nan_to_num(hours, nan=1))
            )
    log.note_change(f"{reason} left out", _count(records.numbers), mwh)


def note_hours_moved(records: Records, times: RowTimes, log: FileLog) -> None:
    for hours in np.unique(times.hours_moved[np.abs(times.hours_moved) > 0]).tolist():
        rows = _count(records.numbers[times.hours_moved == hours])
        how_far = f"{abs(hours):g} hour{'' if abs(hours) == 1 else 's'} {'later' if hours > 0 else 'earlier'}"
        log.note_change(f"moved {how_far}, to the pool's clock", rows)


def note_lengths(records: Records, times: RowTimes, is_power: np.ndarray, log: FileLog) -> None:
    """Unless a row lasts just an hour, it matters whether its energy is MW or MWh."""
    minutes = (times.ends - times.starts) / _MINUTE
    is_other = (minutes != 60) & (minutes > 0)
    if not is_other.any():
        log.note("hourly MWh")
        return
    is_unsaid = is_other & (~records.units["mwh"].is_filled if "mwh" in records.units else True)
    log.add_cells(_MW_OR_MWH, records["mwh"], is_unsaid, "mwh")
    log.add_cells(_BLOCK_DIVIDED, records["mwh"], ~is_power & ~is_unsaid & (minutes > 60))
    shortest, longest = np.nanmin(minutes[minutes > 0]), np.nanmax(minutes)
    if longest > 60:
        what = "rows spread over their hours"
    else:
        what = f"{longest:g}-minute rows" if shortest == longest else "rows of uneven length weighted by time"
    ways = (("MW averaged", is_power), ("MWh added", ~is_power))
    log.note_change(f"{what}, {' and '.join(way for way, rows in ways if rows.any())}")


def note_averaged(times: RowTimes, log: FileLog) -> None:
    if (times.ends - times.starts < _HOUR).any():
        log.note_change("prices for parts of an hour averaged by time")


def _count(numbers: np.ndarray) -> int:
    """Of the file's rows. In a wide table, several records come from one."""
    return int(np.count_nonzero(np.diff(numbers))) + 1
