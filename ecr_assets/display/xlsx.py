"""The one wrapper of XlsxWriter, and a table as a plain sheet. `workbook` sets a whole document."""

import math
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from io import BytesIO
from numbers import Integral
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from ecr_assets.display.table import Field, Kind, Row, Table
from ecr_assets.errors import UserError
from ecr_assets.files import WriteError

_NUMBER_FORMATS: dict[Kind, str] = {
    "date": "yyyy-mm-dd",
    "time": "yyyy-mm-dd hh:mm:ss",
    "ordinal": "0",
    "count": "#,##0_)",
    "mwh": "#,##0.000_);(#,##0.000)",
    "tons": "#,##0.000_);(#,##0.000)",
    "usd": "#,##0.00_);(#,##0.00)",
    "balance": "#,##0.00_);(#,##0.00)",
    "rate": "#,##0.00_);(#,##0.00)",
    "percent": "0.0%_);(0.0%)",
    "share": "0.0%_);(0.0%)",
}

# What Excel can hold.
SHEET_ROWS = 1_048_576
_CELL_LETTERS = 32_767
_EXACT_DIGITS = 15
_FIRST_YEAR = 1900


@contextmanager
def new_book(content: BytesIO) -> Iterator[Any]:
    """XlsxWriter's workbook. To save memory it keeps each row in a temporary file, so write them in order."""
    try:
        with (
            tempfile.TemporaryDirectory(prefix="ecr-", ignore_cleanup_errors=True) as folder,
            xlsxwriter.Workbook(content, {"constant_memory": True, "tmpdir": folder}) as book,
        ):
            yield book
    except (OSError, FileCreateError) as error:
        cause = error.args[0] if isinstance(error, FileCreateError) else error
        cause.__traceback__ = None  # which closes the half-written zip while `content` is open
        place = tempfile.gettempdir()
        raise WriteError(
            f"Could not write a workbook's temporary files in {place}: {cause.strerror}."
        ) from error


class Sheet:
    """A new sheet of a book. `cells` is XlsxWriter's own, for its layout and its formulas."""

    def __init__(self, book: Any, name: str) -> None:
        self._book = book
        self.cells = book.add_worksheet(name)

    def style(self, kind: Kind = "text", /, **properties: Any) -> Any:
        return self._book.add_format({"num_format": _NUMBER_FORMATS.get(kind, "General"), **properties})

    def write(self, row: int, column: int, value: Any, style: Any = None) -> None:
        """Text is never a formula. A value that Excel would change, such as one of 16 digits, is text."""
        if isinstance(value, float) and math.isfinite(value):
            self.cells.write_number(row, column, value, style)
        elif value is None:
            return
        elif isinstance(value, str):
            self._write_text(row, column, value, style)
        elif isinstance(value, bool):
            self.cells.write_boolean(row, column, value, style)
        elif isinstance(value, date) and value.year >= _FIRST_YEAR:
            self.cells.write_datetime(row, column, value, style)
        elif isinstance(value, (int, Decimal, Integral)) and _digits(value) <= _EXACT_DIGITS:
            self.cells.write_number(row, column, value, style)
        else:
            self._write_text(row, column, str(value), style)

    def write_row(self, row: int, values: Row, styles: Sequence[Any]) -> None:
        if row >= SHEET_ROWS:
            raise UserError(
                f"The sheet {self.cells.name} has too many rows for Excel. Use `ecr sql` to write them as "
                ".csv or .parquet."
            )
        for column, value in enumerate(values):
            self.write(row, column, value, styles[column])

    def _write_text(self, row: int, column: int, text: str, style: Any) -> None:
        if text.startswith("<r>"):  # which XlsxWriter would take for rich text, and not escape
            self.cells.write_rich_string(row, column, text[:1], text[1:2], text[2:], *filter(None, [style]))
        else:
            self.cells.write_string(row, column, text, style)


def to_xlsx(table: Table) -> bytes:
    """For programs and pivot tables: one sheet, with the titles in its first row, and no total."""
    content = BytesIO()
    with new_book(content) as book:
        sheet = Sheet(book, table.title)
        for column, field in enumerate(table.fields):
            sheet.cells.set_column(
                column, column, max(len(field.title) + 4, 20 if field.kind == "time" else 14)
            )
            sheet.write(0, column, field.title, sheet.style(bold=True))
        sheet.cells.freeze_panes(1, 0)
        styles = [_plain_style(sheet, field) for field in table.fields]
        for row, values in enumerate(table.rows, start=1):
            if any(isinstance(value, str) and len(value) > _CELL_LETTERS for value in values):
                raise UserError(f"A value in row {row:,} is too long for a cell. Use .csv or .parquet.")
            sheet.write_row(row, values, styles)
    return content.getvalue()


def _plain_style(sheet: Sheet, field: Field) -> Any:
    return (
        sheet.style(num_format="#,##0." + "0" * field.decimals) if field.decimals else sheet.style(field.kind)
    )


def _digits(number: object) -> int:
    return len(str(number).replace(".", "").strip("-0"))
