"""Reads the sheets of an .xlsx or .xlsm workbook into grids.

The XML is read here, and not by openpyxl, for three reasons. A formula and its stored value are seen in one
pass. Time and memory go by the cells that are there, whatever size the sheet declares or formats. And it is
several times as quick.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache, partial
from xml.etree.ElementTree import Element

from ecr_assets.inputs import limits
from ecr_assets.inputs.formats.grid import Appearance, Cell, Merged, Sheet, StoredNumber, Unusable, too_large
from ecr_assets.inputs.formats.sheet_cells import BUILT_IN_FORMATS, Style, stored_cell, struck, unescape
from ecr_assets.inputs.formats.xml_part import XmlPart

_AREA = re.compile(r"([A-Z]+)(\d+):([A-Z]+)(\d+)")
_YES = ("1", "true")


class XlsxBook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        (main,) = (path for kind, path in self._links("").values() if kind == "officeDocument")
        self._parts = self._links(main)
        self._book = XmlPart(archive, main).whole()
        by_kind = dict(self._parts.values())
        self._strings = self._read_strings(by_kind.get("sharedStrings"))
        self._styles = self._read_styles(by_kind.get("styles"))
        self._epoch = (
            datetime(1904, 1, 1) if self._is_set("workbookPr", "date1904") else datetime(1899, 12, 30)
        )
        self._is_manual = self._book.find(".//{*}calcPr[@calcMode='manual']") is not None
        self._is_uncalculated = self._is_set("calcPr", "fullCalcOnLoad")
        self._value = lru_cache(maxsize=100_000)(self._read_value)

    def sheets(self) -> Iterator[Sheet]:
        links = set()
        for sheet in self._book.iterfind(".//{*}sheet"):
            (link,) = (value for key, value in sheet.items() if key.endswith("}id"))
            kind, path = self._parts.get(link, ("", ""))
            if kind == "worksheet" and path not in links:
                links.add(path)
                is_visible = sheet.get("state", "visible") == "visible"
                yield Sheet(sheet.get("name", ""), is_visible, partial(self._rows, path))

    def _links(self, name: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the path of each part to which this one refers."""
        folder, file = posixpath.split(name)
        links = XmlPart(self._archive, posixpath.join(folder, "_rels", f"{file}.rels")).whole()
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in links[0]
        }

    def _is_set(self, element: str, option: str) -> bool:
        return any(found.get(option) in _YES for found in self._book.iterfind(f".//{{*}}{element}"))

    def _read_strings(self, path: str | None) -> list[Cell]:
        strings = []
        for item in XmlPart(self._archive, path).children_of("{*}sst") if path else ():
            strings.append(_text(item))
            if len(strings) > limits.MAX_DISTINCT_CELLS:
                raise too_large("different values", limits.MAX_DISTINCT_CELLS)
        return strings

    def _read_styles(self, path: str | None) -> dict[str, Style]:
        if path is None:
            return {}
        styles = XmlPart(self._archive, path).whole()
        codes = BUILT_IN_FORMATS | {
            int(code.attrib["numFmtId"]): code.get("formatCode", "")
            for code in styles.iterfind("*/{*}numFmts/*")
        }
        lined = {str(n) for n, font in enumerate(styles.iterfind("*/{*}fonts/*")) if _is_struck(font)}
        return {
            str(number): Style(codes.get(int(style.get("numFmtId", 0)), ""), style.get("fontId") in lined)
            for number, style in enumerate(styles.iterfind("*/{*}cellXfs/*"))
        }

    def _has_formula_values(self, path: str) -> bool:
        """A program that cannot calculate stores 0 for every formula, and asks Excel to calculate."""
        if not self._is_uncalculated:
            return True
        if not re.search(rb"[<:]f[ >/]", self._archive.read(path)):
            return True
        return any(
            cell.findtext("{*}v") not in (None, "", "0")
            for row in XmlPart(self._archive, path).children_of("*/{*}sheetData")
            for cell in row.iterfind("*[{*}f]")
        )

    def _rows(self, path: str, appearance: Appearance) -> Iterator[list[Cell]]:
        """Every row from the first, each as far as its last cell that has a value."""
        part, has_formula_values, done = XmlPart(self._archive, path), self._has_formula_values(path), 0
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
            if row.get("hidden") in _YES:
                appearance.hidden_rows.append(number)
            if self._is_manual and row.find("*/{*}f") is not None:
                appearance.may_be_stale = True
        _note_appearance(part.tree, appearance)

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
            text = _text(parts["is"])
            return struck(text) if self._styles.get(cell.get("s") or "0", Style()).is_struck else text
        is_empty_text = not stored and kind == "str" and "v" in parts
        if "f" in parts and not is_empty_text and not (stored and has_formula_values):
            return Unusable(f"={parts['f'].text or '...'}", "formula")
        value = self._value(stored, kind, cell.get("s"))
        if self._is_uncalculated and stored == "0" and isinstance(value, StoredNumber):
            return value._replace(doubt="placeholder")
        return value

    def _read_value(self, stored: str | None, kind: str | None, style_id: str | None) -> Cell:
        style = self._styles.get(style_id or "0", Style())
        value: Cell
        if not stored:
            return ""
        if kind == "s":
            value = self._strings[int(stored)]
        elif kind == "b":
            value = "TRUE" if stored in _YES else "FALSE"
        elif kind == "e":
            value = Unusable(stored, "error")
        elif kind in (None, "n"):
            value = stored_cell(stored, style.number_format, self._epoch)
        else:
            value = unescape(stored)
        return struck(value) if style.is_struck else value


def _text(item: Element) -> Cell:
    """A string, plain or in runs of several fonts."""
    runs = (
        part.findtext("{*}t") if part.tag[-1] == "r" else part.text for part in item if part.tag[-1] in "rt"
    )
    text = unescape("".join(filter(None, runs)))
    has_runs = len(item) and item[-1].tag[-1] == "r"
    return struck(text) if has_runs and any(map(_is_struck, item.iterfind("*/{*}rPr"))) else text


def _is_struck(font: Element) -> bool:
    return any(line.get("val", "1") in _YES for line in font.iterfind("{*}strike"))


@lru_cache(maxsize=20_000)
def _place(letters: str) -> int:
    """A column's place from its letters; A is 0."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _note_appearance(sheet: Element, appearance: Appearance) -> None:
    for merged in sheet.iterfind("*/{*}mergeCells/*"):
        if area := _AREA.fullmatch(merged.get("ref", "")):
            appearance.merged.append(Merged(int(area[2]), int(area[4]), _place(area[1]), _place(area[3])))
    for columns in sheet.iterfind("*/{*}cols/*"):
        if columns.get("hidden") in _YES:
            last = min(int(columns.attrib["max"]), limits.MAX_COLUMNS)
            appearance.hidden_places.update(range(int(columns.attrib["min"]) - 1, last))
