"""The zone that a statement gives a file's times; and doubts about an offset that the pool's clock lacks."""

import re
from datetime import date, timedelta

from ecr_assets.inputs.apply.clock_changes import hours_of_day, odd_number
from ecr_assets.inputs.apply.written_times import HOUR, WrittenTimes
from ecr_assets.inputs.cells.zones import offsets_in_year, offsets_on, zone_name
from ecr_assets.inputs.findings import OR_IGNORE, error, warning
from ecr_assets.inputs.plan import Found, Plan, Source
from ecr_assets.inputs.sniff import statements
from ecr_assets.inputs.sniff.evidence import Evidence

_Offsets = frozenset[tuple[date, timedelta]]
_STANDARD_BY_ITS_LETTERS = re.compile(r"\b[ECMP]ST\b")


def zone(evidence: Evidence, plan: Plan) -> Found | None:
    """For the times that name none of their own."""
    said = {found: line for line in evidence.lines if (found := statements.zone_in(line.text)) is not None}
    times, timezone = evidence.written(plan), evidence.month.timezone
    if not said or all(time.zone is not None for time in times.read):
        return None
    of_the_pool = offsets_in_year(times.read[0].day, timezone)
    if "standard" in said:
        line = said.pop("standard")
        said = {min(of_the_pool): line} if set(said) <= {timezone} else said
    found, line = next(iter(said.items()))
    if len(said) > 1 and set(said) <= {timezone, *of_the_pool}:
        return None  # such as EST and EDT
    if len(said) > 1 or (found in of_the_pool and _shows_a_clock_change(times, timezone)):
        message = f"The hours are read on the pool's clock, since they cannot all be in {zone_name(found)}."
        evidence.ask_about_line(line, warning("doubtful_clock", message, f"If that is right, {OR_IGNORE}"))
        return None
    letters = _STANDARD_BY_ITS_LETTERS.search(line.text)
    is_the_pools = all(offsets_on(time.day, timezone) == {found} for time in times.read)
    if letters and not is_the_pools and "standard" not in line.text.lower():
        message = f"The hours are read as {letters[0]}, which is standard time even in summer."
        to_confirm = evidence.to_state(f'zone = "{letters[0]}"')
        remedy = f"If that is right, {to_confirm}. If they follow the pool's clock, {OR_IGNORE}"
        evidence.ask_about_line(line, warning("doubtful_clock", message, remedy))
    return Found(found, Source.STATEMENT, line)


def offsets_used(evidence: Evidence, plan: Plan) -> _Offsets:
    """By day, the fixed offsets from UTC that the file's times have, other than UTC's own."""
    times = evidence.written(plan).read if plan.time_columns else []
    return frozenset(
        (time.day, time.zone) for time in times if isinstance(time.zone, timedelta) and time.zone
    )


def question_offsets(evidence: Evidence, plan: Plan) -> None:
    """An offset that is neither UTC's nor the pool's is doubted, unless another file has it too.

    Standard time in summer is a market's habit, and is doubted only beside a file on daylight time.
    """
    timezone, times = evidence.month.timezone, evidence.written(plan)
    is_named = bool(evidence.header.zones) or "zone" in evidence.records(plan) or plan.zone is not None
    is_named |= any(statements.zone_in(line.text) is not None for line in evidence.lines)
    flipped, strange = set(), set()
    for day, offset in offsets_used(evidence, plan):
        own, of_the_year = offsets_on(day, timezone), offsets_in_year(day, timezone)
        if -offset in of_the_year and offset not in of_the_year:
            flipped.add((day, offset))
        elif offset not in own and not is_named:
            others = {pair for one, _ in evidence.others() for pair in one.offsets}
            is_usual = offset == min(of_the_year) or (offset not in of_the_year and (day, offset) in others)
            if not is_usual or any((day, right) in others for right in own):
                strange.add((day, offset))
    for found, why, finding in (
        (flipped, "has the wrong sign for", error),
        (strange, "is not that of", warning),
    ):
        if found:
            day, offset = min(found)
            right = zone_name(max(offsets_on(day, timezone)))
            message = f"The offset {zone_name(offset)} {why} the pool's clock, which is then at {right}."
            remedy = "If these times are on the pool's clock, correct the offset. If not, give them in UTC."
            is_doubted = times.where(lambda time, found=found: (time.day, time.zone) in found)  # type: ignore[misc]
            evidence.log.add_cells(
                finding("doubtful_offset", message, remedy), times.cells, is_doubted, times.gives
            )


def _shows_a_clock_change(times: WrittenTimes, timezone: str) -> bool:
    """A day of 23 or 25 hours. People write EST for the time in New York, whatever the season."""
    labels = [time.label for time in times.read if time.label]
    if any(time.flag for time in times.read) or any(one.is_repeated or one.number == 25 for one in labels):
        return True
    ends = {
        (time.day, time.since_midnight // HOUR + (times.column.edge == "beginning")) for time in times.read
    }
    skipped = {day: odd_number(hours) for day, _ in ends if len(hours := hours_of_day(day, timezone)) == 23}
    return any({(day, n - 1), (day, n + 1)} <= ends and (day, n) not in ends for day, n in skipped.items())
