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
from ecr_core.market import market_positions, schedules_of
from ecr_core.money.rates import dated_from
from ecr_core.month import MonthInputs
from ecr_core.system.layout import runs
from ecr_core.tables.declaration import conform
from ecr_core.tables.inputs import FUELLED_KINDS, INPUT_TABLES
from ecr_core.tables.price_inputs import FUEL_ACTUAL

HOUR = "hour_start_utc"
FROM, TO = f"from_{HOUR}", f"to_{HOUR}"
HIGH_TO_OUTPUT = 50  # a high this many times both the output and the low is out of scale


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
    def actuals(self) -> pd.DataFrame:
        """With no rows while the month waits for its actual fuel costs."""
        actual = self.inputs.fuel_actual
        return _by_id(conform(FUEL_ACTUAL, None) if actual is None else actual, "unit")

    @cached_property
    def priced_by_date(self) -> "pd.Index[Any]":
        """The units that have a dated price in every hour in which they run, and so need no monthly one."""
        first = dated_from(self.inputs)
        if first.empty or self.hours.empty:
            return first.index
        first_run = self.hours[(self.output_mwh[:-1] > 0).argmax(axis=0)]
        return first.index[first.to_numpy() <= first_run[self.units.index.get_indexer(first.index)]]

    @cached_property
    def balancing(self) -> pd.DataFrame:
        return self.inputs.transactions[self.inputs.transactions["balancing"]]

    @cached_property
    def deliveries_at_price(self) -> "pd.Index[Any]":
        rows = self.transactions
        return rows.index[(rows["billed_at"] == "price") & (rows["direction"] == "delivery")]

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
    def size_mw(self) -> "pd.Series[float]":
        """Each unit's normal high, or its highest output where it has no high or one that is out of scale."""
        peak, high = self.running["peak_mwh"].reindex(self.units.index), self.units["normal_high_mw"]
        return high.mask(high > HIGH_TO_OUTPUT * np.fmax(peak, self.units["normal_low_mw"])).fillna(peak)

    @cached_property
    def largest_schedule_mwh(self) -> "pd.Series[float]":
        largest = self.traded.groupby("transaction")["mwh"].max()
        return largest[largest > 0]

    @cached_property
    def oil_burners(self) -> "pd.Index[Any]":
        """The units of a fueled kind that burn supplemental oil."""
        burners = self.units.iloc[self.generation.loc[self.generation["oil_gallons"] > 0, "place"].unique()]
        return burners.index[burners["kind"].isin(FUELLED_KINDS)]

    @cached_property
    def is_out(self) -> np.ndarray:
        """By hour and unit, whether it has an outage."""
        is_out = np.zeros(self.output_mwh.shape, dtype=bool)
        if not self.inputs.outages.empty:
            is_out[self.cells(self._each_hour(self.inputs.outages), "unit")] = True
        return is_out[:-1, :-1]

    @cached_property
    def costed(self) -> pd.DataFrame:
        """The running units that a delivery can be charged for."""
        named = [
            rows[column].to_numpy()[self.output_at(rows, column) > 0]
            for rows, column in ((self.direct, "source"), (self.spinning, "unit"))
        ]
        is_dispatched = self.running["kind"].isin(["thermal", "pumped_storage", "fixed_rate"])
        return self.running[is_dispatched | self.running.index.isin({*named[0], *named[1]})]

    @cached_property
    def schedules(self) -> pd.DataFrame:
        """With each row's `place` in `transactions`, `is_delivery` and `is_receipt`."""
        return self._with_directions(self.inputs.mho_schedules)

    @cached_property
    def positions(self) -> pd.DataFrame:
        """The rows of `native_load` for the month's hours, each with the arithmetic of its position."""
        positions = market_positions(self.inputs).drop(columns="price_usd_per_mwh").drop_duplicates(HOUR)
        load = self.inputs.native_load.drop_duplicates(HOUR, keep=False)  # those are reported
        return load[load[HOUR].isin(self.hours)].join(positions.set_index(HOUR), on=HOUR)

    @cached_property
    def traded(self) -> pd.DataFrame:
        """`schedules` with the market's rows too, and so without row numbers."""
        if self.inputs.native_load.empty:
            return self.schedules
        return self._with_directions(schedules_of(self.inputs))

    @cached_property
    def direct(self) -> pd.DataFrame:
        """A row for each hour of each direct allocation."""
        return self._each_hour(self.inputs.direct_allocations)

    @cached_property
    def spinning(self) -> pd.DataFrame:
        """A row for each hour of each spinning request."""
        return self._each_hour(self.inputs.spinning_requests)

    def with_a_rate(self, units: "pd.Index[Any]") -> "pd.Index[Any]":
        """Those of the units that have a row of estimates, or dated prices in its place."""
        return units[units.isin(self.estimates.index) | units.isin(self.priced_by_date)]

    def running_of(self, *kinds: str) -> "pd.Index[Any]":
        return self.running.index[np.isin(self.running["kind"].to_numpy(), kinds)]

    def cells(self, rows: pd.DataFrame, unit_column: str) -> tuple[np.ndarray, np.ndarray]:
        """Where each row's hour and unit are in `output_mwh`."""
        hour = self.hours.get_indexer(pd.Index(rows[HOUR]))
        return hour, self.units.index.get_indexer(pd.Index(rows[unit_column]))

    def output_at(self, rows: pd.DataFrame, unit_column: str) -> np.ndarray:
        """The output of each row's unit in its hour; NaN if there is none."""
        return np.asarray(self.output_mwh[self.cells(rows, unit_column)])

    def monthly(self, column: str) -> np.ndarray:
        """A column of `units`, for each row of `generation`."""
        return np.asarray(self.units[column].to_numpy()[self.generation["place"]])

    def _with_directions(self, rows: pd.DataFrame) -> pd.DataFrame:
        place = self.transactions.index.get_indexer(pd.Index(rows["transaction"]))
        ways = {
            f"is_{way}": np.append(self.transactions["direction"] == way, False)[place]
            for way in ("delivery", "receipt")
        }
        return rows.assign(place=place, **ways)

    def _each_hour(self, spans: pd.DataFrame) -> pd.DataFrame:
        spans = spans.dropna(subset=[FROM, TO])
        first = np.searchsorted(self.hours, spans[FROM].to_numpy())
        end = np.searchsorted(self.hours, spans[TO].to_numpy(), side="right")
        span, hour = runs(first, np.maximum(end - first, 0))
        return spans.take(span).assign(**{HOUR: self.hours[hour]})


def _by_id(frame: pd.DataFrame, column: str) -> pd.DataFrame:
    return frame[frame[column].notna() & ~frame[column].duplicated()].set_index(column)


def look_up(values: "pd.Series[Any]", ids: "pd.Series[Any]") -> np.ndarray:
    """The value that `values`, indexed by id, has for each of `ids`; NaN where it has none."""
    return values.reindex(pd.Index(ids)).to_numpy()


def stretches(holds: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each unbroken stretch of hours in which an [hour, column] flag holds: its column, start and length."""
    edges = np.diff(holds.T.astype(np.int8), prepend=np.int8(0), append=np.int8(0))
    column, first = np.nonzero(edges > 0)
    return column, first, np.nonzero(edges < 0)[1] - first


Check = Callable[[Facts], Iterator[Finding]]


@dataclass(frozen=True)
class Rule:
    """A check, and the columns that must be sound for its findings to mean anything."""

    check: Check
    needs: frozenset[tuple[str, str]]
    about: str | None


def rule(*needs: str, about: str | None = None) -> Callable[[Check], Rule]:
    """Makes a rule of a check. Each need is `table.column`, or `table` for all of its columns.

    The rule is passed over while one of them has a fault, so that one fault is not reported as many. It is
    also passed over while the table that it is `about` has no rows.
    """
    columns = set()
    for table, _, column in (need.partition(".") for need in needs):
        declared = INPUT_TABLES[table].names
        columns |= {(table, name) for name in ([declared[declared.index(column)]] if column else declared)}
    return lambda check: Rule(check, frozenset(columns), about)
