"""One example for each rule of the method, with its arithmetic."""

import pandas as pd
import pytest

from tests.core.support import HOUR, NEXT_HOUR, SPAN, codes, cost, outputs, plus, sales, sums, table
from tests.core.support import THREE_UNITS as BASE

NO_LOSSES = BASE.transactions.assign(losses=False)


def by_source(costs, column="total_usd"):
    return sums(costs.allocations, "source_id", column)


def by_component(costs):
    return sums(costs.allocations, "component")


def direct(text):
    return table(text, source="Cedar", **SPAN)


class TestOrder:
    def test_the_highest_sequence_takes_the_most_expensive_energy(self):
        # Cedar 100 → 50: 537.5 MMBtu × $2.50. Birch 400 → 300: 1,075 MMBtu × $2.00.
        ledger = cost(mho_schedules=sales("A 50 2; B 100 1")).allocations
        assert sums(ledger, ["transaction_id", "source_id"]) == {
            ("A", "Cedar"): 1343.75,
            ("B", "Birch"): 2150,
        }

    def test_a_group_shares_everything_by_schedule(self):
        # The same $3,493.75, as 30 : 120.
        ledger = cost(mho_schedules=sales("A 30 1; B 120 1")).allocations
        assert sums(ledger, "transaction_id") == {"A": 698.75, "B": 2795}

    @pytest.mark.parametrize(
        ("kind", "block", "entered", "expected"),
        [
            ("firm", 2, "A 10 5; B 10 3", (29, "a")),
            ("firm", 1, "A 10 5; B 10 3", (29, "b")),
            ("firm", 3, "A 10 5; B 0 3", (51, "c")),
            ("firm", 7, "A 10 5; B 0 3", (29, "d")),
            ("economy", 2, "A 10 5", (49, "e")),
            ("firm", 2, "", (9, "alone")),
        ],
    )
    def test_a_missing_sequence_comes_from_the_first_rule_that_matches(self, kind, block, entered, expected):
        text = f"transaction company type block; C Crane {kind} {block}"
        order = cost(
            transactions=plus(BASE.transactions.assign(block=2), text, direction="delivery"),
            mho_schedules=sales(entered),
            direct_allocations=direct("transaction; C"),
        ).hourly_sequence.set_index("transaction_id")
        assert tuple(order.loc["C", ["sequence", "rule"]]) == expected


class TestHeat:
    TWO_CURVES = plus(BASE.heat_rates, "unit from_mw a b c; Cedar 80 500 12 0")

    def test_heat_is_summed_curve_by_curve_and_the_jump_is_free(self):
        # 20 × 12 above 80 MW, and 30 × 10.65 below.
        assert by_source(cost(heat_rates=self.TWO_CURVES), "fuel_mmbtu") == {"Cedar": 559.5}

    def test_a_unit_that_stopped_at_a_boundary_is_on_the_curve_below(self):
        # A stops Alder at 400.2 MW, which 100.1 + 300.1 exceeds in floating point. B takes 400 + 8 × 400.2.
        curves = table("unit from_mw a b c; Alder 0 400 8 0; Alder 400.2 -700 11 0; Birch 0 300 9 0")
        costs = cost(
            units=BASE.units.assign(normal_low_mw=[100.1, 100, 50]),
            heat_rates=curves,
            transactions=NO_LOSSES,
            generation=outputs(600, 400, 0),
            mho_schedules=sales("A 250 2; B 400.2 1"),
            direct_allocations=table("transaction source basis; B Alder total", **SPAN),
        )
        assert sums(costs.allocations, "transaction_id", "fuel_mmbtu")["B"] == 3601.6

    def test_a_two_boiler_unit_keeps_the_curve_of_its_actual_output(self):
        costs = cost(heat_rates=self.TWO_CURVES, units=BASE.units.assign(two_boiler=True))
        assert by_source(costs, "fuel_mmbtu") == {"Cedar": 50 * 12}

    @pytest.mark.parametrize(("hour_temp_f", "mmbtu"), [(None, 50 * 10.75), (80, 50 * 11.75)])
    def test_the_hours_water_temperature_overrides_the_months(self, hour_temp_f, mmbtu):
        cool = BASE.heat_rates.assign(water_temp_f=60)
        costs = cost(
            heat_rates=pd.concat([cool, cool.assign(water_temp_f=80, b=cool["b"] + 1)], ignore_index=True),
            fuel_estimated=BASE.fuel_estimated.assign(water_temp_f=60),
            generation=outputs(water_temp_f=[None, None, hour_temp_f]),
        )
        assert by_source(costs, "fuel_mmbtu") == {"Cedar": mmbtu}

    def test_the_top_of_a_unit_that_burns_oil_is_costed_as_oil(self):
        # 1,200 MMBtu at 100 MW, less 1,500 × 0.14 of oil, is the heat of 80.7 MW; so oil starts at 80.
        costs = cost(
            generation=outputs(oil_gallons=[0, 0, 1500]),
            fuel_estimated=BASE.fuel_estimated.assign(
                oil_mmbtu_per_gallon=0.14, oil_151_cents_per_mmbtu=1000
            ),
        )
        assert by_source(costs, "oil_mmbtu") == {"Cedar": 218}  # 20 × 10.9
        assert by_source(costs) == {"Cedar": 2978.75}  # 218 × $10 + 30 × 10.65 × $2.50


class TestDispatch:
    @pytest.mark.parametrize(("pays_losses", "mwh"), [(True, 100), (False, 89)])
    def test_a_sale_with_losses_takes_the_losses_that_go_with_it(self, pays_losses, mwh):
        # Losses are MW² / 10,000: 600 MW serve a load of 564, and 500 MW a load of 475.
        costs = cost(
            units=BASE.units.assign(axis="1"),
            loss_coefficients=pd.DataFrame({"axis": ["1"], "term": ["1"], "coefficient": [0.01]}),
            transactions=BASE.transactions.assign(losses=pays_losses),
            generation=outputs(600, 0, 0),
            mho_schedules=sales("A 89 1"),
        )
        assert by_source(costs, "mwh") == {"Alder": mwh}

    def test_regulation_is_actual_cost_less_the_best_and_caps_a_unit_at_its_regulation_high(self):
        # Birch 400 → 300 saves 1,075 MMBtu, and Alder 500 → 600 burns 1,020.
        costs = cost(generation=outputs(500, 400, 50))
        assert costs.regulation_costs["total_usd"].tolist() == [pytest.approx(55 * 2)]
        assert by_source(costs) == {"Birch": 1087.5}  # Alder may not rise: 50 × 10.875 × $2

    def test_the_first_step_also_bears_the_cost_of_output_that_was_not_optimal(self):
        # Cedar falls 50 MW for a sale of 20, and Birch rises from 300 to 330: 30 × 10.575 × $2.
        costs = cost(generation=outputs(600, 300, 100), mho_schedules=sales("A 20 1"))
        assert by_source(costs) == {"Cedar": 1343.75, "Birch": -634.5}

    @pytest.mark.parametrize(
        "change",
        [
            {"exclusions": table("transaction source; A Cedar")},
            {"generation": outputs(base_loaded=[False, False, True])},
            {"units": BASE.units.assign(kind=["thermal", "thermal", "base_load"])},
            {"units": BASE.units.assign(kind=["thermal", "thermal", "hydro"])},
        ],
    )
    def test_a_source_that_is_not_available_is_passed_over(self, change):
        assert by_source(cost(**change)) == {"Birch": 1087.5}

    def test_an_exclusion_for_one_member_binds_its_group(self):
        costs = cost(mho_schedules=sales("A 25 1; B 25 1"), exclusions=table("transaction source; A Cedar"))
        assert by_source(costs) == {"Birch": 1087.5}


class TestDirectAllocation:
    def test_the_normal_low_is_costed_from_zero(self):
        # 150 + 10 × 50 + 0.005 × 50² = 662.5 MMBtu. The schedule is met, so there is no dispatch.
        costs = cost(transactions=NO_LOSSES, direct_allocations=direct("transaction; A"))
        assert by_component(costs) == {"direct": 1656.25}
        assert not costs.dispatch_steps["is_dispatched"].any()

    def test_a_percentage_takes_its_part_but_the_whole_amount_is_a_floor(self):
        # 40% of 1,200 MMBtu. Cedar stays at 100 MW, so Birch gives the other 10 MWh: 10 × 10.975 × $2.
        costs = cost(direct_allocations=direct("transaction basis percent; A total 40"))
        assert by_source(costs) == {"Cedar": 1200, "Birch": 219.5}

    def test_half_the_normal_low_takes_half_its_heat_and_half_the_start_up(self):
        costs = cost(
            transactions=NO_LOSSES,
            mho_schedules=sales("A 25 1"),
            direct_allocations=direct("transaction basis amount_mwh; A amount 25"),
            startups=table("unit fuel_usd other_usd; Cedar 900 100", hour_start_utc=HOUR),
        )
        assert by_component(costs) == {"direct": 828.125, "startup": 500}


class TestSpinning:
    def test_direct_energy_beyond_the_schedule_is_credited(self):
        # Birch rises from 300 to 330.
        costs = cost(
            generation=outputs(600, 300, 50),
            mho_schedules=sales("A 20 1"),
            direct_allocations=direct("transaction; A"),
        )
        assert by_component(costs) == {"direct": 1656.25, "spinning": -634.5}

    def test_a_requested_unit_costs_its_running_less_that_of_its_replacement(self):
        # After the step Birch is at 280. Without Cedar it would be at 330: 50 × 10.525 × $2 = $1,052.50.
        costs = cost(
            generation=outputs(600, 300, 50),
            mho_schedules=sales("A 20 1"),
            spinning_requests=table("transaction unit; A Cedar", **SPAN),
        )
        assert by_component(costs) == {"incremental": 418, "spinning": 1656.25 - 1052.5}

    def test_a_unit_that_the_pool_needed_is_not_charged(self):
        costs = cost(spinning_requests=table("transaction unit; A Cedar", **SPAN))
        assert by_component(costs) == {"incremental": 1343.75}
        assert "spinning_not_dispatchable" in codes(costs)


class TestLowLoad:
    """Every unit is at its normal low. There are 80 MW down to the oil points, and 160 to the minimums."""

    @staticmethod
    def sell(mwh, **changes):
        return cost(
            units=BASE.units.assign(
                oil_point_low_mw=[150, 80, 40],
                emergency_min_mw=[100, 60, 30],
                oil_point_gallons_per_hour=[0, 0, 100],
            ),
            fuel_estimated=BASE.fuel_estimated.assign(oil_usd_per_gallon=3),
            generation=outputs(200, 100, 50),
            mho_schedules=sales(f"A {mwh} 1"),
            **changes,
        )

    @pytest.mark.parametrize(
        ("mwh", "tier", "taken"),
        [
            (10, "oil_point", {"Cedar": 10, "Birch": 20, "Alder": -20}),
            (90, "emergency_min", {"Cedar": 20, "Birch": 40, "Alder": 30}),
            (200, "below_emergency_min", {"Cedar": 50, "Birch": 50, "Alder": 100}),
        ],
    )
    def test_the_lows_give_way_tier_by_tier(self, mwh, tier, taken):
        costs = self.sell(mwh)
        assert by_source(costs, "mwh") == taken
        assert costs.dispatch_steps["low_load_tier"].tolist() == [tier]

    def test_below_the_normal_low_heat_is_on_the_line_from_zero(self):
        assert by_source(self.sell(10))["Cedar"] == 331.25  # 10 × 662.5 / 50 × $2.50

    def test_going_below_the_oil_point_earns_a_credit_that_follows_the_actual_price(self):
        costs = self.sell(90, fuel_actual=table("unit; Alder; Birch; Cedar", oil_usd_per_gallon=4))
        assert by_component(costs)["minimum_credit"] == -300
        assert sums(costs.adjusted_allocations, "component")["minimum_credit"] == -400

    def test_what_nothing_can_cover_is_an_error(self):
        costs = self.sell(400)
        assert costs.dispatch_steps["uncovered_mwh"].tolist() == [pytest.approx(50)]
        assert costs.exceptions.query("severity == 'error'")["code"].tolist() == ["uncovered"]


class TestSharesAndTax:
    def test_a_unit_is_shared_by_ownership(self):
        owners = table("unit member percent; Alder East 100; Birch West 100; Cedar East 20; Cedar West 80")
        assert sums(cost(owners=owners).allocations, "member") == {"East": 268.75, "West": 1075}

    @pytest.mark.parametrize(("economy", "includable", "other"), [(True, 250, 50), (False, 0, 300)])
    def test_a_purchase_is_shared_by_load_ratio(self, economy, includable, other):
        receipt = f"transaction direction company type economy; P receipt Peak firm {economy}"
        rates = "transaction mwh fuel_usd_per_mwh non_fuel_usd_per_mwh other_usd_per_mwh; P 80 30 5 1"
        ledger = cost(
            transactions=plus(BASE.transactions, receipt),
            mho_schedules=plus(BASE.mho_schedules, rates, hour_start_utc=HOUR),
        ).allocations
        # At $36 it costs more than Birch at its high, so Cedar rises to replace the 30 MWh that are not sold.
        bought = ledger[ledger["source_id"] == "P"]
        assert sums(bought, "member", "mwh") == {"East": 48, "West": 32}
        items = bought[["purchase_fuel_usd", "includable_usd", "other_usd"]].sum() * 50 / 80
        assert items.tolist() == pytest.approx([1500, includable, other])

    @pytest.mark.parametrize(
        ("code", "buyer_state", "tax_usd"),
        [
            ("all", "WV", 134.375),
            ("interstate", "PA", 134.375),
            ("interstate", "WV", 0),
            ("intrastate", "WV", 134.375),
            ("intrastate", "PA", 0),
        ],
    )
    def test_tax_is_kept_by_its_code_and_the_two_states(self, code, buyer_state, tax_usd):
        ledger = cost(
            units=BASE.units.assign(tax_code=code, tax_percent=10),
            transactions=BASE.transactions.assign(state=buyer_state),
        ).allocations
        assert ledger[["tax_usd", "total_usd"]].sum().tolist() == pytest.approx([tax_usd, 1343.75 + tax_usd])

    def test_a_tax_rate_counts_in_the_dispatch_even_if_no_buyer_pays_it(self):
        # With 10% tax, Alder at 550 MW costs $22.44 against Birch's $22.00. So it gives 50 × 10.3 × $2.
        costs = cost(units=BASE.units.assign(tax_percent=[10, 0, 0]), generation=outputs(600, 400, 50))
        assert by_source(costs) == {"Alder": 1030}


class TestAdjustment:
    ACTUAL = table("unit fuel_151_cents_per_mmbtu; Alder -; Birch -; Cedar 250")

    def test_the_same_heat_is_priced_again_and_a_blank_keeps_the_estimate(self):
        ledger = cost(mho_schedules=sales("A 50 2; B 100 1"), fuel_actual=self.ACTUAL).adjusted_allocations
        assert sums(ledger, "transaction_id") == {"A": 1451.25, "B": 2150}  # 537.5 × $2.70

    def test_an_allocated_unit_with_no_actual_row_withholds_the_adjustment(self):
        costs = cost(fuel_actual=self.ACTUAL[:2])
        assert costs.adjusted_allocations is None
        assert costs.exceptions.query("severity == 'error'")["source_id"].tolist() == ["Cedar"]

    def test_pumped_storage_sells_at_the_cost_of_its_pumping(self):
        # Pumping takes Cedar's 537.5 MMBtu at $2.70, of which $0.10 is account 152. A then buys all 40 MWh.
        later = plus(outputs(600, 400, 50, hour_start_utc=NEXT_HOUR), "unit mwh; Lake 40")
        costs = cost(
            units=plus(BASE.units, "unit kind; Lake pumped_storage"),
            owners=plus(BASE.owners, "unit member percent; Lake East 100"),
            generation=pd.concat([outputs(), later.assign(hour_start_utc=NEXT_HOUR)], ignore_index=True),
            pumping=table("unit mwh; Lake 50", hour_start_utc=HOUR),
            mho_schedules=sales("A 40 1").assign(hour_start_utc=NEXT_HOUR),
            fuel_estimated=plus(BASE.fuel_estimated, "unit fixed_151_usd_per_mwh; Lake 25"),
            fuel_actual=self.ACTUAL,
        )
        assert sums(costs.allocations, "transaction_id") == {"pumping:Lake": 1343.75, "A": 1000}
        assert sums(costs.adjusted_allocations, "transaction_id") == {"pumping:Lake": 1451.25, "A": 1451.25}
        assert sums(costs.adjusted_allocations, "transaction_id", "fuel_152_usd")["A"] == 53.75
