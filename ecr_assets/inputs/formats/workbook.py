"""Reads the sheets of an .xlsx workbook into grids.

The XML is read here, and not by openpyxl, for three reasons. A formula and its stored value are seen in one
pass. Time and memory go by the cells that are there, whatever size the sheet declares or formats. And it is
several times as quick.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

import numpy as np

from ecr_assets.inputs import limits
from ecr_assets.inputs.formats.grid import (
    Cell,
    CellGrid,
    Unreadable,
    UnstoredFormula,
    in_chunks,
    make_grid,
    too_large,
)
from ecr_assets.inputs.formats.sheet_cells import BUILT_IN_FORMATS, stored_cell, unescape

_AREA = re.compile(r"([A-Z]+)(\d+):[A-Z]+(\d+)")
_BLOCK_BYTES = 1 << 15
_YES = ("1", "true")


@dataclass(frozen=True)
class Sheet:
    name: str
    is_visible: bool
    grid: CellGrid


def read_workbook(data: bytes) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.MAX_FILE_BYTES:
                raise too_large("bytes when unpacked", limits.MAX_FILE_BYTES)
            return list(_Book(archive).sheets())
    except (Unreadable, MemoryError):
        raise
    except Exception:  # a damaged archive, or damaged XML, can raise nearly anything
        raise Unreadable(
            "bad_workbook",
            "The workbook cannot be opened. It may be damaged, in another format, or still being copied.",
            "Open it in Excel and save it again as .xlsx.",
        ) from None


class _Part:
    """One XML file of the archive, parsed a block at a time."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._archive, self._name = archive, name
        self._builder = TreeBuilder()
        self.tree = self._builder.start("part", {})

    def whole(self) -> Element:
        list(self.children_of("none"))
        return self.tree

    def children_of(self, path: str) -> Iterator[Element]:
        """Each child of that element once it is complete. It is then dropped; all else stays in `tree`."""
        parser, parent, held = XMLParser(target=self._builder), None, 0
        with self._archive.open(self._name) as file:
            while block := file.read(_BLOCK_BYTES):
                parser.feed(block)
                parent = self.tree.find(path) if parent is None else parent
                if parent is not None and len(parent) > 1:
                    yield from parent[:-1]
                    del parent[:-1]
                    held = 0
                elif (held := held + len(block)) > limits.MAX_XML_BYTES:
                    raise too_large("bytes of styles, or in one row, when unpacked", limits.MAX_XML_BYTES)
        parser.close()
        last = self.tree.find(path)
        yield from () if last is None else last


class _Book:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        (main,) = (path for kind, path in self._links("").values() if kind == "officeDocument")
        self._parts = self._links(main)
        self._book = _Part(archive, main).whole()
        by_kind = dict(self._parts.values())
        self._strings = self._read_strings(by_kind.get("sharedStrings"))
        self._formats = self._read_formats(by_kind.get("styles"))
        self._epoch = (
            datetime(1904, 1, 1) if self._is_set("workbookPr", "date1904") else datetime(1899, 12, 30)
        )
        self._value = lru_cache(maxsize=100_000)(self._read_value)

    def sheets(self) -> Iterator[Sheet]:
        links = set()
        for sheet in self._book.iterfind(".//{*}sheet"):
            (link,) = (value for key, value in sheet.items() if key.endswith("}id"))
            kind, path = self._parts.get(link, ("", ""))
            if kind == "worksheet" and path not in links:
                links.add(path)
                part = _Part(self._archive, path)
                grid = make_grid(in_chunks(self._rows(part, self._has_formula_values(path))))
                is_visible = sheet.get("state", "visible") == "visible"
                _unmerge(grid, part.tree)
                yield Sheet(sheet.get("name", ""), is_visible, grid)

    def _links(self, name: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the path of each part to which this one refers."""
        folder, file = posixpath.split(name)
        links = _Part(self._archive, posixpath.join(folder, "_rels", f"{file}.rels")).whole()
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in links[0]
        }

    def _is_set(self, element: str, option: str) -> bool:
        return any(found.get(option) in _YES for found in self._book.iterfind(f".//{{*}}{element}"))

    def _read_strings(self, path: str | None) -> list[str]:
        strings = []
        for item in _Part(self._archive, path).children_of("{*}sst") if path else ():
            strings.append(_text(item))
            if len(strings) > limits.MAX_DISTINCT_CELLS:
                raise too_large("different values", limits.MAX_DISTINCT_CELLS)
        return strings

    def _read_formats(self, path: str | None) -> dict[str, str]:
        """The number format of each style."""
        if path is None:
            return {}
        styles = _Part(self._archive, path).whole()
        codes = BUILT_IN_FORMATS | {
            int(code.attrib["numFmtId"]): code.get("formatCode", "")
            for code in styles.iterfind("*/{*}numFmts/*")
        }
        return {
            str(number): codes.get(int(style.get("numFmtId", 0)), "")
            for number, style in enumerate(styles.iterfind("*/{*}cellXfs/*"))
        }

    def _has_formula_values(self, path: str) -> bool:
        """A program that cannot calculate stores 0 for every formula, and asks Excel to calculate."""
        if not self._is_set("calcPr", "fullCalcOnLoad"):
            return True
        if not re.search(rb"[<:]f[ >/]", self._archive.read(path)):
            return True
        return any(
            cell.findtext("{*}v") not in (None, "", "0")
            for row in _Part(self._archive, path).children_of("*/{*}sheetData")
            for cell in row.iterfind("*[{*}f]")
        )

    def _rows(self, part: _Part, has_formula_values: bool) -> Iterator[list[Cell]]:
        """Every row from the first, each as far as its last cell that has a value."""
        done = 0
        for row in part.children_of("*/{*}sheetData"):
            number = int(row.get("r") or done + 1)
            if number > limits.MAX_ROWS:
                raise too_large("rows", limits.MAX_ROWS)
            if number <= done:
                raise ValueError("the rows are out of order")
            if number > done + 1:
                yield from [[]] * (number - done - 1)
            yield self._cells(row, has_formula_values)
            done = number

    def _cells(self, row: Element, has_formula_values: bool) -> list[Cell]:
        cells: list[Cell] = []
        place = -1
        for cell in row:
            address = cell.get("r")
            place = _place(address.rstrip("0123456789")) if address else place + 1
            if not len(cell):
                continue
            if len(cell) == 1 and cell[0].tag[-1] == "v":
                value = self._value(cell[0].text, cell.get("t"), cell.get("s"))
            else:
                value = self._inline_or_formula(cell, has_formula_values)
            if place != len(cells):
                if place < len(cells):
                    raise ValueError("the cells are out of order")
                if value == "":
                    continue
                if place >= limits.MAX_COLUMNS:
                    raise too_large("columns", limits.MAX_COLUMNS)
                cells += [""] * (place - len(cells))
            cells.append(value)
        return cells

    def _inline_or_formula(self, cell: Element, has_formula_values: bool) -> Cell:
        parts = {part.tag.rpartition("}")[2]: part for part in cell}
        kind, stored = cell.get("t"), parts["v"].text if "v" in parts else None
        if "is" in parts:
            return _text(parts["is"])
        is_empty_text = not stored and kind == "str" and "v" in parts
        if "f" in parts and not is_empty_text and not (stored and has_formula_values):
            return UnstoredFormula(f"={parts['f'].text or '...'}")
        return self._value(stored, kind, cell.get("s"))

    def _read_value(self, stored: str | None, kind: str | None, style: str | None) -> Cell:
        if not stored:
            return ""
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "b":
            return "TRUE" if stored in _YES else "FALSE"
        if kind in (None, "n"):
            return stored_cell(stored, self._formats.get(style or "0", ""), self._epoch)
        return unescape(stored)


def _text(item: Element) -> str:
    """A string, plain or in runs of several fonts."""
    runs = (
        part.findtext("{*}t") if part.tag[-1] == "r" else part.text for part in item if part.tag[-1] in "rt"
    )
    return unescape("".join(filter(None, runs)))


@lru_cache(maxsize=20_000)
def _place(letters: str) -> int:
    """A column's place from its letters; A is 0."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _unmerge(grid: CellGrid, sheet: Element) -> None:
    """Gives the value of a cell that is merged down several rows to each of them."""
    codes = grid.codes
    for merged in sheet.iterfind("*/{*}mergeCells/*"):
        if area := _AREA.fullmatch(merged.get("ref", "")):
            place, top, bottom = _place(area[1]), int(area[2]), int(area[3])
            first, end = np.searchsorted(grid.numbers, [top, bottom + 1])
            if first < end and grid.numbers[first] == top and place < codes.shape[1]:
                codes[first:end, place] = codes[first, place]
