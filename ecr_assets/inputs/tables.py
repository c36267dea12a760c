"""From a month's files to its frames: sniff each file, apply its plan, and join each table's files."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import pandas as pd

from ecr_assets.inputs.apply import apply
from ecr_assets.inputs.apply.intervals import to_hours
from ecr_assets.inputs.apply.months import Month
from ecr_assets.inputs.apply.records import records_of, select_rows
from ecr_assets.inputs.apply.spans import as_spans, check_price_ends
from ecr_assets.inputs.apply.table_rows import TableRows
from ecr_assets.inputs.apply.values import Spellings
from ecr_assets.inputs.findings import error
from ecr_assets.inputs.plan import OF_OTHER_MONTHS, has_intervals, is_of_spans
from ecr_assets.inputs.sniff import sniff
from ecr_assets.inputs.sniff.evidence import Context, Sniffed
from ecr_assets.inputs.sources.catalog import Catalog
from ecr_assets.inputs.spelling import fold
from ecr_core.tables.inputs import INPUT_TABLES, PUMPING_PREFIX
from ecr_core.tables.market_inputs import LOAD, MARKET_STATEMENT, PRICE_TABLES

KnownIds = Mapping[str, Collection[str]]

# These are read first, since a column for each unit, or a total among the units, is known by their ids.
_DEFINING_IDS = ("units", "transactions", "load_ratios", "market_nodes", "market_charges")
_IDS = ("unit", "transaction", "source", "member", "resource", "node", "charge")
# For each column of ids, the tables and columns that give them their spelling.
_HOMES = {
    "unit": [("units", "unit")],
    "transaction": [("transactions", "transaction")],
    "source": [("units", "unit"), ("transactions", "transaction")],
    "member": [("load_ratios", "member")],
    "resource": [("units", "unit"), ("transactions", "transaction")],
    "node": [("market_nodes", "node")],
    "charge": [("market_charges", "charge")],
    "company": [("transactions", "company")],
    "pollutant": [("emission_rates", "pollutant")],
    "axis": [("loss_coefficients", "axis")],
    "term": [("loss_coefficients", "axis")],
}
_NO_NODE_IN_USE = error(
    "no_node_in_use",
    "No row gives the whole price of a node that market_nodes names.",
    "Spell the nodes in market_nodes as this file does. If they are in another of its columns, state that "
    'in pool.toml, such as columns = { pnode_id = "node" }.',
)


def sniff_tables(catalog: Catalog, also_known: KnownIds) -> dict[str, list[Sniffed]]:
    """Each table's files with their plans. A table is left out if any file of it cannot be read."""
    tables: dict[str, list[Sniffed]] = {}
    contexts: dict[str, Context] = {}
    for name in dict.fromkeys([*_DEFINING_IDS, *INPUT_TABLES]):
        contexts[name] = catalog.context
        files = [sniff(file, catalog.context) for file in catalog.open(name)]
        is_sound = all(file.plan for file in files) and not catalog.has_refused(name)
        kept = [file for file in files if is_sound and not _is_for_other_months(file)]
        for file in (file for file in files if file not in kept):
            catalog.findings += file.log.findings
            catalog.of_other_months += [file.file.path] if is_sound else []
        if kept:
            tables[name] = kept
        elif is_sound:
            catalog.origins.pop(name, None)
        if name in _DEFINING_IDS:
            spellings = spellings_in(tables, also_known)
            ids = {column: set(spellings[column]) for column in _IDS}
            catalog.context = replace(catalog.context, ids=ids)
    alone = [file for files in tables.values() for file in files]
    return {
        name: [sniff(one.file, contexts[name], alone) if one.needs_other_files else one for one in files]
        for name, files in tables.items()
    }


def read_table(files: list[Sniffed], month: Month, spellings: Spellings) -> tuple[TableRows, pd.DataFrame]:
    """The frame's index is each row's position among the records of all the files."""
    source = TableRows(
        [apply(one.plan, one.file.grid, month, spellings, one.log) for one in files if one.plan]
    )
    frames = []
    for file in source.files:
        frame, times = file.frame, file.times
        if times is not None and is_of_spans(source.table):
            frame = as_spans(frame, times, file.cells["from_hour_start_utc"], month, file.log)
        elif times is not None:
            frame = frame.assign(hour_start_utc=times.starts)
            if source.table.name == "fuel_prices" and len(file.plan.time_columns) > 1:
                check_price_ends(frame, times, file.cells["to_hour_start_utc"], month, file.log)
        frames.append(_added_up(frame) if source.table is MARKET_STATEMENT else frame)
    frame = source.joined(frames)
    if frame.empty and source.table.name in PRICE_TABLES and all(map(_is_all_left_out, files)):
        files[0].log.add(_NO_NODE_IN_USE)
        files[0].log.unread.update(source.table.names)
    return source, to_hours(source, frame, month) if has_intervals(source.table) else source.without_overlaps(
        frame
    )


def _added_up(statement: pd.DataFrame) -> pd.DataFrame:
    """One row for each charge and unit. Another file is not added, since it may be a later statement."""
    key = [name for name in MARKET_STATEMENT.key if name in statement]
    usd = statement.groupby(key, dropna=False)["usd"].transform("sum", skipna=False)
    return statement.assign(usd=usd.map(lambda total: round(total, 9))).drop_duplicates(key)


def _is_all_left_out(file: Sniffed) -> bool:
    if file.plan is None:
        return False
    counts, left_out = select_rows(file.plan, file.file.grid)
    return bool(left_out) and not counts.any()


def spellings_in(tables: Mapping[str, list[Sniffed]], also_known: KnownIds) -> Spellings:
    """Each id is spelled as in the table that defines it."""
    spellings = {
        column: _spellings_of(
            text for table, name in homes for file in tables.get(table, ()) for text in _texts(file, name)
        )
        for column, homes in _HOMES.items()
    }
    for column, names in also_known.items():
        for one in (column, "source", "resource") if column in ("unit", "transaction") else (column,):
            spellings[one] |= _spellings_of(names)
    pumping = (PUMPING_PREFIX + unit for unit in spellings["unit"].values())
    spellings["resource"] |= _spellings_of([LOAD, *pumping])
    return spellings


def _spellings_of(names: Iterable[str]) -> dict[str, str]:
    """Among several, mixed case wins, so that the choice does not go by the order of the rows."""
    ordered = sorted(names, key=lambda name: (name.islower() or name.isupper(), name), reverse=True)
    return {fold(name): " ".join(name.split()) for name in ordered if name}


def _texts(file: Sniffed, name: str) -> list[str]:
    plan, grid = file.plan, file.file.grid
    return records_of(plan, grid, select_rows(plan, grid)[0])[name].texts if plan else []


def _is_for_other_months(file: Sniffed) -> bool:
    """An optional table in the root that has no row for this month is not there for it."""
    plan = file.plan
    if plan is None or OF_OTHER_MONTHS not in plan.left_out or plan.table.name == "exclusions":
        return False
    return not select_rows(plan, file.file.grid)[0].any() and not file.log.has_errors
