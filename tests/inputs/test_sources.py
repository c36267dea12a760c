"""Which files and sheets a table comes from."""

import pytest

from ecr_assets.inputs import MonthRefused, open_pool, parse_month
from tests.inputs.support import workbook

FUEL = "unit,fuel_151_cents_per_mmbtu\nAlder,{}\n"
SPANS = [
    ["transaction", "source", "from_date", "from_hour_ending", "to_date", "to_hour_ending"],
    ["A", "Alder", "2024-01-15", 14, "2024-01-15", 14],
]


def book(**sheets):
    made = workbook([])
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return made


def text(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def taken_out(pool, table):
    rows = pool.rows(table)
    pool.file(table).unlink()
    return rows


def codes(pool):
    return [f"{finding.severity} {finding.code}" for finding in pool.said()]


@pytest.mark.parametrize(
    "name",
    [
        "generation_2024-01",
        "Generation Jan 2024",
        "202401_generation",
        "generation (January)",
        "generation_20240101-20240131",
        "generation_0115",
        "generation/meters",
    ],
)
def test_a_name_with_the_month_added(case, name):
    pool = case()
    before = pool.hashes()
    assert pool.add(f"{name}.csv", text(taken_out(pool, "generation"))).hashes() == before
    assert pool.path / "2024-01" / f"{name}.csv" in open_pool(pool.path).watched_files("2024-01")


def test_the_root_gives_each_month_the_file_with_its_name(case):
    pool = case()
    for name, cents in {"": 1, " Dec 2023": 2, " Jan 2024": 3}.items():
        (pool.path / f"fuel_actual{name}.csv").write_text(FUEL.format(cents))
    parsed = pool.parsed()
    assert parsed.frames["fuel_actual"]["fuel_151_cents_per_mmbtu"].tolist() == [3]
    assert (parsed.origins["fuel_actual"], parsed.not_read) == ("month", ("fuel_actual Dec 2023.csv",))


def test_a_file_with_another_month_in_its_name_is_refused_in_a_months_folder(case):
    assert codes(case().add("fuel_actual_2023-12.csv", FUEL.format(1))) == ["error other_month"]


def test_a_file_or_a_sheet_for_each_unit(case):
    pool = case()
    before, (_, *rows) = pool.hashes(), taken_out(pool, "generation")
    units = {
        unit: [["date", "HE", "MWh"], *([day, hour, mwh] for day, hour, of, mwh in rows if of == unit)]
        for unit in ("Alder", "Birch", "Cedar")
    }
    pool.add("generation Cedar.csv", text(units.pop("Cedar"))).add("generation.xlsx", book(**units))
    assert pool.hashes() == before


def test_files_that_overlap_are_refused_and_findings_name_the_right_file(case):
    pool = case()
    head, *rows = taken_out(pool, "generation")
    pool.add("generation east.csv", text([head, *rows[:4]]))
    pool.add("generation west.csv", text([head, *rows[3:-1], [*rows[-1][:2], "Ceder", 100]]))
    assert [(one.code, one.path, one.row) for one in pool.errors()] == [
        ("files_overlap", "2024-01/generation west.csv", 2),
        ("unknown_name", "2024-01/generation west.csv", 7),
    ]


def test_a_day_with_no_file_of_schedules_is_named(case):
    pool = case()
    head, *_ = taken_out(pool, "mho_schedules")
    for day in (14, 16):
        pool.add(f"mho_schedules_2024-01-{day}.csv", text([head]))
    (finding,) = (one for one in pool.findings() if one.code == "missing_day")
    assert "nothing for 2024-01-15" in finding.message


def test_a_sheet_for_each_month(case):
    rows = [["unit", "fuel_151_cents_per_mmbtu"]]
    pool = case().add("fuel_actual.xlsx", book(Jan=[*rows, ["Alder", 1]], Feb=[*rows, ["Alder", 2]]))
    assert pool.parsed().frames["fuel_actual"]["fuel_151_cents_per_mmbtu"].tolist() == [1]


def test_a_file_outranks_a_sheet_of_a_working_copy(case):
    pool = case()
    before = pool.hashes()
    pool.add("January.xlsx", book(generation=pool.rows("generation")[:2]))
    assert (pool.hashes(), codes(pool)) == (before, ["warning file_not_read"])


@pytest.mark.parametrize("place", ["sheet", "file"])
def test_a_table_under_a_name_of_its_own_is_not_passed_over(case, place):
    pool = case()
    if place == "sheet":
        pool.add("mho_schedules.xlsx", book(Sales=taken_out(pool, "mho_schedules"), DA=SPANS))
    else:
        pool.add("DA.csv", text(SPANS))
    (finding,) = pool.said()
    assert (finding.code, finding.table) == ("file_not_read", "direct_allocations")
    assert pool.setting('ignore = ["DA", "DA.csv"]').said() == []


def test_a_folder_of_changes_replaces_the_months_tables(case, tmp_path):
    pool = case()
    book(fuel_estimated=[["unit", "Fuel 151 ($/MMBtu)"], ["alder", 2]]).save(tmp_path / "new.xlsx")
    parsed = parse_month(open_pool(pool.path), "2024-01", changes=tmp_path)
    assert parsed.frames["fuel_estimated"].to_numpy().tolist() == [["Alder", 200]]
    assert [parsed.origins[name] for name in ("fuel_estimated", "generation", "units")] == [
        "changes",
        "month",
        "root",
    ]


def test_a_table_that_is_replaced_takes_its_findings_with_it(case):
    pool = case()
    sound = pool.parsed()
    broken = pool.write("owners", "").parsed()
    with pytest.raises(MonthRefused):
        broken.check()
    assert len(broken.with_table("owners", sound.frames["owners"], None).check().inputs.owners) == 3


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("pool.toml", 'method = "stacked"'),
        ("pool.toml", "method = stack"),
        ("pool.toml", 'Method = "stack"'),
        ("pool.toml.txt", 'method = "stack"'),
        ("method.toml", 'method = "stack"'),
        ("method.txt", "stack"),
        ("../2024-01.toml", 'method = "stack"'),
    ],
)
def test_a_method_that_would_be_passed_over_refuses_the_month(case, name, content):
    assert {error.code for error in case().add(name, content).errors()} == {"bad_settings"}


def test_a_months_own_method(case):
    assert case().add("pool.toml", 'method = "stack"').read().inputs.method == "stack"


def test_pollutants_and_buyers_in_any_case_and_an_address_on_several_lines(case):
    pool = case().write("emission_rates", "unit,pollutant,lb_per_mmbtu\nAlder,NOx,1\nBirch,NOX ,1\n")
    pool.write("allowance_prices", "pollutant,usd_per_ton\nnox,1\n")
    frames = pool.write("buyers", 'Buyer,Address\ncompany  a,"1 Main St\r\nErie"\n').parsed().frames
    assert {*frames["emission_rates"]["pollutant"], *frames["allowance_prices"]["pollutant"]} == {"NOx"}
    assert frames["buyers"].to_numpy().tolist() == [["Company A", "1 Main St\nErie"]]
