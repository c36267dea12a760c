"""Headings, paragraphs and tables, and numbers with enough digits that a calculator gets the same cents."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from ecr_core.money.cents import rounded

Cells = Mapping[str, object]


class Heading(str):
    """Bold, after a blank line."""


class Bold(str):
    """A line that stands out."""


class Verbatim(str):
    """Indented and never wrapped, so that it can be pasted."""


@dataclass(frozen=True)
class TextTable:
    """Cells by column title. A title that begins with > is that of a column of numbers."""

    rows: Sequence[Cells]
    total: Cells = field(default_factory=dict)

    @classmethod
    def by_basis(cls, title: str, parts: dict[str, dict[str, float]], show: Callable[[float], str]) -> Self:
        """Dollars by name, with a column and a total for each basis. The rows are in the last one's order."""
        columns = {f">{basis.capitalize()} $": usd for basis, usd in parts.items()}
        names = dict.fromkeys(name for usd in reversed(columns.values()) for name in usd)
        rows = [{title: name} | {c: show(usd.get(name, 0)) for c, usd in columns.items()} for name in names]
        return cls(rows, {title: "Total"} | {c: show(sum(usd.values())) for c, usd in columns.items()})

    @property
    def titles(self) -> list[str]:
        return list(dict.fromkeys(title for row in self.rows for title in row))


Blocks = Iterator[str | TextTable]  # plain text is a paragraph


def figure(value: float | None) -> str:
    """A number that was worked out, to four decimals."""
    return "" if value is None else f"{value:z,.4f}"


def given(value: float, decimals: int = 8) -> str:
    """A number as it would be typed, without trailing zeros."""
    return f"{value:z,.{decimals}f}".rstrip("0").removesuffix(".")


def cents(usd: float | None) -> str:
    return "" if usd is None else f"{rounded(usd):z,.2f}"


def percent(fraction: float) -> str:
    return f"{given(fraction * 100, 6)}%"


def spaced(code: str) -> str:
    return code.replace("_", " ")
