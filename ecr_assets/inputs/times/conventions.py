"""What a file's times leave unsaid: which end of the hour they mark, their zone, and their midnights."""

import re
from collections.abc import Collection
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from ecr_assets.inputs.cells.values import flag_faults
from ecr_assets.inputs.layout.header_faults import OR_IGNORE
from ecr_assets.inputs.settings import Settings
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times import time_faults
from ecr_assets.inputs.times.clock_changes import hours_of_day, odd_number
from ecr_assets.inputs.times.dates import HourLabel, Order
from ecr_assets.inputs.times.periods import Period
from ecr_assets.inputs.times.timing import Timing
from ecr_assets.inputs.times.written_hours import DAY, EDGES, HOUR, Edge, HourColumn, WrittenHour
from ecr_assets.inputs.times.zones import zone_name, zones_in

_EDGE_IN_A_TITLE = re.compile(
    r"(?:hour|interval|period|stamp)s?(?: are)?[ -](beginning|ending|start|end)\b", re.IGNORECASE
)


def ids_of(file: TableFile) -> np.ndarray:
    """For each row, a number for its unit or its transaction."""
    places = [file.places[name] for name in ("unit", "transaction") if name in file.places]
    return file.rows.codes[:, places[0]] if places else np.zeros(len(file), dtype=np.int32)


def take_zone_from_title(timing: Timing, order: Order, timezone: str) -> None:
    file, columns = timing.file, [*timing.columns, *timing.others]
    said = {zone: (text, remark) for remark in file.remarks for zone, text in zones_in(remark[1]).items()}
    if not said or all(hour.zone is not None for hour in timing.first.read):
        return
    zone, (text, remark) = next(iter(said.items()))
    days = {hour.days[order] for hour in timing.first.read if order in hour.days}
    own = {offset for day in days for offset in offsets_on(day, timezone)}
    if len(said) > 1 or (zone in own and _shows_a_clock_change(timing.first, order, timezone)):
        if (
            not set(said) <= {timezone, *offsets_in_year(min(days, default=date.today()), timezone)}
            or len(said) == 1
        ):
            message = f"The hours are read on the pool's clock, since they cannot all be in {text}."
            remedy = f"If they are in one zone, name it in the header, as in hour_ending (EST). If not, {OR_IGNORE}"
            file.flag_remark(remark, "doubtful_clock", message, remedy)
        return
    if re.fullmatch("[ECMP]ST", text) and own != {zone} and "standard" not in remark[1].lower():
        message = f"The hours are read as {text}, which is standard time even in summer."
        remedy = f"To confirm it, put ({text}) in the header of the hours. If they follow the pool's clock, {OR_IGNORE}"
        file.flag_remark(remark, "doubtful_clock", message, remedy)
    for column in columns:
        column.hours = [
            hour._replace(zone=zone) if hour and hour.zone is None else hour for hour in column.hours
        ]


def offsets_on(day: date, timezone: str) -> set[timedelta]:
    zone = ZoneInfo(timezone)
    return {
        datetime(day.year, day.month, day.day, hour, tzinfo=zone).utcoffset() or timedelta()
        for hour in (0, 23)
    }


def offsets_in_year(day: date, timezone: str) -> set[timedelta]:
    return offsets_on(date(day.year, 1, 15), timezone) | offsets_on(date(day.year, 7, 15), timezone)


def _shows_a_clock_change(column: HourColumn, order: Order, timezone: str) -> bool:
    """A day of 23 or 25 hours. People write EST for the time in New York, whatever the season."""
    by_day: dict[date, set[int]] = {}
    for hour in (hour for hour in column.read if order in hour.days):
        if hour.label and (hour.label.is_repeated or hour.label.number == 25 or hour.flag):
            return True
        by_day.setdefault(hour.days[order], set()).add(
            hour.since_midnight // HOUR + (column.edge == "beginning")
        )
    short = {day: odd_number(hours) for day in by_day if len(hours := hours_of_day(day, timezone)) == 23}
    return any(by_day[day] & {odd - 1, odd, odd + 1} == {odd - 1, odd + 1} for day, odd in short.items())


def settle_edges(timing: Timing, order: Order, month: Period, settings: Settings) -> None:
    """By the header, else the title, else the times themselves or the setting. It may still be left open."""
    file, first = timing.file, timing.first
    if timing.last:
        for column, edge in zip(timing.columns, EDGES, strict=True):
            is_hour = timing.is_span and column.is_numbered
            column.edge = column.edge or (settings.time_stamps if timing.is_span else None)
            column.edge = column.edge or (None if is_hour else edge)
            _refuse_hour_zero(timing, column)
        return
    titled = {found[1].lower()[0] for _, text in file.remarks for found in _EDGE_IN_A_TITLE.finditer(text)}
    if first.edge is None and len(titled) == 1:
        first.edge = "ending" if titled == {"e"} else "beginning"
    if first.edge is None and first.is_numbered:
        numbers = {hour.label.number for hour in first.read if hour.label}
        if 0 in numbers and not _midnight_comes_last(timing, order):
            first.edge = "beginning"
        elif numbers & {0, 24, 25}:
            first.edge = "ending"
    if first.edge is None and not (first.is_numbered and first.role == "hour_ending"):
        is_moment = first.side == "from_" or first.is_days or file.table.name == "fuel_prices"
        first.edge = settings.time_stamps or ("beginning" if is_moment else _edge_shown(timing, order, month))
    if first.edge == "ending":
        _settle_midnights(timing, order)


def follow_the_others(timings: Collection[Timing]) -> None:
    """A bare `Hour` ends its hour, unless a file with the same header counts from 0."""
    beginning = [
        one for one in timings if one.first.edge == "beginning" and not one.last and not one.first.is_days
    ]
    beginning = [one for one in beginning if one.file.table.name not in ("fuel_prices", "startups")]
    for timing in timings:
        file, first = timing.file, timing.first
        if first.edge or not (first.is_numbered and first.role == "hour_ending"):
            continue
        alike = [one for one in beginning if one.first.role == "hour_ending" and one.first.is_numbered]
        first.edge = "beginning" if alike else "ending"
        if beginning:
            other = (alike or beginning)[0].file.path
            message = f"These are read as hours {first.edge}. The header does not say, and {other} has hours beginning."
            remedy = "Name the column hour_beginning or hour_ending."
            file.flag_header(
                file.header_at(0, first.hour_place), "doubtful_clock", message, remedy, "warning"
            )


def _edge_shown(timing: Timing, order: Order, month: Period) -> Edge | None:
    """Stamps that cover whole days show which end they mark: they start at midnight, or they stop there."""
    times = sorted(
        (hour.days[order], hour.since_midnight) for hour in timing.first.read if order in hour.days
    )
    if not times or timing.others:
        return None
    (day, earliest), (_, latest) = times[0], times[-1]
    edge: Edge | None = None
    if any(time == DAY for _, time in times):
        return "ending"
    if (earliest, latest) == (timedelta(), DAY - timing.step):
        edge = "beginning"
    elif (earliest, latest) == (timing.step, timedelta()):
        edge = "ending"
    if edge and (day != month.first if edge == "beginning" else times[-1][0] <= month.last):
        message = (
            f"The header does not say, so these times are read as {edge} their intervals, to make whole days."
        )
        header = timing.file.header_at(0, timing.first.hour_place)
        timing.file.flag_header(header, "doubtful_clock", message, time_faults.NO_EDGE.remedy, "warning")
    return edge


def _midnights(timing: Timing, order: Order) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each different time: its day as a number, whether it is 0:00, and whether it is the day's last step."""
    hours = [hour if hour and order in hour.days else None for hour in timing.first.hours]
    days = np.array([hour.days[order].toordinal() if hour else -9 for hour in hours], dtype=np.int64)
    is_zero = np.array([bool(hour and not hour.since_midnight) for hour in hours], dtype=bool)
    is_late = np.array(
        [bool(hour and hour.since_midnight == DAY - timing.step) for hour in hours], dtype=bool
    )
    return days, is_zero, is_late


def _midnight_comes_last(timing: Timing, order: Order) -> bool:
    """Whether 0:00 follows 23:00 of the same date in an id's rows, and never that of the day before."""
    days, is_zero, is_late = _midnights(timing, order)
    if not is_zero.any():
        return False
    ids = ids_of(timing.file)
    rows = np.argsort(ids, kind="stable")
    before, after = timing.first.which[rows[:-1]], timing.first.which[rows[1:]]
    follows = is_late[before] & is_zero[after] & (ids[rows[:-1]] == ids[rows[1:]])
    gaps = days[after[follows]] - days[before[follows]]
    return bool((gaps == 0).any() and not (gaps == 1).any())


def _settle_midnights(timing: Timing, order: Order) -> None:
    first = timing.first
    days, is_zero, is_late = _midnights(timing, order)
    if _midnight_comes_last(timing, order):
        timing.file.note("00:00 as the end of the date beside it")
        first.hours = [
            _at_24(hour) if hour and zero else hour for hour, zero in zip(first.hours, is_zero, strict=True)
        ]
    elif first.is_numbered and first.role == "hour_ending":
        _refuse_hour_zero(timing, first)
    elif np.isin(days[is_zero], days[is_late]).sum() > np.isin(days[is_zero] - 1, days[is_late]).sum():
        faults = [time_faults.MIDNIGHT_FIRST if zero else None for zero in is_zero]
        flag_faults(timing.file, timing.name_of(first), first.hour_place, faults, first.which)


def _refuse_hour_zero(timing: Timing, column: HourColumn) -> None:
    if column.role == "hour_ending":
        faults = [
            time_faults.HOUR_ZERO if hour and hour.label and not hour.label.number else None
            for hour in column.hours
        ]
        flag_faults(timing.file, timing.name_of(column), column.hour_place, faults, column.which)
        column.hours = [None if fault else hour for hour, fault in zip(column.hours, faults, strict=True)]


def _at_24(hour: WrittenHour) -> WrittenHour:
    return hour._replace(label=HourLabel(24)) if hour.label else hour._replace(time=DAY)


def check_offsets(timings: Collection[Timing], orders: dict[TableFile, Order], timezone: str) -> None:
    """An offset that is neither UTC's nor the pool's is doubted, unless generation has it too.

    Standard time in summer is a market's habit, and is doubted only beside a file on daylight time.
    """
    used: dict[Timing, set[tuple[date, timedelta]]] = {}
    for one in timings:
        days = ((hour.days.get(orders[one.file]), hour.zone) for hour in one.first.read)
        used[one] = {(day, zone) for day, zone in days if day and isinstance(zone, timedelta) and zone}
    of_generation = {
        zone for one, found in used.items() if one.file.table.name == "generation" for _, zone in found
    }
    for timing, found in used.items():
        file, column, order = timing.file, timing.first, orders[timing.file]
        is_written = (
            not file.layout.zones
            and "zone" not in file.places
            and not any(zones_in(text) for _, text in file.remarks)
        )
        others = {pair for one, pairs in used.items() if one is not timing for pair in pairs}
        flipped, strange = set(), set()
        for day, zone in found:
            own, year = offsets_on(day, timezone), offsets_in_year(day, timezone)
            is_contradicted = any((day, offset) in others for offset in own)
            if -zone in year and zone not in year:
                flipped.add((day, zone))
            elif is_written and zone not in own and (zone != min(year) or is_contradicted):
                if zone in year or file.table.name == "generation" or zone not in of_generation:
                    strange.add((day, zone))
        for pairs, severity, why in (
            (flipped, "error", "has the wrong sign for"),
            (strange, "warning", "is not that of"),
        ):
            if pairs:
                is_odd = [bool(hour and (hour.days.get(order), hour.zone) in pairs) for hour in column.hours]
                day, zone = min(pairs)
                right = zone_name(max(offsets_on(day, timezone)))
                message = f"The offset {zone_name(zone)} {why} the pool's clock, which is then at {right}."
                remedy = (
                    "If these times are on the pool's clock, correct the offset. If not, give them in UTC."
                )
                is_faulty = np.array(is_odd, dtype=bool)[column.which]
                file.flag(
                    is_faulty,
                    column.hour_place,
                    "doubtful_offset",
                    message,
                    remedy,
                    "error" if severity == "error" else "warning",
                )
                if severity == "error":
                    column.hours = [
                        None if odd else hour for hour, odd in zip(column.hours, is_odd, strict=True)
                    ]
                    file.unread.add(timing.name_of(column))
