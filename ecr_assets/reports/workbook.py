"""Excel workbooks. Text is never a formula, and every formula has its value stored."""

import textwrap
from dataclasses import dataclass
from io import BytesIO
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from ecr_assets.errors import UserError
from ecr_assets.reports.document import Cover, Tie, Workbook
from ecr_assets.reports.exhibit import Exhibit, Field, Kind, shown
from ecr_core.money.cents import rounded

_NUMBER_FORMATS: dict[Kind, str] = {
    "text": "General",
    "prose": "General",
    "flag": "General",
    "date": "yyyy-mm-dd",
    "ordinal": "0",
    "count": "#,##0_)",
    "mwh": "#,##0.000_);(#,##0.000)",
    "tons": "#,##0.000_);(#,##0.000)",
    "usd": "#,##0.00_);(#,##0.00)",
    "rate": "#,##0.00_);(#,##0.00)",
    "percent": "0.0%_);(0.0%)",
    "share": "0.0%_);(0.0%)",
}
_INK, _GRAY, _SHADE = "#1F3A56", "#5B6773", "#EEF2F6"
_LEVEL_COLORS = {"note": _INK, "warning": "#8A5A00", "error": "#B3261E"}
_TITLE = {"bold": True, "font_size": 14, "font_color": _INK}
_HEADER = {"bold": True, "font_color": "white", "bg_color": _INK, "text_wrap": True, "valign": "vcenter"}
_TOTAL = {"bold": True, "bg_color": _SHADE, "bottom": 1}
_TOTAL_ROW, _HEADER_ROW = 3, 4  # the total is above the header, so that it stays in sight and out of a sort
_SHEET_ROWS = 1_048_576
_WIDEST = 70
_SUMMARY_WIDTHS = (32, 20, 16, 62)
_LINE_POINTS = 15


def workbook_bytes(contents: Workbook) -> bytes:
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        book.set_properties({"title": contents.cover.title, "created": contents.cover.made_at_utc})
        _write_summary(_Sheet.add(book, "Summary"), contents)
        for exhibit in contents.sheets:
            _write_exhibit(_Sheet.add(book, exhibit.title), exhibit, contents.cover)
    return file.getvalue()


@dataclass(frozen=True)
class _Sheet:
    book: Any
    cells: Any

    @classmethod
    def add(cls, book: Any, name: str) -> "_Sheet":
        cells = book.add_worksheet(name)
        cells.set_landscape()
        cells.fit_to_pages(1, 0)
        cells.set_margins(0.5, 0.5, 0.5, 0.7)
        cells.set_footer("&L&F, &A&RPage &P of &N")
        return cls(book, cells)

    def style(self, kind: Kind = "text", /, **properties: Any) -> Any:
        return self.book.add_format({"num_format": _NUMBER_FORMATS[kind], **properties})

    def text(self, row: int, column: int, text: str, style: Any = None) -> None:
        if text.startswith("<r>"):  # which XlsxWriter would take for rich text, and not escape
            self.cells.write_rich_string(
                row, column, text[:1], text[1:2], text[2:], *([style] if style else [])
            )
        else:
            self.cells.write_string(row, column, text, style)

    def paragraph(self, row: int, columns: range, text: str, width: int, **properties: Any) -> None:
        """Text that wraps across merged cells, which are `width` characters wide in all."""
        style = self.style(text_wrap=True, valign="top", **properties)
        self.cells.set_row(row, _height(text, width))
        if len(columns) > 1:
            self.cells.merge_range(row, columns[0], row, columns[-1], "", style)
        self.text(row, columns[0], text, style)

    def value(self, row: int, column: int, value: Any, kind: Kind, style: Any) -> None:
        if value is None:
            return
        if kind == "date":
            self.cells.write_datetime(row, column, value, style)
        elif kind in ("text", "prose", "flag"):
            if text := shown(value, kind):
                self.text(row, column, text, style)
        else:
            self.cells.write_number(row, column, value, style)


def _write_summary(sheet: _Sheet, contents: Workbook) -> None:
    cover, cells = contents.cover, sheet.cells
    cells.hide_gridlines(2)
    for column, width in enumerate(_SUMMARY_WIDTHS):
        cells.set_column(column, column, width)
    sheet.text(0, 0, cover.title, sheet.style(**_TITLE))
    sheet.text(1, 0, cover.reference, sheet.style(font_color=_GRAY))
    row = 3
    for label in cover.labels:
        sheet.text(row, 0, label.title, sheet.style(bold=True, font_color=_LEVEL_COLORS[label.level]))
        sheet.text(row, 1, label.text, sheet.style(font_color=_LEVEL_COLORS[label.level]))
        row += 1
    address = [("" if place else "To", line) for place, line in enumerate(cover.addressee)]
    causes = [("" if place else "What changed", cause) for place, cause in enumerate(cover.causes)]
    for title, text in [*address, *cover.facts, *causes]:
        sheet.text(row, 0, title, sheet.style(bold=True, valign="top"))
        sheet.paragraph(row, range(1, 4), text, sum(_SUMMARY_WIDTHS[1:]))
        row += 1

    row = _write_heading(sheet, row + 1, cover.period, "Amount", "", "")
    for headline in cover.headlines:
        sheet.text(row, 0, f"{headline.title}, {'MWh' if headline.kind == 'mwh' else '$'}")
        sheet.value(row, 1, headline.value, headline.kind, sheet.style(headline.kind, bold=True))
        sheet.text(row, 2, headline.remark, sheet.style(font_color=_GRAY, indent=1))
        row += 1

    first = row = _write_heading(sheet, row + 1, "Totals that must agree", "Total, $", "Difference, $", "")
    for tie in contents.ties:
        _write_tie(sheet, row, tie, first, contents.ties[0])
        row += 1
    sheet.paragraph(row + 1, range(4), cover.provenance, sum(_SUMMARY_WIDTHS), font_color=_GRAY)


def _write_heading(sheet: _Sheet, row: int, *titles: str) -> int:
    for column, title in enumerate(titles):
        sheet.text(row, column, title, sheet.style(**_HEADER, align="right" if column else "left"))
    return row + 1


def _write_tie(sheet: _Sheet, row: int, tie: Tie, first_row: int, first: Tie) -> None:
    """The sum is of the whole column, whatever is filtered out of sight."""
    total, expected = (each.exhibit.total(each.name) or 0 for each in (tie, first))
    title, money, difference = tie.exhibit.title, sheet.style("usd"), rounded(total - expected)
    sheet.cells.write_url(row, 0, f"internal:'{title}'!A1", string=title)
    sheet.cells.write_formula(row, 1, f"=SUM('{title}'!{_column_range(tie.exhibit, tie.name)})", money, total)
    if tie is not first:
        sheet.cells.write_formula(row, 2, f"=ROUND(B{row + 1}-B{first_row + 1},2)", money, difference)
        verdict = f'=IF(C{row + 1}=0,"ties","DOES NOT TIE")'
        sheet.cells.write_formula(
            row, 3, verdict, sheet.style(indent=1), "DOES NOT TIE" if difference else "ties"
        )


def _write_exhibit(sheet: _Sheet, exhibit: Exhibit, cover: Cover) -> None:
    fields, cells, count = exhibit.fields, sheet.cells, len(exhibit.frame)
    if count >= _SHEET_ROWS - _HEADER_ROW:
        raise UserError(
            f"{exhibit.title} has {count:,} rows, more than a sheet holds. Use `ecr sql` for them."
        )
    widths = [_width(exhibit, field) for field in fields]
    for column, width in enumerate(widths):
        cells.set_column(column, column, width)
    warnings = [label.title for label in cover.labels if label.level != "note"]
    sheet.text(0, 0, exhibit.title, sheet.style(**_TITLE))
    color = _LEVEL_COLORS[cover.labels[0].level] if warnings else _GRAY
    sheet.text(1, 0, ". ".join([cover.reference, *warnings]) + ".", sheet.style(font_color=color))
    if exhibit.note:
        sheet.paragraph(2, range(len(widths[:8])), exhibit.note, sum(widths[:8]), font_color=_GRAY)
    if exhibit.has_total:
        _write_totals(sheet, exhibit)
    cells.set_row(_HEADER_ROW, 32)
    for column, field in enumerate(fields):
        align = (
            {"align": "right", "indent": 2}
            if field.is_number
            else {"align": "left", "indent": int(column > 0)}
        )
        sheet.text(_HEADER_ROW, column, field.title, sheet.style(**_HEADER, **align))

    styles = [_body_style(sheet, field, column) for column, field in enumerate(fields)]
    prose = [column for column, field in enumerate(fields) if field.kind == "prose"]
    for row, values in enumerate(exhibit.rows(), start=_HEADER_ROW + 1):
        if prose:  # not every spreadsheet program makes room for wrapped text by itself
            cells.set_row(row, max(_height(values[column] or "", widths[column]) for column in prose))
        for column, value in enumerate(values):
            sheet.value(row, column, value, fields[column].kind, styles[column])
    if not count:
        sheet.text(_HEADER_ROW + 1, 0, "None.", sheet.style(font_color=_GRAY))
    cells.freeze_panes(_HEADER_ROW + 1, 0)
    cells.autofilter(_HEADER_ROW, 0, _HEADER_ROW + count, len(fields) - 1)
    cells.repeat_rows(_HEADER_ROW)


def _body_style(sheet: _Sheet, field: Field, column: int) -> Any:
    if field.is_number:
        return sheet.style(field.kind, valign="top")
    wraps = field.kind == "prose"
    return sheet.style(field.kind, align="left", valign="top", indent=int(column > 0), text_wrap=wraps)


def _write_totals(sheet: _Sheet, exhibit: Exhibit) -> None:
    """SUBTOTAL follows the filter, so one delivery's hours can be added up at a click."""
    names = [field.name for field in exhibit.fields]
    for column, field in enumerate(exhibit.fields):
        style, total = sheet.style(field.kind, **_TOTAL), exhibit.total(field.name)
        if field.is_summed:
            formula = f"=SUBTOTAL(9,{_column_range(exhibit, field.name)})"
            sheet.cells.write_formula(_TOTAL_ROW, column, formula, style, total)
        elif field.ratio and total is not None:
            above, below = (xl_rowcol_to_cell(_TOTAL_ROW, names.index(name)) for name in field.ratio)
            sheet.cells.write_formula(_TOTAL_ROW, column, f'=IF({below}=0,"",{above}/{below})', style, total)
        elif column:
            sheet.cells.write_blank(_TOTAL_ROW, column, None, style)
        else:
            sheet.text(_TOTAL_ROW, column, "Total", style)


def _column_range(exhibit: Exhibit, name: str) -> str:
    column = [field.name for field in exhibit.fields].index(name)
    return str(xl_range(_HEADER_ROW + 1, column, _HEADER_ROW + max(len(exhibit.frame), 1), column))


def _height(text: str, width: int) -> int:
    """In points, for text that wraps at `width` characters."""
    return _LINE_POINTS * sum(len(textwrap.wrap(line, width)) or 1 for line in text.split("\n"))


def _width(exhibit: Exhibit, field: Field) -> int:
    """Room for the longest value, and for the title on two lines beside its filter button."""
    title = max(len(field.title) // 2 + 1, *map(len, field.title.split())) + 6
    if field.kind in ("text", "prose"):
        longest = max(map(len, exhibit.frame[field.name].dropna().unique()), default=0)
    elif field.is_summed:
        longest = len(shown(exhibit.frame[field.name].abs().sum(), field.kind)) + 1
    else:
        longest = 10
    return min(max(title, longest + 3), _WIDEST)
