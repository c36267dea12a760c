"""Which of a file's columns say when each row begins and ends, and in what form."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import timedelta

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


def time_columns(evidence: Evidence, plan: Plan) -> Found:
    """One column, or a start and an end. Any other that gives the row's time must then agree."""
    clocks = [evidence.written(plan, column) for column in _candidates(evidence, plan)]
    chosen, others = (_of_a_span if is_of_spans(plan.table) else _of_an_hourly_table)(evidence, plan, clocks)
    if stated := evidence.stated.time_columns:
        named = _named(evidence, plan, clocks, stated)
        if not named:
            message = "pool.toml names time_columns that give no time in this file."
            evidence.log.add(evidence.does_not_fit(message), row=plan.header_rows[-1])
        elif named != chosen:
            chosen, others = named, []
    evidence.other_times = [one.column for one in others if one not in chosen]
    return Found(
        _with_edges(evidence, [one.column for one in chosen]), Source.SETTING if stated else Source.HEADER
    )


def _of_a_span(evidence: Evidence, plan: Plan, clocks: _Times) -> tuple[_Times, _Times]:
    first, last, plain = (
        _best(one for one in clocks if one.column.side == side) for side in ("from_", "to_", "")
    )
    if plain and not first and not last and not {"from_date", "to_date"} <= set(plan.columns):
        return [plain], []
    chosen = [
        first or _days(evidence, plan, "from_date", "date"),
        last or _days(evidence, plan, "to_date", "date"),
    ]
    return chosen, [one for one in clocks if one.column.side]


def _of_an_hourly_table(evidence: Evidence, plan: Plan, clocks: _Times) -> tuple[_Times, _Times]:
    """The columns that are read, and those that must agree with them."""
    if not clocks:
        if "to_date" in plan.columns and "interval_number" not in plan.columns:
            return [_days(evidence, plan, "from_date", "date"), _days(evidence, plan, "to_date")], []
        return [_days(evidence, plan, "date", "from_date")], []
    usable = [one for one in clocks if one.is_legible] or clocks
    hours = [one for one in usable if _counts_hours(one.column) and not one.column.side]
    firsts = [one for one in usable if _begins(one.column.name) or one.column.half == 0]
    lasts = [one for one in usable if _ends(one.column.name) or one.column.half == 1]
    if starts := [one for one in hours if "start" in squash(one.cells.header)]:  # Hour Start, Hour End
        firsts, lasts = firsts + starts, lasts or [one for one in hours if one.column.name.endswith("ending")]
    first, last = _best(firsts), _best(lasts)
    hour = _best(one for one in hours if one not in (first, last))
    if hour:
        usable = [one for one in usable if one is hour or not _is_a_term(one, hour)]
        if first and last and (first not in usable or _is_a_term_around(evidence, plan, first, last, hour)):
            usable = [one for one in usable if one not in (first, last)]
        first, last = (one if one in usable else None for one in (first, last))
    others = [*usable, *_other_dates(evidence, plan, clocks)]
    if first and last and not (hour and _last_an_hour(first, last)):
        return [first, last], others
    if hour and last and last.column.side and last.column.form != "days" and not first:
        return [hour, last], others
    if hour:  # a stamp that does not follow the hour is when the row was written
        usable = [one for one in usable if one is hour or mostly_agrees(evidence, plan, one, hour)]
    return [_narrowed(usable, _WHAT_MAKES_THE_BEST_CLOCK)], others


# Among several columns that each give the time, the first of these that tells them apart decides.
_WHAT_MAKES_THE_BEST_CLOCK: tuple[Callable[[WrittenTimes], object], ...] = (
    lambda one: one.column.side != "to_",
    lambda one: _marks_parts_of_hours(one),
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


def _marks_parts_of_hours(times: WrittenTimes) -> bool:
    gap = usual_gap(times)
    return 5 * MINUTE <= gap < HOUR and 2 * times.where(lambda time: time.since_midnight % gap).sum() < len(
        times.which
    )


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


def _other_dates(evidence: Evidence, plan: Plan, clocks: _Times) -> _Times:
    is_spare = "date" in plan.columns and all(one.column.date != "date" for one in clocks)
    return [_days(evidence, plan, "date")] if is_spare else []


def _named(evidence: Evidence, plan: Plan, clocks: _Times, headers: tuple[str, ...]) -> _Times:
    names: dict[int | None, str] = {place: name for name, place in plan.columns.items()}
    chosen = []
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


def _candidates(evidence: Evidence, plan: Plan) -> list[TimeColumn]:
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
    return found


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
