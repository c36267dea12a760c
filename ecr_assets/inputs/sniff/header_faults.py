"""Reports a header's columns that are missing, doubled or misspelled, or that do not fit what is stated."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ecr_assets.inputs.cells.dates import parse_hour_label, parse_time
from ecr_assets.inputs.cells.numbers import parse_number
from ecr_assets.inputs.findings import OR_IGNORE, FileLog, error
from ecr_assets.inputs.formats.column import column_at
from ecr_assets.inputs.formats.grid import CellGrid
from ecr_assets.inputs.plan import SHAPES
from ecr_assets.inputs.settings import TableSettings
from ecr_assets.inputs.sniff.header import Header
from ecr_assets.inputs.sniff.shape import is_total
from ecr_assets.inputs.sniff.steering import role_of
from ecr_assets.inputs.sniff.vocabulary import clock_named, meaning_of
from ecr_assets.inputs.spelling import squash, words
from ecr_core.checks.finding import Finding, show
from ecr_core.spelling import did_you_mean, is_slip
from ecr_core.tables.inputs import LOSS_COEFFICIENTS
from ecr_core.tables.price_inputs import FUEL_ACTUAL

_UNIT_WORDS = re.compile(
    r"usd|dollars?|cents?|mills?|per|m*btu|dth|[kmg]wh?r?|tons?|gal(lons?)?|bbl|hour|hr|f|c|deg|percent|pct"
    r"|rate|cost|price|flag|actual|estimated|est"
)
_LIKE_AN_HOUR = re.compile(r"(he|hr|hb|h|hour|hourending)?\d.{0,5}")
_IDS_ARE_IN = {"unit": "units", "transaction": "transactions", "member": "load_ratios"}


def checked_header(header: Header, body: CellGrid, stated: TableSettings, log: FileLog) -> Header | None:
    """None if the rows cannot be read. Otherwise the header, less the columns that it has reported."""

    def report(column: str, finding: Finding) -> None:
        log.add(finding, row=header.rows[-1], column=column)

    for column, message in _misfits(header, stated):
        remedy = f"If the file has changed, correct the lines under [read.{header.table.name}] in pool.toml."
        report(column, error("does_not_fit", message, remedy))
    if log.has_errors:
        return None
    missing = header.missing or _missing_date(header, body)
    if not header.is_a_header:
        missing = Header(header.table, (), ()).missing
        remedy = f"Add a header row with {', '.join(missing)}, or {_how_to_map('Our name', missing[0])}"
        report("", error("no_header", "No row names this table's columns.", remedy))
        return None
    others = [] if header.table is LOSS_COEFFICIENTS else header.other_places
    lookalikes = {place: meant for place in others if (meant := _lookalike(header, header.known_as[place]))}
    for name in missing:
        hints = [header.texts[place] for place, meant in lookalikes.items() if meant == name]
        report(name, error("missing_column", "The table needs this column.", _to_supply(header, name, hints)))
    for place, meant in ((place, meant) for place, meant in lookalikes.items() if meant not in missing):
        remedy = f"Did you mean {meant}? Rename it{_in_its_unit(meant)}. If it does not matter, {OR_IGNORE}"
        message = "This is not one of the table's columns, but is like one."
        report(header.texts[place], error("misspelt_column", message, remedy))
        log.unread.add(meant)
    report_clashes(header, log)
    strangers = [place for place in _unknown_ids(header, body) if place not in lookalikes]
    for place in strangers:
        what, home = header.across_name, _IDS_ARE_IN[header.across_name]
        message = f"The table has a column for each {what}, and {home} has none of this name."
        remedy = f"Correct the name, or add it to {home}. If it is no {what}, {OR_IGNORE}"
        report(header.texts[place], error("unknown_name", message, remedy))
    if header.across and "oil_gallons" in header.columns:
        message = "In a wide table, it is not clear to which of the row's cells the oil belongs."
        report("oil_gallons", error("oil_in_wide_table", message, "Use one row for each unit and hour."))
        return None
    if header.table is FUEL_ACTUAL and len(header.columns) < 2 and not lookalikes:
        remedy = "Add one, such as fuel_151_cents_per_mmbtu; its name must give the unit."
        report(
            "fuel_151_cents_per_mmbtu", error("missing_column", "The table has no column of rates.", remedy)
        )
    known_as = (
        "" if place in (*lookalikes, *strangers) else text for place, text in enumerate(header.known_as)
    )
    return None if missing or header.clashes else replace(header, known_as=tuple(known_as))


def report_clashes(header: Header, log: FileLog) -> None:
    for first, second in header.clashes:
        message = f"The column {show(header.texts[first])!r} stands for the same thing."
        remedy = (
            f"If they are parts of one figure, add them into one column. If one is not wanted, {OR_IGNORE}"
        )
        log.add(error("duplicate_column", message, remedy), row=header.rows[-1], column=header.texts[second])


def is_unit(text: str) -> bool:
    """Whether the text has only the words of a unit of measure, such as `MW` or `($/MMBtu)`."""
    return bool(words(text)) and not stem_words(text)


def stem_words(name: str) -> list[str]:
    """A name without its unit."""
    return [word for word in words(name) if not _UNIT_WORDS.fullmatch(word)]


def _misfits(header: Header, stated: TableSettings) -> Iterator[tuple[str, str]]:
    """What pool.toml states and the header does not bear out: the column, and the message."""
    table = header.table
    if stated.header_rows and not header.is_a_header:
        yield "", "This is stated to be the header, and it names none of the table's columns."
        return
    for text in dict.fromkeys([*stated.columns, *(stated.leave_out or ()), *(stated.time_columns or ())]):
        if header.place_of(text) is None:
            yield text, "pool.toml names this column, and the file does not have it."
    for text, ours in stated.columns.items():
        if ours and table is not LOSS_COEFFICIENTS and not (meaning_of(table, ours) or role_of(table, ours)):
            hint = did_you_mean(ours, table.names)
            yield text, f"pool.toml calls this {ours!r}, which the table does not have. {hint}".strip()
    for name in stated.every_row:
        if name not in (*table.names, "date", "zone") or name.endswith("_utc") or name in header.columns:
            yield name, "pool.toml gives this for every row, but it is no column that the file lacks."
    shape = SHAPES["term" if table is LOSS_COEFFICIENTS else header.across_name]
    if stated.shape and stated.shape != shape:
        yield "", f"pool.toml states the shape {stated.shape!r}, and the file has {shape!r}."
    if stated.day_headings and not header.day_headings:
        yield "", "pool.toml states that each day has a heading, and the file has none."


def _missing_date(header: Header, body: CellGrid) -> list[str]:
    """Hours and times of day need a date, unless another column has time stamps."""
    clocks = {name: clock for name in header.columns if (clock := clock_named(name))}
    undated = [
        clock
        for name, clock in clocks.items()
        if column_at(body, header.columns[name]).mostly(
            lambda text: parse_hour_label(text) or parse_time(text)
        )
    ]
    if not undated or header.present & {"date", "from_date"}:
        return []
    needing = (
        undated if len(undated) == len(clocks) else [one for one in undated if one.side and one.counts_hours]
    )
    return [f"{clock.side if clock.counts_hours else ''}date" for clock in needing][:1]


def _unknown_ids(header: Header, body: CellGrid) -> list[int]:
    """Among columns for units, a column of numbers under another name would be a unit left out."""
    return [
        place
        for place in (header.other_places if header.across_name in _IDS_ARE_IN else ())
        if column_at(body, place).mostly(parse_number)
        and not is_total(header.texts[place])
        and not role_of(header.table, header.known_as[place])
    ]


def _to_supply(header: Header, name: str, hints: list[str]) -> str:
    others = [header.texts[place] for place in header.other_places]
    if name == "mwh" and any("gross" in words(text) for text in others):
        return "Add the net energy. Gross output includes station service, so do not just rename it."
    asked = f"Is {show(hints[0])!r} meant for it? " if hints else ""
    mapping = _how_to_map(hints[0] if hints else "Our name", name)
    more = {
        "hour_ending": " Map hours that begin, 0 to 23, to hour_beginning.",
        "date": " A file for one day may have the date in its name, or a line such as Date: 2025-07-04.",
    }.get(name, "")
    if name == "mwh" and header.table.name == "native_load":
        more = " With a column for each zone, map the one that is the pool's whole load."
    return f"{asked}Add it. If a column with another header holds it{_in_its_unit(name)}, {mapping}{more}"


def _how_to_map(header: str, name: str) -> str:
    return f'map that header in pool.toml with columns = {{ "{show(header)}" = "{name}" }}.'


def _in_its_unit(column: str) -> str:
    """Renaming a column converts nothing, so the remedy must not invite a wrong unit."""
    return " (once its numbers are in that unit)" if is_unit(column.rpartition("_")[2]) else ""


def _lookalike(header: Header, text: str) -> str | None:
    """The absent column that an unknown header seems meant for."""
    if header.across_name.startswith("hour_") and _LIKE_AN_HOUR.fullmatch(squash(text)):
        return "HE 01 to HE 24"
    if role_of(header.table, text):
        return None
    names, present = header.table.names, header.present
    absent = [name for name in names if name not in present and not name.endswith("_utc")] + header.missing
    if not any(map(clock_named, present)):
        absent += [name.replace("start_utc", "ending") for name in names if name.endswith("_utc")]
    stems = {name: "".join(stem_words(name)) for name in absent}
    stem = "".join(stem_words(text))
    matches = (
        [name for name in absent if stem and stems[name] == stem]
        or [name for name in absent if is_slip(squash(text), squash(name))]
        or [name for name in absent if stem and is_slip(stem, stems[name])]
    )
    return max(matches, key=lambda name: len(set(words(name)) & set(words(text))), default=None)
