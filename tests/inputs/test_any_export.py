"""One month, written in random shapes, intervals and clocks, always gives the same tables."""

import os
import random
from collections import defaultdict
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from ecr_core import cost_month
from tests.inputs.support import workbook

ROUNDS = int(os.environ.get("ECR_EXPORT_ROUNDS", "12"))
NEW_YORK, EST, HOUR = ZoneInfo("America/New_York"), timezone(timedelta(hours=-5)), timedelta(hours=1)
SIZES = {"Alder": (200, 600), "Birch": (100, 400), "Cedar": (50, 200)}


def local(moment, zone=NEW_YORK):
    return moment.astimezone(zone)


def by_clock(start):
    return f"{local(start).hour + 1}{'*' if local(start).fold else ''}"


def in_order(start):
    midnight = local(start).replace(hour=0, minute=0, fold=0).astimezone(UTC)
    return (start - midnight) // HOUR + 1


def day(start, zone=NEW_YORK):
    return f"{local(start, zone):%m/%d/%Y}"


# Each gives the columns of time for the interval from `s` to `e`. Those that number hours come first.
NUMBERED = {
    "by the clock": lambda s, e: {"date": day(s), "hour_ending": by_clock(s)},
    "ISO-NE": lambda s, e: {"Date": day(s), "Hour Ending": by_clock(s).zfill(2).replace("*", "X")},
    "consecutive": lambda s, e: {"Operating Day": day(s), "HE": in_order(s)},
    "beginning": lambda s, e: {"date": day(s), "HB": in_order(s) - 1},
    "from 0": lambda s, e: {"date": day(s), "Hour": in_order(s) - 1},
    "MISO": lambda s, e: {"Market Day": day(s, EST), "Hour Ending (EST)": local(s, EST).hour + 1},
    "ERCOT": lambda s, e: {
        "DeliveryDate": day(s),
        "DeliveryHour": local(s).hour + 1,
        "DSTFlag": "NY"[local(s).fold],
    },
    "hour 25": lambda s, e: {"OPR_DT": day(s), "OPR_HR": 25 if local(s).fold else local(s).hour + 1},
}
STAMPED = {
    "PJM": lambda s, e: {
        "datetime_beginning_utc": f"{s:%m/%d/%Y %I:%M:%S %p}",
        "datetime_beginning_ept": f"{local(s):%m/%d/%Y %I:%M:%S %p}",
    },
    "PJM, local": lambda s, e: {"datetime_beginning_ept": f"{local(s):%m/%d/%Y %H:%M}"},
    "SPP": lambda s, e: {
        "Interval": f"{local(e):%m/%d/%Y %H:%M:%S}",
        "GMTIntervalEnd": f"{e:%m/%d/%Y %H:%M:%S}",
    },
    "CAISO": lambda s, e: {
        "INTERVALSTARTTIME_GMT": f"{s:%Y-%m-%dT%H:%M:%S}-00:00",
        "INTERVALENDTIME_GMT": f"{e:%Y-%m-%dT%H:%M:%S}-00:00",
        **NUMBERED["hour 25"](s, e),
    },
    "NYISO": lambda s, e: {"Time Stamp": f"{local(s):%m/%d/%Y %H:%M:%S}", "Time Zone": local(s).tzname()},
    "wall clock ends": lambda s, e: {"Interval End": f"{local(e):%Y-%m-%d %H:%M}"},
    "wall clock pairs": lambda s, e: {
        "Start": f"{local(s):%Y-%m-%d %H:%M}",
        "End": f"{local(e):%Y-%m-%d %H:%M}",
    },
    "times of day": lambda s, e: {
        "Date": day(s),
        "Start Time": f"{local(s):%H:%M}",
        "End Time": f"{local(e):%H:%M}",
    },
    "same date": lambda s, e: {"Date": day(s), "Interval Ending": f"{local(e):%H:%M}"},
    "offsets": lambda s, e: {"interval_end": local(e).isoformat()},
    "zone names": lambda s, e: {"Interval Start": f"{local(s):%Y-%m-%d %H:%M %Z}"},
    "Central": lambda s, e: {
        "Interval Start (CPT)": f"{local(s, ZoneInfo('America/Chicago')):%Y-%m-%d %H:%M}"
    },
    "drifting": lambda s, e: {"Interval End UTC": f"{e - timedelta(seconds=1):%Y-%m-%d %H:%M:%S}"},
}


def export(pool, table, key, energy, rng, unused, terms=None):
    """Writes `energy`, which is by hour and id. `terms` are each id's other columns."""
    name, times = rng.choice([pair for pair in (NUMBERED | STAMPED).items() if pair[0] not in unused])
    count, unit = rng.choice([1, 1, 2, 4, 12]), rng.choice(["MW", "MWh", "kW", "kWh"])
    scale = (1000 if unit[0] == "k" else 1) / (count if unit[-1] == "h" else 1)
    shape = rng.choice(["long", "long", "ids across", "hours across"])
    if shape == "hours across" and (count > 1 or name not in ("by the clock", "consecutive", "MISO")):
        shape = "long"
    said_in = rng.choice(["header", "column", "title"] if shape == "long" else ["title", "column"])
    is_daily = rng.random() < 0.3 and name not in ("NYISO", "from 0")
    files = defaultdict(dict)
    for (hour, owner), mwh in energy.items():
        swing = [rng.choice([0, 12]) * sign for sign in [1] * (count // 2)]
        for part, change in enumerate([*swing, *(-one for one in swing)] or [0]):
            start = hour + part * HOUR / count
            cells, value = times(start, start + HOUR / count), round((mwh + change) * scale, 6)
            cells |= {"Interval": part + 1} if count > 1 and name in NUMBERED else {}
            cells |= {"UOM": unit} if said_in == "column" else {}
            own = (terms or {}).get(owner, {})
            if shape == "long":
                values = {key: owner, f"Value ({unit})" if said_in == "header" else "Value": value, **own}
                cells |= {key: owner}
            elif shape == "ids across":
                values = {owner: value} | {f"{owner} {term}": given for term, given in own.items()}
            else:
                number = cells.pop(list(cells)[1])
                cells, values = cells | {key: owner, **own}, {f"HE {number}": value}
            rows = files[f"{table}_{local(hour):%Y%m%d}" if is_daily else table]
            rows.setdefault((start if shape != "hours across" else 0, *cells.values()), cells).update(values)
    pool.file(table).unlink()
    title = [[f"All values in {unit}"]] * (said_in == "title")
    title += [["All Hours-Ending are Eastern Standard Time (EST)"]] * (name == "MISO")
    is_workbook = count < 4 and rng.random() < 0.2
    for stem, rows in files.items():
        header = list(dict.fromkeys(column for row in rows.values() for column in row))
        lines = [*title, header, *([row.get(column, "") for column in header] for row in rows.values())]
        path = pool.path / pool.month / stem
        if is_workbook:
            workbook(lines).save(path.with_suffix(".xlsx"))
        else:
            path.with_suffix(".csv").write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    return f"{table}: {name}, {count} an hour, {unit} in the {said_in}, {shape}, {len(files)} files"


@pytest.mark.parametrize("first_day", ["2024-03-09", "2024-11-02", "2024-07-15"])
def test_a_month_in_random_shapes_intervals_and_clocks(case, first_day):
    pool, rng = case(), random.Random(first_day)
    folder = (pool.path / "2024-01").rename(pool.path / first_day[:7])
    first = datetime.fromisoformat(first_day).replace(tzinfo=NEW_YORK)
    start, end = first.astimezone(UTC), (first + timedelta(days=3)).astimezone(UTC)
    hours = [start + n * HOUR for n in range((end - start) // HOUR)]
    output = {
        (hour, unit): 12 * rng.randrange(low // 12 + 4, high // 12)
        for hour in hours
        for unit, (low, high) in SIZES.items()
    }
    sales = {(hour, sale): 12 * rng.randrange(1, 4) for hour in hours for sale in "AB"}
    terms = {"A": {"sequence": 2, "price": 31.5}, "B": {"sequence": 1, "price": 28}}

    def write_plainly():
        for path in [*folder.glob("generation*"), *folder.glob("mho_schedules*")]:
            path.unlink()
        pool.write(
            "generation",
            [["hour_beginning", "unit", "mwh"], *([h.isoformat(), u, v] for (h, u), v in output.items())],
        )
        rows = [[h.isoformat(), t, v, *terms[t].values()] for (h, t), v in sales.items()]
        pool.write("mho_schedules", [["hour_beginning", "transaction", "mwh", "sequence", "price"], *rows])

    write_plainly()
    plain, ledger = pool.hashes(), cost_month(pool.read().inputs).allocations
    for _ in range(ROUNDS):
        write_plainly()
        unused = rng.choice([["consecutive"], ["hour 25", "CAISO"]])  # they give hour 25 two meanings
        forms = [
            export(pool, "generation", "unit", output, rng, unused),
            export(pool, "mho_schedules", "transaction", sales, rng, unused, terms),
        ]
        assert pool.hashes() == plain, forms
    assert cost_month(pool.read().inputs).allocations.equals(ledger)
