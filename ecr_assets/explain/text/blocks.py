"""Headings, paragraphs and tables, and numbers with enough digits that a calculator gets the same cents."""

import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence

import click

from ecr_assets.display.table import Field, Table
from ecr_assets.display.text import plain, print_table

_WIDTH = 100

Cells = Mapping[str, object]


class Heading(str):
    """Bold, after a blank line."""


class Bold(str):
    """A line that stands out."""


class Verbatim(str):
    """Indented and never wrapped, so that it can be pasted."""


Blocks = Iterator[str | Table]  # plain text is a paragraph


def print_blocks(blocks: Blocks) -> None:
    for block in blocks:
        if isinstance(block, Table | Heading):
            click.echo()
        if isinstance(block, Table):
            print_table(block)
        elif isinstance(block, Heading | Bold):
            click.secho(plain(block), bold=True)
        elif isinstance(block, Verbatim):
            click.echo(f"  {plain(block)}")
        else:
            click.echo(textwrap.fill(plain(block), _WIDTH, break_on_hyphens=False, break_long_words=False))


def cell_table(rows: Sequence[Cells], total: Cells | None = None) -> Table:
    """From cells by the title of their column. A title that begins with > is that of a column of numbers."""
    titles = list(dict.fromkeys(title for row in rows for title in row))
    fields = [
        Field(title, title.removeprefix(">"), "number" if title.startswith(">") else "text")
        for title in titles
    ]
    values = [[row.get(title) for title in titles] for row in rows]
    return Table(fields, values, [total.get(title) for title in titles] if total else None)


def by_basis(title: str, parts: dict[str, dict[str, float]], show: Callable[[float], str]) -> Table:
    """Dollars by name, with a column and a total for each basis. The rows are in the last one's order."""
    columns = {f">{basis.capitalize()} $": usd for basis, usd in parts.items()}
    names = dict.fromkeys(name for usd in reversed(columns.values()) for name in usd)
    rows = [{title: name} | {c: show(usd.get(name, 0)) for c, usd in columns.items()} for name in names]
    return cell_table(rows, {title: "Total"} | {c: show(sum(usd.values())) for c, usd in columns.items()})


def figure(value: float | None) -> str:
    """A number that was worked out, to four decimals."""
    return "" if value is None else f"{value:z,.4f}"


def given(value: float, decimals: int = 8) -> str:
    """A number as it would be typed, without trailing zeros."""
    return f"{value:z,.{decimals}f}".rstrip("0").removesuffix(".")


def percent(fraction: float) -> str:
    return f"{given(fraction * 100, 6)}%"


def spaced(code: str) -> str:
    return code.replace("_", " ")
