"""Each check passes on a month in which every rule acts, and fails when the stored results are spoilt."""

import pytest

from ecr_assets.pipeline.audits import audit
from ecr_assets.pipeline.intermediates import open_intermediates
from tests.defs.support import Bench

PARAMETERS = {"energy_balances": [1e-3, 1e-3]}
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
        ("quantities_unchanged", f"DELETE FROM actual_rates WHERE {A_SOURCE}"),
        ("quantities_unchanged", f"INSERT INTO actual_rates FROM actual_rates WHERE {A_SOURCE}"),
    ],
)
def test_a_check_fails_when_its_rule_is_broken(work, name, spoiling):
    sound = audit(name, work.query, *PARAMETERS.get(name, []))
    assert sound.passed
    assert sound.checked
    work.connection.execute(f"BEGIN; {spoiling}")
    try:
        spoilt = audit(name, work.query, *PARAMETERS.get(name, []))
    finally:
        work.connection.rollback()
    assert not spoilt.passed
    assert spoilt.examples
