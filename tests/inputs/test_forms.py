"""An ordinary file reads exactly as the clean one does."""

import csv
import io
import random
from datetime import date

import pytest

from ecr_assets.inputs import open_pool
from tests.inputs.support import CASES, Folder


def text(rows, delimiter=",", end="\n", **options):
    written = io.StringIO()
    csv.writer(written, delimiter=delimiter, lineterminator=end, **options).writerows(rows)
    return written.getvalue()


def shuffled(rows):
    rng = random.Random(1)
    order = rng.sample(range(len(rows[0])), len(rows[0]))
    return [[row[place] for place in order] for row in [rows[0], *rng.sample(rows[1:], len(rows) - 1)]]


def typed(cell):
    for kind in (float, date.fromisoformat):
        try:
            return kind(cell)
        except ValueError:
            pass
    return {"yes": True, "no": False}.get(cell, cell)


def cells(rows, change):
    return [rows[0], *([change(cell) for cell in row] for row in rows[1:])]


FORMS = {
    "tsv": lambda rows: (text(rows, "\t"), ".tsv"),
    "bars in a txt": lambda rows: (text(rows, "|"), ".txt"),
    "semicolons": lambda rows: (text(rows, ";"), ".csv"),
    "decimal commas": lambda rows: (text(cells(rows, lambda cell: cell.replace(".", ",")), ";"), ".csv"),
    "quoted decimal commas": lambda rows: (text(cells(rows, lambda cell: cell.replace(".", ","))), ".csv"),
    "sep line": lambda rows: ("sep=^\n" + text(rows, "^"), ".CSV"),
    "utf-8 mark, crlf": lambda rows: (text(rows, end="\r\n").encode("utf-8-sig"), ".csv"),
    "utf-16": lambda rows: (text(rows, "\t", "\r\n").encode("utf-16"), ".txt"),
    "utf-16 with no mark": lambda rows: (text(rows).encode("utf-16-be"), ".csv"),
    "cr, and none at the end": lambda rows: (text(rows, end="\r").rstrip(), ".csv"),
    "all quoted and padded": lambda rows: (text(rows, quoting=csv.QUOTE_ALL).replace('","', '" , "'), ".csv"),
    "title": lambda rows: ("Pool report; final, by unit\n\n" + text(rows), ".csv"),
    "empty rows and columns": lambda rows: (
        text(r for row in rows for r in (["", *row, "", ""], ["", ""])),
        ".csv",
    ),
    "any order": lambda rows: (text(shuffled(rows)), ".csv"),
    "extra column": lambda rows: (
        text([[*rows[0], "Notes"], *([*row, "seen,\nok"] for row in rows[1:])]),
        ".csv",
    ),
    "header words": lambda rows: (
        text([[f" {h.replace('_', ' ').title()} " for h in rows[0]], *rows[1:]]),
        ".csv",
    ),
    "header repeated": lambda rows: (text([*rows[:2], rows[0], *rows[2:]]), ".csv"),
    "padding": lambda rows: (text(cells(rows, lambda cell: f"\xa0{cell} ")), ".csv"),
    "workbook of text": lambda rows: (rows, ".xlsx"),
    "workbook of values": lambda rows: ([["Title"], [], *cells(rows, typed)], ".xlsx"),
}


@pytest.fixture(scope="module")
def clean():
    return Folder(CASES / "all-rules" / "pool").hashes()


@pytest.mark.parametrize("form", FORMS)
def test_every_table_in_each_form(case, clean, form):
    pool = case("all-rules")
    for table in open_pool(pool.path).files(pool.month):
        content, suffix = FORMS[form](pool.rows(table))
        pool.write(table, content, suffix=suffix)
    assert pool.hashes() == clean
    assert pool.said() == []


@pytest.mark.parametrize("name", sorted(path.parent.name for path in CASES.glob("*/pool")))
def test_each_reference_case_is_valid(name):
    assert Folder(CASES / name / "pool").errors() == []


def test_ids_and_words_in_any_case(case, clean):
    pool = case("all-rules")
    for table, columns in {
        "generation": ["unit", "base_loaded"],
        "owners": ["unit", "member"],
        "mho_schedules": ["transaction"],
        "direct_allocations": ["transaction", "source", "basis"],
        "units": ["kind", "axis", "tax_code", "state"],
        "transactions": ["direction", "type", "losses"],
    }.items():
        for column in columns:
            pool.map(table, column, lambda cell: cell.swapcase().replace("_", " "))
    assert pool.hashes() == clean


def test_the_hash_changes_with_any_value(case, clean):
    changed = (
        case("all-rules").set("generation", 2, mwh="176.91").set("transactions", 2, losses="no").hashes()
    )
    assert {table for table in clean if changed[table] != clean[table]} == {"generation", "transactions"}


@pytest.mark.parametrize("encoding", ["utf-8", "windows-1252", "utf-16"])
def test_accents_in_names(case, encoding):
    pool = case()
    pool.write(
        "transactions",
        pool.file("transactions").read_text().replace("Company A", "Énergie Côté’s").encode(encoding),
    )
    assert pool.read().inputs.transactions["company"].iloc[0] == "Énergie Côté’s"


def test_another_code_page_is_refused_until_it_is_named(case):
    pool = case()
    pool.write(
        "transactions", pool.file("transactions").read_text().replace("Company A", "Энерго").encode("cp1251")
    )
    assert "encoding in pool.toml" in pool.error().remedy
    assert pool.setting('encoding = "windows-1251"').read().inputs.transactions["company"].iloc[0] == "Энерго"


@pytest.mark.parametrize("name", ["007", "NA", "1E5", "nan", "Total", "Total Energy", "=1+1", "{0}"])
def test_an_id_stays_text(case, name):
    pool = case()
    for table in ("units", "owners", "heat_rates", "generation", "fuel_estimated"):
        pool.replace(table, "Cedar", name)
    assert [
        frame["unit"].iloc[-1]
        for frame in pool.read().inputs.tables().values()
        if "unit" in frame and len(frame)
    ] == [name] * 5


@pytest.mark.parametrize(
    ("word", "value"),
    [("Y", True), ("TRUE", True), ("1", True), ("n", False), ("False", False), ("0", False), ("", True)],
)
def test_flags(case, word, value):
    assert case().set("transactions", 2, losses=word).read().inputs.transactions["losses"].iloc[0] == value


@pytest.mark.parametrize(
    "header", ["Date,HE,Unit,MW", "Operating Date,Hour,Unit ID,Net MWh", "DATE,HourEnding,unit,Output (MWh)"]
)
def test_short_forms_of_headers(case, header):
    pool = case()
    before = pool.hashes()
    assert pool.replace("generation", "date,hour_ending,unit,mwh", header).hashes() == before


def test_rates_in_other_units(case):
    pool = case("pumping-and-adjustment")
    before = pool.hashes()
    pool.map("fuel_estimated", "fuel_151_cents_per_mmbtu", lambda cents: cents and f"${int(cents) / 100:.2f}")
    pool.replace("fuel_estimated", "fuel_151_cents_per_mmbtu", "Fuel 151 ($/MMBtu)")
    assert pool.replace("fuel_estimated", "151_usd_per_mwh", "151_mills_per_kwh").hashes() == before


@pytest.mark.parametrize(
    ("table", "line"),
    [
        ("generation", "Total,,,3300"),
        ("generation", ',,Grand Total,"3,300.0"'),
        ("generation", ",,,3300"),
        ("generation", "2024-01-15,Total,,1100\n2024-01-15,15,Total,1100"),
        ("generation", ",,Alder Total,1800\n,,Total,3300"),
        ("units", "Total,,,350,1200"),
        ("owners", "Total,,300"),
        ("load_ratios", "TOTAL,1.0"),
        ("fuel_estimated", "Totals:,590,30,30"),
    ],
)
def test_totals_rows(case, table, line):
    pool = case()
    before = pool.hashes()
    assert pool.append(table, line).hashes() == before
    assert pool.findings() == []


def test_a_matrix_with_a_blank_corner_and_totals(case):
    pool = case("losses")
    before = pool.hashes()
    pool.write(
        "loss_coefficients",
        ",South,North,b0,Total\nnorth,0.001,0.004,0.002,0.007\nsouth,0.003,0.001,-0.001,0.003\n"
        "b00,,,0.01,0.01\nTotal,0.004,0.005,0.011,0.02\n",
    )
    assert pool.hashes() == before


def test_a_months_own_file_replaces_the_roots(case):
    pool = case()
    (pool.path / "load_ratios.csv").write_text("member,mlr\nEast,1\nWest,0\n")
    assert pool.read().inputs.load_ratios["mlr"].tolist() == [0.6, 0.4]
    pool.file("load_ratios").unlink()
    assert pool.read().files["load_ratios"].path == "load_ratios.csv"


def test_file_names_in_any_case_and_files_that_are_not_tables(case):
    pool = case()
    before = pool.hashes()
    month = pool.path / pool.month
    (month / "mho_schedules.csv").rename(month / "MHO Schedules.Csv")
    for name in (
        "~$generation.xlsx",
        ".~lock.generation.csv#",
        "._generation.csv",
        "fuel_actual.csv.part",
        "pumping notes.txt",
    ):
        (month / name).write_text("not a table")
    (month / "generation (old).csv").write_bytes(pool.file("generation").read_bytes())
    assert pool.hashes() == before


@pytest.mark.parametrize("line", ["----,----,----,---", ",-,,(MW)", ",,,MWh"])
def test_a_line_or_units_under_the_header(case, line):
    pool = case()
    before = pool.hashes()
    assert pool.replace("generation", "mwh\n", f"mwh\n{line}\n").hashes() == before


def test_a_title_that_names_a_unit_is_still_a_title(case):
    pool = case()
    before = pool.hashes()
    assert pool.replace("owners", "unit,", "Alder\nAlder,and the others,revised\nunit,").hashes() == before


@pytest.mark.parametrize(("east", "west"), [("60", "40"), ("0.6", "0.4"), ("60%", "40%")])
def test_load_ratios_under_a_header_with_a_percent_sign(case, east, west):
    pool = case().write("load_ratios", f"Member,MLR (%)\nEast,{east}\nWest,{west}\n")
    assert pool.read().inputs.load_ratios["mlr"].tolist() == [0.6, 0.4]
