"""A document as an Excel workbook. Every formula has its value stored, for programs that do not calculate."""

import textwrap
from collections.abc import Sequence
from io import BytesIO
from typing import Any

from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from ecr_assets.display.document import Cover, Document, Tie
from ecr_assets.display.table import Field, Row, Table, shown
from ecr_assets.display.xlsx import Sheet, new_book
from ecr_core.money.cents import rounded

_INK, _GRAY, _SHADE = "#1F3A56", "#5B6773", "#EEF2F6"
_LEVEL_COLORS = {"note": _INK, "warning": "#8A5A00", "error": "#B3261E"}
_TITLE = {"bold": True, "font_size": 14, "font_color": _INK}
_HEADER = {"bold": True, "font_color": "white", "bg_color": _INK, "text_wrap": True, "valign": "vcenter"}
_TOTAL = {"bold": True, "bg_color": _SHADE, "bottom": 1}
_TOTAL_ROW, _HEADER_ROW = 3, 4  # the total is above the header, so that it stays in sight and out of a sort
_WIDEST = 70
_SUMMARY_WIDTHS = (32, 20, 16, 62)
_NOTE_COLUMNS = 8
_LINE_POINTS = 15


def to_workbook(document: Document) -> bytes:
    content = BytesIO()
    with new_book(content) as book:
        book.set_properties({"title": document.cover.title, "created": document.cover.made_at_utc})
        _write_summary(_printable_sheet(book, "Summary"), document)
        for table in document.sheets:
            _write_table(_printable_sheet(book, table.title), table, document.cover)
    return content.getvalue()


def _printable_sheet(book: Any, name: str) -> Sheet:
    sheet = Sheet(book, name)
    sheet.cells.set_landscape()
    sheet.cells.fit_to_pages(1, 0)
    sheet.cells.set_margins(0.5, 0.5, 0.5, 0.7)
    sheet.cells.set_footer("&L&F, &A&RPage &P of &N")
    return sheet


def _write_summary(sheet: Sheet, document: Document) -> None:
    cover = document.cover
    sheet.cells.hide_gridlines(2)
    for column, width in enumerate(_SUMMARY_WIDTHS):
        sheet.cells.set_column(column, column, width)
    sheet.write(0, 0, cover.title, sheet.style(**_TITLE))
    sheet.write(1, 0, cover.reference, sheet.style(font_color=_GRAY))
    row = 3
    for label in cover.labels:
        sheet.write(row, 0, label.title, sheet.style(bold=True, font_color=_LEVEL_COLORS[label.level]))
        sheet.write(row, 1, label.text, sheet.style(font_color=_LEVEL_COLORS[label.level]))
        row += 1
    parties = [*_titled("From", cover.sender), *_titled("To", cover.addressee)]
    for title, text in [*parties, *cover.facts, *_titled("What changed", cover.causes)]:
        sheet.write(row, 0, title, sheet.style(bold=True, valign="top"))
        _write_paragraph(sheet, row, range(1, 4), text, sum(_SUMMARY_WIDTHS[1:]))
        row += 1

    row = _write_heading(sheet, row + 1, cover.period, "Amount", "", "")
    for headline in cover.headlines:
        sheet.write(row, 0, f"{headline.title}, {'MWh' if headline.kind == 'mwh' else '$'}")
        sheet.write(row, 1, headline.value, sheet.style(headline.kind, bold=True))
        sheet.write(row, 2, headline.remark, sheet.style(font_color=_GRAY, indent=1))
        row += 1

    first = row = _write_heading(sheet, row + 1, "Totals that must agree", "Total, $", "Difference, $", "")
    for tie in document.ties:
        _write_tie(sheet, row, tie, first, document.ties[0])
        row += 1
    _write_paragraph(sheet, row + 1, range(4), cover.provenance, sum(_SUMMARY_WIDTHS), font_color=_GRAY)


def _titled(title: str, lines: Sequence[str]) -> list[tuple[str, str]]:
    return [("" if place else title, line) for place, line in enumerate(lines)]


def _write_heading(sheet: Sheet, row: int, *titles: str) -> int:
    for column, title in enumerate(titles):
        sheet.write(row, column, title, sheet.style(**_HEADER, align="right" if column else "left"))
    return row + 1


def _write_paragraph(
    sheet: Sheet, row: int, columns: range, text: str, width: int, **properties: Any
) -> None:
    """Text that wraps across merged cells, which are `width` characters wide in all."""
    style = sheet.style(text_wrap=True, valign="top", **properties)
    sheet.cells.set_row(row, _height(text, width))
    if len(columns) > 1:
        sheet.cells.merge_range(row, columns[0], row, columns[-1], "", style)
    sheet.write(row, columns[0], text, style)


def _write_tie(sheet: Sheet, row: int, tie: Tie, first_row: int, first: Tie) -> None:
    """The sum is of the whole column, whatever is filtered out of sight."""
    total, expected = (table.total_of(name) for table, name in (tie, first))
    title, money, difference = tie.table.title, sheet.style("usd"), rounded(total - expected)
    cells = _column_range(tie.table, tie.table.place_of(tie.name))
    sheet.cells.write_url(row, 0, f"internal:'{title}'!A1", string=title)
    sheet.cells.write_formula(row, 1, f"=SUM('{title}'!{cells})", money, total or 0)
    if tie is not first:
        sheet.cells.write_formula(row, 2, f"=ROUND(B{row + 1}-B{first_row + 1},2)", money, difference)
        formula, verdict = (
            f'=IF(C{row + 1}=0,"ties","DOES NOT TIE")',
            "DOES NOT TIE" if difference else "ties",
        )
        sheet.cells.write_formula(row, 3, formula, sheet.style(indent=1), verdict)


def _write_table(sheet: Sheet, table: Table, cover: Cover) -> None:
    fields, rows, cells = table.fields, list(table.rows), sheet.cells
    widths = [_width(field, [row[column] for row in rows]) for column, field in enumerate(fields)]
    for column, width in enumerate(widths):
        cells.set_column(column, column, width)
    warnings = [label.title for label in cover.labels if label.level != "note"]
    sheet.write(0, 0, table.title, sheet.style(**_TITLE))
    color = _LEVEL_COLORS[cover.labels[0].level] if warnings else _GRAY
    sheet.write(1, 0, ". ".join([cover.reference, *warnings]) + ".", sheet.style(font_color=color))
    if table.note:
        spanned = widths[:_NOTE_COLUMNS]
        _write_paragraph(sheet, 2, range(len(spanned)), table.note, sum(spanned), font_color=_GRAY)
    if table.total:
        _write_totals(sheet, table, table.total)
    cells.set_row(_HEADER_ROW, 32)
    for column, field in enumerate(fields):
        align, indent = ("right", 2) if field.is_number else ("left", int(column > 0))
        sheet.write(_HEADER_ROW, column, field.title, sheet.style(**_HEADER, align=align, indent=indent))
    _write_rows(sheet, table, widths)
    if not rows:
        sheet.write(_HEADER_ROW + 1, 0, "None.", sheet.style(font_color=_GRAY))
    cells.freeze_panes(_HEADER_ROW + 1, 0)
    cells.autofilter(_HEADER_ROW, 0, _HEADER_ROW + len(rows), len(fields) - 1)
    cells.repeat_rows(_HEADER_ROW)


def _write_rows(sheet: Sheet, table: Table, widths: list[int]) -> None:
    styles = [_body_style(sheet, field, column) for column, field in enumerate(table.fields)]
    prose = [column for column, field in enumerate(table.fields) if field.kind == "prose"]
    flags = [column for column, field in enumerate(table.fields) if field.kind == "flag"]
    for row, values in enumerate(map(list, table.rows), start=_HEADER_ROW + 1):
        if prose:  # not every spreadsheet program makes room for wrapped text by itself
            sheet.cells.set_row(row, max(_height(values[column] or "", widths[column]) for column in prose))
        for column in flags:
            values[column] = shown(values[column], "flag") or None
        sheet.write_row(row, values, styles)


def _body_style(sheet: Sheet, field: Field, column: int) -> Any:
    if field.is_number:
        return sheet.style(field.kind, valign="top")
    wraps = field.kind == "prose"
    return sheet.style(field.kind, align="left", valign="top", indent=int(column > 0), text_wrap=wraps)


def _write_totals(sheet: Sheet, table: Table, totals: Row) -> None:
    """SUBTOTAL follows the filter, so one delivery's hours can be added up at a click."""
    for column, (field, total) in enumerate(zip(table.fields, totals, strict=True)):
        style = sheet.style(field.kind, **_TOTAL)
        if total is None:
            sheet.cells.write_blank(_TOTAL_ROW, column, None, style)
        elif field.ratio:
            above, below = (xl_rowcol_to_cell(_TOTAL_ROW, table.place_of(name)) for name in field.ratio)
            sheet.cells.write_formula(_TOTAL_ROW, column, f'=IF({below}=0,"",{above}/{below})', style, total)
        elif field.is_summed:
            formula = f"=SUBTOTAL(9,{_column_range(table, column)})"
            sheet.cells.write_formula(_TOTAL_ROW, column, formula, style, total)
        else:
            sheet.write(_TOTAL_ROW, column, total, style)


def _column_range(table: Table, column: int) -> str:
    return str(xl_range(_HEADER_ROW + 1, column, _HEADER_ROW + max(len(list(table.rows)), 1), column))


def _height(text: str, width: int) -> int:
    """In points, for text that wraps at `width` characters."""
    return _LINE_POINTS * sum(len(textwrap.wrap(line, width)) or 1 for line in text.split("\n"))


def _width(field: Field, values: list[Any]) -> int:
    """Room for the longest value or the total, and for the title on two lines beside its filter button."""
    title = max(len(field.title) // 2 + 1, *map(len, field.title.split())) + 6
    if field.kind in ("text", "prose"):
        longest = max(map(len, filter(None, values)), default=0)
    elif field.is_summed or field.kind == "balance":
        longest = len(shown(sum(map(abs, filter(None, values))), field.kind)) + 1
    else:
        longest = 10
    return min(max(title, longest + 3), _WIDEST)
