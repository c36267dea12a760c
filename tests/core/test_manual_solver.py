"""The legacy solver on whole months."""

import re

import pytest

from ecr_core import cost_month
from ecr_core.solvers import ecdis
from tests.core.support import CASES, THREE_UNITS, case_costs, case_inputs

ALL_RULES = CASES / "all-rules"


@pytest.mark.parametrize("name", ["all-rules", "curves", "losses", "purchases", "low-load"])
def test_the_total_is_within_one_percent_of_the_exact_one(name):
    costs, exact = cost_month(case_inputs(CASES / name), solver="manual"), case_costs(CASES / name)
    assert costs.allocations["total_usd"].sum() == pytest.approx(
        exact.allocations["total_usd"].sum(), rel=0.01
    )
    assert "error" not in set(costs.exceptions["severity"])


def test_an_hour_that_does_not_converge_is_an_exception_with_its_diagnostics(monkeypatch):
    monkeypatch.setattr(ecdis, "STEP_LIMIT", 1)
    exceptions = cost_month(case_inputs(ALL_RULES), solver="manual").exceptions
    stuck = exceptions[exceptions["code"] == "not_converged"]
    assert set(stuck["severity"]) == {"warning", "error"}
    assert stuck["hour_start_utc"].notna().all()
    assert re.search(r"previous λ was [\d.]+, λ was [\d.]+ and the load error was", stuck["message"].iloc[0])


def test_an_unknown_solver_is_refused():
    with pytest.raises(ValueError, match="choose exact or manual"):
        cost_month(THREE_UNITS, solver="fast")
