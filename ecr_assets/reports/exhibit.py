"""A table for people to read, which the page and the workbook each set in their own way."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from ecr_core.money.cents import rounded
from ecr_core.tables import costs

Kind = Literal[
    "text", "prose", "flag", "date", "ordinal", "count", "mwh", "tons", "usd", "rate", "percent", "share"
]

ITEM_TITLES = {item.name: item.title for item in costs.ITEMS}


@dataclass(frozen=True)
class Field:
    """A column. A `ratio` of two others is worked out for each row and for the total."""

    name: str
    title: str
    kind: Kind = "text"
    ratio: tuple[str, str] | None = None

    @property
    def is_summed(self) -> bool:
        return self.kind in ("count", "mwh", "tons", "usd", "share")

    @property
    def is_number(self) -> bool:
        return self.kind not in ("text", "prose", "flag", "date")


@dataclass(frozen=True)
class Exhibit:
    title: str
    fields: Sequence[Field]
    frame: pd.DataFrame
    note: str = ""
    has_total: bool = True

    def rows(self) -> Iterator[list[Any]]:
        """Plain values, with None for a blank."""
        columns = [self._column(field) for field in self.fields]
        for row in zip(*columns, strict=True):
            yield list(row)

    def total(self, name: str) -> float | None:
        """What the last row shows under a field, if anything."""
        field = next(field for field in self.fields if field.name == name)
        if field.ratio:
            above, below = (math.fsum(self.frame[part].dropna()) for part in field.ratio)
            return above / below if abs(below) > 1e-6 else None
        if not field.is_summed:
            return None
        total = math.fsum(self.frame[name].dropna())
        return rounded(total) if field.kind == "usd" else total

    def without(self, *names: str) -> Self:
        return replace(self, fields=[field for field in self.fields if field.name not in names])

    def without_zeros(self, *names: str) -> Self:
        """Without those of the named fields that have nothing but zeros and blanks."""
        named = self.frame.filter(names)
        return self.without(*named.columns[(named.isna() | named.isin([0])).all()])

    def _column(self, field: Field) -> list[Any]:
        if field.ratio:
            above, below = (self.frame[part].to_numpy(dtype=float) for part in field.ratio)
            values = above / np.where(np.abs(below) > 1e-6, below, np.nan)
        else:
            values = self.frame[field.name].to_numpy(dtype=object)
        column: list[Any] = np.where(pd.isna(values), np.array(None), values).tolist()
        return column


def shown(value: Any, kind: Kind) -> str:
    """A value as the page prints it."""
    if value is None:
        return ""
    match kind:
        case "flag":
            return "yes" if value else ""
        case "date":
            return f"{value:%Y-%m-%d}"
        case "count" | "ordinal":
            return f"{value:,.0f}"
        case "mwh" | "tons":
            return f"{value:z,.3f}".replace("-", "−")
        case "usd" | "rate":
            return f"{rounded(value):z,.2f}".replace("-", "−")
        case "percent" | "share":
            return f"{value:z.1%}".replace("-", "−")
        case _:
            return str(value)


def usd(name: str, title: str) -> Field:
    return Field(name, f"{title}, $", "usd")


def summed(frame: pd.DataFrame, *key: str) -> pd.DataFrame:
    """The energy and the money of a frame by `key`, in the order in which the keys first appear."""
    amounts = [name for name in frame.columns if name.endswith(("mwh", "_usd")) and "_per_" not in name]
    sums = frame.groupby(list(key), sort=False, as_index=False)[amounts].sum(min_count=1)
    return sums.round({name: 2 for name in amounts if name.endswith("_usd")})


DELIVERY = Field("transaction_id", "Delivery")
BUYER = Field("company", "Buyer")
MEMBER = Field("member", "Member")
SOURCE = Field("source_id", "Source")
DATE = Field("operating_date", "Date", "date")
CLOCK = (
    DATE,
    Field("hour_ending", "Hour ending", "ordinal"),
    Field("is_repeated_hour", "Repeated", "flag"),
)
SCHEDULED = Field("scheduled_mwh", "Scheduled MWh", "mwh")
SUPPLIED = Field("mwh", "Supplied MWh", "mwh")
PRICE = Field("price_usd_per_mwh", "Price, $/MWh", "rate")
COST = usd("total_usd", "Cost")
UNIT_COST = Field("usd_per_mwh", "$/MWh supplied", "rate", ("total_usd", "mwh"))
ITEMS = tuple(usd(name, title) for name, title in ITEM_TITLES.items())
