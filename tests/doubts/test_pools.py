"""Small pools that were once billed absurdly with no word. Each draws one kind of doubt, and no other."""

import re
from pathlib import Path

import pytest

from ecr_assets.inputs import open_pool, read_month
from ecr_assets.samples.starter import write_starter_pool
from ecr_core import cost_month, doubts
from ecr_core.costing import Costing
from ecr_core.doubts.charges import PricedMonth, QuantityRows
from ecr_core.doubts.costed import CostedMonth
from ecr_core.money.pricing import price
from tests.core.support import CASES, case_inputs
from tests.doubts.support import stakes, warnings

POOLS = Path(__file__).parent / "pools"


@pytest.mark.parametrize(
    ("pool", "code", "delivery", "usd"),
    [
        # A and B would replace P1's 200 MWh at $80 for $2,040 and $2,050.
        ("block-purchase", "much_redispatch", "S", 16000 - 4090),
        # G falls 50 MW at $48.50, and A rises 49 MW, part of it on its line, for $775.28.
        ("low-load-tipping", "high_cost_low_load", "T", 49 * 48.5 - 775.28),
        # B's low is 1,225 MMBtu × $2, and C replaces 90 MWh with 985.5 MMBtu × $5.
        ("implied-spinning-negative", "negative_cost_implied_spinning", "S", 4927.5 - 2450),
        ("storage-rate", "storage_rate_far_off", "S", 34120 - 560),
        ("negative-a", "heat_too_low", "S", (50 * 11.5 + 37.5) * 2.5),
        ("curve-jump", "curve_jump", "S", 320 * 3.5),
    ],
)
def test_a_pool_draws_its_doubt(pool, code, delivery, usd):
    assert stakes(warnings(case_inputs(POOLS / pool))) == {(code, delivery): pytest.approx(usd, abs=0.01)}


def test_a_local_optimum_puts_at_stake_at_least_the_11_percent_that_is_missing():
    costs = cost_month(case_inputs(POOLS / "nonconvex-local-optimum"))
    [found] = costs.exceptions.dropna(subset="at_stake_usd").itertuples()
    assert (found.code, found.transaction_id, found.source_id) == ("local_optimum", "S", "G3")
    assert 0.11 < found.at_stake_usd / costs.allocations["total_usd"].sum() < 0.25


def test_the_manual_solver_is_doubted_by_its_distance_from_the_exact_one():
    inputs = case_inputs(POOLS / "manual-many-segments")
    manual, exact = (cost_month(inputs, solver=name) for name in ("manual", "exact"))
    low, high = (costs.allocations.groupby("transaction_id")["total_usd"].sum() for costs in (manual, exact))
    expected = {("manual_solver_far_off", name): usd for name, usd in (high - low).items()}
    assert stakes(manual.exceptions.dropna(subset="at_stake_usd")) == pytest.approx(expected, abs=0.01)
    assert exact.exceptions["at_stake_usd"].isna().all()
    assert warnings(case_inputs(CASES / "stack"), "manual").empty


def test_the_starter_pool_draws_none(tmp_path):
    write_starter_pool(tmp_path / "pool")
    assert warnings(read_month(open_pool(tmp_path / "pool"), "2025-07").inputs).empty


@pytest.mark.parametrize("case", ["all-rules", "all-additions"])
def test_the_rules_price_every_row_as_the_ledger_does(case):
    inputs = case_inputs(CASES / case)
    stages = Costing(inputs, "exact")
    made = stages.reconstruction
    costed = CostedMonth(
        inputs, "exact", stages.sequence, made.quantities, made.redispatch, made.steps, stages.rates
    )
    for basis, rates in stages.rates.items():
        charges = PricedMonth(costed, basis, QuantityRows.of(costed, made.quantities))
        assert charges.usd == pytest.approx(price(made.quantities, rates)["total_usd"].to_numpy(), abs=1e-8)


def test_the_page_has_every_code_and_cause():
    page = (Path(__file__).parents[2] / "docs/doubts.md").read_text(encoding="utf-8")
    source = "".join(file.read_text(encoding="utf-8") for file in Path(doubts.__file__).parent.glob("*.py"))
    codes = re.findall(r'Doubt\(\s*\w+,\s*"(\w+)"', source)
    assert len(set(codes)) == len(doubts.RULES) - 1  # the other rule's codes are made from its causes
    assert not [name for name in (*codes, *doubts.cost_per_mwh.CAUSES) if f"`{name}`" not in page]
