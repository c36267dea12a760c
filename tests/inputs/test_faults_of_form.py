"""Faults in files, headers, rows and cells: each gives one finding that says where it is."""

import subprocess
import sys

import pytest

from ecr_assets.errors import UserError
from ecr_assets.inputs import MonthRefused, check_folders, open_pool
from ecr_assets.inputs.settings import TABLE_NAMES
from ecr_core.tables.inputs import INPUT_TABLES


@pytest.mark.parametrize(
    ("table", "old", "new", "code", "row", "column"),
    [
        ("generation", ",mwh", ",amount", "missing_column", 1, "mwh"),
        ("generation", "date,", "when,", "missing_column", 1, "date"),
        ("generation", "hour_ending", "hour ending (Mars)", "missing_column", 1, "hour_ending"),
        ("generation", "date,hour_ending,unit,mwh\n", "", "no_header", 1, ""),
        ("generation", "mwh\n", "mwh\n,,,kWh\n", "wrong_unit", 2, "mwh"),
        ("fuel_estimated", "mmbtu\n", "mmbtu\n,$/MMBtu,,\n", "wrong_unit", 2, "fuel_151_cents_per_mmbtu"),
        ("generation", "date,", "2024-01-15,13,Alder,600\ndate,", "row_above_header", 1, "unit"),
        ("owners", "member,", "Percent,member,", "duplicate_column", 1, "percent"),
        ("units", "state", "stat", "misspelt_column", 1, "stat"),
        ("transactions", "block", "blcok", "misspelt_column", 1, "blcok"),
        (
            "fuel_estimated",
            "maintenance_",
            "maintainance_",
            "misspelt_column",
            1,
            "maintainance_cents_per_mmbtu",
        ),
        ("fuel_estimated", "152_cents_per_mmbtu", "152", "misspelt_column", 1, "fuel_152"),
        ("fuel_estimated", "152_cents_per_mmbtu", "152 ($/ton)", "misspelt_column", 1, "fuel_152 ($/ton)"),
        ("fuel_estimated", "Alder,180", "Alder,$1.80", "wrong_unit", 2, "fuel_151_cents_per_mmbtu"),
        ("generation", "14,Birch,400", "14,Birch,40%", "wrong_unit", 3, "mwh"),
        ("generation", "14,Birch,400", "14,Birch,inf", "not_a_number", 3, "mwh"),
        ("generation", "14,Birch,400", "14,Birch,1e999", "not_a_number", 3, "mwh"),
        ("generation", "14,Birch,400", "14,Birch,", "missing_value", 3, "mwh"),
        ("generation", "14,Birch,400", "14,Birch,1,400", "too_many_cells", 3, "E"),
        ("generation", "14,Birch,400", "14,Birch,1,400,", "too_many_cells", 3, "E"),
        ("generation", "14,Birch,400", '14,"Birch,400', "bad_quotes", 3, None),
        ("generation", "14,Birch", "14,Bi\0rch", "not_text", None, None),
        ("mho_schedules", "A,50,2", "A,50,2.5", "not_a_whole_number", 2, "sequence"),
        ("mho_schedules", "15,B,100,1\n", "15,B,10", "cut_short", 5, "date"),
        ("transactions", "Company A", "#REF!", "spreadsheet_error", 2, "company"),
        ("transactions", "Company A", "\x1b[2JA", "bad_name", 2, "company"),
    ],
)
def test_one_fault_is_found_where_it_is(case, table, old, new, code, row, column):
    errors = case().replace(table, old, new).errors()
    assert (errors[0].code, errors[0].table, errors[0].row, errors[0].column) == (code, table, row, column)
    assert len(errors) == 1 or code == "cut_short"
    assert str(errors[0]).isprintable()


def test_a_number_split_by_its_comma_into_an_optional_column(case):
    pool = (
        case().set("generation", 3, water_temp_f="").replace("generation", "14,Alder,600,", "14,Alder,1,100,")
    )
    assert (pool.error().code, pool.error().row) == ("too_many_cells", 2)


def test_a_flag_that_is_neither(case):
    assert case().set("transactions", 2, losses="maybe").error().code == "not_yes_or_no"


@pytest.mark.parametrize(
    "header", ["Notes", "status", "plant", "fuel type", "Unit Name", "date", "normal_low_mw_last_year", "id"]
)
def test_an_unrelated_column_is_not_taken_for_a_misspelling(case, header):
    pool = case().replace("units", "state", "region").set("units", 2, **{header: "x"})
    assert pool.read().files["units"].ignored_columns == ("region", header)


def test_a_misspelt_column_gets_a_suggestion_and_can_be_ignored(case):
    pool = case().set("units", 2, tax_precent="4")
    assert "Did you mean tax_percent?" in pool.error().remedy
    assert pool.setting('ignore = ["Tax_Precent"]').findings() == []


def test_an_actual_file_needs_a_rate_column(case):
    assert case().write("fuel_actual", "unit,coal\nAlder,200\n").error().code == "missing_column"


@pytest.mark.parametrize(
    ("table", "old", "new", "code"),
    [
        ("generation", "16,Cedar,100\n", "16,Cedar,100\nTotal,,,3400\n", "total_differs"),
        ("generation", "16,Cedar,100\n", "16,Cedar,100\n2024-01-15 17 Cedar 100\n", "note_ignored"),
        ("fuel_estimated", "fuel_152_cents_per_mmbtu", "Handling", "doubtful_column"),
        ("fuel_estimated", "maintenance_cents_per_mmbtu", "O&M (¢/MMBtu)", "doubtful_column"),
        ("transactions", "block", "Pays losses?", "doubtful_column"),
        ("fuel_estimated", "Birch,180,10,10", "Birch,180,10", "short_row"),
        ("fuel_estimated", ",fuel_152_cents_per_mmbtu,", ",,", "unnamed_column"),
    ],
)
def test_doubts_about_rows_are_warnings(case, table, old, new, code):
    assert [(one.severity, one.code) for one in case().replace(table, old, new).findings()] == [
        ("warning", code)
    ]


@pytest.mark.parametrize(("top", "row"), [("Title\n\n", 5), ("sep=,\n", 3), ('"Two\nlines"\n', 4)])
def test_rows_are_numbered_as_a_spreadsheet_shows_them(case, top, row):
    assert (
        case().set("generation", 3, mwh="x").replace("generation", "date,", f"{top}date,").error().row == row
    )


def test_all_faults_are_listed_at_once_and_repeats_are_grouped(case):
    pool = (
        case()
        .replace("generation", "Alder", "Aldr")
        .set("generation", 3, mwh="x")
        .set("owners", 2, percent="90")
    )
    pool.set("units", 4, normal_low_mw="300").set("mho_schedules", 2, sequence="").file(
        "load_ratios"
    ).unlink()
    with pytest.raises(MonthRefused) as refusal:
        pool.read()
    assert [(one.path, one.rows, one.code) for one in pool.errors()] == [
        ("units.csv", (4,), "limits_out_of_order"),
        ("owners.csv", (2,), "ownership_not_100"),
        ("2024-01/generation.csv", (2, 5, 8), "unknown_name"),
        ("2024-01/generation.csv", (3,), "not_a_number"),
        ("2024-01/mho_schedules.csv", (2,), "missing_sequence"),
        ("2024-01/load_ratios.csv", (), "missing_file"),
    ]
    assert "2024-01/generation.csv, row 2, column unit, value 'Aldr'" in str(refusal.value)
    assert "Did you mean Alder?" in str(refusal.value)


def test_very_many_different_faults_stay_a_short_list_that_counts_them_all(case):
    pool = case("all-rules")
    wrong = iter(range(10_000))
    errors = pool.map("generation", "mwh", lambda _: f"x{next(wrong)}").errors()
    assert len(errors) < 30
    assert sum(error.count for error in errors) == len(pool.rows("generation")) - 1


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("fuel_actuals.csv", "misnamed_file"),
        ("fuel_actual.csv.csv", "misnamed_file"),
        ("fuel_actual (1).csv", "misnamed_file"),
        ("Actual Fuel.csv", "misnamed_file"),
        ("fuel_actual_january_v2.txt", "misnamed_file"),
        ("fuel_actual.numbers", "unknown_format"),
        ("fuel_estimated.tsv", "two_formats"),
    ],
)
def test_a_file_that_would_be_passed_over(case, name, code):
    pool = case()
    (pool.path / "2024-01" / name).write_bytes(pool.file("fuel_estimated").read_bytes())
    assert pool.error().code == code
    assert name in str(pool.error())
    assert pool.setting(f'ignore = ["{name}"]').errors() == []


def test_an_empty_file_and_a_broken_link(case):
    pool = case().write("fuel_actual", "")
    (pool.path / "exclusions.csv").symlink_to("nowhere")
    assert [error.code for error in pool.errors()] == ["unreadable_file", "empty_file"]


@pytest.mark.parametrize("name", ["2024-2", "2024_02", "202402", "Feb 2024", "2024-13", "02-2024"])
def test_a_misnamed_month_folder(case, name):
    pool = case()
    for folder in (name, "archive", "ecr.duckdb.work"):
        (pool.path / folder).mkdir()
    assert [(one.code, one.path) for one in check_folders(open_pool(pool.path))] == [("misnamed_month", name)]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('time_zone = "UTC"', "Did you mean timezone"),
        ('first_month = "July"', "2025-07"),
        ('decimal_mark = ";"', '"." or ","'),
        ('encoding = "rot13"', "code page"),
        ("name = ", "line 3"),
    ],
)
def test_bad_settings(case, line, said):
    with pytest.raises(UserError, match=said):
        open_pool(case().setting(line).path)


@pytest.mark.parametrize("zone", ["America/NewYork", "localtime", "America", "../etc", ""])
def test_a_zone_that_is_not_one(tmp_path, zone):
    (tmp_path / "pool.toml").write_text(f'name = "x"\ntimezone = "{zone}"\n')
    with pytest.raises(UserError, match="IANA"):
        open_pool(tmp_path)


def test_opening_a_pool_is_light_and_knows_every_table(case):
    code = (
        "import sys; from ecr_assets.inputs import open_pool; "
        "open_pool(sys.argv[1]).files('2024-01'); print(*sys.modules)"
    )
    modules = subprocess.run(
        [sys.executable, "-c", code, case().path], capture_output=True, check=True
    ).stdout
    assert b"pandas" not in modules.split()
    assert tuple(INPUT_TABLES) == TABLE_NAMES


def test_a_second_file_for_a_table_is_not_passed_over_in_silence(case):
    pool = case()
    (pool.path / "2024-01" / "mho_schedules part 2.csv").write_bytes(pool.file("mho_schedules").read_bytes())
    assert [(one.severity, one.code) for one in pool.findings()] == [("warning", "file_not_read")]
    assert len(pool.read().inputs.mho_schedules) == 4


def test_a_matrix_that_lost_its_first_column_is_not_read_as_no_losses(case):
    pool = case("losses")
    pool.write("loss_coefficients", [row[1:] for row in pool.rows("loss_coefficients")])
    assert pool.error().code == "matrix_not_square"


def test_a_remedy_does_not_invite_a_wrong_unit(case):
    assert "once its numbers are in that unit" in case().replace("generation", "mwh", "TWh").error().remedy


def test_japanese_text_is_not_read_as_western(case):
    pool = case()
    text = pool.file("transactions").read_text().replace("Company A", "エネルギー")
    assert pool.write("transactions", text.encode("cp932")).error().code == "bad_encoding"


@pytest.mark.parametrize("table", INPUT_TABLES)
def test_a_file_that_cannot_be_read_brings_no_finding_on_the_others(case, table):
    findings = case("all-rules").write(table, "").findings()
    assert [(one.code, one.table) for one in findings] == [("empty_file", table)]


@pytest.mark.parametrize("delimiter", ";|\t")
def test_a_last_row_with_another_delimiter_is_no_note(case, delimiter):
    pool = case().write("fuel_actual", f"unit,fuel_151_cents_per_mmbtu\nAlder,180\nBirch{delimiter}190\n")
    assert [(one.code, one.row) for one in pool.errors()] == [("unknown_name", 3)]
