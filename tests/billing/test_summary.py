"""What the summary of a run, and `ecr status`, put before the analyst."""

from functools import partial

import pandas as pd

from ecr_assets.cli.exception_list import print_exceptions
from ecr_core import Finding
from ecr_core.exceptions import exceptions_table
from tests.billing.support import set_cedar


def test_errors_come_first_and_every_doubted_delivery_is_named_by_its_dollars(capsys):
    hour = pd.Timestamp("2024-01-15 18:00")
    warning = partial(Finding, severity="warning")
    doubt = partial(warning, code="much_redispatch", message="Why.", hour_start_utc=hour)
    found = [doubt(transaction_id=f"S{n}", at_stake_usd=100.0 * n) for n in range(12)]
    found += [warning(code="root_change_held_back", message=name) for name in ("owners.csv", "units.csv")]
    found += [Finding(code="uncovered", message="Short.", hour_start_utc=hour)] * 2
    print_exceptions(exceptions_table(found), "America/New_York", "There are more.")
    lines = [line.strip() for line in capsys.readouterr().out.splitlines()]
    assert lines[:5] == [
        "Exceptions: 2 errors, 14 warnings",
        "error uncovered (2 times, first in hour 2024-01-15 14): Short.",
        "warning root_change_held_back: owners.csv",
        "warning root_change_held_back: units.csv",
        "warning much_redispatch (S11, $1,100.00 at stake): Why.",
    ]
    assert lines[-2:] == ["warning much_redispatch (S0, $0.00 at stake)", "There are more."]


def test_status_names_the_months_that_are_behind(closed):
    closed.add_month("2024-02")
    set_cedar(closed, 250)
    said = closed.says("status")
    assert "2024-01 partial (1 hour) estimated redispatch 1 1 0 closed, billing 1 3,493.75 0.00" in said
    assert "2024-01: Changed since revision 1: fuel_actual. 2024-02: It is not published yet." in said
