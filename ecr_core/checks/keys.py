"""The rule that no two rows share a key, with what to do about it in each table.

Two rows with one key are seldom a mere copy, so to drop one would often lose energy or money.
"""

from collections.abc import Iterator

import pandas as pd

from ecr_core.checks.finding import Finding, only, report
from ecr_core.tables.declaration import Table
from ecr_core.tables.market_inputs import MARKET_STATEMENT, PRICE_TABLES

OWNER_CHANGE = (
    "Shares hold for the whole month. If they change at a date within it, list the unit twice in the month's "
    "tables, under two ids with their own owners, and give each hour's output to the id then in effect."
)
_PARTS = "If they are parts of one hour, such as two meters or half hours, give one row with the hour's MWh."
_DATED = (
    "A unit has one row a month. Prices that change by date go in fuel_prices; for several deliveries of "
    "fuel, give the average weighted by heat."
)
_SPANS = "If both hold in some hours, give those hours one row of their own, with the sum."
_REMEDIES = {
    "units": "If they are two units, give each its own id. Limits that change by the hour go in generation.",
    "owners": f"If the member holds two shares, add them up. {OWNER_CHANGE}",
    "heat_rates": "If they are for different ranges or water, give each its from_mw or water_temp_f.",
    "transactions": "If they are two contracts, blocks or directions, give each its own id.",
    "generation": _PARTS,
    "pumping": _PARTS,
    "native_load": "If they are parts of the load, such as zones, give one row with the whole pool's MWh.",
    "mho_schedules": "If they are parts of one hour's schedule, give one row with their MWh added up and "
    "their rates weighted by energy. If they are two deals, give each its own transaction.",
    "fuel_estimated": _DATED,
    "fuel_actual": _DATED,
    "fuel_prices": "If they are for different hours, give each its hour_ending. For several purchases, give "
    "the average weighted by heat.",
    "startups": "If they are parts of one start, give one row with the costs added up.",
    "load_ratios": "If they are parts of one member's load, add them up. If they are for different months, "
    "give each month its own table.",
    "direct_allocations": _SPANS,
    "spinning_requests": _SPANS,
    "outages": _SPANS,
    "emission_rates": "If they are for two programs, give each its own name. If they are for different "
    "months, give each month its own table.",
    "allowance_prices": "A pollutant has one price a month. If they are for two programs, give each its own "
    "name, here and in emission_rates.",
    "market_nodes": "A resource has one node. If the market settles its parts apart, list them as units.",
    "day_ahead_awards": "If they are parts of one award, give one row with their MWh added up.",
    **dict.fromkeys(
        PRICE_TABLES,
        "If they are parts of one price, keep the total. If two nodes share the name, list their numbers in "
        'market_nodes, and name their column in pool.toml, as in columns = {{ pnode_id = "node" }}.',
    ),
}
_COPY = "Remove a row only if it is a copy, or if the other replaces it."


def keys_are_unique(table: Table, frame: pd.DataFrame) -> Iterator[Finding]:
    if table is MARKET_STATEMENT:  # its rows are added
        return
    key = list(table.key)
    needed = [column.name for column in table.columns if column.required and column.name in key]
    is_repeated = frame.duplicated(key, keep=False)
    if not is_repeated.any():
        return
    repeated = frame[is_repeated].dropna(subset=needed)
    names = [name for name in key if not name.endswith("hour_start_utc")]
    words = [
        name if name in names else name.replace("hour_start_utc", "hour").replace("from_", "first ")
        for name in key
    ]
    first_rows = repeated.assign(row=repeated.index).groupby(key, dropna=False)["row"].transform("first")
    yield from report(
        only(repeated.assign(other_row=first_rows.to_numpy()), repeated.duplicated(key).to_numpy()),
        table.name,
        (names or key)[0],
        "duplicate_key",
        f"Another row has the same {' and '.join(words)}.",
        f"{_REMEDIES.get(table.name, '')} {_COPY}".lstrip(),
        by=names,
    )
