"""Printing tables and amounts. Users' text is never read as markup, as an escape code or as a formula."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from decimal import ROUND_HALF_UP, Decimal

import click

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_NUMBER = re.compile(r"[-+]?\$?[0-9][0-9,]*(\.[0-9]+)?(e[-+]?[0-9]+)?%?")


def plain(text: object) -> str:
    """Text on one line, with control characters spelled out."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))


def csv_safe(text: str) -> str:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if is_formula else text


def money(usd: float | Decimal | None, *, signed: bool = False) -> str:
    """Dollars as 1,234.50, rounded half away from zero as statements are; blank for None or NaN."""
    if usd is None or usd != usd:
        return ""
    cents = Decimal(f"{usd:.6f}").quantize(Decimal("0.01"), ROUND_HALF_UP)
    return f"{cents:{'+' if signed else ''},.2f}" if cents else "0.00"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def print_table(
    headers: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    total: Sequence[object] | None = None,
    right: Collection[int] | None = None,
) -> None:
    """Aligned columns, never cut or wrapped. `right` says which are set right; by default, the numbers."""
    body = [["" if value is None else plain(value) for value in row] for row in rows]
    foot = [["" if value is None else plain(value) for value in total]] if total else []
    head = [plain(header) for header in headers]
    widths = [max(map(_width, column)) for column in zip(head, *body, *foot, strict=True)]
    if right is None:
        filled = [[cell for cell in column if cell] for column in zip(*body, strict=True)]
        right = {n for n, cells in enumerate(filled) if all(map(_NUMBER.fullmatch, cells))}
    rule = ["-" * width for width in widths]
    for cells in [head, rule, *body, *([rule, *foot] if foot else [])]:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(cells, widths, strict=True)]
        padded = [gaps[n] + cell if n in right else cell + gaps[n] for n, cell in enumerate(cells)]
        click.echo("  ".join(padded).rstrip())


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
