"""Tells a table's rows from what surrounds them: repeated headers, a row of units, totals and notes."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ecr_assets.inputs.cells.dates import parse_hour_label
from ecr_assets.inputs.cells.measures import measure_of, own_measure, split_measure
from ecr_assets.inputs.cells.numbers import Mark, numbers_in, parse_number
from ecr_assets.inputs.cells.zones import parse_zone
from ecr_assets.inputs.findings import FileLog, error, warning
from ecr_assets.inputs.formats.column import CellColumn, column_at
from ecr_assets.inputs.formats.grid import CellGrid
from ecr_assets.inputs.plan import Line, number_places
from ecr_assets.inputs.sniff.evidence import Context
from ecr_assets.inputs.sniff.header import Header
from ecr_assets.inputs.sniff.header_faults import is_unit
from ecr_assets.inputs.sniff.layout import has_a_date, lines_of
from ecr_assets.inputs.sniff.vocabulary import clock_named
from ecr_assets.inputs.spelling import fold, words

MARKS: tuple[Mark, ...] = (".", ",")
TOTAL = re.compile(r"((grand|sub|month|monthly|day|daily)[ -]?)?totals? ?:?|sum ?:?")
_PART_TOTAL = re.compile(r"(sub[ -]?)?totals?\b.*|.*\b(sub)?totals?:?")
_RULE = re.compile(r"[-=_+]*")
_END = re.compile(r"[-*=#<\[ ]*(end( of [\w ]+)?|eof)[-*=#>\]. ]*")
_COUNT = re.compile(r"\(?\d+ (rows?|records?|lines?)\b.*")
_SENTENCE = re.compile(r"[#*].*|[^\W\d][^:]*:( .*)?|(\S+ ){3}.*")
_WORD = re.compile(r"(?!sum\b)\W*[^\W\d_]{3}.*")
_DELIMITER = re.compile(r"[,;|\t](?! )")
_ONE_WORD = re.compile(r"\w[^\s:]*")
_TYPE_WORDS = re.compile(r"\(?(string|text|number|date|he|[mdy/.-]{6,10}|hh:mm(:ss)?)\)?", re.IGNORECASE)
_WRONG_UNIT = error(
    "wrong_unit",
    "This row seems to give units, and this one is not the unit that the header stands for.",
    "Put the numbers' true unit in the header, as in Energy (kWh), and remove this row.",
)
_MAY_BE_A_ROW = warning(
    "note_ignored",
    "This is read as a note below the table, though it could be a row.",
    "If it is a row, give each of its values a cell of its own.",
)

Ids = Mapping[str, set[str]]


class Margins(NamedTuple):
    """The header with what a row under it adds, the rows that are no data, and the notes among them."""

    header: Header
    not_data: frozenset[int]
    notes: list[Line]


def find_margins(header: Header, body: CellGrid, context: Context, log: FileLog) -> Margins:
    ids = context.ids_in(header.table)
    terms = (one.row for one in header.across if one.row is not None)
    rows = _without(
        body, body.rows_numbered({*context.stated(header.table).skip_rows, *header.day_headings, *terms})
    )
    rows = _without(rows, _are_repeated_headers(header, rows))
    if len(rows.numbers) and (extended := _with_subheader(header, rows, log)):
        header, rows = extended, rows.only(slice(1, None))
    if header.texts[0] == "H":  # ISO New England marks each row as a comment, a header, data or a trailer
        rows = _without(rows, column_at(rows, 0).where({"c", "h", "t"}.__contains__))
    end = _end_of_the_table(header, rows, ids, log)
    rows, notes = rows.only(slice(end)), lines_of(rows.only(slice(end, None)), context.settings)
    is_total = _are_totals(header, rows, ids)
    if is_total.sum() == 1 and "mwh" in header.columns:
        energy = column_at(rows, header.columns["mwh"], header.texts[header.columns["mwh"]])
        differs = warning(
            "total_differs", "The other rows do not add up to this total.", "Check that no row is lost."
        )
        log.add_cells(differs, energy, is_total & (not _ties(energy, is_total)))
    not_data = np.setdiff1d(body.numbers, rows.numbers[~is_total], assume_unique=True)
    return Margins(header, frozenset(not_data.tolist()), notes)


def is_near(added: np.ndarray, stated: np.ndarray) -> np.ndarray:
    """Within what rounding the parts for display could explain."""
    return np.asarray(np.abs(added - stated) <= 1.5 + 1e-4 * np.abs(stated))


def _without(rows: CellGrid, is_dropped: np.ndarray) -> CellGrid:
    return rows.only(~is_dropped) if is_dropped.any() else rows


def _number_places(header: Header) -> dict[int, str]:
    return number_places(header.table, header.columns, header.across)


def _time_places(header: Header) -> list[int]:
    return [
        place for name, place in header.columns.items() if clock_named(name) or name.endswith(("date", "day"))
    ]


def _are_repeated_headers(header: Header, rows: CellGrid) -> np.ndarray:
    is_header = np.ones(len(rows.numbers), dtype=bool)
    for place in header.columns.values():
        if is_header.any():
            is_header &= column_at(rows, place).where(fold(header.texts[place]).__eq__)
    return is_header


def _with_subheader(header: Header, rows: CellGrid, log: FileLog) -> Header | None:
    """None unless the first row is a line of dashes, or gives units and zones, which the header then has."""
    cells, numbers = rows.row_text(0), _number_places(header)
    read = [*header.columns.values(), *(one.place for one in header.across)]
    said = {place: cells[place] for place in read if not _RULE.fullmatch(cells[place])}
    if not said:
        return header if any(text and _RULE.fullmatch(text) for text in cells) else None
    zones = {
        name: zone
        for name, place in header.columns.items()
        if clock_named(name) and not cells[place].isdigit() and (zone := parse_zone(cells[place])) is not None
    }
    units = {place: text for place, text in said.items() if is_unit(text) or measure_of(text)}
    rest = [text for place, text in said.items() if place not in {*units, *map(header.columns.get, zones)}]
    if not (zones or set(said) & set(numbers)) or not all(map(_TYPE_WORDS.fullmatch, rest)):
        return None
    unit_texts = dict(header.unit_texts)
    for place in sorted(set(units) & set(numbers)):
        above = unit_texts.get(place, header.known_as[place])
        unit, own = measure_of(units[place]), own_measure(numbers[place])
        if unit and own and unit.kind == own.kind and (split_measure(above)[1] or unit).size == unit.size:
            unit_texts[place] = units[place]
        elif not set(words(units[place])) <= {*words(above), *words(numbers[place])}:
            log.add(_WRONG_UNIT, row=int(rows.numbers[0]), column=header.texts[place], value=units[place])
    return replace(header, zones={**header.zones, **zones}, unit_texts=unit_texts)


def _end_of_the_table(header: Header, rows: CellGrid, ids: Ids, log: FileLog) -> int:
    """The position of the first of the notes at the foot. A note is doubted only if it could be a row."""
    known = set[str]().union(*ids.values())
    for position in reversed(range(len(rows.numbers))):
        cells = {place: fold(text) for place, text in enumerate(rows.row_text(position)) if text}
        place, text = next(iter(cells.items()))
        is_last = position == len(rows.numbers) - 1
        may_be_cut_short = (
            is_last and rows.ends_mid_line and _ONE_WORD.fullmatch(text) and not _END.fullmatch(text)
        )
        first, *others = _DELIMITER.split(rows.row_text(position)[place])
        has_another_delimiter = len(others) + 1 >= max(len(header.columns), 2) and (
            " " not in first or fold(first) in known
        )
        if may_be_cut_short or has_another_delimiter or not _is_a_note(header, cells, known):
            return position + 1
        starts_like_a_row = text[0].isdigit() and not _COUNT.fullmatch(text)
        has_an_id_and_figures = any(text.startswith(f"{one} ") for one in known) and text[-1].isdigit()
        fills_the_columns = len(cells) > 1 and set(header.columns.values()) <= set(cells)
        if (
            starts_like_a_row
            or has_an_id_and_figures
            or (fills_the_columns and place not in _time_places(header))
        ):
            row = int(rows.numbers[position])
            log.add(_MAY_BE_A_ROW, row=row, column=header.texts[place], value=rows.row_text(position)[place])
    return 0


def _is_a_note(header: Header, cells: Mapping[int, str], known: set[str]) -> bool:
    """`cells` are a row's that are filled, by place. A comma in a note splits it into several."""
    place, text = next(iter(cells.items()))
    if known & set(cells.values()):
        return False
    is_alone, is_for_a_time = len(cells) == 1, place in _time_places(header)
    has_a_figure = any(parse_number(cells.get(number, "")) for number in _number_places(header))
    is_a_time = has_a_date(text) or parse_hour_label(text)
    if is_alone and header.table.name == "buyers" and place == header.columns["company"]:
        return any(
            form.fullmatch(text) for form in (_SENTENCE, _END, _RULE, _COUNT)
        )  # its row needs no other cell
    if is_alone:
        return not parse_number(text) or bool(_RULE.fullmatch(text))
    if is_for_a_time and _WORD.fullmatch(text) and not is_a_time:
        return not _PART_TOTAL.fullmatch(text) and not (has_a_figure and len(cells) > 2)
    could_be_a_row = has_a_figure or is_for_a_time or not (known or ":" in text)
    return bool(_SENTENCE.fullmatch(text)) and not could_be_a_row


def _are_totals(header: Header, rows: CellGrid, ids: Ids) -> np.ndarray:
    """A row that says Total and could not be a row of the table. A buyer called Total Energy is safe."""
    numbers, times = _number_places(header), _time_places(header)
    required = {column.name for column in header.table.columns if column.required}
    keys = {
        name: place
        for name, place in header.columns.items()
        if place not in numbers and (name in required or place in times)
    }

    def says(place: int, label: re.Pattern[str], unless: set[str]) -> np.ndarray:
        return column_at(rows, place).where(lambda text: label.fullmatch(text) and text not in unless)

    is_total = np.zeros(len(rows.numbers), dtype=bool)
    for name, place in keys.items():
        if place in times:
            is_total |= says(place, _PART_TOTAL, set())
        elif name in ids or name == "member":
            is_total |= says(place, TOTAL, ids.get(name, set()))
        elif name == "axis":
            is_total |= says(place, TOTAL, set(map(fold, header.texts)) - {"total"})
    is_blank = rows.codes[:, list(keys.values())] == 0
    if header.day_headings and "date" in keys:
        is_blank = np.delete(is_blank, list(keys).index("date"), axis=1)
    if is_blank.any():
        for place in range(len(header.texts)):
            may_be_its_label = is_blank.any(axis=1) if place in keys.values() else is_blank.all(axis=1)
            is_total |= may_be_its_label & says(place, _PART_TOTAL, set[str]().union(*ids.values()))
        if is_blank[-1].all():  # a last row with no label is a total if it adds up
            is_last = np.arange(len(rows.numbers)) == len(rows.numbers) - 1
            is_total[-1] |= any(_ties(column_at(rows, n), is_last) for n in numbers if rows.codes[-1, n])
    return is_total


def _ties(cells: CellColumn, is_total: np.ndarray) -> bool:
    if not cells.is_filled[is_total].any():
        return True
    columns = (numbers_in(cells, mark) for mark in MARKS)
    return any(is_near(column[~is_total].sum(), column[is_total].sum()) for column in columns)
