"""How a file writes the hours of the days on which the clocks change."""

from zoneinfo import ZoneInfo

import numpy as np

from ecr_assets.inputs.apply.clock_changes import ClockHour, odd_number, on_change_days
from ecr_assets.inputs.apply.instants import Instants
from ecr_assets.inputs.apply.row_times import has_no_energy
from ecr_assets.inputs.findings import error, warning
from ecr_assets.inputs.plan import Found, Plan, Source
from ecr_assets.inputs.settings import FlagMeaning, Numbering
from ecr_assets.inputs.sniff.agreement import numberings_shown
from ecr_assets.inputs.sniff.evidence import Evidence
from ecr_assets.inputs.spelling import squash

_AMBIGUOUS_NUMBER = error(
    "ambiguous_hour",
    "The clocks change on this day. The month's other files number its hours in different ways, and this "
    "one could follow either.",
    'Set hour_numbering = "clock", "consecutive" or "repeated_is_25" in pool.toml.',
)
_ASSUMED_NUMBER = warning(
    "hours_numbered_consecutively",
    "The clocks change on this day. The file does not show how its hours are numbered, so they follow "
    "another file, or CAISO's way under OPR_HR, in which 25 is the repeated hour.",
    'Set hour_numbering = "consecutive" or "repeated_is_25" in pool.toml to confirm it, or "clock".',
)
_AMBIGUOUS_FLAG = error(
    "ambiguous_hour",
    "The DST flag could mark the repeated hour or could mark daylight time, and no file settles which.",
    'Set dst_flag = "repeated" or "daylight" in pool.toml.',
)


def spring_padding(evidence: Evidence, plan: Plan) -> Found | None:
    """Zeros that only pad the spring day to 24 hours. They may stand at hour 3, 24 or 2."""
    first = evidence.instants(plan)[0]
    short_days = [day for day in on_change_days(first.clock_hours) if len(day[0].hours) == 23]
    if not short_days:
        return None
    energy = np.bincount(first.written.which, ~has_no_energy(plan, evidence.records(plan)), len(first.hours))
    with_energy = {hour for hour, count in zip(first.hours, energy, strict=True) if count}
    is_consecutive = "consecutive" in (
        evidence.stated.hour_numbering,
        evidence.context.settings.hour_numbering,
    )
    has_every_hour = plan.across_name.startswith("hour_") and plan.table.name in ("generation", "pumping")
    padding = set()
    for day in short_days:
        odd, numbers = odd_number(day[0].hours), {hour.label.number for hour in day}
        empty = numbers - {hour.label.number for hour in day if hour in with_energy}
        if day[0].is_stamp:
            choices = [odd, odd - 1] if {odd - 1, odd} <= numbers and first.edge == "ending" else []
        else:
            choices = [24, odd] if is_consecutive else [odd, 24, odd - 1]
            choices = choices if {odd, 24} <= numbers else []
        padding |= set([number for number in choices if number in empty][:1])
        padding |= empty & {odd, 24} if has_every_hour else set()
    return Found(tuple(sorted(padding)), Source.CELLS) if padding else None


def dst_flag(evidence: Evidence, plan: Plan) -> Found | None:
    """Some systems set it for the repeated hour alone, and others for every hour of daylight time."""
    flagged = [one for one in evidence.instants(plan) if one.written.column.flag]
    if not flagged:
        return None
    hours = [hour for one in flagged for hour in _without_padding(plan, one)]
    is_plain = not str(flagged[0].written.column.flag).endswith("dst_flag")
    possible: set[FlagMeaning] = {"repeated"} if is_plain else _flag_meanings(hours)
    if len(possible) < 2:  # a flag that fits neither meaning is held to the first
        return Found(min(possible, default="repeated"), Source.CELLS)
    if setting := evidence.context.settings.dst_flag:
        return Found(setting, Source.SETTING)
    shown = evidence.shown_by_others("dst_flag")
    if len(shown) == 1:
        return Found(shown.pop(), Source.OTHER_FILES)
    for one in flagged if shown or any(hour.flag for hour in hours) else ():
        differs = _differ(one.starts("clock", "repeated"), one.starts("clock", "daylight"))
        evidence.log.add_cells(_AMBIGUOUS_FLAG, one.written.cells, differs, one.written.gives)
    return None


def hour_numbering(evidence: Evidence, plan: Plan) -> Found | None:
    """What the file proves comes first, then the pool's setting, then what other files prove."""
    columns, setting = evidence.instants(plan), evidence.context.settings.hour_numbering
    hours = [hour for one in columns for hour in _without_padding(plan, one) if not hour.is_stamp]
    proved = _numberings_proved(hours) | numberings_shown(evidence, plan)
    if proved == {"consecutive"} and any(hour.label == (25, False) for hour in hours):
        # Hours 1 to 25 in order are consecutive, unless something shows that 25 is the repeated hour.
        is_caiso = squash(columns[0].written.cells.header) == "oprhr"
        if setting == "repeated_is_25":
            return Found(setting, Source.SETTING)
        if setting is None and (is_caiso or "repeated_is_25" in evidence.shown_by_others("hour_numbering")):
            _question(evidence, plan, {"repeated_is_25"})
            return Found("repeated_is_25", Source.HEADER if is_caiso else Source.OTHER_FILES)
    if proved:
        return Found(min(proved), Source.CELLS)  # with two, hour 25 is refused
    if setting or not on_change_days(hours):
        return setting and Found(setting, Source.SETTING)
    shown = evidence.shown_by_others("hour_numbering", Source.CELLS, Source.HEADER)
    shown -= {"consecutive"} if "repeated_is_25" in shown else set()
    if not shown:
        return None
    _question(evidence, plan, shown)
    return Found(
        min(sorted(shown), key=lambda one: np.isnat(columns[0].starts(one)).sum()), Source.OTHER_FILES
    )


def _question(evidence: Evidence, plan: Plan, assumed: set[Numbering]) -> None:
    """The rows whose hour depends on a numbering that the file itself does not show."""
    for one in evidence.instants(plan):
        first, *others = (
            one.starts(numbering, plan.flag_meaning(one.written.column)) for numbering in sorted(assumed)
        )
        is_real = ~one.where(lambda hour: _is_padding(plan, hour))
        if others:
            differs = np.any([_differ(first, other) for other in others], axis=0)
            evidence.log.add_cells(_AMBIGUOUS_NUMBER, one.written.cells, differs & is_real, one.written.gives)
        else:
            differs = _differ(first, one.starts("clock", plan.flag_meaning(one.written.column))) & ~np.isnat(
                first
            )
            evidence.log.add_cells(_ASSUMED_NUMBER, one.written.cells, differs & is_real)


def _differ(some: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.asarray(some.view(np.int64) != others.view(np.int64))


def _is_padding(plan: Plan, hour: ClockHour) -> bool:
    return hour.label.number in plan.spring_padding and len(hour.hours) == 23


def _without_padding(plan: Plan, instants: Instants) -> list[ClockHour]:
    return [hour for hour in instants.clock_hours if not _is_padding(plan, hour)]


def _numberings_proved(hours: list[ClockHour]) -> set[Numbering]:
    """What numbered hours, in the order in which they first come, show.

    An hour 3 in spring shows nothing unless the day runs from 1 to 23, or has no hour 2: alone, it is
    more likely a slip.
    """
    proved: set[Numbering] = set()
    for day in on_change_days(hours):
        in_order = list(dict.fromkeys(hour.label.number for hour in day))
        numbers, count, odd = set(in_order), len(day[0].hours), odd_number(day[0].hours)
        flags = {bool(hour.flag) for hour in day if hour.is_doubled}
        is_marked = any(hour.label.is_repeated for hour in day) or len(flags) == 2
        if count < 24 and {odd - 2, odd, odd + 1, 24} <= numbers and odd - 1 not in numbers:
            proved.add("wall")
        elif is_marked or (count < 24 and 24 in numbers):
            proved.add("clock")
        if count > 24 and 25 in numbers:
            as_repeated = sorted(numbers, key=lambda number: odd + 0.5 if number == 25 else number)
            is_flagged = {hour.label.number for hour in day if hour.flag} == {25}
            is_repeated = is_flagged or (in_order == as_repeated and in_order[-1] != 25 and odd in numbers)
            proved.add("repeated_is_25" if is_repeated else "consecutive")
        if count < 24 and numbers == set(range(1, count + 1)):
            proved.add("consecutive")
    return proved


def _flag_meanings(hours: list[ClockHour]) -> set[FlagMeaning]:
    """What a DST flag can mean, given the hours that are not doubled."""
    possible: set[FlagMeaning] = {"repeated", "daylight"}
    for hour in hours:
        start = hour.hours.get(hour.label)
        if start is None or hour.is_doubled:
            continue
        is_daylight = bool(start.replace(tzinfo=ZoneInfo("UTC")).astimezone(ZoneInfo(hour.zone)).dst())
        ends_at_the_change = (
            hour.ends_it and len(hour.hours) != 24 and hour.label.number < odd_number(hour.hours)
        )
        if hour.flag:
            possible.discard("repeated")
        if bool(hour.flag) != is_daylight and not ends_at_the_change:
            possible.discard("daylight")
    return possible
