"""What several rules need to know about a month, worked out once, and how a rule says what it relies on.

The inputs may hold any fault at this point: unknown names, repeated keys, blanks, repeated row numbers.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ecr_core.checks.finding import Finding
from ecr_core.month import MonthInputs
from ecr_core.system.layout import runs
from ecr_core.tables.inputs import INPUT_TABLES

HOUR = "hour_start_utc"


class Facts:
    """Frames that come from one input table keep its row numbers."""

    def __init__(self, inputs: MonthInputs) -> None:
        self.inputs = inputs

    @cached_property
    def units(self) -> pd.DataFrame:
        """By id, with the blank limits filled in."""
        units = _by_id(self.inputs.units, "unit")
        oil_point = units["oil_point_low_mw"].fillna(units["normal_low_mw"])
        return units.assign(
            oil_point_low_mw=oil_point,
            emergency_min_mw=units["emergency_min_mw"].fillna(oil_point),
            regulation_high_mw=units["regulation_high_mw"].fillna(units["normal_high_mw"]),
        )

    @cached_property
    def transactions(self) -> pd.DataFrame:
        return _by_id(self.inputs.transactions, "transaction")

    @cached_property
    def estimates(self) -> pd.DataFrame:
        return _by_id(self.inputs.fuel_estimated, "unit")

    @cached_property
    def hours(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.inputs.generation[HOUR].dropna().unique()).sort_values()

    @cached_property
    def generation(self) -> pd.DataFrame:
        """The rows of known units and hours, with each one's place in `units` and in `hours`."""
        rows = self.inputs.generation
        rows = rows.assign(
            place=self.units.index.get_indexer(pd.Index(rows["unit"])),
            hour=self.hours.get_indexer(pd.Index(rows[HOUR])),
        )
        is_known = (rows["place"] >= 0) & (rows["hour"] >= 0)
        return rows if is_known.all() else rows[is_known]

    @cached_property
    def output_mwh(self) -> np.ndarray:
        """By hour and unit; NaN where there is no row. A last row and column of NaN stand for any other."""
        output = np.full((len(self.hours) + 1, len(self.units) + 1), np.nan)
        output[self.generation["hour"], self.generation["place"]] = self.generation["mwh"]
        return output

    @cached_property
    def running(self) -> pd.DataFrame:
        """The rows of `units` for those with any output, with their `peak_mwh`."""
        peak = np.fmax.reduce(self.output_mwh[:, :-1], axis=0)
        running: pd.DataFrame = self.units.assign(peak_mwh=peak)[peak > 0]
        return running

    @cached_property
    def costed(self) -> pd.DataFrame:
        """The running units that a delivery can be charged for."""
        named = [
            rows.loc[self.output_at(rows, column) > 0, column].unique()
            for rows, column in ((self.direct, "source"), (self.spinning, "unit"))
        ]
        is_dispatched = self.running["kind"].isin(["thermal", "pumped_storage", "fixed_rate"])
        return self.running[is_dispatched | self.running.index.isin([*named[0], *named[1]])]

    @cached_property
    def schedules(self) -> pd.DataFrame:
        """With each row's `place` in `transactions`, `is_delivery` and `is_receipt`."""
        rows = self.inputs.mho_schedules
        place = self.transactions.index.get_indexer(pd.Index(rows["transaction"]))
        ways = {
            f"is_{way}": np.append(self.transactions["direction"] == way, False)[place]
            for way in ("delivery", "receipt")
        }
        return rows.assign(place=place, **ways)

    @cached_property
    def direct(self) -> pd.DataFrame:
        """A row for each hour of each direct allocation."""
        return self._each_hour(self.inputs.direct_allocations)

    @cached_property
    def spinning(self) -> pd.DataFrame:
        """A row for each hour of each spinning request."""
        return self._each_hour(self.inputs.spinning_requests)

    def output_at(self, rows: pd.DataFrame, unit_column: str) -> np.ndarray:
        """The output of each row's unit in its hour; NaN if there is none."""
        hour = self.hours.get_indexer(pd.Index(rows[HOUR]))
        return np.asarray(self.output_mwh[hour, self.units.index.get_indexer(pd.Index(rows[unit_column]))])

    def monthly(self, column: str) -> np.ndarray:
        """A column of `units`, for each row of `generation`."""
        return np.asarray(self.units[column].to_numpy()[self.generation["place"]])

    def _each_hour(self, spans: pd.DataFrame) -> pd.DataFrame:
        spans = spans.dropna(subset=[f"from_{HOUR}", f"to_{HOUR}"])
        first = np.searchsorted(self.hours, spans[f"from_{HOUR}"].to_numpy())
        end = np.searchsorted(self.hours, spans[f"to_{HOUR}"].to_numpy(), side="right")
        span, hour = runs(first, np.maximum(end - first, 0))
        return spans.take(span).assign(**{HOUR: self.hours[hour]})


def _by_id(frame: pd.DataFrame, column: str) -> pd.DataFrame:
    return frame[frame[column].notna() & ~frame[column].duplicated()].set_index(column)


def look_up(values: "pd.Series[Any]", ids: "pd.Series[Any]") -> np.ndarray:
    """The value that `values`, indexed by id, has for each of `ids`; NaN where it has none."""
    return values.reindex(pd.Index(ids)).to_numpy()


Check = Callable[[Facts], Iterator[Finding]]


@dataclass(frozen=True)
class Rule:
    """A check, and the columns that must be sound for its findings to mean anything."""

    check: Check
    needs: frozenset[tuple[str, str]]


def rule(*needs: str) -> Callable[[Check], Rule]:
    """Makes a rule of a check. Each need is `table.column`, or `table` for all of its columns.

    The rule is passed over while one of them has a fault, so that one fault is not reported as many.
    """
    columns = set()
    for table, _, column in (need.partition(".") for need in needs):
        declared = INPUT_TABLES[table].names
        columns |= {(table, name) for name in ([declared[declared.index(column)]] if column else declared)}
    return lambda check: Rule(check, frozenset(columns))
