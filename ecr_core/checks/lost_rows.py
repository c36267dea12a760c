"""Rules on rows that should be there and are not. A unit with no row is off, so nothing else would tell."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ecr_core.checks.facts import HOUR, Facts, rule, stretches
from ecr_core.checks.finding import Finding, only, report
from ecr_core.checks.limits import METER_MW, SHARE_MWH
from ecr_core.system.layout import runs
from ecr_core.tables.inputs import FUELLED_KINDS

_GENERATION = ("generation.hour_start_utc", "generation.unit", "generation.mwh", "units.unit", "units.kind")
HABITUAL_GAPS = 3  # a unit with this many, and no row of zero, is simply left out when it is off
DAY_HOURS = 24
DROPOUT_FACTOR = 8
SILENCE_FACTOR = 2
SILENCE_HOURS = 6
HABITUAL_HOURS = 12
HABITUAL_PRICES = 5


@rule(*_GENERATION)
def running_units_skip_no_rows(facts: Facts) -> Iterator[Finding]:
    if len(facts.generation) < len(facts.inputs.generation) or facts.hours.empty:
        return  # the rows may be there under a misspelled name
    output = facts.output_mwh[:, :-1]  # its last row, of NaN, stands before and after the month
    place, first, count = stretches(np.isnan(output[:-1]))
    if not len(place):
        return
    end, last = first + count, len(facts.hours)
    joins = np.concatenate([[False], np.diff(facts.hours) == np.timedelta64(1, "h"), [False]])
    before = np.where(joins[first] & ~facts.is_out[first, place], output[first - 1, place], 0)
    after = np.where(joins[end] & ~facts.is_out[end - 1, place], output[end, place], 0)
    beside = np.where(first == 0, after, before)

    burns_fuel = facts.units["kind"].isin(FUELLED_KINDS).to_numpy()[place]
    is_one_hour = burns_fuel & (count == 1) & (first > 0) & ((after > 0) | (end == last))
    writes_zeros = (output <= 0).sum(axis=0)[place] > 0
    # A unit with no zeros may just be left out when it is off. Then it has many gaps, or ramps at their ends.
    is_ramping = beside < facts.units["normal_low_mw"].to_numpy()[place] - METER_MW
    is_habit = is_ramping | (np.bincount(place)[place] >= HABITUAL_GAPS)
    is_steady = (output > 0).sum(axis=0)[place] >= DAY_HOURS
    is_unexpected = np.where(first == 0, is_steady & (count >= DAY_HOURS), is_steady | burns_fuel)
    gaps = {
        HOUR: facts.hours[first],
        "unit": facts.units.index[place],
        "hours": np.where(count == 1, "this hour", [f"{one:,} hours from this one" for one in count]),
        "ran": np.where(first == 0, "runs in the hour after", "ran in the hour before"),
    }
    yield from report(
        only(pd.DataFrame(gaps), (beside > 0) & (is_one_hour | writes_zeros | (is_unexpected & ~is_habit))),
        "generation",
        "unit",
        "missing_output",
        "{unit} has no row for {hours}, and so counts as off, though it {ran}.",
        "Add the rows, with 0 where the unit was off, and check that the file was not cut short.",
        by=["unit"],
        severity="warning",
        lacking=True,
    )


@rule(*_GENERATION)
def priced_units_have_rows(facts: Facts) -> Iterator[Finding]:
    """If the file gives other idle units their zeros, one with no row at all may have been left out."""
    output, units = facts.output_mwh[:-1, :-1], facts.units
    if len(facts.generation) < len(facts.inputs.generation) or not (output == 0).any():
        return
    is_absent = np.isnan(output).all(axis=0) & ~facts.is_out.any(axis=0)
    yield from report(
        pd.DataFrame({"unit": facts.with_a_rate(units.index[is_absent])}),
        "generation",
        "unit",
        "missing_output",
        "{unit} has this month's rates and no row at all, though other units have rows when they are off.",
        "Add its rows. If it never ran, one row of 0 will do.",
        by=["unit"],
        severity="warning",
        lacking=True,
    )


@rule(*_GENERATION)
def output_does_not_drop_out(facts: Facts) -> Iterator[Finding]:
    """A steady unit that trips is seldom back in an hour, and none idles at 1 MW between hours on line."""
    output, low = facts.output_mwh[:-1, :-1], facts.units["normal_low_mw"].fillna(0).to_numpy()
    is_on_line = (output > 0) & (output >= low - METER_MW)
    is_joined = (facts.hours[2:] - facts.hours[:-2] == np.timedelta64(2, "h"))[:, None]
    is_deep = np.abs(output[1:-1]) * DROPOUT_FACTOR < np.minimum(output[:-2], output[2:])
    is_dropout = np.zeros(output.shape, dtype=bool)
    is_dropout[1:-1] = is_deep & is_on_line[:-2] & is_on_line[2:] & is_joined
    is_dropout &= (is_dropout.sum(axis=0) < HABITUAL_GAPS) & (is_on_line.sum(axis=0) > len(output) / 2)

    place, first, count = stretches((output > 0) & (output <= SHARE_MWH) & (low >= 10 * SHARE_MWH))
    bounds = np.pad(is_on_line, ((1, 1), (0, 0)), constant_values=True)  # the month's ends are no stop
    is_between = bounds[first, place] & bounds[first + count + 1, place] & (count < len(output))
    stretch, hour = runs(first[is_between], count[is_between])
    is_dropout[hour, place[is_between][stretch]] = True

    is_dropout &= facts.units["kind"].isin(FUELLED_KINDS).to_numpy() & ~facts.is_out
    yield from report(
        only(facts.generation, is_dropout[facts.generation["hour"], facts.generation["place"]]),
        "generation",
        "mwh",
        "output_drops_out",
        "{unit} drops to {mwh} MWh in this hour, from ordinary running and with no start or stop beside it.",
        "Check for a reading that was lost, or that is not in MWh. If it tripped, nothing need be done.",
        by=["unit"],
        severity="warning",
    )


@rule("generation.hour_start_utc", "mho_schedules.hour_start_utc", about="mho_schedules")
def schedules_do_not_stop(facts: Facts) -> Iterator[Finding]:
    yield from _report_silences(
        _silences(facts.hours.isin(facts.inputs.mho_schedules[HOUR])[:, None], facts),
        "mho_schedules",
        "No transaction has a row for {count} hours from this one, while generation goes on.",
        "Check that the file was not cut short. If nothing was sold or bought then, nothing need be done.",
    )


@rule(*_GENERATION, "pumping.hour_start_utc", about="pumping")
def pumping_does_not_stop(facts: Facts) -> Iterator[Finding]:
    found = _silences(facts.hours.isin(facts.inputs.pumping[HOUR])[:, None], facts)
    is_storage = (facts.units["kind"] == "pumped_storage").to_numpy()
    hours_on = np.append(0, (facts.output_mwh[:-1, :-1][:, is_storage] > 0).any(axis=1).cumsum())
    later = np.minimum(found["first"] + DAY_HOURS, found["first"] + found["count"])
    yield from _report_silences(
        found[hours_on[found["first"] + found["count"]] > hours_on[later]],
        "pumping",
        "Nothing is pumped for {count} hours from this one, though storage still generates a day later.",
        "Check that the file was not cut short.",
    )


@rule(*_GENERATION, "fuel_prices.hour_start_utc", "fuel_prices.unit", about="fuel_prices")
def dated_prices_do_not_stop(facts: Facts) -> Iterator[Finding]:
    rows = facts.inputs.fuel_prices
    has_row = np.zeros(facts.output_mwh.shape, dtype=bool)
    has_row[facts.cells(rows, "unit")] = True
    found = _silences(has_row[:-1, :-1], facts, HABITUAL_PRICES)
    hours_on = [
        (facts.output_mwh[first : first + count, place] > 0).sum()
        for place, first, count in found[["place", "first", "count"]].to_numpy()
    ]
    found = found[(found["first"] > 0) & (np.array(hours_on) > found["other"] + 1)]
    yield from _report_silences(
        found.assign(unit=facts.units.index[found["place"]]),
        "fuel_prices",
        "{unit} has no new price for {count} hours from this one, though it runs, so its last one stands.",
        "Add the prices that are missing. If the price did not change, nothing need be done.",
    )


def _silences(has_row: np.ndarray, facts: Facts, habitual_rows: int = HABITUAL_HOURS) -> pd.DataFrame:
    """For each column that habitually has rows, its longest stretch with none, if no other is like it.

    So nights and weekends with no rows are not doubted, since each has its like.
    """
    place, first, count = stretches(~has_row)
    order = np.lexsort((-count, place))
    place, first, count = place[order], first[order], count[order]
    is_longest = np.diff(place, prepend=-1) > 0
    other = np.where(np.diff(place, append=-1) == 0, np.roll(count, -1), 0)
    is_odd = is_longest & (count >= SILENCE_FACTOR * other + SILENCE_HOURS)
    is_odd &= has_row.sum(axis=0)[place] >= habitual_rows
    found = {"place": place, "first": first, "count": count, "other": other, HOUR: facts.hours[first]}
    return pd.DataFrame(found).iloc[np.flatnonzero(is_odd)]


def _report_silences(found: pd.DataFrame, table: str, message: str, remedy: str) -> Iterator[Finding]:
    yield from report(
        found, table, None, "rows_stop", message, remedy, by=["place"], severity="warning", lacking=True
    )
