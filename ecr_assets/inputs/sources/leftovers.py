"""Questions the files and sheets that are not read. To pass one over in silence is to misread it."""

import re
from contextlib import suppress
from itertools import product

from ecr_assets.inputs.findings import OR_IGNORE
from ecr_assets.inputs.formats.grid import Sheet
from ecr_assets.inputs.formats.text_file import read_text
from ecr_assets.inputs.sources.catalog import Catalog
from ecr_assets.inputs.sources.entries import Entry, read_name
from ecr_assets.inputs.spelling import squash, words
from ecr_core.checks.finding import InputError
from ecr_core.spelling import is_slip, nearest
from ecr_core.tables.inputs import INPUT_TABLES

_OTHER_FORMATS = ("", ".numbers", ".json", ".parquet", ".xml", ".zip", ".gz", ".dat", ".xltx")
_USUALLY_IN_THE_ROOT = ("units", "owners", "heat_rates", "transactions")
_NEARNESS = {"root": 0, "month": 1, "changes": 2}
_TOP_BYTES, _TOP_ROWS, _SMALL_WORKBOOK = 16_000, 12, 2_000_000
_LIKE_SETTINGS = re.compile(r".*\.toml.*|method.*|setting.*")
_BACKUPS = (".bak", "~", ".orig")
_SETS_A_METHOD = re.compile(rb"^\W*method\W*[=:]|^\W*(stack|redispatch)\W*$", re.IGNORECASE | re.MULTILINE)


def question_leftovers(catalog: Catalog, month: str) -> list[str]:
    """Adds the findings to the catalog's, and lists what is not read."""
    not_read = list(catalog.of_other_months)
    for entry in catalog.entries:
        absent = [
            name
            for name in INPUT_TABLES
            if name not in catalog.origins or _NEARNESS[catalog.origins[name]] < _NEARNESS[entry.origin]
        ]
        if entry not in catalog.accounted:
            _check_for_a_method(catalog, entry, month)
            not_read += [entry.within] if entry.is_readable else []
            if _question_file(catalog, entry, absent):
                continue
        if entry.is_workbook and entry.within not in catalog.of_other_months:
            not_read += _question_sheets(catalog, entry, absent)
    at_fault = {finding.table for finding in catalog.findings if finding.severity == "error"}
    for name, table in INPUT_TABLES.items():
        if table.required and name not in catalog.origins and name not in at_fault:
            remedy = (
                f"Add it to the folder {month} or to the pool's root, as a file or a sheet with that name."
            )
            path = f"{'' if name in _USUALLY_IN_THE_ROOT else f'{month}/'}{name}.csv"
            catalog.refuse(name, path, "missing_file", "The month needs this table.", remedy)
    return not_read


def _check_for_a_method(catalog: Catalog, entry: Entry, month: str) -> None:
    """A method that is set anywhere but in a `pool.toml` would leave the month costed by the other one."""
    name = entry.path.name.lower()
    is_settings = _LIKE_SETTINGS.fullmatch(name) or is_slip(squash(name.split(".")[0]), "pool")
    is_for_another_month = set(re.findall(r"\d{4}-\d\d", name)) - {month}
    if name == "pool.toml" or not is_settings or is_for_another_month or name.endswith(_BACKUPS):
        return
    with suppress(InputError, OSError):
        if entry.path.stat().st_size < _TOP_BYTES and _SETS_A_METHOD.search(entry.data.replace(b"\0", b"")):
            message = "This file seems to set the method, and is not read."
            remedy = f"Set method in {month}/pool.toml, or in pool.toml for all months; or {OR_IGNORE}"
            catalog.refuse(None, entry.within, "bad_settings", message, remedy)


def _question_file(catalog: Catalog, entry: Entry, absent: list[str]) -> bool:
    """Whether there is a finding on the file as a whole."""
    suffix, (table, label) = entry.path.suffix.lower(), read_name(entry.path.name.split(".")[0])
    if suffix in _OTHER_FORMATS and table in absent and (not label or catalog.period_of(table, label)):
        remedy = f"Save it as {table}.xlsx or {table}.csv, or {OR_IGNORE}"
        catalog.refuse(
            table, entry.within, "unknown_format", "A table cannot be read in this format.", remedy
        )
        return True
    if not entry.is_readable:
        return False
    try:
        sheets = catalog.sheets_of(entry) if entry.is_workbook else []
    except InputError as fault:
        message = f"It may hold tables, and is not read. {fault.findings[0].message}"
        catalog.warn(
            None, entry.within, "file_not_read", message, f"{fault.findings[0].remedy[:-1]}, or {OR_IGNORE}"
        )
        return True
    if any(sheet in catalog.accounted for sheet in sheets):
        return False
    return _question(catalog, entry, None, absent)


def _question_sheets(catalog: Catalog, entry: Entry, absent: list[str]) -> list[str]:
    """The other sheets of a workbook that is read."""
    with suppress(InputError):
        sheets = catalog.sheets_of(entry)
        if any(sheet in catalog.accounted for sheet in sheets):
            left = [sheet for sheet in sheets if sheet not in catalog.accounted and len(sheet.grid.numbers)]
            for sheet in left:
                table, label = read_name(sheet.name)
                period = catalog.period_of(table, label) if table else None
                if not period or period.touches(catalog.month):
                    _question(catalog, entry, sheet, absent)
            return [entry.cite(sheet) for sheet in left]
    return []


def _question(catalog: Catalog, entry: Entry, sheet: Sheet | None, absent: list[str]) -> bool:
    """Refuses a near miss of a lacking table's name, and warns of any other with a table's columns."""
    name, path = (sheet.name, entry.cite(sheet)) if sheet else (entry.path.name.split(".")[0], entry.within)
    fitting, named = _tables_that_fit(catalog, entry, sheet, name), read_name(name).table
    for table in absent:
        is_near = table in fitting and _is_alike(name, table) and named in (None, table)
        is_needed = table not in catalog.origins and INPUT_TABLES[table].required
        if (is_near and is_needed) if sheet else (is_near or is_slip(squash(name), squash(table))):
            message = "No table has this name, so it would not be read."
            remedy = f"Did you mean {table}{'' if sheet else entry.path.suffix}? Rename it, or {OR_IGNORE}"
            catalog.refuse(table, path, "misnamed_file", message, remedy)
            return True
    best = [table for table, known in fitting.items() if known == max(fitting.values())]
    best = [named] if named and named in fitting else best
    if best:
        message = f"This has the columns of {' or '.join(best)}, and is not read."
        remedy = (
            "If its rows belong in the table, name it after the table, with part 2 added if there is "
            f"another. If it is an old copy, remove it or {OR_IGNORE}"
        )
        catalog.warn(best[0], path, "file_not_read", message, remedy)
    elif sheet and named in absent:
        message = f"This is named after {named} but lacks its columns, so it is not read."
        catalog.warn(named, path, "file_not_read", message, f"Correct its header, or {OR_IGNORE}")
    return bool(best)


def _is_alike(name: str, table: str) -> bool:
    has_its_words = squash(table) in squash(name) or sorted(words(table)) == sorted(words(name))
    return has_its_words or bool(nearest(squash(name), [squash(table)], cutoff=0.45))


def _tables_that_fit(catalog: Catalog, entry: Entry, sheet: Sheet | None, name: str) -> dict[str, int]:
    """The tables whose columns it has, each with how many. Only its top rows are looked at."""
    fitting = {}
    with suppress(InputError, OSError):
        if entry.sheets is None:
            top = entry.data[:_TOP_BYTES]
            top = top if len(top) < _TOP_BYTES else top[: top.rfind(b"\n") // 2 * 2]
            grids = [read_text(top, lambda cells: (False, len(cells)), catalog.context.settings.encoding)]
        else:
            is_worth_it = len(entry.data) < _SMALL_WORKBOOK or read_name(name).table
            grids = [sheet.grid] if sheet else [one.grid for one in catalog.sheets_of(entry) if is_worth_it]
        for table, grid in product(INPUT_TABLES, (grid for grid in grids if len(grid.numbers))):
            header = catalog.header_in(table, grid.only(slice(_TOP_ROWS)))
            is_mostly_known = header.known > 0.6 * sum(map(bool, header.texts))
            takes_any_header = table == "loss_coefficients" or header.across_name == "pollutant"
            if header.is_whole and (_is_alike(name, table) if takes_any_header else is_mostly_known):
                fitting[table] = header.known
    return fitting
