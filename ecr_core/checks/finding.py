"""What a rule reports, and how repeats of one fault are grouped."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import numpy as np
import pandas as pd

Severity = Literal["error", "warning"]

MAX_GROUPS = 25  # of one rule in one column; the rest are counted in a last finding
MAX_ROWS = 10  # row numbers kept for one finding
_MAX_TEXT = 80
_NO_ROWS = pd.DataFrame()


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One fault or doubt. It stands for `count` rows, of which `rows` are the first few.

    `path` is the file within the pool and `hour` the hour on the pool's clock, where they are known.
    `other_row` is the row that the first one clashes with, and `other_path` its file, if that is another.
    A finding about a result has no `table` or `path`, and may have dollars at stake.
    """

    severity: Severity = "error"
    code: str
    table: str | None = None
    message: str
    remedy: str = ""
    path: str | None = None
    rows: tuple[int, ...] = ()
    count: int = 1
    column: str | None = None
    value: str | None = None
    hour_start_utc: datetime | None = None
    hour: str | None = None
    source_id: str | None = None
    transaction_id: str | None = None
    other_row: int | None = None
    other_path: str | None = None
    at_stake_usd: float | None = None

    @property
    def row(self) -> int | None:
        """The first row that has the fault, which `value` comes from."""
        return self.rows[0] if self.rows else None

    def __str__(self) -> str:
        hour = self.hour or (self.hour_start_utc and f"starting {self.hour_start_utc:%Y-%m-%d %H:%M} UTC")
        place = [
            self.path or self.table,
            self.rows and f"row {self.row}",
            self.column and f"column {self.column}",
            self.value is not None and f"value {self.value!r}",
            hour and f"hour {hour}",
        ]
        said = f"{self.message}{self._clash()} {self.remedy}{self._repeats()}"
        text = f"{', '.join(part for part in place if part)}: {said}"
        return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)

    def _clash(self) -> str:
        file = f" of {self.other_path}" if self.other_path else ""
        return "" if self.other_row is None else f" See row {self.other_row}{file}."

    def _repeats(self) -> str:
        if len(self.rows) < 2:
            return ""
        others = ", ".join(map(str, self.rows[1:]))
        more = f" and {self.count - len(self.rows):,} more" if self.count > len(self.rows) else ""
        return f" (Also row{'s' if len(self.rows) > 2 else ''} {others}{more}.)"


class InputError(ValueError):
    """The inputs break the rules. `findings` has every fault."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = list(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(f"{finding.severity}: {finding}" for finding in self.findings)


def only(rows: pd.DataFrame, is_faulty: "np.ndarray | pd.Series[bool]") -> pd.DataFrame:
    """The faulty rows, for `report`. There are usually none, and pandas is slow to pick none."""
    return rows[is_faulty] if np.asarray(is_faulty).any() else _NO_ROWS


def report(
    faulty: pd.DataFrame,
    table: str,
    column: str | None,
    code: str,
    message: str,
    remedy: str,
    *,
    by: Sequence[str] = (),
    severity: Severity = "error",
    lacking: bool = False,
) -> Iterator[Finding]:
    """A finding for each group of `faulty` rows that agree in the columns `by`.

    `message` and `remedy` are templates, filled from the group's first row. A column `other_row` gives the
    row that each clashes with. With `lacking`, the fault is a row that `table` lacks, and `faulty` holds
    the rows of another table that need it.
    """
    if faulty.empty:
        return
    group = faulty.groupby(list(by), dropna=False, sort=False).ngroup().to_numpy() if by else None
    groups = 1 if group is None else int(group.max()) + 1
    for number in range(min(groups, MAX_GROUPS + 1)):
        rest = number == MAX_GROUPS
        rows = faulty if group is None else faulty[group >= number if rest else group == number]
        first: dict[str, Any] = {str(name): value for name, value in rows.iloc[0].items()}
        words = {name: show(value) for name, value in first.items()}
        others = f" There are {groups - number - 1:,} more like it." if rest and groups > number + 1 else ""
        labels = rows.index[:0] if lacking else rows.index.unique()
        hour, other_row = first.get("hour_start_utc"), first.get("other_row")
        is_numbered = pd.api.types.is_integer_dtype(labels)
        yield Finding(
            severity=severity,
            code=code,
            table=table,
            message=message.format_map(words) + others,
            remedy=remedy.format_map(words),
            rows=tuple(map(int, labels[:MAX_ROWS])) if is_numbered else (),
            count=max(len(labels), 1),
            column=column,
            value=words.get(column or ""),
            hour_start_utc=hour.to_pydatetime() if isinstance(hour, pd.Timestamp) else None,
            source_id=words.get("unit") or words.get("source") or None,
            transaction_id=words.get("transaction") or None,
            other_row=int(other_row) if is_numbered and other_row is not None else None,
        )


def show(value: Any) -> str:
    """A value as a message quotes it: a blank as nothing, a number with no noise, long text cut short."""
    if pd.isna(value):
        return ""
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return text if len(text) <= _MAX_TEXT else f"{text[:_MAX_TEXT]}…"
