"""The reference cases, and what must hold of any month."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ecr_core import InputError, cost_month
from ecr_core.market import schedules_of
from ecr_core.system import fleet
from tests.core.support import CASES, THREE_UNITS, case_costs, case_inputs

KEYS = ["hour_start_utc", "transaction_id", "component", "source_id", "member"]
TOLERANCE = {"mwh": 0.005, "mw": 0.005, "tons": 0.005, "mmbtu": 0.05, "usd": 0.10, "sequence": 0}
ALL_RULES = CASES / "all-rules"
OWN_CASES = sorted(folder for folder in CASES.iterdir() if folder.is_dir())
# Too big to keep here, or not ours to keep.
OTHER_CASES = Path(os.environ.get("ECR_MORE_CASES", CASES.parents[2] / "shared" / "cases"))
OTHER_NAMES = ("large", "rts-gmlc-area-1", "aep-2017-07")


@pytest.fixture(
    params=[*OWN_CASES, *(pytest.param(OTHER_CASES / name, marks=pytest.mark.slow) for name in OTHER_NAMES)],
    ids=lambda path: path.name,
)
def case(request):
    if not request.param.exists():
        pytest.skip(f"{request.param.name} is not kept in the project; ECR_MORE_CASES says where it is")
    return request.param


def gaps(got, expected):
    """The differences, in the expected table's columns. A missing row counts as zeros."""
    keys = [key for key in [*KEYS, "basis", "pollutant", "resource", "charge"] if key in expected]
    want = expected.groupby(keys).sum(numeric_only=True)
    return got.groupby(keys)[list(want)].sum().sub(want, fill_value=0)


def test_the_expected_tables_are_met(case):
    files = list((case / "expected").glob("*.csv"))
    assert files
    for file in files:
        expected = pd.read_csv(file)
        if "hour_start_utc" in expected:
            expected["hour_start_utc"] = pd.to_datetime(expected["hour_start_utc"], utc=True).dt.tz_localize(
                None
            )
        for column, gap in gaps(getattr(case_costs(case), file.stem), expected).items():
            allowed = TOLERANCE[column.rsplit("_")[-1]] + 1e-6 * expected[column].abs().max()
            assert gap.abs().max() <= allowed, (file.name, column, gap.abs().idxmax())


def test_energy_balances_at_every_step(case):
    costs = case_costs(case)
    steps = costs.dispatch_steps.set_index(["hour_start_utc", "step"])
    ledger = costs.allocations.merge(costs.hourly_sequence, on=["hour_start_utc", "transaction_id"])
    taken = ledger.groupby(["hour_start_utc", "step"])["mwh"].sum().reindex(steps.index, fill_value=0)
    load_fall = steps["load_before_mw"] - steps["load_after_mw"]
    losses_fall = steps["losses_before_mw"] - steps["losses_after_mw"]
    met = steps["scheduled_mwh"] - steps["uncovered_mwh"] + steps["unreplaced_mwh"]
    assert np.allclose(taken, load_fall + losses_fall, rtol=0, atol=1e-5)
    assert np.allclose(load_fall.where(steps["with_losses"], taken), met, rtol=0, atol=1e-5)


def test_no_source_gives_more_than_it_made(case):
    """A charge for requested spinning only compares two dispatches, and takes nothing."""
    inputs, ledger = (
        case_inputs(case),
        case_costs(case).allocations.query("component != 'spinning' or mwh < 0"),
    )
    made = pd.concat([inputs.generation, schedules_of(inputs).rename(columns={"transaction": "unit"})])
    taken = ledger.groupby(["hour_start_utc", "source_id"])["mwh"].sum()
    assert (taken <= made.groupby(["hour_start_utc", "unit"])["mwh"].sum().reindex(taken.index) + 1e-5).all()


def test_members_have_their_shares_of_every_source():
    inputs, ledger = case_inputs(ALL_RULES), case_costs(ALL_RULES).allocations
    part = ledger["total_usd"] / ledger.groupby(KEYS[:-1])["total_usd"].transform("sum")
    rows = ledger.assign(unit=ledger["source_id"], part=part).dropna(subset="part")
    rows = rows.merge(inputs.owners, how="left").merge(inputs.load_ratios, how="left")
    assert rows["percent"].isna().any()
    assert np.allclose(rows["part"], (rows["percent"] / 100).fillna(rows["mlr"]))


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_rows_changes_nothing(seed):
    inputs = case_inputs(ALL_RULES)
    shuffled = {name: frame.sample(frac=1, random_state=seed) for name, frame in inputs.tables().items()}
    costs = cost_month(replace(inputs, **shuffled))
    pd.testing.assert_frame_equal(costs.allocations, case_costs(ALL_RULES).allocations, check_exact=True)
    pd.testing.assert_frame_equal(
        costs.adjusted_allocations, case_costs(ALL_RULES).adjusted_allocations, check_exact=True
    )


def test_the_size_of_a_batch_changes_nothing(monkeypatch):
    whole = case_costs(ALL_RULES).allocations
    monkeypatch.setattr(fleet, "_CELLS_IN_A_BATCH", 700)
    assert gaps(cost_month(case_inputs(ALL_RULES)).allocations, whole).abs().max(axis=None) < 1e-4


def test_actual_rates_equal_to_the_estimates_change_only_pumped_storage():
    inputs = case_inputs(ALL_RULES)
    costs = cost_month(replace(inputs, fuel_actual=inputs.fuel_estimated))
    moved = costs.allocations[(costs.adjusted_allocations != costs.allocations).any(axis=1)]
    assert set(moved["source_id"]) == set(inputs.units.query("kind == 'pumped_storage'")["unit"])


def test_inputs_that_break_a_rule_are_refused():
    with pytest.raises(InputError, match="Alder"):
        cost_month(replace(THREE_UNITS, owners=THREE_UNITS.owners.assign(percent=[90, 100, 100])))


@pytest.mark.slow
def test_the_engine_imports_neither_dagster_nor_duckdb():
    script = "import sys; from ecr_core import *; print({'dagster', 'duckdb', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "{'pandas'}"


def test_a_table_that_is_edited_in_place_is_costed_afresh():
    inputs = replace(THREE_UNITS)
    assert cost_month(inputs).allocations["total_usd"].sum() == pytest.approx(537.5 * 2.5)
    inputs.fuel_estimated.loc[2, "fuel_151_cents_per_mmbtu"] = 280
    assert cost_month(inputs).allocations["total_usd"].sum() == pytest.approx(537.5 * 3.0)
