"""The workbooks, read back by another library and recalculated by a spreadsheet program."""

import subprocess
from datetime import datetime

import openpyxl
import pytest

from tests.reports.support import NAMES, cells_of, sheet_rows


def test_numbers_and_dates_are_real_and_formatted(stack_reports):
    path = stack_reports["report.xlsx"]
    hours = [(r["Date"], r["Hour ending"], r["Delivery"], r["Cost, $"]) for r in sheet_rows(path, "Hours")]
    assert hours == [(datetime(2024, 1, 15), 14, "A", 1343.75), (datetime(2024, 1, 15), 14, "B", 2150)]
    _, *sheets = book = openpyxl.load_workbook(path)
    assert {sheet.freeze_panes for sheet in sheets} == {"A6"}
    assert book["Hours"]["A6"].number_format == "yyyy-mm-dd"
    assert book["Deliveries"]["E6"].number_format.startswith("#,##0.00")


def test_each_deliverys_hours_add_up_to_its_statement(all_rules, all_rules_reports):
    hours = sheet_rows(all_rules_reports["report.xlsx"], "Hours")
    query = "SELECT transaction_id, total_usd::DOUBLE FROM statements_by_delivery WHERE basis = 'actual'"
    stated = dict(all_rules.rows(query))
    assert {n: round(sum(r["Cost, $"] for r in hours if r["Delivery"] == n), 2) for n in stated} == stated
    assert all(row["Cost, $"] == round(row["Cost, $"], 2) for row in hours)
    assert {(r["Date"], r["Hour ending"]) for r in hours if r["Repeated"]} == {(datetime(2025, 11, 2), 2)}


def test_a_spreadsheet_program_gets_the_stored_value_of_every_formula(
    libreoffice, all_rules, all_rules_reports, tmp_path
):
    original = all_rules_reports["report.xlsx"]
    openpyxl.load_workbook(original).save(tmp_path / "bare.xlsx")  # which drops the stored values
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", "out", "bare.xlsx"]
    subprocess.run(
        [libreoffice, profile, *convert], cwd=tmp_path, check=True, capture_output=True, timeout=120
    )
    stored, worked = (
        openpyxl.load_workbook(p, data_only=True) for p in (original, tmp_path / "out/bare.xlsx")
    )
    formulas = [(cell.parent.title, cell.coordinate) for cell in cells_of(original) if cell.data_type == "f"]
    assert len(formulas) > 100
    for sheet, cell in formulas:
        assert worked[sheet][cell].value == pytest.approx(stored[sheet][cell].value, abs=1e-4), (sheet, cell)
    total = float(all_rules.value("SELECT sum(total_usd) FROM statements WHERE basis = 'actual'"))
    ties = {row[0]: row[1] for row in worked["Summary"].values if row[3] == "ties"}
    assert ties == pytest.approx(
        dict.fromkeys(["Deliveries", "Buyers", "Members", "Cost items", "Hours"], total)
    )


def test_every_workbooks_totals_agree(all_additions_reports, billed_reports):
    for path in [*all_additions_reports.values(), *billed_reports.values()]:
        if path.suffix == ".xlsx":
            summary = openpyxl.load_workbook(path, read_only=True, data_only=True)["Summary"]
            assert {row[3] for row in summary.values} & {"ties", "DOES NOT TIE"} == {"ties"}, path.name


def test_names_stay_text(oddly_named_reports):
    cells = [cell for name, path in oddly_named_reports.items() if "xlsx" in name for cell in cells_of(path)]
    assert set(NAMES.values()) <= {cell.value for cell in cells if cell.data_type == "s"}
    formulas = {cell.value.partition("(")[0] for cell in cells if cell.data_type == "f"}
    assert formulas == {"=SUM", "=SUBTOTAL", "=ROUND", "=IF"}
