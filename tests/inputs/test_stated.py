"""A section such as `[read.generation]` outranks the file, and `ecr check --settings` prints one."""

# ruff: noqa: E501

import pytest

from tests.inputs.test_commands import ecr
from tests.inputs.test_exports import ALDER, GEN, MHO, READ, SALE, D

EXPORT = (
    f"All times are CST\nInterval End,Resource,Net Gen (kW)\n{D} 12:30,Alder,500000\n{D} 13:00,Alder,700000\n"
)


def as_text(pool, table):
    parsed = pool.parsed()
    return parsed.frames[table].to_csv(index=False), [finding.code for finding in parsed.findings]


@pytest.mark.parametrize("name", READ)
def test_the_printed_settings_read_the_file_as_it_was_read(case, name):
    table, export, _ = READ[name]
    pool = case().write(table, f"{export}\n")
    before, printed = as_text(pool, table), pool.parsed().files[table].settings
    assert as_text(pool.setting(printed), table) == before, printed


def test_the_command_prints_each_field_with_its_source(case):
    pool = case().write("generation", EXPORT)
    printed = ecr("check", pool.path, "--settings").output
    assert (
        "# 2024-01/generation.csv\n"
        "[read.generation]\n"
        'from_month = "2024-01"\n'
        "header_rows = [2]  # from the header\n"
        'shape = "rows"  # from the header\n'
        'columns = { "Interval End" = "time_ending", "Resource" = "unit", "Net Gen (kW)" = "mwh" }  # from the header\n'
        'units = { "mwh" = "kW" }  # from the header\n'
        'time_columns = ["Interval End"]  # from the header\n'
        'zone = "UTC-06:00"  # from a statement in the title, a note or the name\n'
    ) in printed
    before = pool.hashes()
    assert pool.setting(printed).hashes() == before


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("Net Gen (kW)", "Net Gen (MW)", "Net Gen (kW)"),
        ("All times are CST\n", "", "stated to be the header"),
        ("12:30", "12:45", "interval_minutes = 30"),
        ("13:00", "13:00 EST", "UTC-06:00"),
    ],
)
def test_a_file_that_no_longer_fits_is_refused_by_name(case, old, new, named):
    pool = case().write("generation", EXPORT)
    pool.setting(pool.parsed().files["generation"].settings).replace("generation", old, new)
    (error,) = [finding for finding in pool.said() if finding.code == "does_not_fit"]
    assert (error.severity, error.path) == ("error", "2024-01/generation.csv")
    assert named in str(error)


@pytest.mark.parametrize(
    ("table", "export", "stated", "plain"),
    [
        ("generation", f"{GEN}{D},13,Alder,600", 'zone = "CPT"', ALDER),
        ("generation", f"{GEN}{D},14,Alder,600000", 'units = { mwh = "kWh" }\ncolumns = { mwh = "mwh" }', ALDER),
        ("generation", "Hour,TLM\n13,600", f'columns = {{ TLM = "mwh" }}\ntime_stamps = "beginning"\n'
         f'every_row = {{ unit = "Alder", date = "{D}" }}', ALDER),
        ("generation", f"{GEN[:-1]},Quality\n{D},14,Alder,600,Good\n{D},15,Alder,9,Bad", 'leave_out = { Quality = ["bad"] }', ALDER),
        ("generation", f"{ALDER}\n{D},15,Alder,9", "skip_rows = [3]", ALDER),
        ("mho_schedules", f"{MHO[:-1]},Status\n{D},14,A,50,2,Void", 'columns = { Status = "" }', SALE),
        ("fuel_actual", "unit,fuel_151_cents_per_mmbtu,FP\nAlder,1,2023-12\nAlder,180,2024-01", 'columns = { FP = "month" }',
         "unit,fuel_151_cents_per_mmbtu\nAlder,180"),
    ],
)  # fmt: skip
def test_what_is_stated_is_obeyed(case, table, export, stated, plain):
    pool = case()
    meant = pool.write(table, f"{plain}\n").hashes()
    assert pool.write(table, f"{export}\n").setting(f"[read.{table}]\n{stated}").hashes() == meant
    assert pool.said() == []


def test_a_statement_that_is_overruled_is_named(case):
    pool = case()
    before = pool.hashes()
    pool.replace("generation", "date,", "All hours are UTC\ndate,").setting('[read.generation]\nzone = "EPT"')
    assert pool.hashes() == before
    assert [(one.severity, one.code, one.row) for one in pool.said()] == [("warning", "does_not_fit", 1)]


def test_a_section_holds_from_its_month_and_a_months_own_replaces_it(case):
    pool = case()
    before = pool.hashes()
    assert pool.setting('[read.generation]\nfrom_month = "2024-02"\nzone = "UTC"').hashes() == before
    assert pool.add("pool.toml", '[read.generation]\nzone = "CPT"\n').hashes() != before


def test_a_whole_year_in_the_root_serves_a_pool_with_one_month(case):
    pool = case()
    days = [f"{month}/{day}/2024" for month in range(1, 13) for day in (1, 15)]
    (pool.path / "native_load.csv").write_text(
        "date,HE,MWh,LMP\n" + "".join(f"{day},14,1000,30\n" for day in days)
    )
    assert pool.said() == []
    assert pool.parsed().files["native_load"].changes == ("22 rows of other months left out (22,000 MWh)",)
