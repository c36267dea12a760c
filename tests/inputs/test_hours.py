"""Dates, hours, clock changes and wide tables. New York is at UTC-5 in winter and UTC-4 in summer."""

import shutil

import pandas as pd
import pytest

HEAD = "date,hour_ending"
AUTUMN, SPRING = "2024-11-03", "2024-03-10"


def month_of(case, month, header, hours, schedule=None):
    """The case `stack`, moved to a month, with Alder alone running in the given hours."""
    pool = case()
    (pool.path / "2024-01").rename(pool.path / month)
    pool.write("generation", f"{header},unit,mwh\n" + "".join(f"{hour},Alder,500\n" for hour in hours))
    return pool.write(
        "mho_schedules", f"{HEAD},transaction,mwh,sequence\n" + (f"{schedule},A,10,1\n" if schedule else "")
    )


def starts(pool, table="generation", column="hour_start_utc"):
    pool.hashes()
    return pool.parsed().frames[table][column].dt.strftime("%m-%d %H").tolist()


@pytest.mark.parametrize(
    "day",
    [
        "2025-07-04",
        "7/4/2025",
        "4/7/2025",
        "07/04/25",
        "04.07.2025",
        "04-Jul-25",
        "4JUL2025",
        "20250704",
        "45842",
        "45842.0",
        "2025/7/4",
        '"Friday, July 4, 2025"',
        "2025-07-04 00:00:00",
        "7/4/2025 12:00:00 AM",
    ],
)
def test_dates(case, day):
    assert starts(month_of(case, "2025-07", HEAD, [f"{day},14"])) == ["07-04 17"]


def test_hours_ending(case):
    hours = ["1", "02", "HE03", "he 4", "05:00", "6:00:00", "7.0E+00", "0800", "1:00 PM", "24:00"]
    pool = month_of(case, "2025-07", HEAD, [f"2025-07-04,{hour}" for hour in hours])
    assert starts(pool) == [f"07-04 {hour:02}" for hour in (4, 5, 6, 7, 8, 9, 10, 11, 16)] + ["07-05 03"]


def test_hours_beginning(case):
    pool = month_of(case, "2025-07", "date,Hour Beginning", ["2025-07-04,0", "2025-07-04,23:00"])
    assert starts(pool) == ["07-04 04", "07-05 03"]


@pytest.mark.parametrize(
    ("header", "hours"),
    [
        (HEAD, ["1", "2", "2*", "3"]),
        (HEAD, ["01", "02", "02X", "03"]),
        (f"{HEAD},DSTFlag", ["1,N", "2,N", "2,Y", "3,N"]),
        (f"{HEAD},is_dst", ["1,1", "2,1", "2,0", "3,0"]),
        (f"{HEAD},Repeated Hour", ["1,", "2,", "2,yes", "3,"]),
        (HEAD, ["1", "2", "3", "4", "25"]),
    ],
)
def test_the_repeated_autumn_hour(case, header, hours):
    pool = month_of(case, "2024-11", header, [f"{AUTUMN},{hour}" for hour in hours])
    assert starts(pool) == ["11-03 04", "11-03 05", "11-03 06", "11-03 07", "11-04 04"][: len(hours)]


@pytest.mark.parametrize("hours", [[1, 2, *range(4, 25)], range(1, 24)])
def test_the_spring_day(case, hours):
    pool = month_of(case, "2024-03", HEAD, [f"{SPRING},{hour}" for hour in hours])
    assert (
        starts(pool) == pd.date_range("2024-03-10 05:00", periods=23, freq="h").strftime("%m-%d %H").tolist()
    )


@pytest.mark.parametrize(
    ("header", "stamps"),
    [
        ("hour_beginning", ["2024-11-03T01:00:00-04:00", "2024-11-03T01:00:00-05:00"]),
        ("Interval End", ["2024-11-03 01:00-0500", "2024-11-03 02:00-0500"]),
        ("hour_ending", ["2024-11-03T06:00Z", "2024-11-03T07:00:00.000Z"]),
        ("Hour Ending", ["11/03/2024 02:00", "11/03/2024 02:00 DST"]),
        ("datetime_beginning_utc", ["11/3/2024 5:00:00 AM", "11/3/2024 6:00:00 AM"]),
        ("interval_start,DST flag", ["2024-11-03 01:00,N", "2024-11-03 01:00,Y", "2024-11-03 00:00,N"]),
    ],
)
def test_time_stamps(case, header, stamps):
    assert starts(month_of(case, "2024-11", header, stamps))[:2] == ["11-03 05", "11-03 06"]


def test_a_stamp_that_ends_the_month(case):
    assert starts(month_of(case, "2025-07", "hour_ending", ["2025-08-01T00:00-04:00"])) == ["08-01 03"]


@pytest.mark.parametrize(
    ("month", "header", "hours", "setting", "first"),
    [
        ("2025-07", "timestamp", ["2025-07-04T14:00-04:00"], 'time_stamps = "ending"', "07-04 17"),
        ("2025-07", "hour", ["2025-07-04T14:00-04:00"], 'time_stamps = "beginning"', "07-04 18"),
        ("2024-03", HEAD, [f"{SPRING},3"], 'hour_numbering = "consecutive"', "03-10 07"),
        ("2024-11", f"{HEAD},dst", [f"{AUTUMN},2,Y", f"{AUTUMN},2,N"], 'dst_flag = "daylight"', "11-03 05"),
    ],
)
def test_what_reads_two_ways_is_refused_until_the_setting_settles_it(
    case, month, header, hours, setting, first
):
    pool = month_of(case, month, header, hours)
    assert setting.split()[0] in pool.error().remedy
    assert starts(pool.setting(setting))[0] == first


@pytest.mark.parametrize(
    ("month", "header", "hours", "code"),
    [
        ("2025-07", HEAD, ["2025-07-04,0"], "hour_zero"),
        ("2025-07", HEAD, ["2025-07-04,00:00"], "hour_zero"),
        ("2025-07", HEAD, ["2025-07-04,25"], "no_such_hour"),
        ("2025-07", HEAD, ["2025-07-04,2*"], "no_such_hour"),
        ("2025-07", HEAD, ["2025-07-04,1:30"], "not_an_hour"),
        ("2025-07", HEAD, ["2025-07-32,1"], "not_a_date"),
        ("2025-07", HEAD, ["2025-07-04 13:00,1"], "not_a_date"),
        ("2025-07", HEAD, ["2025-08-01,1"], "outside_month"),
        ("2025-07", HEAD, ["8/7/2025,1", "7/1/2025,1", "7/2/2025,1"], "outside_month"),
        ("2025-07", "hour_ending", ["2025-07-04"], "not_an_hour"),
        ("2025-07", "hour_beginning", ["2025-07-04T14:15-04:00"], "not_an_hour"),
        ("2024-11", "hour_beginning", ["2024-11-03 01:00"], "ambiguous_hour"),
        ("2024-11", HEAD, [f"{AUTUMN},25", f"{AUTUMN},2*"], "no_such_hour"),
        ("2024-11", HEAD, [f"{AUTUMN},2", f"{AUTUMN},2"], "duplicate_key"),
        ("2024-03", HEAD, [f"{SPRING},{hour}" for hour in (3, 1, 2, *range(4, 25))], "no_such_hour"),
    ],
)
def test_wrong_hours(case, month, header, hours, code):
    error = month_of(case, month, header, hours).error()
    assert (error.code, error.row) == (code, 3 if code == "duplicate_key" else 2)


def test_a_file_with_no_sign_of_its_numbering_follows_the_others_and_says_so(case):
    pool = month_of(case, "2024-11", HEAD, [f"{AUTUMN},{hour}" for hour in range(1, 26)], f"{AUTUMN},10")
    assert starts(pool, "mho_schedules") == ["11-03 13"]
    assert [finding.code for finding in pool.findings()] == ["hours_numbered_consecutively"]

    pool.write("startups", f"{HEAD},unit,fuel_usd\n{AUTUMN},2*,Alder,1\n")
    assert "hour_numbering" in pool.error().remedy
    assert starts(pool.setting('hour_numbering = "clock"'), "mho_schedules") == ["11-03 14"]  # 9:00 at UTC-5


def span(pool, first, last):
    head = "transaction,source,from_date,from_hour_ending,to_date,to_hour_ending"
    return pool.write("direct_allocations", f"{head}\nA,Alder,{first},1,{last},24\n")


@pytest.mark.parametrize(
    ("first", "last", "end"),
    [
        ("7/1/2025", "7/10/2025", "07-11 03"),
        ("1/7/2025", "10/7/2025", "07-11 03"),
        ("6/1/2025", "8/1/2025", "08-02 03"),
        ("1/1/2025", "12/31/9999", "01-02 04"),
    ],
)
def test_the_month_settles_a_span(case, first, last, end):
    pool = span(month_of(case, "2025-07", HEAD, ["2025-07-07,1"]), first, last)
    assert starts(pool, "direct_allocations", "to_hour_start_utc") == [end]


def test_a_span_that_fits_the_month_both_ways(case):
    pool = span(month_of(case, "2025-07", HEAD, ["2025-07-07,1"]), "7/7/2025", "8/7/2025")
    assert "date_order" in pool.error().remedy
    pool.replace("generation", "2025-07-07", "7/8/2025")
    assert starts(pool, "direct_allocations", "to_hour_start_utc") == ["08-08 03"]
    pool.replace("generation", "7/8/2025", "2025-07-07").setting('date_order = "dmy"')
    assert starts(pool, "direct_allocations", "to_hour_start_utc") == ["07-09 03"]


def test_a_file_in_the_root_serves_each_month_its_own_rows(case):
    pool = month_of(case, "2025-07", HEAD, ["2025-07-04,14", "2025-08-04,14"])
    pool.file("generation").rename(pool.path / "generation.csv")
    assert pool.said() == []
    shutil.copytree(pool.path / "2025-07", pool.path / "2025-08")
    assert [pool.read(month).inputs.generation.index.tolist() for month in ("2025-07", "2025-08")] == [
        [2],
        [3],
    ]


def widen(pool, table, label, blank=""):
    long = pd.read_csv(pool.file(table), dtype=str)
    wide = long.pivot(index=["date", "unit"], columns="hour_ending", values="mwh")
    wide = wide.reindex(columns=[*map(str, range(1, 25)), "2*"]).astype(object).fillna({"2*": blank})
    total = wide.replace("", None).astype(float).sum(axis=1)
    return pool.write(table, wide.rename(columns=label).assign(Total=total).to_csv())


@pytest.mark.parametrize(
    "label", [lambda hour: f"HE {hour.zfill(2)}", str, lambda hour: f"H{hour.replace('*', 'X')}"]
)
def test_wide_tables(case, label):
    pool = case("all-rules")
    pool.write("generation", [row[:4] for row in pool.rows("generation")])
    before, warnings = pool.hashes(), len(pool.findings())
    assert widen(widen(pool, "generation", label), "pumping", label).hashes() == before
    assert len(pool.findings()) == warnings


def test_zeros_that_fill_an_hour_the_day_lacks_are_no_rows(case):
    pool = case()
    before = pool.hashes()
    assert widen(pool, "generation", str, blank="0").hashes() == before


@pytest.mark.parametrize(
    ("old", "new", "found"),
    [
        ("600,600", "600,6OO", ("not_a_number", 2, "HE15", "6OO")),
        ("600,600,,,,,,,,,,1800", "-600,600,,,,,,,,,,600", ("negative_output", 2, "HE15", "-600")),
        ("1800.0", "1900", ("total_differs", 2, "Total", "1900")),
        ("HE10", "HE1O", ("misspelt_column", 1, "HE1O", None)),
        ("HE10", "HE11", ("duplicate_column", 1, "HE11", None)),
        ("Total", "oil_gallons", ("oil_in_wide_table", 1, "oil_gallons", None)),
    ],
)
def test_faults_in_a_wide_table_name_its_own_cells(case, old, new, found):
    pool = widen(case(), "generation", "HE{}".format).replace("generation", old, new)
    assert [(one.code, one.row, one.column, one.value) for one in pool.findings()] == [found]


def test_a_partial_month_and_its_gaps_are_named(case):
    reading = month_of(case, "2025-07", HEAD, ["2025-07-01,1", "2025-07-01,5"], "2025-07-01,1").read()
    partial, gaps = reading.warnings["message"]
    assert reading.is_partial
    assert "2 of its 744 hours" in partial
    assert "2025-07-01 2 to 2025-07-01 4" in gaps


@pytest.mark.parametrize("filler", [3, 24])
def test_a_wide_spring_day_with_a_zero_for_the_hour_it_lacks(case, filler):
    day = [SPRING, "Alder", *(0 if hour == filler else 500 for hour in range(1, 25))]
    pool = month_of(case, "2024-03", HEAD, []).write("generation", [["date", "unit", *range(1, 25)], day])
    assert (
        starts(pool) == pd.date_range("2024-03-10 05:00", periods=23, freq="h").strftime("%m-%d %H").tolist()
    )


def test_an_unmarked_repeated_hour_is_told_how_to_be_marked(case):
    assert "2*" in month_of(case, "2024-11", HEAD, [f"{AUTUMN},2", f"{AUTUMN},2"]).error().remedy


def test_a_file_that_turns_day_and_month_round_to_fit_is_doubted(case):
    pool = month_of(case, "2025-07", HEAD, ["7/8/2025,1", "7/31/2025,1"], "8/7/2025,1")
    assert starts(pool, "mho_schedules") == ["07-08 04"]
    assert [(one.code, one.table) for one in pool.findings()] == [("date_order_differs", "mho_schedules")]


def test_a_change_of_half_an_hour_is_refused_as_such(case):
    pool = month_of(case, "2025-04", HEAD, [f"2025-04-06,{hour}" for hour in range(1, 25)])
    (pool.path / "pool.toml").write_text('name = "Island"\ntimezone = "Australia/Lord_Howe"\n')
    assert "change by part of an hour on 2025-04-06" in pool.error().message


@pytest.mark.parametrize(
    "title", ["All hours are in standard time", "Hours ending are Eastern Standard Time (EST)"]
)
def test_a_summer_month_on_standard_time_leaves_its_last_hour_to_the_next(case, title):
    pool = month_of(case, "2025-07", f"{title}\n{HEAD}", ["2025-07-01,1", "2025-07-31,24"])
    assert starts(pool) == ["07-01 05"]
    assert [(one.code, one.row) for one in pool.said()] == [("hours_of_another_month", 4)]


def test_a_title_that_says_est_over_a_day_of_25_hours_is_doubted(case):
    pool = month_of(case, "2024-11", f"Times in EST\n{HEAD}", [f"{AUTUMN},2", f"{AUTUMN},2*"])
    assert starts(pool) == ["11-03 05", "11-03 06"]
    assert [one.code for one in pool.said()] == ["doubtful_clock"]


@pytest.mark.parametrize(
    ("month", "first", "last", "hours"),
    [
        ("2024-11", f"{AUTUMN} 00:00", f"{AUTUMN} 02:00", 3),
        ("2024-11", "2024-11-02 23:00", f"{AUTUMN} 04:00", 6),
        ("2024-03", f"{SPRING} 00:00", f"{SPRING} 05:00", 4),
    ],
)
def test_a_block_over_a_clock_change_has_the_hours_that_pass(case, month, first, last, hours):
    pool = month_of(case, month, HEAD, [])
    pool.write("mho_schedules", f"Start,End,transaction,MW,sequence\n{first},{last},A,5,1\n")
    assert pool.parsed().frames["mho_schedules"]["mwh"].tolist() == [5] * hours
