"""Each rule of sense, broken in a reference case that otherwise meets them all."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ecr_core.checks import check_month
from tests.inputs.support import CASES, Folder

STORAGE, DIRECT, SPINNING = "pumping-and-adjustment", "direct-allocation", "requested-spinning"
SPAN = "from_date,from_hour_ending,to_date,to_hour_ending"

# The case, the change, and the one finding: its code, its table and its row. A change is a table with
# a row number and cells to set, text to replace, or a line to add.
ERRORS = [
    ("stack", ("generation", "2024-01-15,14,alder,1"), "duplicate_key generation 11"),
    ("stack", ("units", "ALDER,hydro,,,"), "duplicate_key units 5"),
    ("stack", ("heat_rates", "Alder,,1,9,0"), "duplicate_key heat_rates 5"),
    ("stack", ("generation", 2, {"unit": "Aldre"}), "unknown_name generation 2"),
    ("stack", ("mho_schedules", 2, {"transaction": "C"}), "unknown_name mho_schedules 2"),
    ("stack", ("owners", 2, {"member": "Eats"}), "unknown_name owners 2"),
    ("stack", ("units", 2, {"kind": "termal"}), "unknown_word units 2"),
    ("stack", ("transactions", "cedar,delivery,X,PA,t,1"), "id_collision transactions 4"),
    ("stack", ("transactions", "Pumping:X,delivery,X,PA,t,1"), "reserved_id transactions 4"),
    ("stack", ("owners", 2, {"percent": "99.9"}), "ownership_not_100 owners 2"),
    ("stack", ("owners", "Cedar,East,100\n", ""), "missing_owner owners None"),
    ("stack", ("load_ratios", 2, {"mlr": "0.59"}), "load_ratios_not_1 load_ratios 2"),
    (
        "stack",
        ("units", 2, {"state": "", "tax_code": "interstate", "tax_percent": "4"}),
        "missing_state units 2",
    ),
    ("groups-owners-tax", ("transactions", 2, {"state": ""}), "missing_state transactions 2"),
    ("stack", ("units", 2, {"normal_high_mw": ""}), "missing_limit units 2"),
    ("stack", ("units", 2, {"emergency_min_mw": "201"}), "limits_out_of_order units 2"),
    ("stack", ("units", 2, {"regulation_high_mw": "599"}), "limits_out_of_order units 2"),
    ("stack", ("generation", 2, {"mwh": "(300)"}), "negative_output generation 2"),
    ("stack", ("heat_rates", "Cedar,0,150,10,0.01\n", ""), "missing_curve heat_rates None"),
    ("stack", ("heat_rates", 2, {"c": "-0.001"}), "out_of_range heat_rates 2"),
    ("stack", ("fuel_estimated", "Cedar,230,10,10\n", ""), "missing_rate fuel_estimated None"),
    ("stack", ("mho_schedules", 2, {"hour_ending": "17"}), "hour_without_generation mho_schedules 2"),
    ("stack", ("mho_schedules", 2, {"sequence": ""}), "missing_sequence mho_schedules 2"),
    ("stack", ("mho_schedules", 2, {"sequence": "0"}), "out_of_range mho_schedules 2"),
    ("stack", ("mho_schedules", 2, {"mwh": "-50"}), "out_of_range mho_schedules 2"),
    ("groups-owners-tax", ("transactions", 2, {"losses": "no"}), "group_disagrees_on_losses mho_schedules 2"),
    ("curves", ("heat_rates", "Cedar,120,150,10,0.01,75"), "temperatures_do_not_match heat_rates 8"),
    ("curves", ("heat_rates", "Cedar,0,150,10,0.01,"), "temperatures_do_not_match heat_rates 8"),
    ("curves", ("fuel_estimated", 4, {"water_temp_f": "60"}), "unknown_temperature fuel_estimated 4"),
    ("curves", ("generation", 4, {"water_temp_f": "60"}), "unknown_temperature generation 4"),
    ("curves", ("fuel_estimated", 4, {"water_temp_f": ""}), "missing_temperature fuel_estimated 4"),
    ("stack", ("generation", 2, {"oil_gallons": "1"}), "missing_oil_rate fuel_estimated 2"),
    (STORAGE, ("fuel_estimated", 5, {"fixed_151_usd_per_mwh": ""}), "missing_rate fuel_estimated 5"),
    (STORAGE, ("pumping", 2, {"unit": "Alder"}), "not_pumped_storage pumping 2"),
    (STORAGE, ("pumping", 2, {"hour_ending": "12"}), "hour_without_generation pumping 2"),
    (STORAGE, ("fuel_actual", 2, {"fuel_151_cents_per_mmbtu": "-1"}), "out_of_range fuel_actual 2"),
    ("all-rules", ("generation", 29, {"oil_gallons": "5"}), "oil_without_a_boiler generation 29"),
    ("losses", ("units", 2, {"axis": ""}), "missing_axis units 2"),
    ("losses", ("units", 2, {"axis": "nroth"}), "unknown_name units 2"),
    ("all-rules", ("transactions", 11, {"axis": ""}), "missing_axis transactions 11"),
    ("losses", ("loss_coefficients", "east,0,0,0"), "matrix_not_square loss_coefficients 5"),
    ("losses", ("loss_coefficients", 3, {"north": ""}), "matrix_not_square loss_coefficients 3"),
    ("losses", ("loss_coefficients", 2, {"BO": "0.1"}), "matrix_not_square loss_coefficients 2"),
    ("losses", ("loss_coefficients", 4, {"north": "0.01"}), "matrix_not_square loss_coefficients 4"),
    (
        "losses",
        ("loss_coefficients", 3, {"north": "0.01"}),
        "matrix_not_positive_semidefinite loss_coefficients 3",
    ),
    ("losses", ("loss_coefficients", 2, {"north": "0.4"}), "losses_reach_output loss_coefficients 2"),
    ("purchases", ("mho_schedules", 4, {"fuel_usd_per_mwh": ""}), "missing_rate mho_schedules 4"),
    ("purchases", ("direct_allocations", 2, {"transaction": "Q"}), "not_a_delivery direct_allocations 2"),
    ("purchases", ("direct_allocations", 2, {"source": "A"}), "not_a_source direct_allocations 2"),
    ("all-rules", ("exclusions", 2, {"source": "G0004"}), "unknown_name exclusions 2"),
    (DIRECT, ("startups", 2, {"hour_ending": "3"}), "startup_without_output startups 2"),
    (
        DIRECT,
        ("direct_allocations", 2, {"to_hour_ending": "6"}),
        "span_ends_before_start direct_allocations 2",
    ),
    (
        DIRECT,
        ("direct_allocations", "A,Cedar,2024-05-15,8,2024-05-15,8,,,"),
        "spans_overlap direct_allocations 6",
    ),
    (
        DIRECT,
        ("direct_allocations", "A,Alder,2024-04-01,1,2024-04-30,24,,,"),
        "outside_month direct_allocations 6",
    ),
    (DIRECT, ("direct_allocations", 5, {"amount_mwh": "300"}), "allocations_disagree direct_allocations 5"),
    (
        DIRECT,
        ("direct_allocations", 5, {"basis": "total", "amount_mwh": ""}),
        "allocations_disagree direct_allocations 5",
    ),
    (DIRECT, ("direct_allocations", 5, {"percent": "60.1"}), "allocations_above_100 direct_allocations 4"),
    (
        DIRECT,
        ("direct_allocations", 3, {"basis": "amount", "amount_mwh": "0"}),
        "amount_not_above_zero direct_allocations 3",
    ),
    (
        DIRECT,
        ("direct_allocations", 3, {"basis": "amount", "amount_mwh": "201"}),
        "amount_above_normal_high direct_allocations 3",
    ),
    (
        DIRECT,
        ("direct_allocations", 2, {"amount_mwh": "20"}),
        "amount_without_its_basis direct_allocations 2",
    ),
    (SPINNING, ("spinning_requests", 2, {"unit": ""}), "spinning_names_no_unit spinning_requests 2"),
    (
        SPINNING,
        ("spinning_requests", "A,Birch,2024-07-15,2,2024-07-15,2,41"),
        "spinning_energy_disagrees spinning_requests 6",
    ),
    (
        "all-rules",
        ("spinning_requests", 2, {"unit": "G001"}),
        "spinning_unit_is_allocated spinning_requests 2",
    ),
    # Alder needs 400 + 8 × 600 + 0.002 × 600² = 5,920 MMBtu, which is 42,898.6 gallons at 0.138.
    ("low-load", ("generation", 2, {"mwh": "600", "oil_gallons": "42899"}), "oil_exceeds_heat generation 2"),
    # At half its normal low it needs half of 2,080 MMBtu: 7,536.2 gallons.
    ("low-load", ("generation", 2, {"mwh": "100", "oil_gallons": "7537"}), "oil_exceeds_heat generation 2"),
]

WARNINGS = [
    ("stack", ("owners", 2, {"percent": "99.99"}), "ownership_rounded owners 2"),
    ("stack", ("units", 2, {"tax_code": "all", "tax_percent": "0.04"}), "doubtful_tax units 2"),
    ("groups-owners-tax", ("transactions", 2, {"state": "Ohio"}), "doubtful_state transactions 2"),
    ("losses", ("loss_coefficients", 3, {"north": "0"}), "matrix_is_a_triangle loss_coefficients 2"),
    # The hour's output is 600 + 400 + 100 MWh, and the other sale is 100.
    ("stack", ("mho_schedules", 2, {"mwh": "1001"}), "sales_exceed_output mho_schedules 2"),
    ("stack", ("generation", 4, {"mwh": "-2"}), "station_service generation 4"),
    ("stack", ("generation", 2, {"mwh": "650"}), "output_beyond_limit generation 2"),
    ("stack", ("generation", "2024-01-15,15,Cedar,100\n", ""), "missing_output generation None"),
    ("stack", ("heat_rates", 2, {"b": "8000"}), "implausible_heat_rate heat_rates 2"),
    (
        "stack",
        ("fuel_estimated", 2, {"fuel_151_cents_per_mmbtu": "1.8"}),
        "implausible_rate fuel_estimated 2",
    ),
    (
        "stack",
        ("fuel_estimated", 2, {"fuel_151_cents_per_mmbtu": "180000"}),
        "implausible_rate fuel_estimated 2",
    ),
    ("stack", ("fuel_estimated", 2, {"fixed_151_usd_per_mwh": "20"}), "unused_value fuel_estimated 2"),
    ("stack", ("mho_schedules", 2, {"fuel_usd_per_mwh": "20"}), "unused_value mho_schedules 2"),
    ("purchases", ("mho_schedules", 4, {"fuel_usd_per_mwh": "2800"}), "implausible_rate mho_schedules 4"),
    ("low-load", ("fuel_estimated", 2, {"oil_usd_per_gallon": ""}), "missing_oil_price fuel_estimated 2"),
    (
        STORAGE,
        ("fuel_actual", 2, {"fuel_151_cents_per_mmbtu": "1750"}),
        "actual_far_from_estimate fuel_actual 2",
    ),
    (STORAGE, ("fuel_actual", "Cedar,250,12\n", ""), "no_actual_rate fuel_actual None"),
    ("losses", ("loss_coefficients", 2, {"north": "0.06"}), "implausible_losses loss_coefficients None"),
    (
        "purchases",
        ("direct_allocations", 2, {"basis": "", "amount_mwh": ""}),
        "empty_basis direct_allocations 2",
    ),
    ("purchases", ("direct_allocations", 2, {"percent": "0.5"}), "doubtful_percent direct_allocations 2"),
]

SOUND = [
    ("stack", ("load_ratios", 2, {"mlr": "0.5995"})),
    ("stack", ("units", "Spare,thermal,,10,20")),
    ("stack", ("mho_schedules", "2024-01-20,1,A,0,")),
    ("stack", ("generation", 2, {"normal_low_mw": "700", "normal_high_mw": "650"})),
    ("low-load", ("generation", 2, {"mwh": "600", "oil_gallons": "42898"})),
    ("low-load", ("generation", 2, {"mwh": "100", "oil_gallons": "7536"})),
    (
        "losses",
        (
            "loss_coefficients",
            "0.004,0.001,0.002\nsouth,0.001,0.003",
            "0.004,0.00347,0.002\nsouth,0.00347,0.003",
        ),
    ),
    (DIRECT, ("direct_allocations", "A,Alder,2024-04-01,1,2024-06-30,24,,,")),
    (DIRECT, ("direct_allocations", 5, {"percent": "60"})),
    (SPINNING, ("spinning_requests", "A,,2024-07-15,1,2024-07-15,1,30")),
]


def change(pool, table, *how):
    if len(how) == 1:
        return pool.append(table, how[0])
    return pool.set(table, how[0], **how[1]) if isinstance(how[0], int) else pool.replace(table, *how)


def summary(findings):
    return {f"{finding.code} {finding.table} {finding.row}" for finding in findings}


@pytest.mark.parametrize(("name", "how", "expected"), ERRORS, ids=[entry[2] for entry in ERRORS])
def test_errors(case, name, how, expected):
    assert summary(change(case(name), *how).errors()) == {expected}


@pytest.mark.parametrize(("name", "how", "expected"), WARNINGS, ids=[entry[2] for entry in WARNINGS])
def test_warnings(case, name, how, expected):
    assert summary(
        one
        for one in change(case(name), *how).read().findings
        if one.code not in ("partial_month", "missing_hours")
    ) == {expected}


@pytest.mark.parametrize(("name", "how"), SOUND)
def test_what_is_near_a_fault_but_sound(case, name, how):
    assert change(case(name), *how).errors() == []


def test_tables_with_no_rows(case):
    pool = case()
    for table in ("generation", "mho_schedules", "load_ratios"):
        pool.write(table, pool.rows(table)[:1])
    assert [one.code for one in pool.findings()] == ["no_generation", "load_ratios_not_1", "no_schedules"]


def test_a_base_load_unit_needs_its_costs_only_if_a_delivery_takes_it(case):
    pool = case().append("units", "Atom,base_load,OH,,").append("generation", "2024-01-15,14,Atom,900")
    assert pool.errors() == []
    pool.write(
        "direct_allocations", f"transaction,source,{SPAN},basis\nA,Atom,2024-01-15,1,2024-01-15,24,total\n"
    )
    assert [error.code for error in pool.errors()] == ["missing_owner", "missing_curve", "missing_rate"]


def test_one_member_of_a_group_may_name_the_unit_for_all(case):
    pool = case().set("mho_schedules", 2, sequence="1")
    pool.write(
        "spinning_requests",
        f"transaction,unit,{SPAN},mwh\nA,,2024-01-15,14,2024-01-15,14,5\nB,Cedar,2024-01-15,14,2024-01-15,14,\n",
    )
    assert pool.errors() == []
    assert pool.set("mho_schedules", 2, sequence="2").error().code == "spinning_names_no_unit"


@pytest.fixture(scope="module")
def inputs():
    return Folder(CASES / "all-rules" / "pool").read().inputs


@pytest.mark.parametrize(
    ("table", "column", "value", "code"),
    [
        ("generation", "mwh", np.inf, "out_of_range"),
        ("generation", "mwh", np.nan, "missing_value"),
        ("generation", "hour_start_utc", pd.Timestamp("2025-11-01 04:30"), "bad_hour"),
        ("heat_rates", "b", -np.inf, "out_of_range"),
        ("loss_coefficients", "coefficient", np.nan, "missing_value"),
        ("mho_schedules", "sequence", 1.5, "out_of_range"),
        ("units", "tax_percent", 101, "out_of_range"),
        ("units", "kind", "Thermal", "unknown_word"),
        ("owners", "member", "", "missing_value"),
    ],
)
def test_frames_built_by_hand(inputs, table, column, value, code):
    frame = getattr(inputs, table).reset_index(drop=True)
    frame.loc[3, column] = value
    first = check_month(replace(inputs, **{table: frame}))[0]
    assert (first.code, first.table, first.column, first.row) == (code, table, column, 3)


def test_a_fraction_in_a_whole_number_column_is_not_rounded(inputs):
    with pytest.raises(ValueError, match="block must be a whole number"):
        replace(inputs, transactions=inputs.transactions.assign(block=1.5))


def test_any_index_will_do_and_repeated_rows_are_found(inputs):
    assert (
        check_month(
            replace(
                inputs,
                **{name: frame.set_axis(["x"] * len(frame)) for name, frame in inputs.tables().items()},
            )
        )
        == []
    )
    doubled = replace(inputs, **{name: pd.concat([frame, frame]) for name, frame in inputs.tables().items()})
    assert {one.table for one in check_month(doubled) if one.code == "duplicate_key"} == set(inputs.tables())


def test_a_doubtful_rate_is_given_in_the_unit_of_its_range(case):
    (warning,) = case().replace("fuel_estimated", "151_cents", "151_usd").findings()
    assert (warning.value, warning.message) == ("180", "This is 18000 cents per MMBtu; 30 to 6,000 is usual.")
