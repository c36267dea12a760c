"""A month's hours, with the questions that a schedule asks of them."""

from collections.abc import Container

import numpy as np
import pandas as pd

from ecr_assets import clock

WEEKDAYS = range(5)
SATURDAY, SUNDAY = 5, 6


class Calendar:
    def __init__(self, month: str, timezone: str) -> None:
        hours = clock.month_hours(month, timezone)
        self.month = month
        self.day = hours["operating_date"].dt.day.to_numpy()
        self.weekday = hours["operating_date"].dt.day_of_week.to_numpy()
        self.hour_ending = hours["hour_ending"].to_numpy()
        self.written = pd.DataFrame(
            {
                "date": hours["operating_date"].dt.strftime("%Y-%m-%d"),
                "hour_ending": hours["hour_ending"].astype(str)
                + np.where(hours["is_repeated_hour"], "*", ""),
            }
        )

    def __len__(self) -> int:
        return len(self.day)

    def during(self, first: int, last: int, weekdays: Container[int] = range(7)) -> np.ndarray:
        """Which hours end from `first` to `last` on those days of the week; Monday is 0."""
        on_day = np.array([weekday in weekdays for weekday in range(7)])[self.weekday]
        return np.asarray(on_day & (self.hour_ending >= first) & (self.hour_ending <= last))

    def on_days(self, first: int, last: int) -> np.ndarray:
        """Which hours fall from the month's `first` day to its `last`."""
        return np.asarray((self.day >= first) & (self.day <= last))

    def spans(self, chosen: np.ndarray) -> pd.DataFrame:
        """Each unbroken run of the chosen hours, as the four columns of a span."""
        edges = np.diff(chosen.astype(int), prepend=0, append=0)
        first = self.written[edges[:-1] == 1].add_prefix("from_").reset_index(drop=True)
        last = self.written[edges[1:] == -1].add_prefix("to_").reset_index(drop=True)
        return pd.concat([first, last], axis=1)

    def rows(self, key: str, columns: dict[str, pd.DataFrame]) -> pd.DataFrame:
        """An hourly file from frames of hours by ids. The first frame's blanks are no rows."""
        first = next(iter(columns.values()))
        hour, position = np.nonzero(first.notna().to_numpy())
        values = {
            name: frame.reindex(columns=first.columns).to_numpy()[hour, position]
            for name, frame in columns.items()
        }
        hours: pd.DataFrame = self.written.take(hour)
        return hours.assign(**{key: first.columns[position]}, **values)
