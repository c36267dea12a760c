"""The markets' files of prices, in the layouts in which they are downloaded. Every value is synthetic."""

import shutil
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from ecr_assets.inputs import limits
from tests.inputs.support import Folder

OURS, OTHERS = ("ZONE", "NORTH", "SOUTH"), ("ELSEWHERE 1", "ELSEWHERE 2")
EAST, CENTRAL, PACIFIC = map(ZoneInfo, ("America/New_York", "America/Chicago", "America/Los_Angeles"))
EST, HOUR = ZoneInfo("Etc/GMT+5"), timedelta(hours=1)
RT, DA = "real_time_prices", "day_ahead_prices"


def price(start, node):
    """Of the hour that holds `start`: it differs by hour and by node."""
    return 20 + start.day + start.hour / 4 + 100 * [*OURS, *OTHERS].index(node)


def intervals(day, zone, minutes):
    """Each interval of a day on the market's clock, and each node, with prices that average to the hour's."""
    first, end = (datetime.fromisoformat(day).replace(tzinfo=zone) + timedelta(days=n) for n in (0, 1))
    start, step = first.astimezone(UTC), timedelta(minutes=minutes)
    while start < end:
        for node in (*OTHERS[:1], *OURS, *OTHERS[1:]):
            yield start, start + step, node, price(start, node) + start.minute - (60 - minutes) / 2
        start += step


def pjm(day, minutes, market):
    def stamp(time):
        return f"{time.month}/{time.day}/{time.year} {time.hour % 12 or 12}:{time:%M:%S %p}"

    parts = ",".join(f"{part}_{market}" for part in ("system_energy_price", "total_lmp", "congestion_price"))
    yield (
        "datetime_beginning_utc,datetime_beginning_ept,pnode_id,pnode_name,voltage,equipment,type,zone,"
        f"{parts},marginal_loss_price_{market},row_is_current,version_nbr"
    )
    for start, _, node, usd in intervals(day, EAST, minutes):
        row = f"{stamp(start)},{stamp(start.astimezone(EAST))},{len(node)},{node},138 KV,T1,GEN,AEP"
        yield f"{row},{usd - 3},{usd},2,1,TRUE,2"
        yield f"{row},0,999,0,0,FALSE,1"


def miso(day, _, market):
    yield "Day Ahead Market ExPost LMPs" if market == "da" else "Real-Time Market Final LMPs"
    yield from (
        f"{datetime.fromisoformat(day):%m/%d/%Y}",
        "",
        ",,,All Hours-Ending are Eastern Standard Time (EST)",
    )
    yield "Node,Type,Value," + ",".join(f"HE {hour}" for hour in range(1, 25))
    for node in (*OTHERS, *OURS):
        yield f"{node},Gennode,LMP," + ",".join(
            str(row[3]) for row in intervals(day, EST, 60) if row[2] == node
        )
        yield from (f"{node},Gennode,{part}," + ",".join(["-.48"] * 24) for part in ("MCC", "MLC"))


def miso_by_interval(day, minutes, _):
    yield "MKTHOUR_EST,PNODENAME,LMP,CON_LMP,LOSS_LMP"
    for start, _, node, usd in intervals(day, EST, minutes):
        yield f"{start.astimezone(EST):%m/%d/%Y %H:%M},{node},{usd},1,2"


def spp(day, minutes, _):
    yield "Interval,GMTIntervalEnd,Settlement Location,Pnode,LMP,MLC,MCC,MEC"
    for _, end, node, usd in intervals(day, CENTRAL, minutes):
        ends = ",".join(f"{time:%m/%d/%Y %H:%M:%S}" for time in (end.astimezone(CENTRAL), end))
        yield f"{ends},{node},{node}_LA,{usd},1,2,{usd - 3}"


def caiso(day, minutes, market):
    run, value = ("DAM", "MW") if market == "da" else ("RTM", "VALUE")
    yield (
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,NODE_ID_XML,NODE_ID,NODE,"
        f"MARKET_RUN_ID,LMP_TYPE,XML_DATA_ITEM,PNODE_RESMRID,GRP_TYPE,POS,{value},GROUP"
    )
    for part in ("MCC", "LMP", "MCE", "MCL"):
        for start, end, node, usd in intervals(day, PACIFIC, minutes):
            local = start.astimezone(PACIFIC)
            hour, interval = (
                25 if local.fold else local.hour + 1,
                minutes < 60 and local.minute // minutes + 1,
            )
            yield (
                f"{start:%FT%T}-00:00,{end:%FT%T}-00:00,{day},{hour},{interval:d},{node},{node},{node},{run},"
                f"{part},LMP_PRC,{node},ALL_APNODES,0,{usd if part == 'LMP' else 1},1"
            )


def ercot(day, minutes, _):
    hour, point = "HourEnding", "SettlementPoint"
    if minutes < 60:
        hour, point = "DeliveryHour,DeliveryInterval", "SettlementPointName,SettlementPointType"
    yield f"DeliveryDate,{hour},{point},SettlementPointPrice,DSTFlag"
    for start, _, node, usd in intervals(day, CENTRAL, minutes):
        local = start.astimezone(CENTRAL)
        date, flag = f"{local:%m/%d/%Y}", "NY"[local.fold]
        if minutes == 60:
            yield f"{date},{local.hour + 1:02}:00,{node}, {usd},{flag}"
        for kind, its_usd in (("LZ", usd), ("LZEW", usd + 1)) if minutes < 60 else ():
            yield f"{date},{local.hour + 1},{local.minute // 15 + 1},{node},{kind},{its_usd},{flag}"


# The layout, its clock, the minutes of a row, its market, and the name that a day's download has.
DOWNLOADS = [
    (pjm, EAST, 60, "da", "da_hrl_lmps"),
    (pjm, EAST, 60, "rt", "rt_hrl_lmps"),
    (pjm, EAST, 5, "rt", "rt_fivemin_hrl_lmps"),
    (miso, EST, 60, "da", "{}_da_expost_lmp"),
    (miso, EST, 60, "rt", "{}_rt_lmp_final"),
    (miso_by_interval, EST, 5, "rt", "{}_5MIN_LMP"),
    (spp, CENTRAL, 60, "da", "DA-LMP-SL-{}0100"),
    (spp, CENTRAL, 5, "rt", "RTBM-LMP-DAILY-SL-{}"),
    (caiso, PACIFIC, 60, "da", "{0}_{0}_PRC_LMP_DAM_20251201_10_11_12_v1"),
    (caiso, PACIFIC, 5, "rt", "{0}_{0}_PRC_INTVL_LMP_RTM_20251201_10_11_12_v1"),
    (ercot, CENTRAL, 60, "da", "cdr.00012331.0000000000000000.{}.123222.DAMSPNP4190"),
    (ercot, CENTRAL, 15, "rt", "SPPHLZNP6905_{}"),
]


def with_download(pool, table, name, lines):
    pool.file(table).unlink(missing_ok=True)
    return pool.add(f"{table}/{name}.csv", "\n".join(lines) + "\n")


@pytest.mark.parametrize("day", ["2025-10-15", "2025-11-02", "2025-03-09"], ids=["plain", "autumn", "spring"])
@pytest.mark.parametrize(("layout", "zone", "minutes", "market", "name"), DOWNLOADS)
def test_a_download_gives_each_hours_whole_price_at_the_pools_nodes(
    case, day, layout, zone, minutes, market, name
):
    pool, table = case("market-settlement"), DA if market == "da" else RT
    shutil.move(pool.path / "2025-10", pool.path / day[:7])
    pool.write("pool", f'name = "Pool"\ntimezone = "{EAST if zone is EST else zone}"\n', suffix=".toml")
    with_download(pool, table, name.format(day.replace("-", "")), layout(day, minutes, market))
    parsed = pool.parsed()
    assert [str(finding) for finding in parsed.findings if finding.table == table] == []
    rows = parsed.frames[table].set_index(["hour_start_utc", "node"])["usd_per_mwh"]
    assert rows.to_dict() == {
        (start.replace(tzinfo=None), node): usd
        for start, _, node, usd in intervals(day, zone, 60)
        if node in OURS
    }
    assert "of nodes that the pool does not use left out" in " ".join(parsed.files[table].changes)


@pytest.fixture
def pool(case) -> Folder:
    return case("market-settlement")


@pytest.mark.parametrize("layout", [miso, caiso])
def test_the_other_markets_file_is_refused(pool, layout):
    with_download(pool, RT, "prices", layout("2025-10-15", 60, "da"))
    assert [finding.code for finding in pool.said()] == ["other_market"]


def test_pjms_other_column_is_not_taken(pool):
    with_download(pool, RT, "prices", pjm("2025-10-15", 60, "da"))
    assert "usd_per_mwh" in str(pool.error())


def test_nodes_may_go_by_another_column(pool):
    with_download(pool, RT, "prices", spp("2025-10-15", 60, "rt")).map("market_nodes", "node", "{}_LA".format)
    pool.file(DA).unlink()
    assert [finding.code for finding in pool.said()] == ["no_node_in_use"]
    pool.setting(f'[read.{RT}]\ncolumns = {{ Pnode = "node" }}')
    assert set(pool.parsed().frames[RT]["node"]) == {"ZONE_LA", "NORTH_LA", "SOUTH_LA"}


def test_other_nodes_change_nothing_whatever_they_hold(pool):
    before = pool.hashes()
    assert pool.append(RT, "2025-10-15,1,ELSEWHERE,n/a\n2025-10-15,1,ELSEWHERE,2").hashes() == before


def test_a_lost_interval_is_named_and_left_out_of_the_average(pool):
    lines = [line for line in pjm("2025-10-15", 5, "rt") if "10/15/2025 12:55:00 AM" not in line]
    (lost,) = with_download(pool, RT, "prices", lines).said()
    assert "are not in the average: ZONE 2025-10-15 00:55 to 01:00" in lost.message
    first = pool.parsed().frames[RT].query("node == 'ZONE'").iloc[0]
    assert first["usd_per_mwh"] == price(first["hour_start_utc"], "ZONE") - 2.5


@pytest.mark.parametrize(("layout", "minutes", "rows"), [(ercot, 15, 10), (spp, 5, 5)])
def test_a_file_for_each_interval_needs_its_length_stated(pool, layout, minutes, rows):
    header, *lines = layout("2025-10-15", minutes, "rt")
    pool.file(RT).unlink()
    for number in range(60 // minutes):
        pool.add(f"{RT}/posting {number}.csv", "\n".join([header, *lines[number * rows :][:rows], ""]))
    pool.write("pool", f'name = "Pool"\ntimezone = "{CENTRAL}"\n', suffix=".toml")
    assert pool.said()[0].code in ("files_overlap", "not_an_hour")
    pool.setting(f"[read.{RT}]\ninterval_minutes = {minutes}")
    assert pool.said() == []
    start = datetime(2025, 10, 15, 5)
    assert pool.parsed().frames[RT]["usd_per_mwh"].tolist() == [price(start, node) for node in OURS]


def test_bare_time_stamps_are_not_taken_to_begin_their_hours(pool):
    hours = (datetime(2025, 10, 15) + n * HOUR for n in range(1, 25))
    pool.write(RT, [["Timestamp", "Node", "LMP"], *([end, "ZONE", 30] for end in hours)])
    assert pool.parsed().frames[RT]["hour_start_utc"].min() == datetime(2025, 10, 15, 4)


def test_past_the_limits_the_remedy_is_to_download_less(pool, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 200)
    with_download(pool, RT, "prices", pjm("2025-10-15", 60, "rt"))
    assert pool.error().remedy == "Download only the pool's nodes, which market_nodes lists."


def test_a_column_for_each_node_or_resource(pool):
    before = pool.hashes()
    for table in (RT, "day_ahead_awards"):
        rows = pool.rows(table)[1:]
        ids, cells = sorted({row[2] for row in rows}), {(row[1], row[2]): row[3] for row in rows}
        wide = [["2025-10-15", hour, *(cells.get((hour, one), "") for one in ids)] for hour in "123456"]
        pool.write(table, [["date", "hour_ending", *map(str.lower, ids)], *wide])
    assert pool.hashes() == before


def test_a_statements_rows_are_added_whatever_their_days(pool):
    pool.write(
        "market_statement", "Date,Charge,Amount\n2025-10-14,capacity,4000.10\n2025-10-15,Capacity,(0.20)\n"
    )
    assert pool.read().inputs.market_statement[["charge", "usd"]].to_numpy().tolist() == [
        ["Capacity", 3999.9]
    ]


def test_two_statements_are_not_added(pool):
    pool.add("market_statement part 2.csv", "charge,usd,unit\nCapacity,9100,\n")
    assert pool.error().code == "files_overlap"


def test_a_statements_total_is_no_charge_and_its_last_charge_is_no_note(pool):
    before = pool.hashes()
    assert pool.append("market_statement", "Total,34872.40,").hashes() == before
    assert pool.append("market_statement", "Capacity,,").error().code == "missing_value"
