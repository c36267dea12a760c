"""Selects the rows that count, and unpivots a wide table, so that each record has one cell of each column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ecr_assets.inputs.formats.column import CellColumn, column_at, column_letters, column_of, combinations
from ecr_assets.inputs.formats.grid import Cell, CellGrid
from ecr_assets.inputs.plan import NOT_IN_USE, Across, Plan
from ecr_assets.inputs.spelling import fold


@dataclass(frozen=True, eq=False)
class Records:
    """Columns of cells by name. `units` has each record's unit, for the columns that state one."""

    columns: Mapping[str, CellColumn]
    units: Mapping[str, CellColumn]
    numbers: np.ndarray

    def __len__(self) -> int:
        return len(self.numbers)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> CellColumn:
        return self.columns[name]

    @property
    def ids(self) -> np.ndarray:
        """For each record, a number for its unit, its transaction or the like."""
        names = [name for name in ("unit", "transaction", "resource", "node") if name in self]
        return self[names[0]].which if names else np.zeros(len(self), dtype=np.int32)

    def only(self, rows: np.ndarray) -> "Records":
        return Records(
            {name: column.only(rows) for name, column in self.columns.items()},
            {name: column.only(rows) for name, column in self.units.items()},
            self.numbers[rows],
        )


def select_rows(plan: Plan, grid: CellGrid) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Which of the grid's rows count; and by the reason, the rows of data that do not."""
    terms = {one.row for one in plan.across if one.row is not None}
    counts = grid.numbers > plan.header_rows[-1]
    counts &= ~grid.rows_numbered({*plan.skip_rows, *plan.day_headings, *terms})
    marked = {reason: grid.rows_numbered(rows) for reason, rows in plan.left_out.items()}
    for place, ids in plan.keep_only.items():
        marked[NOT_IN_USE] = ~column_at(grid, place).where({"", *ids}.__contains__)
    for place, statuses in plan.leave_out.items():
        column = column_at(grid, place, plan.headers[place])
        for status in sorted(statuses):
            if (has_it := column.where(status.__eq__)).any():
                marked[f"with {column.header} = {column.text_at(int(has_it.argmax()))}"] = has_it
    left_out = {}
    for reason, is_marked in marked.items():
        if (is_marked := is_marked & counts).any():
            left_out[reason], counts = is_marked, counts & ~is_marked
    return counts, left_out


def body_of(grid: CellGrid, rows: np.ndarray) -> CellGrid:
    """Rows that follow each other are taken with no copy, since a grid can be large."""
    taken = np.flatnonzero(rows)
    is_one_run = len(taken) and taken[-1] - taken[0] + 1 == len(taken)
    return grid.only(slice(taken[0], taken[-1] + 1) if is_one_run else taken)


def records_of(plan: Plan, grid: CellGrid, rows: np.ndarray) -> Records:
    body = body_of(grid, rows)
    columns = {name: column_of(name, [text], 0, body.numbers) for name, text in plan.every_row.items()}
    columns |= {name: column_at(body, place, plan.headers[place]) for name, place in plan.columns.items()}
    if "day" in columns:
        columns["date"] = _joined_date(columns["year"], columns["month"], columns["day"])
    if plan.day_headings:
        columns["date"] = _dated_by_headings(plan.day_headings, columns.get("date"), body.numbers)
    units = {
        name: column_at(body, unit) if isinstance(unit, int) else column_of(name, [unit], 0, body.numbers)
        for name, place in plan.columns.items()
        if (unit := plan.units.get(place)) is not None
    }
    records = Records(columns, units, body.numbers)
    return _unpivoted(plan, records, grid, _shared_across(plan, body)) if plan.across_name else records


def _joined_date(*pieces: CellColumn) -> CellColumn:
    found, which = combinations(*(piece.which for piece in pieces))
    dates = ["-".join(piece.texts[n] for piece, n in zip(pieces, one, strict=True)) for one in found]
    return column_of(pieces[-1].header, dates, which, pieces[-1].numbers)


def _dated_by_headings(
    headings: Mapping[int, str], own: CellColumn | None, numbers: np.ndarray
) -> CellColumn:
    """A row with no date of its own has that of the nearest heading above it."""
    rows = sorted(headings)
    texts, which = ["", *(headings[row] for row in rows)], np.searchsorted(rows, numbers)
    if own is None:
        return column_of("date", texts, which, numbers)
    which = np.where(own.is_filled, len(texts) + own.which, which)
    return column_of(own.header, texts + own.texts, which, numbers)


def _shared_across(plan: Plan, body: CellGrid) -> CellGrid:
    """A value that is merged across the columns of a wide table stands in each of them."""
    if not body.appearance.merged:
        return body
    codes = body.codes.copy()
    for area in body.appearance.merged:
        first, end = np.searchsorted(body.numbers, [area.top, area.bottom + 1])
        if first < end and (places := places_sharing(plan, area.left, area.right)):
            codes[first:end, places] = codes[first, area.left]
    return replace(body, codes=codes)


def places_sharing(plan: Plan, left: int, right: int) -> list[int]:
    """The columns that share a cell merged from `left` to `right`: none, unless all hold the same thing."""
    within = [one for one in plan.across if left <= one.place <= right and one.row is None]
    places = [one.place for one in within]
    has_others = any(left <= place <= right for place in plan.columns.values())
    return places if left in places and not has_others and len({one.name for one in within}) == 1 else []


def _unpivoted(plan: Plan, long: Records, grid: CellGrid, body: CellGrid) -> Records:
    """A blank cell makes no record. The file's other columns belong to every cell of their row."""
    keys = {fold(one.key): one.key for one in plan.across}
    by_name: dict[str, dict[str, Across]] = {}
    for one in plan.across:
        by_name.setdefault(one.name, {})[fold(one.key)] = one
    store: list[Cell] = list(grid.cells)

    def codes(source: int | str | None) -> np.ndarray:
        """For each row of the body: the cell at a place, or one text, or a blank."""
        if isinstance(source, int):
            return body.codes[:, source]
        store.append(source or "")
        return np.broadcast_to(np.int32(len(store) - 1 if source else 0), len(body.numbers))

    def cells(one: Across) -> np.ndarray:
        if one.row is None:
            return codes(one.place)
        return np.broadcast_to(grid.codes[np.searchsorted(grid.numbers, one.row), one.place], len(long))

    is_given = np.zeros((len(long), len(keys)), dtype=bool)
    for name, of_name in by_name.items():
        is_a_term = "mwh" in by_name and (name == "sequence" or name.endswith("_per_mwh"))
        for number, key in enumerate(() if is_a_term else keys):
            is_given[:, number] |= key in of_name and cells(of_name[key]) > 0
    row, key_of_record = np.nonzero(is_given)
    numbers = body.numbers[row]

    def gathered(by_key: Sequence[np.ndarray], headers: CellColumn | None = None) -> CellColumn:
        picked = np.column_stack(by_key)[row, key_of_record] if by_key else np.zeros(0, np.int32)
        return CellColumn(plan.across_name, store, picked, numbers, headers)

    def headers_at(places: Sequence[int]) -> CellColumn:
        return column_of("", [plan.headers[n] or column_letters(n) for n in places], key_of_record, numbers)

    held = plan.number_places
    own_places = {fold(one.key): one.place for one in reversed(plan.across)}
    records = long.only(row)
    columns, units = dict(records.columns), dict(records.units)
    key_headers = headers_at([own_places[key] for key in keys])
    columns[plan.across_name] = gathered([codes(key) for key in keys.values()], key_headers)
    for name, of_name in by_name.items():
        shared = plan.columns.get(name)  # a column for all the keys that lack their own
        places = [of_name[key].place if key in of_name else shared for key in keys]
        headers = [own_places[key] if at is None else at for key, at in zip(keys, places, strict=True)]
        values = [cells(of_name[key]) if key in of_name else codes(shared) for key in keys]
        columns[name] = gathered(values, headers_at(headers))
        stated = [plan.units.get(at) if at is not None and held.get(at) == name else None for at in places]
        if any(unit is not None for unit in stated):
            units[name] = gathered([codes(unit) for unit in stated])
    return Records(columns, units, numbers)
