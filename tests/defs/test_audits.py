"""Each check passes on a month in which every rule acts, and fails when the stored results are spoilt."""

import pytest

from ecr_assets.pipeline import audits
from ecr_assets.pipeline.intermediates import open_intermediates
from tests.defs.support import Bench

FIRST_STEP = "step = 1 AND hour_start_utc = (SELECT min(hour_start_utc) FROM dispatch_steps)"
A_SOURCE = "source_id = (SELECT arg_max(source_id, mwh) FROM monthly_quantities)"


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("audits"), "all-rules")
    bench.publish()
    with open_intermediates(bench.database, bench.month) as work:
        yield work


@pytest.mark.parametrize(
    ("name", "spoiling"),
    [
        (
            "energy_balances",
            f"UPDATE dispatch_steps SET scheduled_mwh = scheduled_mwh + 0.01 WHERE {FIRST_STEP}",
        ),
        ("energy_balances", f"UPDATE quantities SET mwh = mwh + 0.01 WHERE {FIRST_STEP}"),
        ("energy_balances", f"DELETE FROM dispatch_steps WHERE {FIRST_STEP}"),
        ("energy_balances", f"UPDATE dispatch_steps SET load_after_mw = 'nan' WHERE {FIRST_STEP}"),
        ("shares_add_up", f"UPDATE source_shares SET share = share * 0.999 WHERE {A_SOURCE}"),
        ("shares_add_up", f"DELETE FROM source_shares WHERE {A_SOURCE}"),
        ("nothing_uncovered", f"UPDATE dispatch_steps SET uncovered_mwh = 0.5 WHERE {FIRST_STEP}"),
        ("quantities_unchanged", f"DELETE FROM rates WHERE basis = 'actual' AND {A_SOURCE}"),
        ("quantities_unchanged", f"INSERT INTO rates FROM rates WHERE basis = 'actual' AND {A_SOURCE}"),
    ],
)
def test_a_check_fails_when_its_rule_is_broken(work, name, spoiling):
    sound = getattr(audits, name)(work)
    assert sound.passed
    assert sound.checked
    work.connection.execute(f"BEGIN; {spoiling}")
    try:
        spoilt = getattr(audits, name)(work)
    finally:
        work.connection.rollback()
    assert not spoilt.passed
    assert spoilt.examples
