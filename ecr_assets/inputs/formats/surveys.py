"""Looks through .ods, .xls and .xlsb workbooks for their sizes, styles and error cells.

The records are those of Microsoft's [MS-CFB], [MS-XLS] and [MS-XLSB].
"""

import re
import zipfile
from collections.abc import Iterator
from itertools import product
from struct import iter_unpack, unpack_from
from xml.etree.ElementTree import Element, iterparse

from ecr_assets.inputs.formats.grid import Merged
from ecr_assets.inputs.formats.other_workbooks import Survey
from ecr_assets.inputs.formats.sheet_cells import BUILT_IN_FORMATS, Style
from ecr_assets.inputs.formats.xml_part import XmlPart

_ODS_FORMATS = {"percentage": "0%", "currency": "$0"}
_XLS_CELLS = {
    0x0006: "formula",
    0x00FD: "text",
    0x0203: "number",
    0x0204: "text",
    0x0205: "flag",
    0x027E: "number",
}
_STRIKE = 0x08


def survey_ods(archive: zipfile.ZipFile) -> list[Survey]:
    surveys, lined, row = [Survey()], set(), 1
    column_styles: list[str] = []
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            tag = element.tag.rpartition("}")[2]
            if tag == "style" and any(
                _said(part).get("text-line-through-style", "none") != "none" for part in element
            ):
                lined.add(_said(element).get("name"))
            elif tag == "table-column":
                said = _said(element)
                times = min(int(said.get("number-columns-repeated", 1)), 1024)
                column_styles += [said.get("default-cell-style-name", "")] * times
            elif tag == "table-row":
                row += _survey_ods_row(surveys[-1], row, element, column_styles, lined)
                element.clear()
            elif tag == "table":
                surveys.append(Survey())
                row, column_styles = 1, []
                element.clear()
    return surveys[:-1]


def _survey_ods_row(
    survey: Survey, top: int, row: Element, column_styles: list[str], lined: set[str | None]
) -> int:
    """Gives the number of rows that the element stands for."""
    height, place = int(_said(row).get("number-rows-repeated", 1)), 0
    for cell in row:
        said = _said(cell)
        width = int(said.get("number-columns-repeated", 1))
        if "value-type" in said or "formula" in said:
            survey.reach(top + height - 1, place + width - 1)
            name = said.get("style-name") or "".join(column_styles[place : place + 1])
            style = Style(_ODS_FORMATS.get(said.get("value-type", ""), ""), name in lined)
            is_error = said.get("value-type") in ("error", None)
            for number, at in product(range(top, top + height), range(place, place + width)):
                survey.add(number, at, style, is_error)
            down, across = (int(said.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
            if down or across:
                survey.looks.merged.append(Merged(top, top + down, place, place + across))
            if _said(row).get("visibility", "visible") != "visible":
                survey.looks.hidden_rows.append(top)
        place += width
    return height


def _said(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def survey_xls(data: bytes) -> list[Survey]:
    stream = _workbook_stream(data)
    formats, fonts, styles, sheet_starts = dict(BUILT_IN_FORMATS), list[bool](), [], []
    for kind, body in _xls_records(stream, 0):
        if kind == 0x0031:  # Font, of which there is no number 4
            fonts += [bool(body[2] & _STRIKE)] * (2 if len(fonts) == 3 else 1)
        elif kind == 0x041E:  # Format
            formats[unpack_from("<H", body)[0]] = body[5:].decode(
                "utf-16-le" if body[4] & 1 else "latin-1", "replace"
            )
        elif kind == 0x00E0:  # XF
            font, number_format = unpack_from("<HH", body)
            styles.append(Style(formats.get(number_format, ""), any(fonts[font : font + 1])))
        elif kind == 0x0085:  # BoundSheet8
            sheet_starts.append(unpack_from("<I", body)[0])
    return [_survey_xls_sheet(stream, start, styles) for start in sheet_starts]


def _survey_xls_sheet(stream: bytes, start: int, styles: list[Style]) -> Survey:
    survey, is_manual = Survey(), False
    for kind, body in _xls_records(stream, start):
        if kind in _XLS_CELLS:
            (row, place, style), what = unpack_from("<HHH", body), _XLS_CELLS[kind]
            is_error = (what == "flag" and body[7] == 1) or (
                what == "formula" and body[6] == 2 and body[12:14] == b"\xff\xff"
            )
            survey.add(row + 1, place, styles[style], is_error)
            survey.looks.may_be_stale |= is_manual and what == "formula"
        elif kind == 0x00BD:  # MulRk: several numbers side by side
            row, first = unpack_from("<HH", body)
            for place, (style, _) in enumerate(iter_unpack("<HI", body[4:-2]), first):
                survey.add(row + 1, place, styles[style], False)
        elif kind == 0x000D:  # CalcMode
            is_manual = body[0] == 0
        elif kind == 0x0208 and body[12] & 0x20:  # Row
            survey.looks.hidden_rows.append(unpack_from("<H", body)[0] + 1)
        elif kind == 0x00E5:  # MergeCells
            areas = iter_unpack("<4H", body[2:])
            survey.looks.merged += [Merged(top + 1, bottom + 1, *sides) for top, bottom, *sides in areas]
    return survey


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """From a BOF record to its EOF. A chart on a sheet has a pair of its own."""
    depth = 0
    while True:
        kind, size = unpack_from("<HH", stream, at)
        depth += (kind == 0x0809) - (kind == 0x000A)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    """An .xls file is a small file system, and this is its file `Workbook`."""
    size = 1 << unpack_from("<H", data, 30)[0]

    def sector(number: int) -> bytes:
        return data[(number + 1) * size : (number + 2) * size]

    def chain(number: int, table: bytes) -> Iterator[int]:
        for _ in range(len(table) // 4):
            if number >= len(table) // 4:
                return
            yield number
            number = unpack_from("<I", table, 4 * number)[0]

    listed, (further, count) = data[76:512], unpack_from("<II", data, 68)
    for _ in range(min(count, len(data) // size**2 + 1)):
        listed, further = listed + sector(further)[:-4], unpack_from("<I", sector(further), size - 4)[0]
    table = b"".join(sector(number) for (number,) in iter_unpack("<I", listed))[: 4 * len(data) // size]

    def file(at: int, within: bytes) -> bytes:
        return b"".join(map(sector, chain(unpack_from("<I", within, at)[0], table)))

    directory = file(48, data)
    entry = directory.lower().index("workbook\0".encode("utf-16-le"))
    first, length = unpack_from("<II", directory, entry + 116)
    if length >= 4096:
        return file(entry + 116, directory)
    small = file(116, directory)  # a short file is kept in pieces of 64 bytes
    return b"".join(small[64 * number : 64 * number + 64] for number in chain(first, file(60, data)))


def survey_xlsb(archive: zipfile.ZipFile) -> list[Survey]:
    formats, fonts, styles = dict(BUILT_IN_FORMATS), [], list[Style]()
    for kind, body in _xlsb_records(archive, "styles.bin") if "xl/styles.bin" in archive.namelist() else ():
        if kind == 43:  # BrtFont
            fonts.append(bool(body[2] & _STRIKE))
        elif kind == 44:  # BrtFmt
            formats[unpack_from("<H", body)[0]] = body[6:].decode("utf-16-le", "replace")
        elif kind == 617:  # BrtBeginCellXFs: those before it are named styles
            styles.clear()
        elif kind == 47:  # BrtXF
            number_format, font = unpack_from("<HH", body, 2)
            styles.append(Style(formats.get(number_format, ""), any(fonts[font : font + 1])))
    links = XmlPart(archive, "xl/_rels/workbook.bin.rels").whole()[0]
    paths = {link.get("Id"): re.sub("^/xl/", "", link.get("Target", "")) for link in links}
    book = list(_xlsb_records(archive, "workbook.bin"))
    is_manual = any(kind == 157 and body[4] == 0 for kind, body in book)  # BrtCalcProp
    ids = [
        body[12 : 12 + 2 * body[8]].decode("utf-16-le") for kind, body in book if kind == 156
    ]  # BrtBundleSh
    return [_survey_xlsb_sheet(_xlsb_records(archive, paths[one]), styles, is_manual) for one in ids]


def _survey_xlsb_sheet(records: Iterator[tuple[int, bytes]], styles: list[Style], is_manual: bool) -> Survey:
    survey, row = Survey(), 0
    for kind, body in records:
        if kind == 0:  # BrtRowHdr
            row = unpack_from("<I", body)[0] + 1
            if body[11] & 0x10:
                survey.looks.hidden_rows.append(row)
        elif 2 <= kind <= 11:  # the cells that have values, of which the last four are formulas
            place, style = unpack_from("<IH", body)
            survey.add(row, place, styles[style] if style < len(styles) else Style(), kind in (3, 11))
            survey.looks.may_be_stale |= is_manual and kind >= 8
        elif kind == 176:  # BrtMergeCell
            top, bottom, left, right = unpack_from("<4I", body)
            survey.looks.merged.append(Merged(top + 1, bottom + 1, left, right))
    return survey


def _xlsb_records(archive: zipfile.ZipFile, name: str) -> Iterator[tuple[int, bytes]]:
    """Each begins with its kind and its size, seven bits to a byte."""
    data, at = archive.read(f"xl/{name}"), 0
    while at < len(data):
        numbers = [0, 0]
        for which in (0, 1):
            for shift in (0, 7, 14, 21):
                numbers[which] |= (data[at] & 0x7F) << shift
                at += 1
                if data[at - 1] < 0x80:
                    break
        yield numbers[0], data[at : at + numbers[1]]
        at += numbers[1]
