"""Reports a header's columns that are missing, doubled or misspelled."""

import re

from ecr_assets.inputs.cells.numbers import parse_number
from ecr_assets.inputs.layout.headers import HeaderLayout, is_clock, is_total
from ecr_assets.inputs.spelling import squash, words
from ecr_assets.inputs.table_file import TableFile
from ecr_core.checks.finding import show
from ecr_core.spelling import is_slip
from ecr_core.tables.inputs import LOSS_COEFFICIENTS
from ecr_core.tables.price_inputs import FUEL_ACTUAL

OR_IGNORE = "list it under ignore in pool.toml."
_UNIT_WORDS = re.compile(
    r"usd|dollars?|cents?|mills?|per|m*btu|dth|[kmg]wh?r?|tons?|gal(lons?)?|bbl|hour|hr|f|c|deg|percent|pct"
    r"|rate|cost|price|flag|actual|estimated|est"
)
_LIKE_AN_HOUR = re.compile(r"(he|hr|hb|h|hour|hourending)?\d.{0,5}")
_IDS_ARE_IN = {"unit": "units", "transaction": "transactions", "member": "load_ratios"}


def check_header(file: TableFile) -> bool:
    """False if the rows cannot be read."""
    layout, missing = file.layout, file.layout.missing
    if not layout.places and len(layout.across) < 12:  # a row of data has a few numbers like hours
        remedy = f"Add a header row with {', '.join(missing)}, or {_how_to_map('Our name', missing[0])}"
        file.flag_header("", "no_header", "No row names this table's columns.", remedy)
        return False
    extra = [] if file.table is LOSS_COEFFICIENTS else layout.unread_places
    lookalikes = {place: meant for place in extra if (meant := _lookalike(layout, layout.heeded[place]))}
    for name in missing:
        hints = [layout.headers[place] for place, meant in lookalikes.items() if meant == name]
        file.flag_header(
            name, "missing_column", "The table needs this column.", _to_supply(file, name, hints)
        )
    for place, meant in lookalikes.items():
        if meant not in missing:
            message = "This is not one of the table's columns, but is like one."
            remedy = (
                f"Did you mean {meant}? Rename it{_in_its_unit(meant)}. If it does not matter, {OR_IGNORE}"
            )
            file.flag_header(layout.headers[place], "misspelt_column", message, remedy)
            file.unread.add(meant)
            layout.heeded[place] = ""
    for first, second in layout.clashes:
        message = f"The column {show(layout.headers[first])!r} stands for the same thing."
        remedy = (
            f"If they are parts of one figure, add them into one column. If one is not wanted, {OR_IGNORE}"
        )
        file.flag_header(layout.headers[second], "duplicate_column", message, remedy)
    _check_ids_across(file)
    if layout.across and "oil_gallons" in layout.places:
        message = "In a wide table, it is not clear to which of the row's cells the oil belongs."
        file.flag_header("oil_gallons", "oil_in_wide_table", message, "Use one row for each unit and hour.")
        return False
    if file.table is FUEL_ACTUAL and len(layout.places) < 2 and not lookalikes:
        remedy = "Add one, such as fuel_151_cents_per_mmbtu; its name must give the unit."
        file.flag_header(
            "fuel_151_cents_per_mmbtu", "missing_column", "The table has no column of rates.", remedy
        )
    return not missing and not layout.clashes


def is_unit(text: str) -> bool:
    """Whether the text has only the words of a unit of measure, such as `MW` or `($/MMBtu)`."""
    return bool(words(text)) and not stem_words(text)


def stem_words(name: str) -> list[str]:
    """A name without its unit."""
    return [word for word in words(name) if not _UNIT_WORDS.fullmatch(word)]


def _check_ids_across(file: TableFile) -> None:
    """Among columns for units, a column of numbers under another name would be a unit left out."""
    layout = file.layout
    home = _IDS_ARE_IN.get(layout.across_name)
    for place in layout.unread_places if home else ():
        header = layout.headers[place]
        if (
            file.mostly(place, parse_number)
            and not is_total(header)
            and squash(header) not in ("year", "month")
        ):
            message = (
                f"The table has a column for each {layout.across_name}, and {home} has none of this name."
            )
            remedy = f"Correct the name, or add it to {home}. If it is no {layout.across_name}, {OR_IGNORE}"
            file.flag_header(header, "unknown_name", message, remedy)
            layout.heeded[place] = ""


def _to_supply(file: TableFile, name: str, hints: list[str]) -> str:
    layout = file.layout
    extra = [layout.headers[place] for place in layout.unread_places]
    if name == "mwh" and any("gross" in words(header) for header in extra):
        return "Add the net energy. Gross output includes station service, so do not just rename it."
    asked = f"Is {show(hints[0])!r} meant for it? " if hints else ""
    mapping = _how_to_map(hints[0] if hints else "Our name", name)
    begins = " Map hours that begin, 0 to 23, to hour_beginning." if name == "hour_ending" else ""
    return f"{asked}Add it. If a column with another header holds it{_in_its_unit(name)}, {mapping}{begins}"


def _how_to_map(header: str, name: str) -> str:
    return f'map that header in pool.toml with columns = {{ "{show(header)}" = "{name}" }}.'


def _in_its_unit(column: str) -> str:
    """Renaming a column converts nothing, so the remedy must not invite a wrong unit."""
    return " (once its numbers are in that unit)" if is_unit(column.rpartition("_")[2]) else ""


def _lookalike(layout: HeaderLayout, header: str) -> str | None:
    """The absent column that an unknown header seems meant for."""
    if layout.across_name.startswith("hour_") and _LIKE_AN_HOUR.fullmatch(squash(header)):
        return "HE 01 to HE 24"
    names, present = layout.table.names, layout.present
    absent = [name for name in names if name not in present and not name.endswith("_utc")] + layout.missing
    if not any(map(is_clock, present)):
        absent += [name.replace("start_utc", "ending") for name in names if name.endswith("_utc")]
    stems = {name: "".join(stem_words(name)) for name in absent}
    stem = "".join(stem_words(header))
    matches = (
        [name for name in absent if stem and stems[name] == stem]
        or [name for name in absent if is_slip(squash(header), squash(name))]
        or [name for name in absent if stem and is_slip(stem, stems[name])]
    )
    return max(matches, key=lambda name: len(set(words(name)) & set(words(header))), default=None)
