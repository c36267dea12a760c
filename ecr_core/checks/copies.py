"""Rules on hours that are an exact copy of the day before, as when a gap in the meters' data is filled."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ecr_core.checks.facts import HOUR, Facts, rule, stretches
from ecr_core.checks.finding import Finding, report
from ecr_core.tables.inputs import FUELLED_KINDS

DAY_HOURS = 24
VALUES_OF_ONE = 12  # different values in the day, so that no plan of a few levels would give them twice
VALUES_OF_ALL = 4  # of the whole fleet's output, where every unit repeats itself at once
_REMEDY = "Check whether a gap was filled with the day before. If not, nothing need be done."


@rule("generation.hour_start_utc", "generation.unit", "generation.mwh", "units.unit", "units.kind")
def output_is_no_copy(facts: Facts) -> Iterator[Finding]:
    output = np.nan_to_num(facts.output_mwh[:-1, :-1])
    is_same = _is_as_a_day_before(output, facts.hours)
    several_vary = np.count_nonzero((output != output[:1]).any(axis=0)) > 1
    all_repeat = np.all(is_same, axis=1, keepdims=True) & several_vary
    copies = _copies(output.sum(axis=1, keepdims=True), all_repeat, VALUES_OF_ALL)
    message = "For {count} hours from this one, every unit's varying output repeats that of the day before."
    if copies.empty:
        burns_fuel = facts.units["kind"].isin(FUELLED_KINDS).to_numpy()
        copies = _copies(output, is_same & burns_fuel, VALUES_OF_ONE)
        copies["unit"] = facts.units.index[copies["place"]]
        message = (
            "For {count} hours from this one, the varying output of {unit} repeats that of the day before."
        )
    yield from _report(copies, facts.hours, "generation", message)


@rule("native_load.hour_start_utc", "native_load.mwh", about="native_load")
def load_is_no_copy(facts: Facts) -> Iterator[Finding]:
    by_hour = facts.inputs.native_load.groupby(HOUR)["mwh"].first()
    load, hours = by_hour.to_numpy(dtype=float)[:, None], pd.DatetimeIndex(by_hour.index)
    copies = _copies(load, _is_as_a_day_before(load, hours), VALUES_OF_ONE)
    message = "For {count} hours from this one, the load repeats that of the day before."
    yield from _report(copies, hours, "native_load", message)


def _is_as_a_day_before(values: np.ndarray, hours: pd.DatetimeIndex) -> np.ndarray:
    before = hours.get_indexer(hours - pd.Timedelta(hours=DAY_HOURS))
    return np.asarray((values == values[before]) & (before >= 0)[:, None])


def _copies(values: np.ndarray, is_same: np.ndarray, fewest_values: int) -> pd.DataFrame:
    """The stretches of a day or more that are the same as a day before, and that vary."""
    found = [
        (place, first, count)
        for place, first, count in zip(*stretches(is_same), strict=True)
        if count >= DAY_HOURS and len(np.unique(values[first : first + count, place])) >= fewest_values
    ]
    return pd.DataFrame(found, columns=["place", "first", "count"], dtype=int)


def _report(copies: pd.DataFrame, hours: pd.DatetimeIndex, table: str, message: str) -> Iterator[Finding]:
    found = copies.assign(**{HOUR: hours[copies["first"]]})
    yield from report(
        found, table, "mwh", "day_repeated", message, _REMEDY, by=["place"], severity="warning", lacking=True
    )
