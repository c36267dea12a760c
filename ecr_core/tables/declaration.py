"""How a table is declared, and how a data frame is brought into its declared shape."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import pandas as pd

Kind = Literal["text", "number", "integer", "flag", "hour", "date", "cents"]
_USUAL_TYPES = {"text": "str", "number": "float64", "hour": "datetime64[us]"}


@dataclass(frozen=True)
class Column:
    """One column. An `hour` is the start of an hour in UTC; `cents` is dollars in whole cents.

    `since` is the database format that first had it. In older rows it takes its default, if it has one.
    """

    name: str
    kind: Kind
    meaning: str
    required: bool = True
    default: str | float | bool | None = None
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    since: int = 1


@dataclass(frozen=True)
class Table:
    """One table. No two rows share a `key`. `since` is the database format that first had it."""

    name: str
    meaning: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    required: bool = True
    since: int = 1

    def __post_init__(self) -> None:
        """Later columns go last, so that a released one never moves."""
        in_order = sorted(self.columns, key=lambda column: max(column.since, self.since))
        object.__setattr__(self, "columns", tuple(in_order))

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def optional(name: str, kind: Kind, meaning: str, **limits: Any) -> Column:
    """A column that may be blank or absent."""
    return Column(name, kind, meaning, required=False, **limits)


def numbers(**meanings: str) -> tuple[Column, ...]:
    return tuple(Column(name, "number", meaning) for name, meaning in meanings.items())


def conform(table: Table, frame: pd.DataFrame | None) -> pd.DataFrame:
    """`frame` with exactly the declared columns, types and defaults, and with its own index.

    Blanks are NaN or NaT, so an optional integer with no default is a float. None gives an empty table.
    """
    if frame is None or frame.shape == (0, 0):
        return _empty(table).copy(deep=False)
    if _conforms(table, frame):
        return frame.copy(deep=False)
    absent = [column.name for column in table.columns if column.required and column.name not in frame]
    if absent and len(frame):
        raise ValueError(f"{table.name} lacks the column {', '.join(absent)}")
    blank = pd.Series(float("nan"), index=frame.index)
    return pd.DataFrame(
        {column.name: _typed(column, frame.get(column.name, blank)) for column in table.columns},
        index=frame.index,
        copy=False,
    )


def _conforms(table: Table, frame: pd.DataFrame) -> bool:
    """Most frames have been through `conform` before, and looking is quicker than building them again."""
    if len(frame.columns) != len(table.columns):
        return False
    has_defaults = (column.name for column in table.columns if column.default is not None)
    return frame.dtypes.equals(_empty(table).dtypes) and not any(frame[name].hasnans for name in has_defaults)


@cache
def _empty(table: Table) -> pd.DataFrame:
    return pd.DataFrame(
        {column.name: _typed(column, pd.Series([], dtype=object)) for column in table.columns}
    )


def _typed(column: Column, values: "pd.Series[Any]") -> "pd.Series[Any]":
    if column.default is None and str(values.dtype) == _USUAL_TYPES.get(column.kind):
        return values
    if column.default is not None and values.hasnans:
        values = values.astype(object).where(values.notna(), column.default)
    match column.kind:
        case "text":
            return values.astype("str")
        case "flag":
            return values.astype("boolean").astype(bool)
        case "hour" | "date":
            if not pd.api.types.is_datetime64_dtype(values):
                values = pd.to_datetime(values, utc=True).dt.tz_localize(None)
            return values.dt.as_unit("us")
        case "integer" if column.required or column.default is not None:
            if not pd.api.types.is_integer_dtype(values) and (values.astype("float64") % 1 != 0).any():
                raise ValueError(f"{column.name} must be a whole number in every row")
            return values.astype("int64")
        case _:
            return values.astype("float64")
