"""Which row is which hour and which column is which source, and how tables are laid onto them."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
import pandas as pd

from ecr_core.arrays import Flags, Floats, Ints
from ecr_core.month import MonthInputs

PURCHASE = "purchase"


def hours_of(inputs: MonthInputs) -> pd.DatetimeIndex:
    """The hours of the month: those that `generation` has, in order."""
    return pd.DatetimeIndex(inputs.generation["hour_start_utc"].unique()).sort_values()


@lru_cache(maxsize=1)  # every stage asks, and none changes the inputs or the result
def sources_of(inputs: MonthInputs) -> pd.DataFrame:
    """The units and the receipts (of kind `purchase`), indexed by id and sorted, with the units' columns."""
    receipts = inputs.transactions[inputs.transactions["direction"] == "receipt"].set_index("transaction")
    purchases = receipts[["axis", "economy"]].assign(kind=PURCHASE, two_boiler=False, tax_code="none")
    sources = pd.concat([inputs.units.set_index("unit").assign(economy=False), purchases])
    return sources.fillna({"tax_percent": 0}).rename_axis("source_id").sort_index()


def each_hour(spans: pd.DataFrame, hours: pd.DatetimeIndex) -> pd.DataFrame:
    """One row for each of the sorted `hours` that each span covers, with its `hour_start_utc`."""
    first = np.searchsorted(hours, spans["from_hour_start_utc"].to_numpy())
    count = np.maximum(np.searchsorted(hours, spans["to_hour_start_utc"].to_numpy(), side="right") - first, 0)
    span, hour = runs(first, count)
    return spans.iloc[span].assign(hour_start_utc=hours[hour]).reset_index(drop=True)


def runs(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Lays out runs of consecutive numbers end to end: which run each number is of, and the number."""
    run = np.repeat(np.arange(len(count)), count)
    return run, np.arange(len(run)) + (first - (count.cumsum() - count))[run]


@dataclass(frozen=True, eq=False)
class Layout:
    """Rows are `hours`, in any order. Columns are `sources`, sorted so that no result depends on a file's."""

    hours: pd.DatetimeIndex
    sources: pd.DataFrame

    @classmethod
    def of(cls, inputs: MonthInputs, hours: pd.DatetimeIndex | None = None) -> Self:
        return cls(hours_of(inputs) if hours is None else hours, sources_of(inputs))

    @cached_property
    def shape(self) -> tuple[int, int]:
        return len(self.hours), len(self.sources)

    def rows(self, table: pd.DataFrame) -> Ints:
        """The row of each of a table's hours; −1 if it has none."""
        return self.hours.get_indexer(pd.Index(table["hour_start_utc"]))

    def columns(self, ids: "pd.Series[Any]") -> Ints:
        """The column of each source; −1 for any other id."""
        return self.sources.index.get_indexer(pd.Index(ids))

    def is_kind(self, *kinds: str) -> Flags:
        return self.sources["kind"].isin(kinds).to_numpy()

    def monthly(self, column: str) -> Floats:
        return self.sources[column].to_numpy(dtype=float)

    def by_unit(self, table: pd.DataFrame, column: str) -> Floats:
        """A column of a table that has one row a unit; NaN for the sources that it lacks."""
        return table.set_index("unit")[column].reindex(self.sources.index).to_numpy(dtype=float)

    def grid(self, table: pd.DataFrame, id_column: str) -> "Grid":
        rows, columns = self.rows(table), self.columns(table[id_column])
        kept = np.flatnonzero((rows >= 0) & (columns >= 0))
        return Grid(table, self.shape, kept, rows[kept] * self.shape[1] + columns[kept])

    def is_listed(self, table: pd.DataFrame) -> Flags:
        """Whether a table of `hour_start_utc` and `source_id` has each hour and source."""
        return self.grid(table.assign(listed=1), "source_id").values("listed") > 0


@dataclass(frozen=True)
class Grid:
    """An hourly table whose rows `kept` lie at the flat indices `cells`."""

    table: pd.DataFrame
    shape: tuple[int, int]
    kept: Ints
    cells: Ints

    def values(self, column: str, blank: Floats | float = 0.0) -> Floats:
        """The column by hour and source, with `blank` wherever it has no value."""
        given = self.table[column].to_numpy(dtype=float)[self.kept]
        is_given = ~np.isnan(given)
        values = np.full(self.shape, blank, dtype=float)
        values.put(self.cells[is_given], given[is_given])
        return values
