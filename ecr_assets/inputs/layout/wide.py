"""Wide tables: one row a day and one column an hour."""

import numpy as np
import pandas as pd

from ecr_assets.inputs.cells.numbers import parse_number
from ecr_assets.inputs.formats.grid import text_of
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times.clock_changes import hours_of_day
from ecr_assets.inputs.times.dates import parse_hour_label, parse_stamp


def melt_hours(file: TableFile, timezone: str) -> None:
    """One row an hour. A blank is no row, and neither is a zero that only fills an hour the day lacks.

    In spring that is hour 3 by the clock, and hour 24 if the hours are numbered consecutively.
    """
    file.melt(list(file.layout.hours), "hour_ending", "mwh")
    cells, cell_of_row = file.distinct(file.places["mwh"])
    numbers = map(parse_number, cells)
    is_zero = np.array(
        [number is not None and 0 in (number.value("."), number.value(",")) for number in numbers], dtype=bool
    )
    dates, date_of_row = file.distinct(file.places["date"])
    headers, header_of_row = file.distinct(file.places["hour_ending"])
    slot_of_row, slots = pd.factorize(date_of_row * len(headers) + header_of_row)
    has_output = np.bincount(slot_of_row, ~is_zero[cell_of_row], len(slots)) > 0

    def is_filler(slot: int) -> bool:
        stamp = parse_stamp(text_of(dates[slot // len(headers)]))
        label = parse_hour_label(text_of(headers[slot % len(headers)]))
        if stamp is None or label is None or label.number == 0:
            return False
        days = (hours_of_day(day, timezone) for day in set(stamp.days.values()))
        return any(label not in hours or label.number > len(hours) for hours in days)

    is_dropped = np.array(
        [not filled and is_filler(slot) for slot, filled in zip(slots, has_output, strict=True)], dtype=bool
    )
    file.keep(~is_dropped[slot_of_row])
