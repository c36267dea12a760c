"""Tells a table's rows from what surrounds them, and finds rows whose cells have slipped."""

import re
from dataclasses import replace

import numpy as np

from ecr_assets.inputs.cells.numbers import Mark, parse_number
from ecr_assets.inputs.layout.header_faults import is_unit
from ecr_assets.inputs.layout.headers import KnownIds, is_clock
from ecr_assets.inputs.measures import measure_of, own_measure, split_measure
from ecr_assets.inputs.spelling import fold, squash, words
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times.zones import parse_zone

_TOTAL = re.compile(r"((grand|sub|month|monthly|day|daily)[ -]?)?totals? ?:?|sum ?:?")
_PART_TOTAL = re.compile(r"(sub[ -]?)?totals?\b.*|.*\b(sub)?totals?:?")
_RULE = re.compile(r"[-=_+]*")
_NOTE = re.compile(r"#.*|\(?\d+ (rows?|records?)\b.*|[^\W\d][^:]*: .*|(\S+ ){3}.*")
_WORDS = re.compile(r"(?!sum\b)\D*[a-z]{3}\D*")
_END = re.compile(r"[-*=#<\[ ]*(end( of [\w ]+)?|eof)[-*=#>\]. ]*")
_TYPE_WORDS = re.compile(r"\(?(string|text|number|date|he|[mdy/.-]{6,10}|hh:mm(:ss)?)\)?", re.IGNORECASE)
_MARKS: tuple[Mark, ...] = (".", ",")


def check_widths(file: TableFile) -> None:
    """An unquoted delimiter or a lost one moves every later cell of its row into the wrong column."""
    rows, headers = file.rows, file.layout.headers
    if not len(file):
        return
    is_text = rows.delimiter is not None
    is_long = is_text & (rows.widths > file.header_width)
    remedy = "Put quotation marks around a cell that holds the delimiter, or give the column a header."
    first_named = min(file.places.values())
    for place in (place for place, header in enumerate(headers) if not header and place > first_named):
        is_filled = rows.codes[:, place] > 0
        file.flag(
            is_filled & is_long, place, "too_many_cells", "The row has more cells than the header.", remedy
        )
        message = "This column has no header, so it is not read."
        file.warn(
            is_filled & ~is_long,
            place,
            "unnamed_column",
            message,
            "Name it if it is one of the table's columns.",
        )
    if not is_text:
        return

    usual_width = np.bincount(rows.widths).argmax()
    is_padded = is_long & (rows.widths > rows.widths.min()) & ~rows.codes[:, file.header_width :].any(axis=1)
    for place in file.number_places if rows.delimiter == "," and is_padded.any() else ():
        if place + 1 < len(headers):
            is_split = is_padded & file.matches(place, re.compile(r"[-($]*\d{1,3}").fullmatch)
            is_split &= file.matches(place + 1, re.compile(r"\d{3}(\.\d+)?\)?").fullmatch)
            message = "The row has more cells than the header, and this number seems split at its comma."
            file.flag(is_split, place, "too_many_cells", message, "Write the number without its comma.")

    last = max([*file.places.values(), *file.layout.across])
    is_short = (rows.widths <= last) & (usual_width > last) & ((rows.codes > 0).sum(axis=1) > 1)
    if rows.ends_mid_line and is_short[-1] and is_short.sum() == 1:
        message = "The file ends in the middle of this row."
        file.flag(is_short, first_named, "cut_short", message, "Copy or export it again, or finish the row.")
    else:
        message = "The row has fewer cells than the others. The last ones are read as blank."
        file.warn(is_short, first_named, "short_row", message, "Check that no cell is left out.")


def check_title(file: TableFile, known_ids: KnownIds) -> None:
    """Sorting a sheet together with its header leaves rows above the header, where a title would be."""
    named = [name for name in known_ids if name in file.places]
    if not named or not len(file.title.numbers):
        return
    above = replace(file, rows=file.title)
    is_row = np.all(
        [above.matches(file.places[name], known_ids[name].__contains__) for name in named], axis=0
    )
    is_row &= (above.rows.codes[:, list(file.places.values())] > 0).sum(axis=1) > 1
    for place in file.number_places:
        is_row &= above.matches(place, lambda text: not text or parse_number(text))
    message = f"This is a row of the table, but it stands above the header in row {file.header_row}."
    above.flag(is_row, file.places[named[0]], "row_above_header", message, "Move the header to the top.")


def drop_what_is_not_data(file: TableFile, known_ids: KnownIds) -> None:
    """Drops repeats of the header, a row of units, totals, and notes at the foot. The ids are folded."""
    is_header = np.ones(len(file), dtype=bool)
    for place in file.places.values():
        is_header &= file.matches(place, fold(file.layout.headers[place]).__eq__)
        if not is_header.any():
            break
    file.keep(~is_header)
    _drop_subheader(file)
    if file.layout.headers[0] == "H":  # ISO New England marks each row as a comment, header, data or trailer
        file.keep(~file.matches(0, {"c", "h", "t"}.__contains__))
    _drop_notes(file, known_ids)
    is_total = _are_totals(file, known_ids)
    if is_total.sum() == 1 and "mwh" in file.places and not _ties(file, file.places["mwh"], is_total):
        message = "The other rows do not add up to this total."
        file.warn(is_total, file.places["mwh"], "total_differs", message, "Check that no row is lost.")
    file.keep(~is_total)


def check_row_totals(file: TableFile) -> None:
    """A wide table's total for each row, against its cells."""
    energies = [place for place, one in file.layout.across.items() if one.name == "mwh"]
    for place, header in enumerate(file.layout.heeded if energies else ()):
        if place in file.layout.unread_places and (
            _TOTAL.fullmatch(fold(header)) or squash(header) in ("totalmwh", "mwhtotal", "mwh")
        ):
            differs = np.ones(len(file), dtype=bool)
            for mark in _MARKS:
                hours = np.column_stack([numbers_of(file, hour, mark) for hour in energies])
                differs &= ~_is_near(hours.sum(axis=1), numbers_of(file, place, mark))
            message = "The row's cells do not add up to this total."
            is_given = file.rows.codes[:, place] > 0
            for hour in energies if differs.any() else ():  # a bad cell is reported for itself
                is_given &= file.matches(hour, lambda text: not text or parse_number(text))
            file.warn(differs & is_given, place, "total_differs", message, "Check that no column is lost.")


def _drop_subheader(file: TableFile) -> None:
    """A line of dashes under the header, or a row of units, which then count as part of the header."""
    layout, numbers = file.layout, file.number_places
    cells = file.rows.row_text(0) if len(file) else []
    said = {place: cells[place] for place in (*file.places.values(), *layout.across) if cells}
    said = {place: text for place, text in said.items() if not _RULE.fullmatch(text)}
    is_line = not said and any(text and _RULE.fullmatch(text) for text in cells)
    zones = {
        name: zone
        for name, place in file.places.items()
        if is_clock(name) and (zone := parse_zone(said.get(place, ""))) is not None
    }
    units = {place: text for place, text in said.items() if is_unit(text) or measure_of(text)}
    rest = [text for place, text in said.items() if place not in {*units, *map(file.places.get, zones)}]
    if not is_line and not ((zones or set(said) & set(numbers)) and all(map(_TYPE_WORDS.fullmatch, rest))):
        return
    layout.zones |= zones
    is_first = np.arange(len(file)) == 0
    for place in sorted(set(units) & set(numbers)):
        header = layout.across[place].rest if place in layout.across else layout.heeded[place]
        measure, above, own = measure_of(units[place]), split_measure(header)[1], own_measure(numbers[place])
        fits = measure and own and measure.kind == own.kind and (above or measure).size == measure.size
        if fits and place in layout.across:
            layout.across[place] = layout.across[place]._replace(rest=units[place])
        elif fits:
            layout.heeded[place] = f"{split_measure(header)[0]} {units[place]}"
        elif not set(words(units[place])) <= {*words(header), *words(numbers[place])}:
            message = "This row seems to give units, and this one is not the unit that the header stands for."
            remedy = "Put the numbers' true unit in the header, as in Energy (kWh), and remove this row."
            file.flag(is_first, place, "wrong_unit", message, remedy)
    file.keep(~is_first)


def _drop_notes(file: TableFile, known_ids: KnownIds) -> None:
    """Notes at the foot may say what the numbers mean, as a title may."""
    is_note, is_end = np.zeros(len(file), dtype=bool), np.zeros(len(file), dtype=bool)
    time_places = [place for name, place in file.places.items() if is_clock(name) or name == "date"]
    for position in reversed(range(len(file))):
        filled = np.flatnonzero(file.rows.codes[position])
        text = fold(file.text_at(position, filled[0]))
        # Where a time should be, any words make a note, even with a count or a date beside them.
        is_wordy = filled[0] in time_places and len(filled) <= 2 and _WORDS.fullmatch(text)
        text = text if len(filled) == 1 or is_wordy else ""
        if any(text in ids for ids in known_ids.values()):
            break
        if _END.fullmatch(text) or (text and _RULE.fullmatch(text)):
            is_end[position] = True
        elif _NOTE.fullmatch(text) or (is_wordy and not _PART_TOTAL.fullmatch(text)):
            is_note[position], place = True, int(filled[0])
            file.remarks.append((int(file.rows.numbers[position]), file.text_at(position, place)))
        else:
            break
    if is_note.any():
        message = "This looks like a note below the table, and is not read as a row."
        file.warn(is_note, place, "note_ignored", message, "If it is a row, fill in the rest.")
    file.keep(~(is_note | is_end))


def _are_totals(file: TableFile, known_ids: KnownIds) -> np.ndarray:
    """A row that says Total and could not be a row of the table. A buyer called Total Energy is safe."""
    numbers = file.number_places
    required = {column.name for column in file.table.columns if column.required}
    keys = {
        name: place
        for name, place in file.places.items()
        if place not in numbers and (name in required or is_clock(name) or name.endswith("date"))
    }
    is_blank = file.rows.codes[:, list(keys.values())] == 0
    is_total = np.zeros(len(file), dtype=bool)
    for name, place in keys.items():
        is_time = name not in file.table.names
        known = known_ids.get(name, set())
        if is_time or name in known_ids or name == "member":
            is_total |= _says(file, place, _PART_TOTAL if is_time else _TOTAL, known)
    if is_blank.any():
        for place in range(len(file.layout.headers)):
            is_label_place = place in keys.values() or is_blank.all(axis=1)
            known = set().union(*known_ids.values())
            is_total |= is_blank.any(axis=1) & is_label_place & _says(file, place, _PART_TOTAL, known)
        if keys and is_blank[-1].all():
            is_last = np.arange(len(file)) == len(file) - 1
            is_total[-1] |= any(
                _ties(file, place, is_last) for place in numbers if file.rows.codes[-1, place]
            )
    if file.table.name == "loss_coefficients":
        axes = set(map(fold, file.layout.headers)) - {"total"}
        is_total |= _says(file, file.places["axis"], _TOTAL, axes)
    return is_total


def _says(file: TableFile, place: int, label: re.Pattern[str], unless: set[str]) -> np.ndarray:
    return file.matches(place, lambda text: label.fullmatch(text) and text not in unless)


def is_nothing(text: str) -> bool:
    """Whether a cell is blank or zero."""
    number = parse_number(text)
    return not number.value(number.proves or ".") if number else not text


def numbers_of(file: TableFile, place: int, mark: Mark) -> np.ndarray:
    """A column's numbers under one decimal mark, with 0 for anything else."""
    cells, which = file.distinct(place)
    values = [(number and number.value(mark)) or 0.0 for number in map(parse_number, cells)]
    return np.asarray(np.clip(np.array(values, dtype=float), -1e15, 1e15)[which])


def _ties(file: TableFile, place: int, is_total: np.ndarray) -> bool:
    if not file.rows.codes[is_total, place].any():
        return True
    columns = (numbers_of(file, place, mark) for mark in _MARKS)
    return any(_is_near(column[~is_total].sum(), column[is_total].sum()) for column in columns)


def _is_near(added: np.ndarray, stated: np.ndarray) -> np.ndarray:
    """Within what rounding the parts for display could explain."""
    return np.asarray(np.abs(added - stated) <= 1.5 + 1e-4 * np.abs(stated))
