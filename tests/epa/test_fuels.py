"""Prices from EIA's receipts: weighted by heat, for the fuel that the unit burned, and never made up."""

import zipfile

import numpy as np
import openpyxl
import pytest

from tests.epa.support import (
    CURRENT_NAMES,
    GAS,
    OIL,
    RECEIPT_HEADER,
    import_epa,
    imported,
    table,
    unit_rows,
    write_hours,
    write_receipts,
)

RECEIPTS = (
    (2025, 7, 10, "Coal", "1,000", 24, 200),
    (2025, 7, 10, "Coal", 1000, 16, 150),
    (2025, 7, 10, "Natural Gas", 5000, 1.03, 300),
    (2025, 7, 10, "Petroleum", 100, 5.8, 1500),
    (2024, 7, 10, "Coal", 1000, 24, 999),
    (2025, 8, 10, "Coal", 1000, 24, 999),
    (2025, 7, 11, "Coal", 1000, 24, 999),
)
COAL_CENTS = (24 * 200 + 16 * 150) / 40
GAS_THEN_OIL = np.repeat([GAS, OIL], 24)  # the two days have the same heat


def priced(folder, fuel, *units):
    hours = write_hours(folder / "hours.csv", *units, names=CURRENT_NAMES)
    output = imported(folder / "pool", hours, "--plant", 10, "--fuel", fuel)
    return table(folder / "pool", "2025-07/fuel_estimated").iloc[:, 0].tolist(), output


def test_each_unit_gets_the_price_of_what_it_burned(tmp_path):
    units = [
        ({}, COAL_CENTS),
        ({"co2": GAS}, 300),
        ({"co2": GAS_THEN_OIL}, (300 + 1500) / 2),
        ({"co2": np.nan, "so2": 0.5}, 300),  # almost no sulfur
        ({"co2": np.nan}, np.nan),
        ({"co2": np.nan, "primary": "Coal", "secondary": "Pipeline Natural Gas"}, COAL_CENTS),
        ({"co2": 198, "primary": "Coal", "secondary": "Diesel Oil"}, COAL_CENTS),
        ({"co2": (205 + 118) / 2, "primary": "Coal, Pipeline Natural Gas"}, (COAL_CENTS + 300) / 2),
        ({"primary": "Wood"}, np.nan),
    ]
    fuel = write_receipts(tmp_path / "fuel.csv", *RECEIPTS)
    cents, output = priced(tmp_path, fuel, *(unit_rows(str(n), **how) for n, (how, _) in enumerate(units)))
    assert cents == pytest.approx([expected for _, expected in units], nan_ok=True)
    assert "do not show which fuel it burned: Alder 4." in output
    assert "no receipts of wood at the plant in that month: Alder 8." in output


@pytest.mark.parametrize(
    ("receipts", "co2", "expected", "words"),
    [
        ([(2025, 7, 10, "Coal", 9, 24, ".")], 205, np.nan, "EIA withholds the plant's cost of coal"),
        ([(2025, 7, 10, "Coal", 9, 24, "."), RECEIPTS[0]], 205, 200, "that of the others"),
        ([(2025, 7, 10, "Coal", 9, 24, 0)], 205, np.nan, "comes to zero or less"),
        ([RECEIPTS[2], RECEIPTS[5]], 205, np.nan, "no receipts of coal"),
        ([RECEIPTS[4]], 205, np.nan, "no receipts for these months"),
        ([RECEIPTS[2]], GAS_THEN_OIL, np.nan, "no receipts of oil"),
        ([RECEIPTS[0]], np.nan, 200, "taken to burn coal"),
        ([RECEIPTS[3]], np.nan, np.nan, "do not show which fuel"),
    ],
)
def test_a_doubtful_price_is_blank_or_explained(tmp_path, receipts, co2, expected, words):
    cents, output = priced(tmp_path, write_receipts(tmp_path / "fuel.csv", *receipts), unit_rows(co2=co2))
    assert cents == pytest.approx([expected], nan_ok=True)
    assert words in output


def test_eias_archive_of_workbooks_with_title_rows(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Plant Id", "YEAR"])
    book.save(tmp_path / "other.xlsx")
    sheet = book.create_sheet("Page 5")
    for row in (["U.S. Department of Energy"], [], RECEIPT_HEADER, *RECEIPTS, [], ["A footnote"]):
        sheet.append(row)
    book.save(tmp_path / "fuel.xlsx")
    with zipfile.ZipFile(tmp_path / "f923.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("other.xlsx", "fuel.xlsx"):
            archive.write(tmp_path / name, name)
    assert priced(tmp_path, tmp_path / "f923.zip", unit_rows())[0] == [COAL_CENTS]


def test_a_bad_fuel_file_is_refused(tmp_path):
    hours = write_hours(tmp_path / "hours.csv", unit_rows())
    bad = write_receipts(tmp_path / "fuel.csv", (2025, 7, 10, "Coal", 9, 24, "cheap"))
    for fuel, message in (
        (hours, "does not have EIA-923's fuel receipts"),
        (bad, "row 2: FUEL_COST is 'cheap'"),
    ):
        result = import_epa(tmp_path / "pool", hours, "--plant", 10, "--fuel", fuel)
        assert (result.exit_code, (tmp_path / "pool").exists()) == (1, False)
        assert message in result.output
