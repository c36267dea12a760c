"""Small synthetic pools that were once misread or refused. Most have a clean twin."""

from pathlib import Path

import pytest

from tests.inputs.support import Folder

POOLS = Path(__file__).parent / "pools"
QUESTIONED = {
    "cubic-term": ("error", "column d"),
    "daily-gas-price": ("error", "fuel_prices"),
    "formula-placeholder": ("warning", "formula"),
    "hour-0-23-schedule": ("warning", "hour_beginning"),
    "hourly-fuel-price": ("warning", "fuel_prices"),
    "load-by-zones": ("error", "columns = {"),
    "offset-wrong-sign": ("error", "+05:00"),
    "owner-change": ("error", "date"),
}
READ_WITH_A_WARNING = {
    "gross-beside-net": "doubtful_column",
    "repeated-hour-3": "repeated_hour_by_order",
    "struck-through-row": "struck_through",
}


@pytest.mark.parametrize("name", sorted({path.name for path in POOLS.iterdir()} - set(QUESTIONED)))
def test_a_pool_is_read_as_its_clean_twin(name):
    pool = Folder(POOLS / name / "pool")
    assert pool.hashes() == Folder(POOLS / name / "clean").hashes()
    assert [finding.code for finding in pool.said()] == READ_WITH_A_WARNING.get(name, "").split()


@pytest.mark.parametrize("name", QUESTIONED)
def test_a_pool_is_questioned_by_name(name):
    (finding,) = Folder(POOLS / name / "pool").said()
    assert finding.severity == QUESTIONED[name][0]
    assert QUESTIONED[name][1] in str(finding)
