"""How long a row lasts: by the gaps between its stamps, a column that counts intervals, or a duration."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

import numpy as np

from ecr_assets.inputs.apply.row_times import DURATIONS, PARTS
from ecr_assets.inputs.apply.written_times import HOUR, MINUTE, WrittenTimes
from ecr_assets.inputs.cells.dates import midnight, parse_duration
from ecr_assets.inputs.cells.numbers import numbers_in
from ecr_assets.inputs.formats.column import combinations
from ecr_assets.inputs.plan import Found, Plan, Source, has_intervals
from ecr_assets.inputs.sniff.evidence import Evidence

_INTERVALS = [minutes * MINUTE for minutes in (1, 2, 5, 10, 15, 20, 30)]
# By the most intervals that an hour or a day can then have, how many minutes each lasts.
_IN_AN_HOUR = {2: 30, 4: 15, 6: 10, 12: 5}
_IN_A_DAY = {25: 60, 50: 30, 100: 15, 300: 5}
_COUNTERS = ("minute", "interval_number")


def usual_gap(times: WrittenTimes) -> timedelta:
    """Between the stamps, or else between their times of day, if that is a part of an hour; else an hour."""
    if times.column.form != "times":
        return HOUR
    moments = sorted({midnight(time.day) + time.since_midnight for time in times.read})
    times_of_day = sorted({time.since_midnight for time in times.read})
    for gaps in (
        Counter(b - a for a, b in pairwise(moments)),
        Counter(b - a for a, b in pairwise(times_of_day)),
    ):
        usual = min(gaps, key=lambda gap: (-gaps[gap], gap), default=HOUR)
        if usual in _INTERVALS:
            return usual
    return HOUR


def column_that_counts_intervals(evidence: Evidence, plan: Plan) -> Found | None:
    """Whether it counts from 0 or from 1, or gives minutes. With one value an hour, it counts nothing."""
    name = next((name for name in _COUNTERS if name in plan.columns), None)
    if name is None:
        return None
    columns = {one: place for one, place in plan.columns.items() if one not in _COUNTERS}
    times, cells = evidence.written(plan), evidence.records(plan)[name]
    numbers = np.unique(numbers_in(cells))
    is_one_an_hour = (
        len(combinations(times.which, cells.which)[0]) == len(times.times) and times.column.form != "days"
    )
    counts_nothing = is_one_an_hour and (name != "minute" or len(numbers) == 1)
    counts_nothing &= plan.interval == HOUR  # if pool.toml states less, the hour's others are in other files
    if _may_be_intervals(plan) and len(numbers) and usual_gap(times) == HOUR and not counts_nothing:
        if name == "minute" or (len(numbers) > 1 and not (numbers % 5).any()):
            columns["minute_to_60" if numbers[-1] == 60 else "minute_from_0"] = plan.columns[name]
        else:
            columns["interval_from_1" if numbers[0] > 0 else "interval_from_0"] = plan.columns[name]
    return Found(columns, plan.source_of("columns"))


def interval_minutes(evidence: Evidence, plan: Plan) -> Found | None:
    if not _may_be_intervals(plan):
        return None
    records, times = evidence.records(plan), evidence.written(plan)
    name = next((name for name in PARTS if name in records), None)
    if name is None:
        return (
            Found(usual_gap(times) // MINUTE, Source.CELLS)
            if len(times.read) >= 24 or usual_gap(times) < HOUR
            else None
        )
    numbers, (is_minutes, first) = np.unique(numbers_in(records[name])).astype(np.int64), PARTS[name]
    if len(numbers) == 1 and evidence.stated.interval_minutes:
        return None
    if is_minutes:
        return Found(int(np.gcd.reduce([*numbers, 60])), Source.CELLS)
    count = numbers.max(initial=first) - first + 1
    lengths = _IN_A_DAY if times.column.form == "days" or count > max(_IN_AN_HOUR) else _IN_AN_HOUR
    return Found(next((minutes for most, minutes in lengths.items() if count <= most), 5), Source.CELLS)


def column_of_durations(evidence: Evidence, plan: Plan) -> Found | None:
    """Beside a numbered hour, a duration is the row's only in a schedule whose rows it does not overlap."""
    name = next((name for name in DURATIONS if name in plan.columns), None)
    if name is None:
        return None
    without = Found(
        {one: n for one, n in plan.columns.items() if one not in DURATIONS}, plan.source_of("columns")
    )
    texts = [text for text in evidence.records(plan)[name].texts if text]
    usual = {str(plan.interval_minutes), *(["1"] if plan.interval == HOUR else [])}
    if not _may_be_intervals(plan) or (name == "duration" and set(texts) <= usual):
        return without
    if not plan.time_columns[0].is_numbered:
        return None
    if plan.table.name != "mho_schedules" or not all(parse_duration(text, DURATIONS[name]) for text in texts):
        return without
    starts, ends, _ = evidence.times(replace(plan, time_stamps="ending"))
    ids = evidence.records(plan).ids
    order = np.lexsort((starts, ids))
    overlaps = (starts[order][1:] < ends[order][:-1]) & (np.diff(ids[order]) == 0)
    return without if overlaps.any() else None


def uneven_intervals(evidence: Evidence, plan: Plan) -> Found | None:
    """A market adds a stamp such as 00:07:34 when it dispatches again between two on the grid."""
    times = evidence.written(plan)
    if plan.interval == HOUR or times.column.form != "times" or not _may_be_intervals(plan):
        return None
    if any(name in plan.columns for name in (*DURATIONS, *PARTS)):
        return None
    off_the_grid = sum(bool(time.since_midnight % plan.interval) for time in times.read)
    return Found(True, Source.CELLS) if 0 < 2 * off_the_grid <= len(times.read) else None


def _may_be_intervals(plan: Plan) -> bool:
    return has_intervals(plan.table) and len(plan.time_columns) == 1
