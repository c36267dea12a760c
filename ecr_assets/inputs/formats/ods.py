"""Reads an .ods workbook: its values with calamine, and from its XML what calamine does not tell."""

import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product, zip_longest
from xml.etree.ElementTree import Element, iterparse

from ecr_assets.inputs.formats.grid import Appearance, Cell, Merged, Sheet, StoredNumber, Unusable
from ecr_assets.inputs.formats.other_workbooks import check_size_held_whole, read_with_calamine
from ecr_assets.inputs.formats.sheet_cells import as_percentage, struck

_MOST_COLUMNS = 1024  # that have a style of their own
_TELLING_TYPES = ("percentage", "currency", "error")


@dataclass
class _Styling:
    """One sheet's. `marks` has, by row and place, the type of a cell and whether it is struck through."""

    marks: dict[int, dict[int, tuple[str, bool]]] = field(default_factory=lambda: defaultdict(dict))
    column_styles: list[str] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    rows: int = 0
    columns: int = 0


def read_ods(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    stylings = list(_stylings(archive))  # first, since it tests the limits
    return [
        replace(sheet, read=partial(_styled_rows, sheet, styling))
        for sheet, styling in zip(read_with_calamine(data), stylings, strict=True)
    ]


def _styled_rows(sheet: Sheet, styling: _Styling, appearance: Appearance) -> Iterator[list[Cell]]:
    appearance.merged, appearance.hidden_rows = styling.merged, styling.hidden_rows
    marked = range(max(styling.marks, default=0))  # calamine leaves out a last row that has only errors
    for number, (row, _) in enumerate(zip_longest(sheet.read(Appearance()), marked), 1):
        cells = list(row or ())
        for place, (kind, is_struck) in styling.marks.get(number, {}).items():
            cells += [""] * (place + 1 - len(cells))
            cell = _as_its_type(cells[place], kind)
            cells[place] = struck(cell) if is_struck else cell
        yield cells


def _as_its_type(cell: Cell, kind: str) -> Cell:
    if kind == "error":
        return Unusable("#ERROR", "error")
    if isinstance(cell, StoredNumber) and kind == "percentage":
        text = as_percentage(float(cell.plain))
        return StoredNumber(text, text)
    return cell._replace(is_dollars=kind == "currency") if isinstance(cell, StoredNumber) else cell


def _stylings(archive: zipfile.ZipFile) -> Iterator[_Styling]:
    styling, struck_styles = _Styling(), set[str]()
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            tag = element.tag.rpartition("}")[2]
            if tag == "style" and any(map(_draws_a_line, element)):
                struck_styles.add(_attributes(element)["name"])
            elif tag == "table-column":
                column = _attributes(element)
                times = min(int(column.get("number-columns-repeated", 1)), _MOST_COLUMNS)
                styling.column_styles += [column.get("default-cell-style-name", "")] * times
            elif tag == "table-row":
                _add_row(styling, element, struck_styles)
                element.clear()
            elif tag == "table":
                yield styling
                styling = _Styling()
                element.clear()


def _add_row(styling: _Styling, row: Element, struck_styles: set[str]) -> None:
    """One element may stand for several equal rows, and one cell for several equal cells."""
    top, left = styling.rows + 1, 0
    styling.rows += int(_attributes(row).get("number-rows-repeated", 1))
    if _attributes(row).get("visibility", "visible") != "visible":
        styling.hidden_rows.append(top)
    for cell in map(_attributes, row):
        end = left + int(cell.get("number-columns-repeated", 1))
        if "value-type" in cell or "formula" in cell:
            styling.columns = max(styling.columns, end)
            check_size_held_whole(styling.rows, styling.columns)
            style = cell.get("style-name") or "".join(styling.column_styles[left : left + 1])
            kind, is_struck = cell.get("value-type", "error"), style in struck_styles
            if is_struck or kind in _TELLING_TYPES:
                for number, place in product(range(top, styling.rows + 1), range(left, end)):
                    styling.marks[number][place] = kind, is_struck
            down, across = (int(cell.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
            if down or across:
                styling.merged.append(Merged(top, top + down, left, left + across))
        left = end


def _draws_a_line(properties: Element) -> bool:
    return _attributes(properties).get("text-line-through-style", "none") != "none"


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}
