"""Which of a file's columns say when each row begins and ends, and in what form."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from ecr_assets.inputs.apply.row_times import EDGES
from ecr_assets.inputs.apply.written_times import DAY, HOUR, MINUTE, WrittenTimes
from ecr_assets.inputs.cells import dates
from ecr_assets.inputs.cells.zones import parse_zone
from ecr_assets.inputs.formats.column import CellColumn
from ecr_assets.inputs.plan import Found, Plan, Source, TimeColumn, has_intervals, is_of_spans
from ecr_assets.inputs.sniff.agreement import mostly_agrees
from ecr_assets.inputs.sniff.evidence import Evidence
from ecr_assets.inputs.sniff.intervals import usual_gap
from ecr_assets.inputs.sniff.layout import has_a_date
from ecr_assets.inputs.sniff.vocabulary import clock_named
from ecr_assets.inputs.spelling import squash

_Times = list[WrittenTimes]


class _Choice(NamedTuple):
    """The one column that is read, or the start and the end; and all those that give the row's time."""

    read: _Times
    agreeing: _Times


def time_columns(evidence: Evidence, plan: Plan) -> Found:
    stated, choice = evidence.stated.time_columns, _choice(evidence, plan)
    named = _named(evidence, plan, stated or ())
    if stated and not named:
        message = "pool.toml names time_columns that give no time in this file."
        evidence.log.add(evidence.does_not_fit(message), row=plan.header_rows[-1])
    columns = _with_edges(evidence, [one.column for one in named or choice.read])
    return Found(columns, Source.SETTING if stated else Source.HEADER)


def repeated_times(evidence: Evidence, plan: Plan) -> Found | None:
    """The other columns that give the row's time. None is held against a choice that pool.toml made."""
    if sum(bool(clock_named(name)) or name == "date" for name in evidence.records(plan).columns) < 2:
        return None
    read, agreeing = _choice(evidence, plan)
    is_our_choice = [one.column.name for one in read] == [column.name for column in plan.time_columns]
    others = tuple(one.column for one in agreeing if one not in read)
    return Found(others, Source.HEADER) if others and is_our_choice else None


def _choice(evidence: Evidence, plan: Plan) -> _Choice:
    plan = replace(plan, time_columns=())
    clocks = _candidates(evidence, plan)
    if is_of_spans(plan.table):
        return _of_a_span(evidence, plan, clocks)
    if clocks:
        read, agreeing = _of_hourly_rows(evidence, plan, [one for one in clocks if one.is_legible] or clocks)
        has_a_spare_date = "date" in plan.columns and all(one.column.date != "date" for one in clocks)
        return _Choice(read, [*agreeing, _days(evidence, plan, "date")] if has_a_spare_date else agreeing)
    if "to_date" in plan.columns and "interval_number" not in plan.columns:
        return _Choice([_days(evidence, plan, "from_date", "date"), _days(evidence, plan, "to_date")], [])
    return _Choice([_days(evidence, plan, "date", "from_date")], [])


def _of_a_span(evidence: Evidence, plan: Plan, clocks: _Times) -> _Choice:
    """A span may be a single hour, and either of its ends may be a whole day."""
    first = _best(one for one in clocks if one.column.side == "from_")
    last = _best(one for one in clocks if one.column.side == "to_")
    hour = _best(one for one in clocks if not one.column.side)
    if hour and not first and not last and not {"from_date", "to_date"} <= set(plan.columns):
        return _Choice([hour], [])
    first = first or _days(evidence, plan, "from_date", "date")
    last = last or _days(evidence, plan, "to_date", "date")
    return _Choice([first, last], [one for one in clocks if one.column.side])


def _of_hourly_rows(evidence: Evidence, plan: Plan, clocks: _Times) -> _Choice:
    first, last, hour = _start_end_and_hour(clocks)
    if hour is None:
        return _Choice([first, last] if first and last else [_narrowed(clocks, _THE_BEST_CLOCK)], clocks)

    # Beside a column of hours, other times may be those of the whole deal.
    terms = [one for one in clocks if one is not hour and _is_a_term(one, hour)]
    if first and last and (first in terms or _is_a_term_around(evidence, plan, first, last, hour)):
        terms += [first, last]
    clocks = [one for one in clocks if one not in terms]
    first, last = (None if one in terms else one for one in (first, last))
    if first and last and not _last_an_hour(first, last):
        return _Choice([first, last], clocks)
    if last and last.column.side and not first:  # HE and Through HE
        return _Choice([hour, last], clocks)

    # A stamp that does not follow the hour may be when the row was written.
    following = [one for one in clocks if one is hour or mostly_agrees(evidence, plan, one, hour)]
    return _Choice([_narrowed(following, _THE_BEST_CLOCK)], clocks)


def _start_end_and_hour(clocks: _Times) -> tuple[WrittenTimes | None, ...]:
    """The best column for a start, for an end, and for a whole hour that is neither."""
    hours = [one for one in clocks if _counts_hours(one.column) and not one.column.side]
    firsts = [one for one in clocks if _begins(one.column.name) or one.column.half == 0]
    lasts = [one for one in clocks if _ends(one.column.name) or one.column.half == 1]
    if starts := [one for one in hours if "start" in squash(one.cells.header)]:  # Hour Start and Hour End
        firsts += starts
        lasts = lasts or [one for one in hours if one.column.edge == "ending"]
    first, last = _best(firsts), _best(lasts)
    return first, last, _best(one for one in hours if one not in (first, last))


def _marks_parts_of_hours(times: WrittenTimes) -> bool:
    gap = usual_gap(times)
    is_off_the_grid = times.where(lambda time: time.since_midnight % gap)
    return 5 * MINUTE <= gap < HOUR and bool(is_off_the_grid.mean() < 0.5)


# Among several columns that each give the time, the first of these that tells them apart decides.
_THE_BEST_CLOCK: tuple[Callable[[WrittenTimes], object], ...] = (
    lambda one: one.column.side != "to_",
    _marks_parts_of_hours,
    lambda one: one.is_anchored and one.column.edge and not one.column.is_numbered,
    lambda one: one.is_anchored and _marks_parts_of_hours(one),
    lambda one: one.column.is_numbered,
    lambda one: one.column.edge,
    lambda one: one.is_anchored,
)


def _narrowed(columns: _Times, tests: Iterable[Callable[[WrittenTimes], object]]) -> WrittenTimes:
    for test in tests if len(columns) > 1 else ():
        columns = list(filter(test, columns)) or columns
    return columns[0]


def _best(columns: Iterable[WrittenTimes]) -> WrittenTimes | None:
    found = list(columns)
    tests = (lambda one: one.is_legible, lambda one: one.is_anchored, lambda one: one.column.is_numbered)
    return _narrowed(found, tests) if found else None


def _is_a_term(times: WrittenTimes, hour: WrittenTimes) -> bool:
    """Whether one value goes with many hours, as when each hour's row repeats the start of its contract."""
    return times.column.form == "days" or len(times.beside(hour)) > 1.5 * len(times.times)


def _is_a_term_around(
    evidence: Evidence, plan: Plan, first: WrittenTimes, last: WrittenTimes, hour: WrittenTimes
) -> bool:
    """Whether the start and the end are of something longer, that does not start with the row's hour."""
    return not _last_an_hour(first, last) and not mostly_agrees(evidence, plan, first, hour)


def _last_an_hour(first: WrittenTimes, last: WrittenTimes) -> bool:
    """Then a numbered hour says the same, and is surer on the day that the clocks change."""
    lengths = Counter((b.since_midnight - a.since_midnight) % DAY for a, b in first.beside(last))
    return not first.is_anchored and all(length == HOUR for length, _ in lengths.most_common(1))


def _named(evidence: Evidence, plan: Plan, headers: tuple[str, ...]) -> _Times:
    names: dict[int | None, str] = {place: name for name, place in plan.columns.items()}
    chosen, clocks = [], _candidates(evidence, plan) if headers else []
    for name in (names.get(evidence.header.place_of(text), "") for text in headers):
        found = [one for one in clocks if one.column.name == name]
        if not found and not name.endswith("date"):
            return []
        chosen += found or [_days(evidence, plan, name)]
    return chosen[:2]


def _with_edges(evidence: Evidence, columns: list[TimeColumn]) -> tuple[TimeColumn, ...]:
    """A start begins the row and an end ends it, unless a header says that they name hours."""
    if len(columns) == 1:
        return tuple(columns)
    setting = evidence.stated.time_stamps or evidence.context.settings.time_stamps
    found = []
    for column, edge in zip(columns, EDGES, strict=True):
        is_open = is_of_spans(evidence.table) and column.form != "days"
        found.append(replace(column, edge=column.edge or (setting if is_open and setting else edge)))
    return tuple(found)


def _days(evidence: Evidence, plan: Plan, *names: str) -> WrittenTimes:
    name = next(name for name in names if name in evidence.records(plan))
    zone = evidence.header.zones.get(name)
    return evidence.written(plan, TimeColumn(name, "days", zone=zone))


def _candidates(evidence: Evidence, plan: Plan) -> _Times:
    records = evidence.records(plan)
    names = [name for name in records.columns if clock_named(name)]
    is_paired = any(map(_begins, names)) and any(map(_ends, names))
    found = []
    for name in names:
        cells, clock = records[name], clock_named(name)
        assert clock
        own = ["to_date", "from_date"] if _ends(name) else ["from_date"]
        choices = [*own, "date"] if is_paired and (_begins(name) or _ends(name)) else ["date", *own]
        date = None if cells.mostly(has_a_date) else next((one for one in choices if one in records), None)
        flag = next(
            (clock.side + one for one in ("repeated", "dst_flag") if clock.side + one in records), None
        )
        zone = evidence.header.zone_of(name, date)
        zone = parse_zone(evidence.stated.zone) if evidence.stated.zone and zone is not None else zone
        column = TimeColumn(name, date=date, flag=flag, edge=clock.edge, zone=zone)
        if date and cells.mostly(dates.split_range):
            found += _halves(column, cells)
        else:
            found.append(_in_its_form(plan, column, cells.texts, is_paired))
    return [evidence.written(plan, column) for column in found]


def _halves(column: TimeColumn, cells: CellColumn) -> list[TimeColumn]:
    """`14-15` under a header for hours is the hours ending 14 and 15, while `13:00-15:00` is two moments."""
    has_times = any(re.search(r"[:m]|\d{4}", text, re.IGNORECASE) for text in cells.texts)
    if _counts_hours(column) and column.edge != "beginning" and not has_times:
        return [replace(column, half=0, edge="ending"), replace(column, half=1, edge="ending")]
    times = replace(column, form="times" if has_times else "hours")
    return [replace(times, half=0, edge="beginning"), replace(times, half=1, edge="ending")]


def _in_its_form(plan: Plan, column: TimeColumn, texts: list[str], is_paired: bool) -> TimeColumn:
    if column.date:
        stamps = [dates.parse_time(text) for text in texts]
        with_minutes = sum(
            bool(one and not dates.parse_hour_label(text)) for one, text in zip(stamps, texts, strict=True)
        )
        # Under a header for hours, one time with minutes is a slip.
        are_times = with_minutes > 1 if _counts_hours(column) else with_minutes or (is_paired and any(stamps))
        column = replace(column, form="times" if are_times else "hours")
    else:
        stamps = [dates.parse_stamp(text) for text in texts]
        if any(not one and dates.split_date_and_hour(text) for one, text in zip(stamps, texts, strict=True)):
            column = replace(column, form="date and hour")
        else:
            are_days = any(stamps) and all(one.time is None for one in stamps if one)
            column = replace(column, form="days" if are_days else "times")
    if column.is_numbered and _counts_hours(column) and column.side:
        return replace(column, edge=column.edge or "ending")
    has_lengths = has_intervals(plan.table) or is_of_spans(plan.table)
    times = (stamp.without_drift().time for stamp in stamps if stamp and stamp.time is not None)
    minutes = {(time or timedelta()) % (5 * MINUTE) for time in times}
    is_short = has_lengths and column.form == "times" and not _begins(column.name) and minutes == {4 * MINUTE}
    return replace(column, is_a_minute_short=is_short)


def _counts_hours(column: TimeColumn) -> bool:
    return "hour" in column.name


def _begins(name: str) -> bool:
    return name.startswith("from_") or name.endswith("time_beginning")


def _ends(name: str) -> bool:
    return name.startswith("to_") or (name.endswith("time_ending") and not name.startswith("from_"))
