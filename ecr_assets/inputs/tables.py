"""From a month's files to its frames: find each table, unpivot it, place it in time, convert its units."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from ecr_assets.inputs.cells import values
from ecr_assets.inputs.cells.decimal_marks import NumberColumn, number_columns, settle_marks
from ecr_assets.inputs.cells.ids import defined_ids, speller, spellings_of
from ecr_assets.inputs.cells.numbers import Mark
from ecr_assets.inputs.layout import extra_columns, rows, wide
from ecr_assets.inputs.layout.appearance import check_appearance
from ecr_assets.inputs.layout.header_faults import check_header
from ecr_assets.inputs.layout.matrix import find_terms
from ecr_assets.inputs.layout.stated_units import settle_units
from ecr_assets.inputs.layout.time_columns import complete_time_columns
from ecr_assets.inputs.parts import Parts
from ecr_assets.inputs.sources.catalog import Catalog
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times import months
from ecr_assets.inputs.times.hours import RowTimes, place_in_time
from ecr_assets.inputs.times.intervals import to_hours
from ecr_assets.inputs.times.validity import keep_this_months_rows
from ecr_core.tables.inputs import INPUT_TABLES, LOSS_COEFFICIENTS

_DEFINING_IDS = ("units", "transactions", "load_ratios")
Spellings = Mapping[str, Mapping[str, str]]


def open_tables(catalog: Catalog, also_known: Mapping[str, Collection[str]]) -> dict[str, list[TableFile]]:
    """Each table's files, with one row a record. A table is left out if any file of it cannot be read."""
    opened: dict[str, list[TableFile]] = {}
    for name in dict.fromkeys([*_DEFINING_IDS, *INPUT_TABLES]):
        files = catalog.open(name)
        faulty = [file for file in files if not check_header(file)]
        is_sound = not faulty and not any(
            finding.table == name and finding.severity == "error" for finding in catalog.findings
        )
        kept = [file for file in files if _isolate_records(file, catalog)] if is_sound else []
        for file in (file for file in files if file not in kept):
            catalog.findings += file.findings
            catalog.of_other_months += [file.path] if is_sound else []
        if kept:
            opened[name] = kept
        elif is_sound:
            catalog.origins.pop(name, None)
        if name in _DEFINING_IDS:
            spellings = _spellings([file for files in opened.values() for file in files], also_known)
            catalog.ids.update(
                {column: set(spellings[column]) for column in ("unit", "transaction", "source", "member")}
            )
    return opened


def _isolate_records(file: TableFile, catalog: Catalog) -> bool:
    """Obeys or questions all that surrounds the table's own cells. False if the file is another month's."""
    ids = (
        {}
        if file.table.name in _DEFINING_IDS
        else {name: ids for name, ids in catalog.ids.items() if name != "member"}
    )
    rows.check_title(file, ids)
    wide.take_rows_of_terms(file)
    rows.drop_what_is_not_data(file, ids)
    rows.check_widths(file)
    file.remarks = [remark for remark in file.remarks if not catalog.settings.ignores(remark[1])]
    if file.table is LOSS_COEFFICIENTS:
        find_terms(file)
    check_appearance(file)
    for name, text in file.layout.supplied.items():
        file.places[name] = file.add_column(name, [text])
        file.note(f"the {name} {text} from its name or title")
    extra_columns.obey_statuses(file)
    if file.is_timed:
        complete_time_columns(file, catalog.month)
    elif file.table is not LOSS_COEFFICIENTS and not keep_this_months_rows(
        file, catalog.month, catalog.settings
    ):
        return False
    extra_columns.prefer_net_energy(file)
    settle_units(file)
    rows.check_row_totals(file)
    extra_columns.question_the_rest(file)
    taken = {*file.places.values(), *file.layout.across, *file.measure_places.values()}
    file.ignored = [text for place, text in enumerate(file.layout.headers) if text and place not in taken]
    if file.layout.across_name:
        wide.melt(file)
    return True


def read_tables(
    opened: Mapping[str, list[TableFile]],
    catalog: Catalog,
    month: str,
    pool_months: Collection[str],
    also_known: Mapping[str, Collection[str]],
) -> dict[str, tuple[Parts, pd.DataFrame]]:
    """A frame for each table, indexed by row number. A value that could not be read is left blank."""
    settings = catalog.settings
    files = [file for of_table in opened.values() for file in of_table]
    placed = place_in_time([file for file in files if file.is_timed], month, pool_months, settings)
    times = {
        file: months.within_the_month(one, month, pool_months, settings.timezone)
        for file, one in placed.items()
    }
    spellings = _spellings(files, also_known)
    numbers = {file: number_columns(file) for file in files}
    marks = settle_marks(numbers, settings.decimal_mark)
    tables = {}
    for name, of_table in opened.items():
        if all(file in times or not file.is_timed for file in of_table):
            frames = [_values(file, numbers.pop(file), marks[file], spellings) for file in of_table]
            tables[name] = _in_hours(
                of_table,
                frames,
                [times[file] for file in of_table if file in times],
                month,
                settings.timezone,
            )
    return tables


def _spellings(files: list[TableFile], also_known: Mapping[str, Collection[str]]) -> Spellings:
    spellings = defined_ids(files)
    for column, names in also_known.items():
        for one in (column, "source") if column in ("unit", "transaction") else (column,):
            spellings[one] |= spellings_of(names)
    return spellings


def _values(
    file: TableFile, numbers: dict[str, NumberColumn], mark: Mark | None, spellings: Spellings
) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    for column in (column for column in file.table.columns if column.name in file.places):
        if column.name in numbers:
            columns[column.name] = values.read_numbers(file, column, numbers[column.name], mark)
        elif column.kind == "flag":
            columns[column.name] = values.read_flags(file, column)
        elif column.kind == "text":
            columns[column.name] = values.read_text(file, column, speller(column.name, spellings))
    if mark == ",":
        file.note("decimal commas")
    return pd.DataFrame(columns, index=file.rows.numbers, copy=False)


def _in_hours(
    files: list[TableFile], frames: list[pd.DataFrame], times: list[RowTimes], month: str, timezone: str
) -> tuple[Parts, pd.DataFrame]:
    places = [{column.name: column.hour_place for column in one.timing.columns[::-1]} for one in times]
    parts = Parts(files, frames, places or [{}] * len(files))
    if not times:
        return parts, parts.without_overlaps(parts.frame)
    if files[0].is_of_spans:
        spans = [
            months.as_spans(frame, one, month, timezone) for frame, one in zip(frames, times, strict=True)
        ]
        return parts, parts.without_overlaps(parts.joined(spans))
    for frame, one in zip(frames, times, strict=True):
        frame["hour_start_utc"] = one.starts
        if parts.table.name == "fuel_prices":
            months.check_price_ends(frame, one, month, timezone)
    if "mwh" in parts.table.names:
        return parts, to_hours(parts, times, month, timezone)
    return parts, parts.without_overlaps(parts.frame)
