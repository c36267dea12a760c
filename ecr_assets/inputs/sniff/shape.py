"""Whether a table is wide, with a column for each unit, sale, hour or axis; and what each column holds."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import pairwise

from ecr_assets.inputs.apply.records import body_of
from ecr_assets.inputs.cells.dates import parse_hour_label, parse_stamp, parse_time
from ecr_assets.inputs.cells.measures import measure_of, split_measure
from ecr_assets.inputs.cells.numbers import parse_number
from ecr_assets.inputs.formats.column import column_at
from ecr_assets.inputs.formats.grid import CellGrid
from ecr_assets.inputs.plan import Across
from ecr_assets.inputs.sniff.header import Header
from ecr_assets.inputs.sniff.vocabulary import clock_named, meaning_of
from ecr_assets.inputs.spelling import fold
from ecr_core.tables.declaration import Table

# The tables that may be wide: the column of ids that may run across, and what the cells then hold.
WIDE_TABLES = {
    "generation": ("unit", "mwh"),
    "pumping": ("unit", "mwh"),
    "mho_schedules": ("transaction", "mwh"),
    "native_load": ("", "mwh"),
    "day_ahead_awards": ("resource", "mwh"),
    "day_ahead_prices": ("node", "usd_per_mwh"),
    "real_time_prices": ("node", "usd_per_mwh"),
    "fuel_prices": ("unit", "fuel_151_cents_per_mmbtu"),
    "emission_rates": ("pollutant", "lb_per_mmbtu"),
    "owners": ("member", "percent"),
}
_GAP = re.compile(r"[\s_.:(\[/|-]+")
_ENERGY = re.compile(r"^[kmg]wh?r?[\s_]*(?=\d|h)|[\s_(]*\b[kmg]wh?r?\)?$|_[kmg]wh?$", re.IGNORECASE)
_FIRST_HOUR_BEGINNING = re.compile("(hb|hour[ _]*b).*|(h|hr|hour)?[ _]*[0:]+|12(:00)? ?am")
_TOTAL = re.compile(r".*\b(totals?|sum|average|avg|check)\b.*")
_COUNT_OF_DAYS = re.compile(r"\d{5}([.,]\d+)?", re.ASCII)
_HALF_HOURS = 46  # of the shortest day; with so many numbered columns, they are intervals and not hours
_DAYS_APART = 7  # at most, between the dates of a header, where they are bare numbers

_Keys = dict[int, tuple[str, str, str]]  # by place: its id or time, what it holds, and its other words


def with_shape(header: Header, ids: Mapping[str, set[str]]) -> Header:
    """The header with the columns that run across it, if any do."""
    if header.table.name not in WIDE_TABLES:
        return header
    name, value = WIDE_TABLES[header.table.name]
    free, keys = {place: header.known_as[place] for place in header.other_places}, _Keys()
    if name and header.columns and not {name, value} & set(header.columns):
        known = None if name == "pollutant" else ids.get(name, set())
        keys = {
            place: found
            for place, text in free.items()
            if (found := _id_in(header.table, text, known, value))
        }
    has_times_of_day = False
    if not keys and "hour_start_utc" in header.table.names:
        name, places = _times_across(header, {place: _ENERGY.sub("", text) for place, text in free.items()})
        keys = {n: (_ENERGY.sub("", free[n]), value, "".join(_ENERGY.findall(free[n]))) for n in places}
        has_times_of_day = name != "date"
    if not keys or (value in header.columns and len(keys) < 2):
        return header
    # Beside hours across, a column for the value is the day's total, and a time is when the row was written.
    columns = {
        one: place
        for one, place in header.columns.items()
        if one != value and not (has_times_of_day and (clock := clock_named(one)) and not clock.side)
    }
    meant = {place: (parse_hour_label(key) or fold(key), holds) for place, (key, holds, _) in keys.items()}
    first = {what: place for place, what in reversed(meant.items())}
    return replace(
        header,
        columns=columns,
        across_name=name,
        across=tuple(Across(place, key, holds) for place, (key, holds, _) in keys.items()),
        unit_texts={**header.unit_texts, **{place: rest for place, (_, _, rest) in keys.items()}},
        clashes=(*header.clashes, *((first[what], n) for n, what in meant.items() if first[what] != n)),
    )


def with_rows_of_terms(header: Header, body: CellGrid) -> Header:
    """Under a column for each sale, a top row such as `sequence,,2,1` holds for all the rows below it."""
    for position in range(len(body.numbers) if header.across_name in header.table.names else 0):
        cells = body.row_text(position)
        label = next(filter(None, (cells[place] for place in sorted(header.columns.values()))), "")
        meaning = meaning_of(header.table, label) if label else None
        if meaning is None or meaning.name not in set(header.table.names) - header.present:
            break
        row, energies = int(body.numbers[position]), [one for one in header.across if one.name == "mwh"]
        terms = [Across(one.place, one.key, meaning.name, row) for one in energies]
        header = replace(header, across=(*header.across, *terms))
    return header


def with_axes(header: Header, grid: CellGrid, not_data: Collection[int]) -> Header:
    """A matrix's columns are named after its rows. One that is no axis and holds no number is a note."""
    data = body_of(grid, (grid.numbers > header.rows[-1]) & ~grid.rows_numbered(not_data))
    axes = {fold(text) for text in column_at(data, header.columns["axis"]).texts} - {"", "b00"}
    terms: dict[str, int] = {}
    clashes = []
    for place in header.other_places:
        name, has_numbers = fold(header.known_as[place]), any(map(parse_number, column_at(data, place).cells))
        is_a_term = name in axes or name == "b0" or (has_numbers and name not in ("total", "sum"))
        if is_a_term and terms.setdefault(name, place) != place:
            clashes.append((terms[name], place))
    across = tuple(Across(place, header.known_as[place], "coefficient") for place in terms.values())
    return replace(header, across_name="term", across=across, clashes=tuple(clashes))


def is_total(header: str) -> bool:
    stem, measure = split_measure(header)
    return bool(_TOTAL.fullmatch(fold(header).replace("_", " "))) or (measure is not None and not stem)


def _id_in(table: Table, text: str, ids: set[str] | None, value: str) -> tuple[str, str, str] | None:
    """A header such as `Alder`, `Alder (MW)` or `Price A`. With no list of ids, any header is one."""
    if ids is not None and fold(text) in ids:
        return text, value, ""
    for gap in _GAP.finditer(text):
        before, after = text[: gap.start()], text[gap.end() :]
        for key, rest in ((before, after), (after.rstrip(")]"), before)):
            if (key == before) if ids is None else (fold(key) in ids):
                meaning = meaning_of(table, rest)
                if (meaning and meaning.name in table.names) or measure_of(rest):
                    return key, meaning.name if meaning else value, rest
    return (text, value, "") if ids is None and not is_total(text) and "note" not in fold(text) else None


def _times_across(header: Header, keys: dict[int, str]) -> tuple[str, list[int]]:
    """Hours, times of day, dates or time stamps, whichever the rows do not give."""
    has_dates, clocks = "date" in header.columns, filter(None, map(clock_named, header.columns))
    has_clock = any(not has_dates or clock.counts_hours for clock in clocks)
    if not has_dates and (dated := _dated(keys)):
        has_times = any((stamp := parse_stamp(keys[place])) and stamp.time for place in dated)
        return ("time", [] if has_clock else dated) if has_times else ("date", dated)
    if has_clock:
        return "", []
    counted = [place for place, text in keys.items() if text.isascii() and text.isdigit() and len(text) < 4]
    if len(counted) >= _HALF_HOURS:
        return f"interval_from_{min(1, *(int(keys[place]) for place in counted))}", counted
    hours = [place for place, text in keys.items() if parse_hour_label(text)]
    minutes = [place for place, text in keys.items() if place not in hours and parse_time(text)]
    if len(minutes) > 1:
        return "time", sorted(hours + minutes)
    is_beginning = bool(hours and _FIRST_HOUR_BEGINNING.fullmatch(fold(keys[hours[0]])))
    return ("hour_beginning" if is_beginning else "hour_ending"), hours


def _dated(keys: dict[int, str]) -> list[int]:
    """A number such as 45842 is Excel's count of days only in a run of them; alone it is more likely MW."""
    places = [place for place, text in keys.items() if parse_stamp(text)]
    counts = {n: float(keys[n].replace(",", ".")) for n in places if _COUNT_OF_DAYS.fullmatch(keys[n])}
    are_a_run = len(counts) > 1 and all(0 < b - a <= _DAYS_APART for a, b in pairwise(counts.values()))
    return [place for place in places if are_a_run or place not in counts]
