"""The sources in one hour, from the inputs that the database keeps: their curves, limits and rates."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any

import pandas as pd

from ecr_assets.clock import format_hour
from ecr_assets.explain.heat import SourceHeat
from ecr_assets.explain.rows import Row, rows_of
from ecr_assets.stored_month import StoredMonth
from ecr_core.arrays import Floats
from ecr_core.market import market_positions
from ecr_core.money.settlement import priced_positions, trade_by_source
from ecr_core.quantities import FixedCosts
from ecr_core.system.fleet import Fleet
from ecr_core.system.heat import HeatCurves
from ecr_core.system.layout import Layout


@dataclass(frozen=True)
class HourSources:
    stored: StoredMonth
    start: datetime

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(self.stored.inputs, pd.DatetimeIndex([self.start]))

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet.of(self.stored.inputs, self.layout)

    @cached_property
    def fixed_costs(self) -> FixedCosts:
        return FixedCosts.of(self.stored.inputs, self.layout)

    @cached_property
    def entered_high_mw(self) -> Floats:
        generation = self.layout.grid(self.stored.inputs.generation, "unit")
        return generation.values("normal_high_mw", self.layout.monthly("normal_high_mw"))

    @cached_property
    def rates(self) -> dict[str, dict[str, Row]]:
        """The published rates by basis and source, with any dated price that is in force."""
        rows = rows_of(self.stored.query("explain/hour_rates", hour=self.start))
        return {b: {row["source_id"]: row for row in rows if row["basis"] == b} for b in self.stored.bases}

    @cached_property
    def market(self) -> Row | None:
        """The hour's row of `market_positions`, if it has a load. Settled by nodes, it has `sources` too."""

        def its(frame: pd.DataFrame) -> list[Row]:
            return rows_of(frame[frame["hour_start_utc"] == self.start].drop(columns="hour_start_utc"))

        inputs = self.stored.inputs
        if not inputs.is_settled_by_nodes:
            return next(iter(its(market_positions(inputs))), None)
        taken = self.stored.query("explain/hour_quantities", hour=self.start)
        return its(priced_positions(inputs, taken))[0] | {"sources": its(trade_by_source(inputs, taken))}

    def dated_prices(self, sources: set[str]) -> list[Row]:
        """The rows of `fuel_prices` that are in force for these sources."""
        prices = self.stored.inputs.fuel_prices.sort_values(["unit", "hour_start_utc"])
        prices = prices[prices["unit"].isin(sources) & (prices["hour_start_utc"] <= self.start)]
        prices = prices.drop_duplicates("unit", keep="last").rename(columns={"unit": "source_id"})
        since = [format_hour(hour, self.stored.revision.timezone) for hour in prices.pop("hour_start_utc")]
        return rows_of(prices.assign(from_hour=since))

    def heat(self, source: str) -> SourceHeat:
        column = self._column(source)
        if self.is_averaged(source):
            return SourceHeat.of(self._entered_curves, column).averaged(
                self.fleet.actual_mw[0, column].item()
            )
        return SourceHeat.of(self.fleet.heat, column)

    def is_averaged(self, source: str) -> bool:
        return bool(self.fleet.heat.is_averaged[0, self._column(source)])

    def value(self, by_hour_and_source: Floats, source: str) -> float:
        return float(by_hour_and_source[0, self._column(source)])

    def monthly(self, source: str, column: str) -> Any:
        """A column of the source's row in `units`; None if it is blank."""
        value = self.layout.sources.at[source, column]
        return None if pd.isna(value) else value

    @cached_property
    def _entered_curves(self) -> HeatCurves:
        """With no unit at its average, as in a month that is redispatched."""
        return Fleet.of(replace(self.stored.inputs, method="redispatch"), self.layout).heat

    def _column(self, source: str) -> int:
        return self.layout.sources.index.tolist().index(source)
