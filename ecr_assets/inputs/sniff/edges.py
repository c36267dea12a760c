"""Which end of the hour or interval a file's times mark, and to which day a midnight belongs."""

from datetime import timedelta

import numpy as np

from ecr_assets.inputs.apply.time_faults import NO_EDGE
from ecr_assets.inputs.apply.written_times import DAY, WrittenTime, WrittenTimes
from ecr_assets.inputs.findings import OR_IGNORE, warning
from ecr_assets.inputs.plan import Found, Plan, Source, TimeColumn, has_hourly_energy, has_intervals
from ecr_assets.inputs.settings import Edge
from ecr_assets.inputs.sniff import statements
from ecr_assets.inputs.sniff.agreement import edge_that_agrees
from ecr_assets.inputs.sniff.evidence import Evidence
from ecr_assets.inputs.spelling import words

_MIDNIGHT_FIRST = warning(
    "doubtful_midnight",
    "This midnight, 00:00, is read as ending the day before, but other rows suggest that it ends this day.",
    "If it ends this day, write 24:00. If these times begin their hours, name the column Interval Start.",
)
_TIMES_OF_DAY = warning(
    "doubtful_clock",
    "These numbers are read as times of day, so that 7 to 22 is the hours ending 8 to 22.",
    "If they are hours ending, name the columns Start HE and End HE. If not, write 07:00.",
)
_NIGHTS_INCLUDED = warning(
    "doubtful_clock",
    "This is read as one stretch, nights included, and not as the same hours on each day.",
    "For the same hours each day, give each day a row.",
)
_GAS_DAY = warning(
    "doubtful_clock",
    "Each price is read as starting at midnight, but a gas day starts at 9:00 Central time.",
    "Add a column hour_ending with the first hour of the gas day on the pool's clock, or 1.",
)


def time_stamps(evidence: Evidence, plan: Plan) -> Found | None:
    """By the header, else the pool's setting, else a statement, else the times themselves."""
    if len(plan.time_columns) > 1:
        return None
    times = evidence.written(plan)
    column, setting = times.column, evidence.context.settings.time_stamps
    said = {edge: line for line in evidence.lines if (edge := statements.edge_in(line.text))}
    if column.edge:
        return Found(column.edge, Source.HEADER)
    if setting and not _is_a_bare_hour(column) and column.form != "days":
        for line in (line for edge, line in said.items() if edge != setting):
            message = f'The times are read as {setting}, since pool.toml has time_stamps = "{setting}".'
            remedy = f"If this line is right, {evidence.to_state('time_stamps')}. If not, {OR_IGNORE}"
            evidence.ask_about_line(line, warning("doubtful_clock", message, remedy))
        return Found(setting, Source.SETTING)
    if len(said) == 1 and column.form != "days":
        edge, line = said.popitem()
        return Found(edge, Source.STATEMENT, line)
    numbers = {time.label.number for time in times.read if time.label}
    if numbers & {0, 24, 25}:
        is_beginning = 0 in numbers and not _midnight_comes_last(evidence, plan)
        return Found("beginning" if is_beginning else "ending", Source.CELLS)
    if _is_a_bare_hour(column):
        return _as_in_other_files(evidence, times)
    if column.side == "from_" or column.form == "days" or not has_intervals(plan.table):
        return Found("beginning", Source.DEFAULT)  # the moment of a start-up or of a fuel price
    edge = edge_that_agrees(evidence, plan) or _edge_of_whole_days(evidence, plan)
    return edge and Found(edge, Source.CELLS)


def midnight_ends_its_date(evidence: Evidence, plan: Plan) -> Found | None:
    return (
        Found(True, Source.CELLS)
        if plan.time_stamps == "ending" and _midnight_comes_last(evidence, plan)
        else None
    )


def question_midnights(evidence: Evidence, plan: Plan) -> None:
    times = evidence.written(plan)
    if (
        plan.time_stamps != "ending"
        or len(plan.time_columns) > 1
        or evidence.stated.midnight_ends_its_date is False
    ):
        return
    days = {time.day for time in times.read if _is_midnight(time)}
    if not days or (times.column.is_numbered and "hour" in times.column.name):
        return  # an hour 0 is refused
    late = {time.day for time in times.read if time.since_midnight == DAY - plan.interval}
    after_a_late_one = sum(day - DAY in late for day in days)
    if len(days & late) > after_a_late_one or (
        not after_a_late_one and evidence.shown_by_others("midnight_ends_its_date")
    ):
        evidence.log.add_cells(_MIDNIGHT_FIRST, times.cells, times.where(_is_midnight))


def question_blocks(evidence: Evidence, plan: Plan) -> None:
    """Starts and ends that people write with another meaning than the one that they are read in."""
    first, last, records = plan.time_columns[0], plan.time_columns[-1], evidence.records(plan)
    is_by_days = plan.table.name == "fuel_prices" and first.form == "days" and first.name in plan.columns
    if is_by_days and "gas" in words(plan.headers[plan.columns[first.name]]):
        evidence.ask_about_column(plan.columns[first.name], _GAS_DAY)
    if first is last or not has_hourly_energy(plan.table):
        return
    starts, ends, _ = evidence.times(plan)
    hours = (ends - starts) / np.timedelta64(1, "h")
    if first.is_numbered and first.edge == "beginning" and not last.name.endswith("hour_beginning"):
        is_bare = ~records[first.name].where(lambda text: ":" in text or "m" in text or "hb" in text)
        evidence.log.add_cells(_TIMES_OF_DAY, records[first.name], is_bare & (hours > 1))
    if last.date:
        days, rest = np.divmod(hours, 24)
        evidence.log.add_cells(_NIGHTS_INCLUDED, records[last.date], (days > 0) & (rest > 1) & (rest < 23))


def _is_a_bare_hour(column: TimeColumn) -> bool:
    return column.is_numbered and column.name.endswith("hour")


def _is_midnight(time: WrittenTime) -> bool:
    return not time.since_midnight


def _as_in_other_files(evidence: Evidence, times: WrittenTimes) -> Found:
    """A bare `Hour` ends its hour, unless a file with such a header counts from 0."""
    beginning = {
        one.file.path: _is_a_bare_hour(other.time_columns[0])
        for one, other in evidence.others()
        if other.time_stamps == "beginning"
        and "mwh" in other.table.names
        and other.time_columns[0].form != "days"
    }
    alike = [path for path, is_alike in beginning.items() if is_alike]
    found = Found("beginning", Source.OTHER_FILES) if alike else Found("ending", Source.DEFAULT)
    if beginning and times.read:
        other = [*alike, *beginning][0]
        message = (
            f"The header does not say, so these are read as hours {found.value}. {other} has hours beginning."
        )
        doubt = warning("doubtful_clock", message, "Name the column hour_beginning or hour_ending.")
        evidence.log.add(doubt, row=evidence.header.rows[-1], column=times.cells.header)
    return found


def _edge_of_whole_days(evidence: Evidence, plan: Plan) -> Edge | None:
    """Stamps that cover whole days show which end they mark: they start at midnight, or they stop there."""
    written, month = evidence.written(plan), evidence.month.days
    times = sorted((time.day, time.since_midnight) for time in written.read)
    if not times or any(time == DAY for _, time in times):
        return "ending"
    (first_day, first), (last_day, last) = times[0], times[-1]
    edge: Edge
    if first == timedelta() and last >= DAY - plan.interval:
        edge, is_at_the_months_edge = "beginning", first_day == month.first
    elif timedelta() < first <= plan.interval and last == timedelta():
        edge, is_at_the_months_edge = "ending", last_day > month.last
    else:
        return None
    if not is_at_the_months_edge and not (plan.has_other_months and first_day < month.first):
        message = (
            f"The header does not say, so these times are read as {edge} their intervals, in whole days."
        )
        doubt = warning("doubtful_clock", message, NO_EDGE.remedy)
        evidence.log.add(doubt, row=plan.header_rows[-1], column=written.cells.header)
    return edge


def _midnight_comes_last(evidence: Evidence, plan: Plan) -> bool:
    """Whether 0:00 follows 23:00 of the same date in an id's rows, and never that of the day before."""
    times, ids = evidence.written(plan), evidence.records(plan).ids
    if not any(map(_is_midnight, times.read)):
        return False
    is_midnight, is_late = (
        times.where(_is_midnight),
        times.where(lambda time: time.since_midnight == DAY - plan.interval),
    )
    rows = np.flatnonzero(is_midnight | is_late)
    rows = rows[np.argsort(ids[rows], kind="stable")]
    days = np.array([time.day.toordinal() if time else 0 for time in times.times])[times.which[rows]]
    follows = is_late[rows[:-1]] & is_midnight[rows[1:]] & (np.diff(ids[rows]) == 0)
    gaps = np.diff(days)[follows]
    return bool((gaps == 0).any() and not (gaps == 1).any())
