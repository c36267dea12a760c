"""Finds a table's header among the cells, and settles what only the title or the cells below it can."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ecr_assets.inputs.apply.row_times import DURATIONS, PARTS
from ecr_assets.inputs.cells.dates import parse_duration, parse_hour_label, parse_stamp, split_date_and_hour
from ecr_assets.inputs.cells.measures import measure_of, split_measure
from ecr_assets.inputs.cells.numbers import parse_number
from ecr_assets.inputs.cells.periods import periods_in
from ecr_assets.inputs.cells.zones import parse_zone
from ecr_assets.inputs.formats.column import CellColumn, column_at
from ecr_assets.inputs.formats.grid import CellGrid
from ecr_assets.inputs.formats.text_file import ROWS_ABOVE_A_HEADER
from ecr_assets.inputs.plan import Line, has_intervals, is_timed
from ecr_assets.inputs.settings import Settings
from ecr_assets.inputs.sniff import statements
from ecr_assets.inputs.sniff.evidence import Context, InputFile
from ecr_assets.inputs.sniff.header import Header, read_header
from ecr_assets.inputs.sniff.shape import WIDE_TABLES, with_shape
from ecr_assets.inputs.sniff.steering import role_of
from ecr_assets.inputs.sniff.vocabulary import clock_named, meaning_of
from ecr_assets.inputs.spelling import fold, squash, words
from ecr_core.tables.declaration import Table
from ecr_core.tables.inputs import LOSS_COEFFICIENTS

_WHOLE = re.compile(r"\d{1,3}(\.0+)?", re.ASCII).fullmatch
_ZONE_CODE = re.compile("[ECMP][SDP]T|UTC|GMT").fullmatch


def header_of(table: Table, texts: list[str], context: Context) -> Header:
    """One row as a header."""
    stated = context.stated(table)
    header = replace(read_header(table, texts, context.settings, stated), every_row=stated.every_row)
    return header if stated.shape == "rows" else with_shape(header, context.ids)


def find_header(file: InputFile, context: Context) -> Header:
    """The first row that has all that the table needs, or else the one that comes nearest."""
    header = max(_candidates(file, context), key=lambda header: header.fit)
    body = below(file.grid, header)
    header = _with_own_columns(header, body)
    if is_timed(file.table):
        header = _with_columns_of_time(header, body)
        header = _with_a_date(header, body, file, context)
    if "hour_start_utc" in file.table.names:
        header = _with_an_id(header, file, context)
    return header


def below(grid: CellGrid, header: Header) -> CellGrid:
    return grid.only(slice(int(np.searchsorted(grid.numbers, header.rows[-1], side="right")), None))


def title_of(file: InputFile, header: Header, settings: Settings) -> list[Line]:
    above = file.grid.only(slice(int(np.searchsorted(file.grid.numbers, header.rows[0]))))
    labels = [Line(0, label) for label in file.labels if label and not settings.ignores(label)]
    return labels + lines_of(above, settings)


def lines_of(rows: CellGrid, settings: Settings) -> list[Line]:
    """A line that is listed under `ignore`, whole or cell by cell, is passed over."""
    lines = []
    for position, number in enumerate(rows.numbers.tolist()):
        cells = [text for text in rows.row_text(position) if text and not settings.ignores(text)]
        cells = cells[1:] if cells[:1] == ["C"] else cells  # ISO New England's mark for a comment
        if cells and not settings.ignores(", ".join(cells)):
            lines.append(Line(number, ", ".join(cells)))
    return lines


def _candidates(file: InputFile, context: Context) -> Iterator[Header]:
    """The top rows as headers. One takes in the row above or below it where more columns are then known."""
    grid, stated = file.grid, context.stated(file.table).header_rows

    def at(*positions: int) -> Header:
        texts = _joined(*map(grid.row_text, positions))
        return replace(
            header_of(file.table, texts, context), rows=tuple(grid.numbers[list(positions)].tolist())
        )

    if stated:
        positions = np.flatnonzero(grid.rows_numbered(stated)).tolist()
        yield at(*positions) if positions else Header(file.table, (), (), stated)
        return
    for position in range(min(len(grid.numbers), ROWS_ABOVE_A_HEADER)):
        best = at(position)
        for upper in (position - 1, position) if file.table is not LOSS_COEFFICIENTS and best.known else ():
            if 0 <= upper < len(grid.numbers) - 1:
                joined = at(upper, upper + 1)
                is_a_title = upper < position and best.is_whole and np.count_nonzero(grid.codes[upper]) == 1
                if joined.is_whole and not joined.clashes and joined.known > best.known and not is_a_title:
                    best = joined
        yield best
        if best.is_whole:
            return


def _joined(upper: list[str], lower: list[str] | None = None) -> list[str]:
    """Two rows as one header. A name in the upper one runs on to the right, as a merged cell does."""
    if lower is None:
        return upper
    joined, above = [], ""
    for first, second in zip(upper, lower, strict=True):
        above = first or (above if second else "")
        joined.append(second if above == second else f"{above} {second}".strip())
    return joined


def _with_own_columns(header: Header, body: CellGrid) -> Header:
    columns, table = dict(header.columns), header.table
    meant = {n: found.name for n in header.other_places if (found := meaning_of(table, header.known_as[n]))}
    if header.across_name == "pollutant":  # any name may be one, but only over numbers
        across = tuple(one for one in header.across if column_at(body, one.place).mostly(parse_number))
        return replace(header, across=across)
    for place, name in meant.items():
        if name == "unit" and "unit" in columns and column_at(body, columns["unit"]).mostly(measure_of):
            known_as = [*header.known_as]  # beside `Resource`, the column `Unit` may hold `MWh`
            known_as[columns["unit"]], columns["unit"] = "unit_of_measure", place
            header = replace(header, known_as=tuple(known_as))
        elif name == "mwh" and table.name == "generation" and "net" in words(header.known_as[place]):
            # Output is net of station service, so a column that says so outranks one that only says MWh.
            own = columns.get("mwh", place)
            is_plain = not split_measure(header.known_as[own])[0]
            is_as_full = (body.codes[body.codes[:, own] > 0, place] > 0).all()
            if "mwh" in columns and is_plain and is_as_full and own not in header.stated_places:
                columns["mwh"] = place
    return replace(header, columns=columns)


def _with_columns_of_time(header: Header, body: CellGrid) -> Header:
    """A zone, a duration, or the number of an interval; and a `date` that holds time stamps."""
    columns, zones = dict(header.columns), dict(header.zones)
    has_hours = any((clock := clock_named(name)) and clock.counts_hours for name in header.present)
    roles = {place: role_of(header.table, header.known_as[place]) for place in header.other_places}
    for name in ("time", "second_time"):  # `Interval` may number the intervals, or the hours
        cells = column_at(body, columns[name]) if name in columns else None
        if cells and cells.mostly(_WHOLE) and (has_hours or cells.where(_is_past_a_day).any()):
            roles[columns.pop(name)] = "interval_number" if has_intervals(header.table) else None
    for place, role in sorted(roles.items()):
        plain = squash(header.known_as[place])
        if plain in ("hours", "minutes") and header.table.name == "mho_schedules" and not has_hours:
            role = f"duration_{plain}"
        is_stated = role == "zone" and place in header.stated_places
        if role and (is_stated or _holds(role, plain, column_at(body, place), has_hours)):
            columns.setdefault(role, place)
    if not any(map(clock_named, {*columns, header.across_name})) and "interval_number" not in columns:
        dates = {"from_date", "to_date"} & set(columns) or {"date"} & set(columns)
        texts = [text for name in dates for text in column_at(body, columns[name]).texts[:200]]
        if any((stamp := parse_stamp(text)) and stamp.time for text in texts):
            columns |= {name.replace("date", "time"): columns.pop(name) for name in sorted(dates)}
            zones |= {name.replace("date", "time"): zones.pop(name) for name in dates & set(zones)}
    return replace(header, columns=columns, zones=zones)


def _is_past_a_day(text: str) -> bool:
    return bool(_WHOLE(text)) and not parse_hour_label(text)


def _holds(role: str, header: str, cells: CellColumn, has_hours: bool) -> bool:
    """Whether a listed column's cells are of its kind. A `Zone` may be a load zone."""
    if role == "zone" and header == "zone":
        return cells.mostly(_ZONE_CODE)
    if role == "zone":
        return "offset" not in header or cells.mostly(lambda text: parse_zone(text) is not None)
    if role in DURATIONS:
        return cells.mostly(lambda text: parse_duration(text, "") is not None)
    return role in PARTS or (
        cells.mostly(_WHOLE) and (role == "interval_number" or (role == "minute" and has_hours))
    )


def _with_a_date(header: Header, body: CellGrid, file: InputFile, context: Context) -> Header:
    """A date may be in pieces, in headings among the rows, or once in the name or the title."""
    month, columns, every_row = context.month.days, dict(header.columns), dict(header.every_row)
    if "date" in columns and column_at(body, columns["date"]).mostly(_WHOLE):
        pieces = {role: places[0] for role in ("year", "month") if (places := header.places_that(role))}
        if "month" in pieces or not file.is_in_root:  # in a month's folder, the day alone is enough
            folder = {"year": str(month.first.year), "month": str(month.first.month)}
            every_row = {name: text for name, text in folder.items() if name not in pieces} | every_row
            columns |= {**pieces, "day": columns.pop("date")}
        return replace(header, columns=columns, every_row=every_row)
    if "hour_start_utc" not in file.table.names or "date" in every_row or not _needs_a_date(header, body):
        return header
    title = title_of(file, header, context.settings)
    stated = {line.row: day for line in title if line.row and (day := statements.day_in(line.text, month))}
    if context.stated(file.table).day_headings is not False and (
        found := _day_headings(header, body, context)
    ):
        return replace(header, day_headings=dict(list(stated.items())[-1:]) | found)
    named = [
        *(day for label in file.labels for day in periods_in(label, month)),
        *filter(None, [file.period]),
    ]
    texts = [*stated.values(), *(str(day) for day in named if day.first == day.last)]
    days = [set(stamp.days.values()) for stamp in map(parse_stamp, texts) if stamp]
    if "date" not in columns and days and set.intersection(*days):
        return replace(header, every_row=every_row | {"date": texts[-1]})
    return header


def _needs_a_date(header: Header, body: CellGrid) -> bool:
    """Whether the rows give hours or times of day, and not time stamps or dates alone."""
    if "from_date" in header.columns or header.across_name == "date":
        return False
    if header.across_name == "time":
        return not parse_stamp(header.across[0].key)
    top = body.only(slice(ROWS_ABOVE_A_HEADER))
    rows = top.only(np.count_nonzero(top.codes, axis=1) > 1)  # a date alone may be a day's heading
    clocks = [column_at(rows, place) for name, place in header.columns.items() if clock_named(name)]
    if not clocks:
        return "date" not in header.columns
    return not all(cells.mostly(has_a_date) for cells in clocks)


def has_a_date(text: str) -> bool:
    return bool(parse_stamp(text) or ((parts := split_date_and_hour(text)) and parse_stamp(parts[0])))


def _day_headings(header: Header, body: CellGrid, context: Context) -> dict[int, str]:
    """Rows that have only a date, each above rows that have none or have that one."""
    headings, own = {}, body.codes[:, header.columns["date"]] if "date" in header.columns else None
    for position in np.flatnonzero(np.count_nonzero(body.codes, axis=1) == 1).tolist():
        is_a_row_cut_short = (
            own is not None and own[position] > 0 and position > 0 and own[position] == own[position - 1]
        )
        day = statements.day_in("".join(body.row_text(position)), context.month.days)
        if day and not is_a_row_cut_short:
            headings[int(body.numbers[position])] = day
    is_only_a_footer = list(headings) == body.numbers[-1:].tolist()
    return {} if is_only_a_footer else headings


def _with_an_id(header: Header, file: InputFile, context: Context) -> Header:
    """A file for one unit or sale need not repeat it in every row, if its name or a line is just that."""
    key = WIDE_TABLES.get(file.table.name, ("unit",))[0]
    if key not in header.missing:
        return header
    named = set()
    for line in title_of(file, header, context.settings):
        label, *rest = re.split(r"[:,]+ *", line.text, maxsplit=1)
        is_labeled = (
            bool(rest) and (meaning := meaning_of(file.table, label)) is not None and meaning.name == key
        )
        named |= {text for text in (line.text, *rest[:is_labeled]) if fold(text) in context.ids.get(key, ())}
    return replace(header, every_row={**header.every_row, key: named.pop()}) if len(named) == 1 else header
