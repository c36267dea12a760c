"""From a data frame to a table."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ecr_assets.display.fields import usd
from ecr_assets.display.table import Field, Table
from ecr_core.money.cents import rounded

_LEAST_DIVISOR = 1e-6


def tabulate(
    title: str, fields: Sequence[Field], frame: pd.DataFrame, note: str = "", *, has_total: bool = True
) -> Table:
    """Each field is the frame's column of its name. The total is worked out here."""
    rows = list(zip(*(_column(field, frame) for field in fields), strict=True))
    total = ["Total", *(_total(field, frame) for field in fields[1:])] if has_total else None
    return Table(fields, rows, total, title, note)


def list_of_amounts(title: str, subject: str, lines: Mapping[str, float], note: str = "") -> Table:
    """A row for each of the `lines`, under the heading `subject`, and their total."""
    frame = pd.DataFrame({"line": list(lines), "total_usd": [rounded(each) for each in lines.values()]})
    return tabulate(title, [Field("line", subject), usd("total_usd", "Amount")], frame, note)


def summed(frame: pd.DataFrame, *key: str) -> pd.DataFrame:
    """The energy and the money of a frame by `key`, in the order in which the keys first appear."""
    amounts = [name for name in frame.columns if name.endswith(("mwh", "_usd")) and "_per_" not in name]
    sums = frame.groupby(list(key), sort=False, as_index=False)[amounts].sum(min_count=1)
    return sums.round({name: 2 for name in amounts if name.endswith("_usd")})


def _column(field: Field, frame: pd.DataFrame) -> list[Any]:
    if field.ratio:
        above, below = (frame[part].to_numpy(dtype=float) for part in field.ratio)
        values = above / np.where(np.abs(below) > _LEAST_DIVISOR, below, np.nan)
    elif field.kind == "date":
        values = frame[field.name].to_numpy(dtype="datetime64[D]")
    else:
        values = frame[field.name].to_numpy(dtype=object)
    column: list[Any] = np.where(pd.isna(values), np.array(None), values).tolist()
    return column


def _total(field: Field, frame: pd.DataFrame) -> float | None:
    if field.ratio:
        above, below = (_sum(frame[part]) for part in field.ratio)
        return above / below if abs(below) > _LEAST_DIVISOR else None
    if not field.is_summed:
        return None
    total = _sum(frame[field.name])
    return rounded(total) if field.kind == "usd" else total


def _sum(column: "pd.Series[float]") -> float:
    values = column.to_numpy(dtype=float, na_value=0.0)
    return math.fsum(values.tolist())
