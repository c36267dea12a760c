"""A table as it was understood, in the plain form of its file, so that an analyst can tie it to her own."""

import pandas as pd

from ecr_assets import clock
from ecr_core.tables.inputs import INPUT_TABLES


def as_written(name: str, frame: pd.DataFrame, timezone: str) -> pd.DataFrame:
    """Hours are dates and hours ending on the pool's clock, in order. Flags are yes or no."""
    table = INPUT_TABLES[name]
    hours = [column.name for column in table.columns if column.kind == "hour"]
    frame = frame.sort_values(hours[0], kind="stable") if hours else frame
    shown = {}
    for column in (column for column in table.columns if column.name in frame):
        values, side = frame[column.name], column.name.removesuffix("hour_start_utc")
        if column.kind == "hour":
            written = {hour: clock.format_hour(hour, timezone).split() for hour in values.dropna().unique()}
            for place, part in enumerate(("date", "hour_ending")):
                shown[side + part] = values.map({hour: both[place] for hour, both in written.items()})
        else:
            shown[column.name] = values.map({True: "yes", False: "no"}) if column.kind == "flag" else values
    return pd.DataFrame(shown)
