import struct
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest
import xlsxwriter
from openpyxl.styles import Font

from ecr_assets.inputs import limits
from tests.inputs.support import patch, workbook


def save(pool, table, book):
    return pool.write(table, book, suffix=".xlsx")


def test_the_table_is_found_behind_an_empty_sheet_and_a_cover(case):
    pool = case()
    before = pool.hashes()
    book = workbook(pool.rows("units"))
    book.create_sheet("Empty", 0)
    book.create_sheet("Cover", 1).append(["Units, as filed"])
    assert save(pool, "units", book).hashes() == before


def test_a_table_on_two_sheets_is_refused_unless_one_has_its_name(case):
    pool = case()
    book = workbook(pool.rows("units"))
    copy = book.copy_worksheet(book.active)
    assert save(pool, "units", book).error().code == "several_sheets"
    copy.title = "Units"
    assert [finding.severity for finding in save(pool, "units", book).findings()] == ["warning"]


def test_formulas(case):
    pool = case()
    before = pool.hashes()
    book = workbook(pool.set("fuel_estimated", 2, fuel_152_cents_per_mmbtu="=2*5").rows("fuel_estimated"))
    error = save(pool, "fuel_estimated", book).error()
    assert (error.code, error.row, error.value) == ("formula_without_value", 2, "=2*5")
    assert patch(pool, "fuel_estimated", b"<v></v>", b"<v>0</v>").error().code == "formula_without_value"
    assert patch(pool, "fuel_estimated", b"<v>0</v>", b"<v>10</v>").hashes() == before


def test_a_formula_whose_value_is_empty_text_is_a_blank(case):
    pool = case()
    before = pool.hashes()
    save(pool, "units", workbook(pool.set("units", 2, axis='=""').rows("units")))
    assert patch(pool, "units", b'<c r="F2">', b'<c r="F2" t="str">').hashes() == before


def test_cells_formatted_as_percentages(case):
    pool = case("direct-allocation")
    before = pool.hashes()
    for table, cells in {
        "direct_allocations": {"I4": 0.4, "I5": 0.3},
        "load_ratios": {"B2": 0.6},
        "owners": {"C2": 1},
    }.items():
        book = workbook(pool.rows(table))
        for cell, value in cells.items():
            book.active[cell].value, book.active[cell].number_format = value, "0.0%"
        save(pool, table, book)
    assert pool.hashes() == before


def test_a_percent_sign_that_is_only_a_label_does_not_scale(case):
    pool = case()
    book = workbook(pool.rows("owners"))
    book.active["C2"].value, book.active["C2"].number_format = 100, '0"%"'
    assert save(pool, "owners", book).read().inputs.owners["percent"].iloc[0] == 100


def test_ids_that_excel_holds_as_numbers(case):
    pool = case()
    for table in ("units", "owners", "heat_rates", "generation", "fuel_estimated"):
        pool.replace(table, "Alder", "007").replace(table, "Birch", "12")
    before = pool.hashes()
    book = workbook(pool.rows("owners"))
    book.active["A2"], book.active["A3"] = 7, 12.0
    assert "Did you mean 007? Excel drops leading zeros" in str(save(pool, "owners", book).errors()[-1])
    book.active["A2"].number_format = "000"
    assert save(pool, "owners", book).hashes() == before


@pytest.mark.parametrize(
    ("hour", "number_format", "start"),
    [(time(14), "h:mm", "15 18"), (timedelta(days=1), "[h]:mm", "16 04"), (1, "h:mm", "16 04")],
)
def test_date_and_time_cells(case, hour, number_format, start):
    pool = case().write("mho_schedules", "date,hour_ending,transaction,mwh\n")
    book = workbook([["date", "HE", "unit", "mwh"], [datetime(2024, 1, 15), hour, "Alder", 500]])
    book.active["B2"].number_format = number_format
    assert f"{save(pool, 'generation', book).read().inputs.generation.iloc[0, 0]:%d %H}" == start


def test_a_merged_cell_belongs_to_all_its_rows(case):
    pool = case()
    before = pool.hashes()
    book = workbook(pool.rows("generation"))
    book.active["A2"] = date(2024, 1, 15)
    book.active.merge_cells("A2:A7")
    assert save(pool, "generation", book).hashes() == before


def test_a_stored_number_is_never_ambiguous(case):
    pool = case().setting('decimal_mark = ","')
    book = workbook(pool.rows("generation"))
    book.active["D2"] = 599.125
    assert save(pool, "generation", book).read().inputs.generation["mwh"].iloc[0] == 599.125


def test_rows_have_the_sheets_numbers(case):
    pool = case()
    book = workbook([["Title"], [], *pool.set("generation", 3, mwh="#N/A").rows("generation")])
    error = save(pool, "generation", book).error()
    assert (error.code, error.path, error.row) == ("spreadsheet_error", "2024-01/generation.xlsx", 5)


def test_a_workbook_that_is_cut_short_or_has_a_password(case):
    pool = case()
    whole = save(pool, "units", workbook(pool.rows("units"))).file("units").read_bytes()
    for content in (whole[:-200], b"\xd0\xcf\x11\xe0" + bytes(600)):
        assert pool.write("units", content, suffix=".xlsx").error().code == "bad_workbook"


def test_a_workbook_saved_by_libreoffice(case):
    """It has the generation of `stack` behind an empty sheet, under a title, and above a SUM.

    Its dates are DATE formulas, its hours are times, and its output is formulas in an accounting format.
    """
    pool = case()
    before = pool.hashes()
    content = (Path(__file__).parent / "saved_by_libreoffice.xlsx").read_bytes()
    assert pool.write("generation", content, suffix=".xlsx").hashes() == before
    assert pool.findings() == []


def test_the_1904_calendar_and_text_in_several_fonts(case):
    pool = case()
    before, (head, *body) = pool.hashes(), pool.rows("generation")
    path = pool.write("generation", b"", suffix=".xlsx").file("generation")
    with xlsxwriter.Workbook(path, {"date_1904": True}) as book:
        sheet, bold, day = (
            book.add_worksheet(),
            book.add_format({"bold": 1}),
            book.add_format({"num_format": 14}),
        )
        sheet.write_row(0, 0, [f"{name}\r\n" for name in head])
        for row, (_, hour, unit, mwh) in enumerate(body, 1):
            sheet.write_datetime(row, 0, date(2024, 1, 15), day)
            sheet.write_row(row, 1, [int(hour), None, float(mwh)])
            sheet.write_rich_string(row, 2, unit[:2], bold, unit[2:])
    assert pool.hashes() == before


@pytest.mark.parametrize(
    ("number_format", "codes"),
    [
        ('"$"#,##0.00', ["wrong_unit"]),
        ("[$$-409]#,##0.00", ["wrong_unit"]),
        ("[$-409]0.00;[Red]0.00", []),
        ('0.0 "cents"', []),
        ("0.00E+00", []),
    ],
)
def test_a_cell_shown_in_dollars_is_not_read_as_cents(case, number_format, codes):
    pool = case()
    book = workbook(pool.rows("fuel_estimated"))
    book.active["B2"].value, book.active["B2"].number_format = 180, number_format
    assert [finding.code for finding in save(pool, "fuel_estimated", book).findings()] == codes


def test_a_time_stamp_at_midnight(case):
    pool = case().write("mho_schedules", "date,hour_ending,transaction,mwh\n")
    book = workbook([["hour_ending", "unit", "mwh"], [datetime(2024, 1, 16), "Alder", 500]])
    assert save(pool, "generation", book).read().inputs.generation.iloc[0, 0] == datetime(2024, 1, 16, 4)


def test_an_old_copy_does_not_stand_in_for_a_faulty_sheet_in_silence(case):
    pool = case()
    book = workbook(pool.rows("units"))
    old = book.copy_worksheet(book.active)
    book.active["B1"], old.sheet_state = "sort", "hidden"
    assert [finding.code for finding in save(pool, "units", book).findings()] == ["hidden_sheet"]
    book.active.title = "units"
    assert save(pool, "units", book).error().code == "missing_column"


def said(pool):
    return [(finding.severity, finding.code, finding.row) for finding in pool.said()]


def test_a_row_that_is_struck_through_in_part_is_refused(case):
    pool = case()
    book = workbook(pool.rows("mho_schedules"))
    book.active["D2"].font = Font(strike=True)
    assert said(save(pool, "mho_schedules", book)) == [("error", "struck_through", 2)]


def test_a_value_merged_across_hours_stands_in_each_and_across_rates_in_the_first(case):
    pool = case()
    book = workbook([["date", "transaction", "sequence", 14, 15, 16], ["2024-01-15", "A", 1, 50]])
    book.active.merge_cells("D2:F2")
    assert save(pool, "mho_schedules", book).parsed().frames["mho_schedules"]["mwh"].tolist() == [50] * 3
    book = workbook(pool.rows("fuel_estimated"))
    book.active.merge_cells("C2:D2")
    assert said(save(pool, "fuel_estimated", book)) == [("warning", "merged_cells", 2)] * 2


def test_any_cell_of_the_error_type_is_refused_even_as_a_name(case):
    pool = case()
    save(pool, "transactions", workbook(pool.set("transactions", 2, company="#N/A").rows("transactions")))
    assert said(patch(pool, "transactions", b"#N/A", b"Err:502")) == [("error", "spreadsheet_error", 2)]


def test_formulas_under_manual_calculation_are_doubted(case):
    pool = case()
    path = pool.write("fuel_actual", b"", suffix=".xlsx").file("fuel_actual")
    with xlsxwriter.Workbook(path) as book:
        book.set_calc_mode("manual")
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["unit", "Alder"])
        sheet.write(0, 1, "fuel_151_cents_per_mmbtu")
        sheet.write_formula(1, 1, "=90*2", None, 170)
    assert said(pool) == [("warning", "stale_formulas", 1)]


@pytest.mark.parametrize(
    ("suffix", "struck_rows", "findings"),
    [
        (
            ".ods",
            0,
            [
                ("error", "spreadsheet_error", 3),
                ("warning", "struck_through", 13),
                ("warning", "hidden_cells", 7),
            ],
        ),
        (".xls", 1, [("warning", "values_only", None)]),
    ],
)
def test_a_month_in_another_format(case, suffix, struck_rows, findings, monkeypatch):
    """Its generation is that of `stack` and 500 MWh at 24:00, with dates merged down, row 7 hidden and a
    last row struck through. Its owners have 100.0% as a format, and its actual fuel costs have =1/0."""
    pool = case().append("generation", "2024-01-15,24,Alder,500")
    plain = pool.parsed().frames["generation"].to_numpy().tolist()
    pool.file("generation").unlink()
    content = (Path(__file__).parent / f"saved_by_libreoffice{suffix}").read_bytes()
    (pool.path / "2024-01" / f"January{suffix}").write_bytes(content)
    frames = pool.parsed().frames
    assert frames["generation"].to_numpy().tolist()[: len(plain)] == plain
    assert len(frames["generation"]) == len(plain) + struck_rows
    assert frames["owners"]["percent"].tolist() == [100] * 3
    assert frames["fuel_actual"]["fuel_151_cents_per_mmbtu"].iloc[0] == 180
    assert said(pool) == findings
    monkeypatch.setattr(limits, "MAX_CELLS_HELD_WHOLE", 40)
    assert pool.write("generation", content, suffix=suffix).said()[0].code == "too_large"


def xlsb(path, rows):
    """The fewest records of [MS-XLSB] that make a workbook. A cell of None is the error #DIV/0!."""

    def record(kind, body=b""):
        return (
            (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7]))
            + bytes([len(body)])
            + body
        )

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def cell(place, value):
        if value is None:
            return record(3, struct.pack("<IIB", place, 0, 7))
        if isinstance(value, str):
            return record(6, struct.pack("<II", place, 0) + text(value))
        return record(5, struct.pack("<IId", place, 0, value))

    cells = b"".join(
        record(0, struct.pack("<I13x", number)) + b"".join(cell(*pair) for pair in enumerate(row))
        for number, row in rows.items()
    )
    sheets = record(143) + record(156, bytes(8) + text("rId1") + text("Sheet1")) + record(144)
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", link.format(f"{kind}/officeDocument", "xl/workbook.bin"))
        archive.writestr(
            "xl/workbook.bin", record(131) + sheets + record(157, bytes(4) + b"\1" + bytes(21)) + record(132)
        )
        archive.writestr(
            "xl/_rels/workbook.bin.rels", link.format(f"{kind}/worksheet", "worksheets/sheet1.bin")
        )
        size = record(148, struct.pack("<4I", 0, max(rows), 0, 1))
        archive.writestr(
            "xl/worksheets/sheet1.bin", record(129) + size + record(145) + cells + record(146) + record(130)
        )


def test_a_binary_workbook(case, monkeypatch):
    pool = case()
    path, header = pool.path / "2024-01" / "fuel_actual.xlsb", ["unit", "fuel_151_cents_per_mmbtu"]
    xlsb(path, {0: header, 1: ["Alder", 180.5], 2: ["Birch", None]})
    assert said(pool) == [("warning", "values_only", None)]
    assert pool.parsed().frames["fuel_actual"].iloc[0].tolist() == ["Alder", 180.5]
    monkeypatch.setattr(limits, "MAX_CELLS_HELD_WHOLE", 40)
    xlsb(path, {0: header, 20: ["Alder", 180]})
    assert said(pool) == [("error", "too_large", None)]
