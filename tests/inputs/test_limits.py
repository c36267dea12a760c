"""Past a limit the refusal is clear, and takes little memory. Below it, waste in a file costs little."""

import io
import tracemalloc
import zipfile

import pytest

from ecr_assets.inputs import limits
from tests.inputs.support import patch, workbook

HEAD = "date,hour_ending,unit,mwh\n"
MEMORY_CAP = 80_000_000


def findings_under_the_cap(pool):
    tracemalloc.start()
    try:
        findings = pool.findings()
        assert tracemalloc.get_traced_memory()[1] < MEMORY_CAP
    finally:
        tracemalloc.stop()
    return findings


def refusal(pool):
    (error,) = findings_under_the_cap(pool)
    assert error.code == "too_large"
    return error.message


@pytest.mark.parametrize(
    ("limit", "value", "what"),
    [
        ("MAX_FILE_BYTES", 30_000, "bytes"),
        ("MAX_ROWS", 1_000, "rows"),
        ("MAX_ROWS_WITHOUT_HOURS", 20, "rows"),
        ("MAX_COLUMNS", 12, "columns"),
        ("MAX_CELLS", 5_000, "cells"),
        ("MAX_DISTINCT_CELLS", 500, "different values"),
        ("MAX_UNITS", 27, "units"),
        ("MAX_TRANSACTIONS", 11, "transactions"),
        ("MAX_AXES", 7, "axes"),
        ("MAX_CURVES_OF_A_UNIT", 4, "curves"),
        ("MAX_SPAN_HOURS", 100, "hours"),
    ],
)
def test_limits(case, monkeypatch, limit, value, what):
    monkeypatch.setattr(limits, limit, value)
    error = case("all-rules").errors()[0]
    assert error.code == "too_large"
    assert what in error.message
    assert f"{value:,}" in error.message


def test_a_workbook_is_measured_unpacked(case, monkeypatch):
    pool = case()
    pool.write("units", pool.rows("units"), suffix=".xlsx")
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", pool.file("units").stat().st_size + 1)
    assert "unpacked" in pool.error().message


def test_a_huge_file_is_not_opened(case):
    pool = case()
    with pool.file("generation").open("r+b") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert "300,000,000 bytes" in refusal(pool)


@pytest.mark.parametrize(
    ("line", "times", "said"),
    [
        ("1\n", limits.MAX_ROWS, "5,000,000 rows"),
        ("1\r", limits.MAX_ROWS + 1, "5,000,000 rows"),
        ("x", 20_000_000, "characters in one line"),
        ("x" * 1_100_000 + "\n", 2, "characters in one line"),
        ("1\n" * 4_000 + "1," * 400_000 + "\n", 1, "1,000 columns"),
        ('"1"\n' * 4_000 + "1," * 400_000 + "\n", 1, "1,000 columns"),
        ("1\n" * 100_000 + "1," * 999 + "\n", 1, "70,000,000 cells"),
    ],
    ids=range(7),
)
def test_text_past_the_real_limits(case, line, times, said):
    assert said in refusal(case().write("generation", HEAD + line * times))


def test_a_wide_table_is_measured_by_its_hours(case, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 20)
    wide = [["date", "unit", *range(1, 25)], ["2024-01-15", "Alder", *[500] * 24]]
    assert "20 hourly values" in refusal(case().write("generation", wide))


def test_a_matrix_with_far_too_many_rows(case):
    assert "500 axes" in refusal(case().write("loss_coefficients", "axis,a,B0\n" + "a,1,1\n" * 1000))


def test_a_workbook_that_unpacks_hugely(case):
    pool, content = case(), io.BytesIO()
    workbook(pool.rows("units")).save(content)
    archive = zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("xl/worksheets/sheet2.xml", "w") as part:
        for _ in range(301):
            part.write(bytes(1_000_000))
    assert "bytes when unpacked" in refusal(pool.write("units", content.getvalue(), suffix=".xlsx"))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (b"</sheetData>", b'<row r="2000000000"><c><v>1</v></c></row></sheetData>', "rows"),
        (b"</sheetData>", b'<row r="9"><c r="XFD9"><v>1</v></c></row></sheetData>', "columns"),
        (b"</sheetData>", b"<row><c><v>" + b"1" * 21_000_000 + b"</v></c></row></sheetData>", "in one row"),
    ],
    ids=range(3),
)
def test_a_sheet_past_the_real_limits(case, old, new, said):
    pool = case()
    assert said in refusal(patch(pool.write("units", pool.rows("units"), suffix=".xlsx"), "units", old, new))


def test_a_sheet_that_is_only_declared_or_formatted_to_its_edges_is_read(case):
    pool = case()
    before = pool.hashes()
    pool.write("units", pool.rows("units"), suffix=".xlsx")
    patch(pool, "units", b'ref="A1:E4"', b'ref="A1:XFD1048576"')
    empty_rows = b"".join(b'<row r="%d"><c r="XFD%d" s="0"/></row>' % (row, row) for row in range(5, 5_000))
    patch(pool, "units", b"</sheetData>", empty_rows + b"</sheetData>")
    assert findings_under_the_cap(pool) == []
    assert pool.hashes() == before
