"""One month's inputs, as a value."""

from dataclasses import dataclass, field

import pandas as pd

from ecr_core.editions import EDITIONS, NEWEST_EDITION
from ecr_core.methods import METHODS, Method
from ecr_core.tables.declaration import conform
from ecr_core.tables.inputs import INPUT_TABLES
from ecr_core.tables.price_inputs import FUEL_ACTUAL


@dataclass(frozen=True, kw_only=True, eq=False)
class MonthInputs:
    """The tables of one month, each a data frame with the columns of the data dictionary.

    Optional columns may be left out. An hour is given as `hour_start_utc`, and a span as
    `from_hour_start_utc` and `to_hour_start_utc`. A frame's index is the row number that findings cite.
    `fuel_actual` is None while the month is waiting for its actual fuel costs.
    `method` is how sales are taken off the top, and `edition` that of the rules, by default the newest.
    """

    units: pd.DataFrame
    owners: pd.DataFrame
    heat_rates: pd.DataFrame
    transactions: pd.DataFrame
    generation: pd.DataFrame
    mho_schedules: pd.DataFrame
    fuel_estimated: pd.DataFrame
    load_ratios: pd.DataFrame
    exclusions: pd.DataFrame = field(default_factory=pd.DataFrame)
    loss_coefficients: pd.DataFrame = field(default_factory=pd.DataFrame)
    direct_allocations: pd.DataFrame = field(default_factory=pd.DataFrame)
    spinning_requests: pd.DataFrame = field(default_factory=pd.DataFrame)
    startups: pd.DataFrame = field(default_factory=pd.DataFrame)
    pumping: pd.DataFrame = field(default_factory=pd.DataFrame)
    fuel_actual: pd.DataFrame | None = None
    buyers: pd.DataFrame = field(default_factory=pd.DataFrame)
    native_load: pd.DataFrame = field(default_factory=pd.DataFrame)
    fuel_prices: pd.DataFrame = field(default_factory=pd.DataFrame)
    emission_rates: pd.DataFrame = field(default_factory=pd.DataFrame)
    allowance_prices: pd.DataFrame = field(default_factory=pd.DataFrame)
    outages: pd.DataFrame = field(default_factory=pd.DataFrame)
    method: Method = "redispatch"
    edition: int = NEWEST_EDITION
    # New fields go last, so that arguments which are given by position keep their places.
    market_nodes: pd.DataFrame = field(default_factory=pd.DataFrame)
    day_ahead_awards: pd.DataFrame = field(default_factory=pd.DataFrame)
    day_ahead_prices: pd.DataFrame = field(default_factory=pd.DataFrame)
    real_time_prices: pd.DataFrame = field(default_factory=pd.DataFrame)
    market_statement: pd.DataFrame = field(default_factory=pd.DataFrame)
    market_charges: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise ValueError(f"There is no method {self.method!r}. Use {' or '.join(map(repr, METHODS))}.")
        if self.edition not in EDITIONS:
            raise ValueError(f"The rules have no edition {self.edition!r}. The newest is {NEWEST_EDITION}.")
        for name, table in INPUT_TABLES.items():
            frame = getattr(self, name)
            if frame is not None or table is not FUEL_ACTUAL:
                object.__setattr__(self, name, conform(table, frame))

    @property
    def is_settled_by_nodes(self) -> bool:
        return not self.real_time_prices.empty

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables by name, without `fuel_actual` if there is none.

        A table that the first release lacked is left out while it is empty, so that a month which does not
        use it keeps the fingerprint that it had.
        """
        frames = {name: getattr(self, name) for name in INPUT_TABLES}
        return {
            name: frame
            for name, frame in frames.items()
            if frame is not None and (INPUT_TABLES[name].since == 1 or not frame.empty)
        }
