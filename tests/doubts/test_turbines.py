"""A turbine at its low: Cedar, at 50 MW, burns 662.5 MMBtu, which at $5.00 is $66.25 a MWh."""

import pytest

from tests.core.support import HOUR, THREE_UNITS, outputs, plus, sales, table
from tests.doubts.support import stakes, warnings

TURBINE = {
    "method": "stack",
    "generation": outputs(cedar=50),
    "fuel_estimated": THREE_UNITS.fuel_estimated.assign(fuel_151_cents_per_mmbtu=[180, 180, 480]),
}


def found(**changes):
    return warnings(**TURBINE | changes)


def test_a_turbine_that_a_sale_could_have_taken_is_named_with_its_dollars():
    """Birch's top 50 MW take 543.75 MMBtu at $2.00."""
    doubts = found()
    assert stakes(doubts) == {("expensive_unit_kept", "A"): 3312.5 - 1087.5}
    assert "Cedar, $2,225.00" in doubts["message"].item() and "costed_at" in doubts["message"].item()


def test_sales_that_could_take_it_only_together_share_the_dollars():
    shared = stakes(found(mho_schedules=sales("A 30 1; B 20 1")))
    assert shared == {("expensive_unit_kept", "A"): 1335, ("expensive_unit_kept", "B"): 890}


@pytest.mark.parametrize(
    "changes",
    [
        {"mho_schedules": sales("A 49 1")},
        {"units": THREE_UNITS.units.assign(costed_at=[None, None, "average"])},
        {"exclusions": table("transaction source; A Cedar")},
        {"generation": outputs(cedar=50, base_loaded=[False, False, True])},
        {"fuel_estimated": THREE_UNITS.fuel_estimated.assign(fuel_151_cents_per_mmbtu=[180, 180, 200])},
        {"method": "redispatch"},
    ],
    ids=["too small a sale", "marked", "excluded", "base loaded", "not far costlier", "not stacked"],
)
def test_no_doubt_where_marking_is_not_called_for(changes):
    assert found(**changes).empty


def bought_at(usd):
    return found(
        generation=outputs(birch=300, cedar=50),
        transactions=plus(
            THREE_UNITS.transactions, "transaction direction company type; P receipt Penn firm"
        ),
        mho_schedules=table(f"transaction mwh fuel_usd_per_mwh; P 50 {usd}", hour_start_utc=HOUR),
    )


def test_a_purchase_that_lost_beside_a_costlier_unit_is_doubted():
    """Birch would rise from 300 to 350 MW, for 531.25 MMBtu at $2.00."""
    [doubt] = bought_at(40).itertuples()
    assert (doubt.code, doubt.source_id, doubt.at_stake_usd) == ("purchase_loss_in_doubt", "P", 2000 - 1062.5)
    assert "Cedar ran at an average of $66.25" in doubt.message


def test_a_purchase_that_saved_or_that_cost_more_than_every_unit_is_not():
    assert bought_at(20).empty and bought_at(70).empty
