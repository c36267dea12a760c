"""Text and tables for a terminal."""

import re
import unicodedata

import click

from ecr_assets.display.table import Row, Table, shown

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def plain(text: object) -> str:
    """Text on one line, with control characters spelled out."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))


def print_table(table: Table) -> None:
    """Aligned columns, never cut or wrapped, with the numbers set right."""

    def cells_of(row: Row) -> list[str]:
        return [plain(shown(value, field.kind)) for value, field in zip(row, table.fields, strict=True)]

    head = [plain(field.title) for field in table.fields]
    body = [cells_of(row) for row in table.rows]
    foot = [cells_of(table.total)] if table.total else []
    widths = [max(map(_width, column)) for column in zip(head, *body, *foot, strict=True)]
    rule = ["-" * width for width in widths]
    for cells in [head, rule, *body, *([rule, *foot] if foot else [])]:
        padded = []
        for cell, width, field in zip(cells, widths, table.fields, strict=True):
            gap = " " * (width - _width(cell))
            padded.append(gap + cell if field.is_number else cell + gap)
        click.echo("  ".join(padded).rstrip())


def _width(text: str) -> int:
    """An accent that joins its letter takes no room, and a Chinese or Japanese letter takes two places."""
    if text.isascii():
        return len(text)
    letters = [letter for letter in text if not unicodedata.combining(letter)]
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)
