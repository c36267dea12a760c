"""From a month's opened files to its data frames. This is the one reader that serves every table."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ecr_assets import clock
from ecr_assets.inputs.cells import values
from ecr_assets.inputs.cells.decimal_marks import number_columns, settle_marks
from ecr_assets.inputs.cells.ids import defined_ids, speller
from ecr_assets.inputs.layout import rows
from ecr_assets.inputs.layout.matrix import melt_matrix
from ecr_assets.inputs.layout.wide import melt_hours
from ecr_assets.inputs.settings import Settings
from ecr_assets.inputs.spelling import fold
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times.hours import place_hours
from ecr_core.tables.inputs import LOSS_COEFFICIENTS

_DEFINING_IDS = ("units", "transactions", "load_ratios", "loss_coefficients")
_HOUR, _FROM, _TO = "hour_start_utc", "from_hour_start_utc", "to_hour_start_utc"


def read_tables(
    files: Mapping[str, TableFile], month: str, pool_months: Collection[str], settings: Settings
) -> dict[str, pd.DataFrame]:
    """A frame for each file, indexed by row number. A value that could not be read is left blank."""
    for name in _DEFINING_IDS:
        if name in files:
            _isolate_data(files[name], {}, settings)
    ids = defined_ids({name: files[name] for name in ("units", "transactions") if name in files})
    known_ids = {name: set(ids[name]) for name in ("unit", "transaction", "source")}
    for name, file in files.items():
        if name not in _DEFINING_IDS:
            _isolate_data(file, known_ids, settings)
    spellings = defined_ids(files)
    numbers = {file: number_columns(file) for file in files.values()}
    marks = settle_marks(numbers, settings.decimal_mark)
    hours = place_hours(files.values(), month, pool_months, settings)

    frames = {}
    for name, file in files.items():
        columns: dict[str, Any] = hours.get(file, {})
        for column in file.table.columns:
            if column.name in numbers[file]:
                columns[column.name] = values.read_numbers(
                    file, column, numbers[file][column.name], marks[file]
                )
            elif column.name in file.places and column.kind == "flag":
                columns[column.name] = values.read_flags(file, column)
            elif column.name in file.places and column.kind == "text":
                columns[column.name] = values.read_text(file, column, speller(column.name, spellings))
        frame = pd.DataFrame(columns, index=file.rows.numbers, copy=False)
        frames[name] = (
            _within_the_month(file, frame, month, pool_months, settings.timezone) if file in hours else frame
        )
    return frames


def _isolate_data(file: TableFile, known_ids: Mapping[str, set[str]], settings: Settings) -> None:
    """Leaves one row for each record."""
    rows.check_title(file, known_ids)
    rows.drop_what_is_not_data(file, known_ids)
    rows.check_widths(file)
    if file.table is LOSS_COEFFICIENTS:
        melt_matrix(file, {fold(name) for name in settings.ignore})
    elif file.layout.hours:
        rows.check_daily_totals(file)
        melt_hours(file, settings.timezone)
    if file.table.name == "fuel_prices" and not any("stamp" in n or "beginning" in n for n in file.places):
        file.fill("hour_ending", "1")


def _within_the_month(
    file: TableFile, frame: pd.DataFrame, month: str, pool_months: Collection[str], timezone: str
) -> pd.DataFrame:
    """A file in the root may also hold the rows of the pool's other months; they are left for those."""
    first, last = (_HOUR, _HOUR) if _HOUR in frame else (_FROM, _TO)
    starts, ends = frame[first].to_numpy(), frame[last].to_numpy()

    def touch(month: str) -> np.ndarray:
        begin, end = (np.datetime64(instant) for instant in clock.month_bounds(month, timezone))
        return np.asarray(~((ends < begin) | (starts >= end)) | (ends < starts))

    is_outside = ~touch(month)
    is_elsewhere = np.zeros(len(frame), dtype=bool)
    if file.is_in_root and is_outside.any():
        is_elsewhere = is_outside & (
            np.any([touch(other) for other in pool_months], axis=0) | (first == _FROM)
        )
    if file.table.name == "fuel_prices":
        is_elsewhere = is_outside
    is_stray = is_outside & ~is_elsewhere
    if is_stray.any():
        place = file.place_of_hour(first, prefer_date=True)
        message = f"This {'hour' if first == _HOUR else 'whole span'} lies outside {month}."
        remedy = "Correct the date, or move the row to its own month's folder."
        file.flag(is_stray, place, "outside_month", message, remedy, by_value=is_stray.sum() < 10)
        file.unread.add(first)
        frame = frame.assign(**{first: frame[first].mask(is_stray)})
    file.keep(~is_elsewhere)
    return frame[~is_elsewhere] if is_elsewhere.any() else frame
