from datetime import datetime

import pytest

from ecr_assets import clock
from ecr_assets.errors import UserError

NEW_YORK = "America/New_York"


@pytest.mark.parametrize(
    ("month", "zone", "count"),
    [
        ("2025-07", NEW_YORK, 744),
        ("2025-03", NEW_YORK, 743),
        ("2025-11", NEW_YORK, 721),
        ("2024-02", "Etc/GMT+7", 696),
        ("2025-10", "Europe/Berlin", 745),
        ("2025-12", "Asia/Kolkata", 744),
    ],
)
def test_every_hour_of_a_month_is_written_and_read_back(month, zone, count):
    hours = clock.month_hours(month, zone)
    assert len(hours) == count
    for start, day, ending, is_repeated in hours.itertuples(index=False):
        written = clock.format_hour(start, zone)
        assert written == f"{day:%Y-%m-%d} {ending}{'*' * is_repeated}"
        assert clock.parse_hour(written, zone) == start


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("2025-07-04 14", "2025-07-04 17:00"),  # 13:00 at UTC-4
        ("2025-07-04 HE24", "2025-07-05 03:00"),
        ("2025-11-02 2", "2025-11-02 05:00"),
        ("2025-11-02 2*", "2025-11-02 06:00"),  # 01:00 again, at UTC-5
        ("2025-11-02 2x", "2025-11-02 06:00"),
        ("2025-03-09 4", "2025-03-09 07:00"),
    ],
)
def test_an_hour_is_its_start_in_utc(text, start):
    assert clock.parse_hour(text, NEW_YORK) == datetime.fromisoformat(start)


@pytest.mark.parametrize(
    "text", ["2025-03-09 3", "2025-07-04 2*", "2025-07-04 0", "2025-02-30 1", "9999-12-31 1", "noon"]
)
def test_what_is_no_hour_is_refused(text):
    with pytest.raises(UserError, match="hour"):
        clock.parse_hour(text, NEW_YORK)
