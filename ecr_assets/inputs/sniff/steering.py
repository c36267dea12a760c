"""The first list: the headers of the columns that say how to read the rest of their row.

Only a whole header in this list, for that table, has that power. Any other column is free text.
"""

from functools import cache

from ecr_assets.inputs.plan import has_intervals, is_timed
from ecr_assets.inputs.spelling import squash
from ecr_core.tables.declaration import Table
from ecr_core.tables.inputs import INPUT_TABLES
from ecr_core.tables.market_inputs import PRICE_TABLES

# Their rows cost nothing until another table names them, so no status leaves one out.
DEFINING_TABLES = ("units", "transactions", "load_ratios", "buyers")
SCHEDULED_TABLES = ("mho_schedules", "direct_allocations", "spinning_requests", "exclusions")
MONTHLY_TABLES = ("fuel_estimated", "fuel_actual", "load_ratios", "allowance_prices", "market_statement")
METERED_TABLES = ("generation", "pumping", "native_load")

_ALL = tuple(INPUT_TABLES)
_TIMED = tuple(name for name, table in INPUT_TABLES.items() if is_timed(table))
_UNTIMED = tuple(name for name in _ALL if name not in (*_TIMED, "loss_coefficients"))
_OF_INTERVALS = tuple(name for name, table in INPUT_TABLES.items() if has_intervals(table))
_DURATIONS = ("duration", "length", "resolution", "interval length", "block length", "block duration")


def _durations_in(*units: str) -> str:
    return ", ".join(f"{word} {unit}" for word in _DURATIONS for unit in units)


# What a column does, the tables in which it does it, and its headers. What it does is a header too.
STEERING = (
    ("unit_of_measure", _ALL, "uom, units, measure, units of measure, eng units, engineering units"),
    ("unit_of_measure", _ALL, "energy uom, quantity uom, volume uom, price uom, rate uom"),
    ("status", _ALL, "row status, record status"),
    (
        "status",
        SCHEDULED_TABLES,
        "tag status, schedule status, deal status, transaction status, trade status",
    ),
    ("status", SCHEDULED_TABLES, "approval status, state, tag state, composite state"),
    ("status", ("outages",), "outage status"),
    ("active", _ALL, "is active, active flag, is current, row is current"),
    ("void", _ALL, "voided, is void, cancelled, canceled, is cancelled, is canceled, deleted, is deleted"),
    ("void", _ALL, "superseded, is superseded"),
    ("price_part", PRICE_TABLES, "lmp type, value, price component, lmp component, component"),
    ("price_part", PRICE_TABLES, "settlement point type"),
    ("market_run", PRICE_TABLES, "market run id, market, market type"),
    ("zone", _TIMED, "time zone, tz, time zone code, time zone name, utc offset, gmt offset, tz offset"),
    ("year", _ALL, "yr"),
    ("month", _ALL, "mo"),
    ("interval_number", _OF_INTERVALS, "period, quarter, quarter hour, interval no, sub interval"),
    (
        "interval_number",
        _OF_INTERVALS,
        "delivery interval, opr interval, settlement interval, settlement period",
    ),
    ("minute", _OF_INTERVALS, "minute beginning, minute ending"),
    ("duration", _OF_INTERVALS, ", ".join(_DURATIONS)),
    ("duration_hours", _OF_INTERVALS, _durations_in("hours", "hrs", "hr", "h", "in hours")),
    (
        "duration_minutes",
        _OF_INTERVALS,
        _durations_in("minutes", "mins", "min", "in minutes") + ", interval minutes",
    ),
    ("duration_seconds", _OF_INTERVALS, _durations_in("seconds", "sec", "s")),
    ("month", MONTHLY_TABLES, "period, year month, month year, yyyymm, billing period, delivery period"),
    ("month", MONTHLY_TABLES, "billing month, accounting month, delivery month, operating month, fuel month"),
    ("effective_from", _UNTIMED, "effective, effective date, eff date, effective start, valid from"),
    ("effective_from", _UNTIMED, "effective start date, effective from date"),
    (
        "effective_to",
        _UNTIMED,
        "effective end, effective end date, effective to date, effective until, valid to",
    ),
    # These may be about something else, such as a contract, so they count only to tell a key's rows apart.
    ("from", _UNTIMED, "from date, date from, start, start date, begin date, since"),
    (
        "to",
        _UNTIMED,
        "to date, date to, end, end date, until, thru, through, expiration, expiration date, expires",
    ),
    ("date", _UNTIMED, "day, as of, as of date, trade date, flow date, gas day, price date, delivery date"),
    # For pool.toml, which can state how the intervals are counted.
    ("interval_from_0", _OF_INTERVALS, ""),
    ("interval_from_1", _OF_INTERVALS, ""),
    ("minute_from_0", _OF_INTERVALS, ""),
    ("minute_to_60", _OF_INTERVALS, ""),
)

# The statuses that leave a row out.
DEAD_STATUSES = frozenset(
    [
        "cancelled",
        "canceled",
        "cancel",
        "cxl",
        "void",
        "voided",
        "deleted",
        "denied",
        "rejected",
        "refused",
        "withdrawn",
        "superseded",
        "annulled",
        "retracted",
    ]
)

# The rows that are not a node's whole price: its parts, and ERCOT's second, energy-weighted price for a zone.
PRICE_PARTS = frozenset(
    ["mcc", "mlc", "mec", "mce", "mcl", "mghg", "energy", "congestion", "loss", "losses", "lzew", "lz_dcew"]
)


def role_of(table: Table, header: str) -> str | None:
    """What a column with this header does in this table, if it is in the list."""
    return _roles(table.name).get(squash(header))


@cache
def _roles(table: str) -> dict[str, str]:
    return {
        squash(header): role
        for role, tables, headers in STEERING
        if table in tables
        for header in (role, *filter(None, headers.split(", ")))
    }
