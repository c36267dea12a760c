"""Turns a wide table, with a column for each hour, unit, sale or axis, into a row for each cell."""

from dataclasses import replace

import numpy as np

from ecr_assets.inputs.layout.headers import Across, HeaderLayout
from ecr_assets.inputs.layout.vocabulary import meaning_of
from ecr_assets.inputs.spelling import fold
from ecr_assets.inputs.table_file import TableFile

_SHAPES = {
    "hour_ending": "hour",
    "hour_beginning": "hour",
    "stamp": "time",
    "part": "interval",
    "term": "axis",
}


def take_rows_of_terms(file: TableFile) -> None:
    """Under a column for each sale, a top row such as `sequence,,2,1` holds for all the rows below it."""
    layout = file.layout
    while layout.across_name in file.table.names and len(file):
        cells = file.rows.row_text(0)
        label = next(filter(None, (cells[place] for place in sorted(file.places.values()))), "")
        meaning = meaning_of(file.table, label) if label else None
        if meaning is None or meaning.name not in set(file.table.names) - layout.present:
            return
        file.keep(np.arange(len(file)) > 0)
        for place, one in list(layout.across.items()):
            if cells[place] and one.name == "mwh":
                added = file.add_column(f"{one.key} {label}", [cells[place]])
                layout.across[added] = Across(one.key, meaning.name, label)


def melt(file: TableFile) -> None:
    """A blank cell makes no row. The file's other columns belong to every cell of their row."""
    layout, rows = file.layout, file.rows
    keys = {fold(one.key): one.key for one in layout.across.values()}
    numbers = {key: number for number, key in enumerate(keys)}
    fields: dict[str, np.ndarray] = {}  # by name, its place for each key; -1 where a key lacks it
    for place, one in layout.across.items():
        fields.setdefault(one.name, np.full(len(keys), -1))[numbers[fold(one.key)]] = place
    main = fields.get("mwh", next(iter(fields.values()), np.zeros(0, int)))
    is_given = np.zeros((len(file), len(keys)), dtype=bool)
    for name, places in fields.items():
        if places is main or not (name == "sequence" or name.endswith("_per_mwh")):
            is_given |= (rows.codes[:, places] > 0) & (places >= 0)
    row, key = np.nonzero(is_given)

    melted = HeaderLayout(file.table, [], [], zones=layout.zones)
    columns: list[np.ndarray] = []
    header_places, measure_places = {}, {}

    def add(codes: np.ndarray, place: int | None = None) -> int:
        columns.append(codes.astype(np.int32))
        melted.headers.append("" if place is None else layout.headers[place])
        melted.heeded.append("" if place is None else layout.heeded[place])
        return len(columns) - 1

    def picked(places: np.ndarray) -> np.ndarray:
        return np.where(places[key] >= 0, rows.codes[row, places[key]], 0)

    for name, place in layout.places.items():
        if name in fields:
            fields[name] = np.where(fields[name] >= 0, fields[name], place)
            continue
        melted.places[name] = add(rows.codes[row, place], place)
        if place in file.measure_places:
            measure_places[melted.places[name]] = add(rows.codes[row, file.measure_places[place]])
    key_place = melted.places[layout.across_name] = add(len(rows.cells) + len(layout.headers) + key)
    for name, places in fields.items():
        melted.places[name] = place = add(picked(places))
        header_places[place] = add(len(rows.cells) + np.where(places >= 0, places, main)[key])
        header_places.setdefault(key_place, header_places[place])
        units = np.array([file.measure_places.get(one, -1) for one in places])
        if (units >= 0).any():
            measure_places[place] = add(picked(units))
    melted.heeded[key_place] = layout.across_name
    file.rows = replace(
        rows,
        cells=[*rows.cells, *layout.headers, *keys.values()],
        codes=np.array(columns).T,
        numbers=rows.numbers[row],
        widths=rows.widths[row],
    )
    file.shape = f"a column for each {_SHAPES.get(layout.across_name, layout.across_name)}"
    file.layout, file.header_places, file.measure_places = melted, header_places, measure_places
