"""Months and hours as Dagster's time windows on the pool's clock."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

import dagster as dg

from ecr_assets.dagster_internals import partition_at, start_of_partition
from ecr_assets.inputs import Pool

_HOUR = timedelta(hours=1)


@dataclass(frozen=True)
class PoolPartitions:
    """Months from `first` through the current one, or through `last_ahead` if a folder is ahead of today."""

    timezone: str
    first: str
    last_ahead: str | None

    @classmethod
    def of(cls, pool: Pool) -> "PoolPartitions":
        current = f"{datetime.now(ZoneInfo(pool.timezone)):%Y-%m}"
        first = pool.first_month or current
        last = max(pool.months(), default=first)
        return cls(pool.timezone, first, last if last >= current else None)

    @cached_property
    def months(self) -> dg.TimeWindowPartitionsDefinition:
        """Keyed `2025-07`."""
        now = datetime.now(ZoneInfo(self.timezone))
        end = self._end(now)
        ahead = (end.year - now.year) * 12 + end.month - now.month
        return dg.MonthlyPartitionsDefinition(
            start_date=self.first, fmt="%Y-%m", timezone=self.timezone, end_offset=max(ahead, 1)
        )

    @cached_property
    def hours(self) -> dg.TimeWindowPartitionsDefinition:
        """Keyed by their start, `2025-07-04-13:00`. The repeated autumn hour also has its UTC offset."""
        now = datetime.now(UTC)
        return dg.HourlyPartitionsDefinition(
            start_date=f"{self.first}-01-00:00",
            timezone=self.timezone,
            end_offset=(self._end(now) - now) // _HOUR + 1,
        )

    def hour_key(self, hour_start_utc: datetime) -> str:
        return partition_at(self.hours, hour_start_utc.replace(tzinfo=UTC))

    def hour_start_utc(self, key: str) -> datetime:
        return start_of_partition(self.hours, key).astimezone(UTC).replace(tzinfo=None)

    def _end(self, now: datetime) -> datetime:
        if self.last_ahead is None:
            return now
        year, month = map(int, self.last_ahead.split("-"))
        return datetime(year + month // 12, month % 12 + 1, 1, tzinfo=ZoneInfo(self.timezone))
