"""A table as CSV."""

import csv
from typing import TextIO

from ecr_assets.display.table import Table


def write_csv(table: Table, stream: TextIO) -> None:
    """For programs, so each value is as it was given, and there is no total."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(csv_safe(field.title) for field in table.fields)
    is_number = [field.is_number for field in table.fields]
    for row in table.rows:
        writer.writerow(
            value if number or value is None else csv_safe(str(value))
            for value, number in zip(row, is_number, strict=True)
        )


def csv_safe(text: str) -> str:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if is_formula else text
