"""An input table as a workbook to fill in, with a note on each column."""

from io import BytesIO

import pandas as pd

from ecr_assets.display.xlsx import SHEET_ROWS, Sheet, new_book
from ecr_core.tables.declaration import Column, Table

_FORMATS = {"text": "@", "date": "yyyy-mm-dd"}  # as text, an id keeps its leading zeros
_DARK = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3864"}
_LIGHT = {"bold": True, "font_color": "#1F3864", "bg_color": "#DDE5F3"}


def as_workbook(table: Table, columns: list[Column], frame: pd.DataFrame) -> bytes:
    """Required columns have dark headers, and optional ones light."""
    content = BytesIO()
    with new_book(content) as book:
        sheet = Sheet(book, table.name)
        sheet.cells.freeze_panes(1, 0)
        styles = [sheet.style(num_format=_FORMATS.get(column.kind, "General")) for column in columns]
        for place, column in enumerate(columns):
            sheet.cells.set_column(place, place, max(len(column.name) + 4, 13), styles[place])
            sheet.write(0, place, column.name, sheet.style(**(_DARK if column.required else _LIGHT)))
            note = _note(column) if place else f"{table.meaning}\n\n{_note(column)}"
            sheet.cells.write_comment(0, place, note, {"author": "ecr init", "height": 150, "width": 320})
            if choices := ("yes", "no") if column.kind == "flag" else column.choices:
                allowed = {"validate": "list", "source": [*choices]}
                sheet.cells.data_validation(1, place, SHEET_ROWS - 1, place, allowed)
        for row, values in enumerate(frame.itertuples(index=False), start=1):
            sheet.write_row(row, [None if pd.isna(value) else value for value in values], styles)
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
