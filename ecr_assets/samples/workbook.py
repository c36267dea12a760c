"""A table as a workbook to fill in, with a note on each column."""

import io

import pandas as pd
from xlsxwriter import Workbook

from ecr_core.tables.declaration import Column, Table

_FORMATS = {"text": "@", "date": "yyyy-mm-dd"}  # as text, an id keeps its leading zeros
_DARK = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3864"}
_LIGHT = {"bold": True, "font_color": "#1F3864", "bg_color": "#DDE5F3"}
_LAST_ROW = 1_048_575


def as_workbook(table: Table, columns: list[Column], frame: pd.DataFrame) -> bytes:
    """Required columns have dark headers, and optional ones light."""
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet(table.name)
        sheet.freeze_panes(1, 0)
        for place, column in enumerate(columns):
            style = book.add_format({"num_format": _FORMATS.get(column.kind, "General")})
            sheet.set_column(place, place, max(len(column.name) + 4, 13), style)
            sheet.write_string(0, place, column.name, book.add_format(_DARK if column.required else _LIGHT))
            note = _note(column) if place else f"{table.meaning}\n\n{_note(column)}"
            sheet.write_comment(0, place, note, {"author": "ecr init", "height": 150, "width": 320})
            for row, value in enumerate(frame[column.name].tolist(), 1):
                if pd.notna(value):
                    sheet.write(row, place, value, style)
            if choices := ("yes", "no") if column.kind == "flag" else column.choices:
                sheet.data_validation(1, place, _LAST_ROW, place, {"validate": "list", "source": [*choices]})
    return content.getvalue()


def _note(column: Column) -> str:
    parts = [column.meaning, "Required." if column.required else "Optional."]
    if column.choices:
        parts.append(f"One of: {', '.join(column.choices)}.")
    if column.kind == "flag":
        parts.append(f"Yes or no. Blank: {'yes' if column.default else 'no'}.")
    elif column.default is not None:
        parts.append(f"Blank: {column.default}.")
    return " ".join(parts)
