"""A plan that is written by hand is followed as it stands: these headers mean nothing to the sniffer."""

from datetime import timedelta

from ecr_assets.inputs.apply import apply
from ecr_assets.inputs.apply.months import Month
from ecr_assets.inputs.findings import FileLog
from ecr_assets.inputs.formats.grid import in_chunks, make_grid
from ecr_assets.inputs.plan import Across, Plan, TimeColumn
from ecr_core.tables.inputs import INPUT_TABLES

JULY = Month("2025-07", "America/New_York")  # at UTC-4
BY_THE_HOUR = {"time_columns": (TimeColumn("hour", date="date"),), "time_stamps": "ending"}


def applied(text, **fields):
    rows = [line.split(";") for line in text.split("\n")]
    plan, log = Plan(INPUT_TABLES["generation"], headers=tuple(rows[0]), **fields), FileLog()
    read = apply(plan, make_grid(in_chunks(rows), ";"), JULY, {}, log)
    starts = [str(start)[5:16] for start in read.times.starts]
    return list(zip(read.frame["unit"], starts, read.frame["mwh"], strict=True)), log


def test_rows_are_selected_converted_and_moved_and_each_change_is_told():
    rows, log = applied(
        "p;q;r;s;t\n04.07.2025;14;A;1.500,5;ok\n04.07.2025;15;A;2.000;no\nany note",
        columns={"date": 0, "hour": 1, "unit": 2, "mwh": 3},
        skip_rows=frozenset({4}),
        leave_out={4: frozenset({"no"})},
        units={3: "kWh"},
        decimal_mark=",",
        date_order="dmy",
        zone="America/Chicago",
        **BY_THE_HOUR,
    )
    assert rows == [("A", "07-04T18:00", 1.5005)]  # 13:00 at UTC-5
    assert list(map(str, log.changes)) == [
        "1 row with t = no left out (2 MWh)",
        "1 row moved 1 hour later, to the pool's clock",
        "mwh converted from kWh (× 0.001)",
    ]


def test_a_wide_table_is_unpivoted_and_a_blank_is_no_row():
    rows, _ = applied(
        "p;q;r\n1;5;\n2;6;7",
        columns={"hour": 0},
        every_row={"date": "2025-07-04"},
        across_name="unit",
        across=(Across(1, "A", "mwh"), Across(2, "B", "mwh")),
        **BY_THE_HOUR,
    )
    assert rows == [("A", "07-04T04:00", 5), ("A", "07-04T05:00", 6), ("B", "07-04T05:00", 7)]


def test_a_stamp_begins_or_ends_its_interval_as_the_plan_says():
    fields = {
        "columns": {"time": 0, "unit": 1, "mwh": 2},
        "time_columns": (TimeColumn("time", "times"),),
        "units": {2: "MW"},
        "zone": timedelta(),
        "interval_minutes": 15,
    }
    for edge, start in (("beginning", "07-04T12:00"), ("ending", "07-04T11:45")):
        assert applied("p;q;r\n2025-07-04 12:00;A;8", time_stamps=edge, **fields)[0] == [("A", start, 8)]


def test_what_the_plan_leaves_open_is_refused_and_not_guessed():
    columns = {"date": 0, "hour": 1, "unit": 2, "mwh": 3}
    _, log = applied("p;q;r;s\n7/4/2025;1;A;1,234", columns=columns, decimal_mark=None, **BY_THE_HOUR)
    assert [finding.code for finding in log.findings] == ["ambiguous_date", "ambiguous_number"]
