"""Takes a file's zone from its title, and doubts an offset that the pool's clock contradicts."""

import re
from collections.abc import Collection
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from ecr_assets.inputs.cells.values import CellFault
from ecr_assets.inputs.layout.header_faults import OR_IGNORE
from ecr_assets.inputs.times.clock_changes import hours_of_day, odd_number
from ecr_assets.inputs.times.timing import Timing
from ecr_assets.inputs.times.written_hours import HOUR, HourColumn
from ecr_assets.inputs.times.zones import zone_name, zones_in

_STANDARD_TIME = re.compile(
    r"\b(standard time|LST|no DST|(no|not adjusted for|without) daylight)", re.IGNORECASE
)
_Offsets = set[tuple[date, timedelta]]


def take_zone_from_title(timing: Timing) -> None:
    file, first, timezone = timing.file, timing.first, timing.timezone
    said = {zone: (text, remark) for remark in file.remarks for zone, text in zones_in(remark[1]).items()}
    if all(hour.zone is not None for hour in first.read):
        return
    own = {offset for day in {hour.day for hour in first.read} for offset in _offsets_on(day, timezone)}
    year = _offsets_in_year(first.read[0].day, timezone)
    for remark in (remark for remark in file.remarks if _STANDARD_TIME.search(remark[1])):
        said = {min(year): ("standard time", remark)} if set(said) <= {timezone} else said
    if not said:
        return
    zone, (text, remark) = next(iter(said.items()))
    if len(said) > 1 and set(said) <= {timezone, *year}:
        return  # such as EST/EDT
    remedy = f"Name the zone in the header of the hours, as in hour_ending ({text}), or {OR_IGNORE}"
    if len(said) > 1 or (zone in year and _shows_a_clock_change(first, timezone)):
        message = f"The hours are read on the pool's clock, since they cannot all be in {text}."
        file.flag_remark(remark, "doubtful_clock", message, f"If that is right, {OR_IGNORE}")
        return
    if re.fullmatch("[ECMP]ST", text) and own != {zone} and "standard" not in remark[1].lower():
        message = f"The hours are read as {text}, which is standard time even in summer."
        file.flag_remark(remark, "doubtful_clock", message, f"{remedy[:-1]} if they follow the pool's clock.")
    for column in (*timing.columns, *timing.others):
        column.change(lambda hour: hour._replace(zone=zone) if hour.zone is None else hour)


def check_offsets(timings: Collection[Timing]) -> None:
    """An offset that is neither UTC's nor the pool's is doubted, unless another file has it too.

    Standard time in summer is a market's habit, and is doubted only beside a file on daylight time.
    """
    used: dict[Timing, _Offsets] = {
        one: {
            (hour.day, hour.zone) for hour in one.first.read if isinstance(hour.zone, timedelta) and hour.zone
        }
        for one in timings
    }
    for timing, found in used.items():
        file, timezone = timing.file, timing.timezone
        is_named = (
            file.layout.zones or "zone" in file.places or any(zones_in(text) for _, text in file.remarks)
        )
        others = {pair for one, pairs in used.items() if one is not timing for pair in pairs}
        flipped, strange = set(), set()
        for day, zone in found:
            own, year = _offsets_on(day, timezone), _offsets_in_year(day, timezone)
            is_contradicted = any((day, offset) in others for offset in own)
            is_usual = zone == min(year) or (zone not in year and (day, zone) in others)
            if -zone in year and zone not in year:
                flipped.add((day, zone))
            elif zone not in own and not is_named and (is_contradicted or not is_usual):
                strange.add((day, zone))
        _report(timing, flipped, is_flipped=True)
        _report(timing, strange, is_flipped=False)


def _report(timing: Timing, offsets: _Offsets, *, is_flipped: bool) -> None:
    if not offsets:
        return
    (day, zone), column = min(offsets), timing.first
    right = zone_name(max(_offsets_on(day, timing.timezone)))
    why = "has the wrong sign for" if is_flipped else "is not that of"
    message = f"The offset {zone_name(zone)} {why} the pool's clock, which is then at {right}."
    remedy = "If these times are on the pool's clock, correct the offset. If not, give them in UTC."
    fault = CellFault("doubtful_offset", message, remedy, False, "error" if is_flipped else "warning")
    if is_flipped:
        column.refuse(fault, lambda hour: (hour.day, hour.zone) in offsets)
    else:
        column.flag(fault, column.where(lambda hour: (hour.day, hour.zone) in offsets))


def _offsets_on(day: date, timezone: str) -> set[timedelta]:
    moments = (datetime(day.year, day.month, day.day, hour, tzinfo=ZoneInfo(timezone)) for hour in (0, 23))
    return {moment.utcoffset() or timedelta() for moment in moments}


def _offsets_in_year(day: date, timezone: str) -> set[timedelta]:
    return _offsets_on(date(day.year, 1, 15), timezone) | _offsets_on(date(day.year, 7, 15), timezone)


def _shows_a_clock_change(column: HourColumn, timezone: str) -> bool:
    """A day of 23 or 25 hours. People write EST for the time in New York, whatever the season."""
    if any(
        hour.flag or (hour.label and (hour.label.is_repeated or hour.label.number == 25))
        for hour in column.read
    ):
        return True
    ends = {(hour.day, hour.since_midnight // HOUR + (column.edge == "beginning")) for hour in column.read}
    short = {day: odd_number(hours) for day, _ in ends if len(hours := hours_of_day(day, timezone)) == 23}
    return any(
        {(day, odd - 1), (day, odd + 1)} <= ends and (day, odd) not in ends for day, odd in short.items()
    )
