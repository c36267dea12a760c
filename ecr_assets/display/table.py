"""A table for people to read. `text`, `html`, `csv` and `xlsx` each set it in their own way."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

from ecr_core.money.cents import money, round_cents

Kind = Literal[
    "text",
    "prose",  # text that is long enough to wrap
    "flag",
    "date",
    "time",
    "number",  # shown just as it is given
    "ordinal",
    "count",
    "mwh",
    "tons",
    "usd",
    "balance",  # dollars that are not summed
    "usd_change",  # with its sign, even a plus
    "rate",
    "percent",
    "share",  # a percentage that adds up to the whole
]
Row = Sequence[Any]


@dataclass(frozen=True)
class Field:
    """A column. It may be the `ratio` of two others, by their names. `decimals` are for a `number`."""

    name: str
    title: str
    kind: Kind = "text"
    ratio: tuple[str, str] | None = None
    decimals: int = 0

    @property
    def is_summed(self) -> bool:
        return self.kind in ("count", "mwh", "tons", "usd", "share")

    @property
    def is_number(self) -> bool:
        return self.kind not in ("text", "prose", "flag", "date", "time")


@dataclass(frozen=True)
class Table:
    """A row has a plain value for each field, and None for a blank. So does `total`, which is the last row.

    `rows` is a list, except that the result of a user's query is read once, as it comes.
    """

    fields: Sequence[Field]
    rows: Iterable[Row]
    total: Row | None = None
    title: str = ""
    note: str = ""

    @classmethod
    def of(cls, kinds: Mapping[str, Kind], rows: Iterable[Row], total: Row | None = None) -> Self:
        """From each column's title and kind."""
        return cls([Field(title, title, kind) for title, kind in kinds.items()], list(rows), total)

    def place_of(self, name: str) -> int:
        return [field.name for field in self.fields].index(name)

    def total_of(self, name: str) -> Any:
        return self.total and self.total[self.place_of(name)]

    def without(self, *names: str) -> Self:
        kept = [place for place, field in enumerate(self.fields) if field.name not in names]

        def cut(row: Row) -> Row:
            return [row[place] for place in kept]

        total = self.total and cut(self.total)
        return replace(self, fields=cut(self.fields), rows=[cut(row) for row in self.rows], total=total)

    def without_zeros(self, *names: str) -> Self:
        """Without those of the named fields that have nothing but zeros and blanks."""
        named = {field.name: place for place, field in enumerate(self.fields) if field.name in names}
        return self.without(*(name for name in named if not any(row[named[name]] for row in self.rows)))


def shown(value: Any, kind: Kind) -> str:
    """A value as people read it. One that is already text stays as it is."""
    if value is None or isinstance(value, str):
        return value or ""
    match kind:
        case "flag":
            return "yes" if value else ""
        case "date":
            return f"{value:%Y-%m-%d}"
        case "time":
            return f"{value:%Y-%m-%d %H:%M}"
        case "count" | "ordinal":
            return f"{value:,.0f}"
        case "mwh" | "tons":
            return f"{value:z,.3f}"
        case "usd" | "balance" | "rate":
            return money(value)
        case "usd_change":
            return f"+{money(value)}" if round_cents(value) > 0 else money(value)
        case "percent" | "share":
            return f"{value:z.1%}"
        case _:
            return str(value)
