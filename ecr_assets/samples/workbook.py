"""A table as a workbook to fill in, with a note on each column."""

import io

import pandas as pd
from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from ecr_core.tables.declaration import Column, Table

_FORMATS = {"text": "@", "date": "yyyy-mm-dd"}  # as text, an id keeps its leading zeros
_LAST_ROW = 1_048_576


def as_workbook(table: Table, columns: list[Column], frame: pd.DataFrame) -> bytes:
    """Required columns have dark headers, and optional ones light."""
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = table.name, "A2"
    for number, column in enumerate(columns, 1):
        letter, number_format = get_column_letter(number), _FORMATS.get(column.kind, "General")
        header = sheet.cell(1, number, column.name)
        header.font = Font(bold=True, color="FFFFFF" if column.required else "1F3864")
        header.fill = PatternFill("solid", fgColor="1F3864" if column.required else "DDE5F3")
        note = f"{table.meaning}\n\n{_note(column)}" if number == 1 else _note(column)
        header.comment = Comment(note, "ecr init", height=150, width=320)
        sheet.column_dimensions[letter].width = max(len(column.name) + 4, 13)
        sheet.column_dimensions[letter].number_format = number_format
        for row, value in enumerate(frame[column.name].tolist(), 2):
            if pd.notna(value):
                sheet.cell(row, number, value).number_format = number_format
        if choices := ("yes", "no") if column.kind == "flag" else column.choices:
            menu = DataValidation(type="list", formula1=f'"{",".join(choices)}"', allow_blank=True)
            menu.add(f"{letter}2:{letter}{_LAST_ROW}")
            sheet.add_data_validation(menu)
    content = io.BytesIO()
    book.save(content)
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
