from datetime import datetime
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from ecr_assets.clock import month_hours
from ecr_assets.defs.partitions import PoolPartitions


def test_months_run_from_the_earliest_folder_through_the_current_month(bench):
    keys = PoolPartitions.of(bench.paths.pool()).months.get_partition_keys()
    assert (keys[0], keys[-1]) == ("2024-01", f"{datetime.now(ZoneInfo('America/New_York')):%Y-%m}")


def test_first_month_leaves_earlier_folders_out(bench):
    with (bench.pool / "pool.toml").open("a") as settings:
        settings.write('first_month = "2024-03"\n')
    assert PoolPartitions.of(bench.paths.pool()).months.get_partition_keys()[0] == "2024-03"


def test_a_folder_ahead_of_today_has_its_month_and_all_its_hours(bench):
    month = f"{datetime.now().year + 1}-12"
    bench.add_month(month)
    partitions = PoolPartitions.of(bench.paths.pool())
    assert partitions.months.get_last_partition_key() == month
    assert partitions.hours.has_partition_key(f"{month}-31-23:00")


@pytest.mark.parametrize(
    ("timezone", "month", "count"),
    [
        ("America/New_York", "2025-03", 31 * 24 - 1),
        ("America/New_York", "2025-11", 30 * 24 + 1),
        ("America/St_Johns", "2025-11", 30 * 24 + 1),
        ("Australia/Adelaide", "2025-04", 30 * 24 + 1),
        ("Australia/Adelaide", "2025-10", 31 * 24 - 1),
        ("Asia/Kolkata", "2025-07", 31 * 24),
        ("Asia/Kathmandu", "2025-07", 31 * 24),
        ("Europe/Berlin", "2025-10", 31 * 24 + 1),
    ],
)
def test_each_hour_of_a_month_is_one_partition(timezone, month, count):
    partitions = PoolPartitions(timezone, "2025-01", None)
    hours = list(month_hours(month, timezone)["hour_start_utc"].dt.to_pydatetime())
    span = dg.PartitionKeyRange(partitions.hour_key(hours[0]), partitions.hour_key(hours[-1]))
    keys = partitions.hours.get_partition_keys_in_range(span)
    assert len(set(keys)) == count
    assert all(key.startswith(month) for key in keys)
    assert [partitions.hour_start_utc(key) for key in keys] == hours
