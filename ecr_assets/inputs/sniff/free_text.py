"""Questions about a line of a title or a note that is not obeyed, and that seems to be about the numbers."""

import re
from collections.abc import Callable, Iterator, Sequence

from ecr_assets.inputs.cells.measures import UnitOfMeasure, measure_of
from ecr_assets.inputs.cells.periods import month_of, periods_in
from ecr_assets.inputs.cells.zones import (
    SPELLED_OUT,
    WRITTEN_OUT,
    Zone,
    offsets_in_year,
    offsets_on,
    parse_zone,
    zone_name,
)
from ecr_assets.inputs.findings import OR_IGNORE, FileLog, warning
from ecr_assets.inputs.plan import Line, Plan, Source
from ecr_assets.inputs.sniff import statements
from ecr_assets.inputs.sniff.evidence import Context, Evidence
from ecr_assets.inputs.sniff.header import Header
from ecr_assets.inputs.sniff.in_effect import of_another_month
from ecr_assets.inputs.sniff.units import in_headers, units_read_in
from ecr_assets.inputs.sniff.vocabulary import needs_a_unit

# From such a word to the end of its clause, a line tells when or by whom the file was made.
_OF_ITS_MAKING = (
    "print|printed|run|generated|created|prepared|produced|exported|extracted|updated|refreshed|revised"
    "|modified|issued|published|posted|downloaded|retrieved|saved|sent|received|reviewed|approved|checked"
    "|signed|as of|due|deadline|dated|amended|since|supersedes|version|contact|call|office"
)
_END_OF_A_CLAUSE = r"[;|]|(?<=\w{4})\. |\b(all )?(hours|times|values)\b|$"
_ABOUT_THE_FILE = re.compile(rf"(?i)\b({_OF_ITS_MAKING})\b.*?(?={_END_OF_A_CLAUSE})")

# A zone ends its phrase, unlike the CT of `CT units`. After a time of day, it is only that time's.
_ZONE = re.compile(
    rf"(?P<zone>{WRITTEN_OUT}|\b(?:UTC|GMT|[ECMP][SDP]?T)|\b(?i:{SPELLED_OUT}(?<! )(?: time)?))"
    r"(?= *(?:[-,;:.)\]]|$|(?i:times?|hours?|prevailing|throughout|all year|year|unless|and|for|with)\b))"
)
_AFTER_A_TIME_OF_DAY = re.compile(r"(?i)(\d:\d\d|[ap]\.?m\.?|noon|midnight|hrs|(^| )\d\d?(-\d\d?)?) *\(?$")
_AFTER_A_WORD_OF_TIME = re.compile(
    r"(?i)(times?|hours?|ending|beginning|stamps?|zone)( are| is)?( in)?[ :(]+$"
)
_STANDARD_TIME = re.compile(r"(?i)\b(standard time|LST|no DST|(no|not adjusted for|without) daylight)")
_EDGE = re.compile(r"(?i)(?:hour|interval|period|stamp)s?(?: are)?[ -](beginning|ending)\b(?! *:? *\d)")

_A_DATE = re.compile(r"\b(19|20)\d\d([-/]\d\d?){0,2}\b|\d\d?/\d\d?/\d+")
_A_FIGURE = re.compile(r"\$? ?(?<![\d,])(?!000)\d[\d.,]* *(cents?|mills?)? *(/| per |[^\W\d]|-)+")
_A_LABEL_AND_A_FIGURE = re.compile(r"[^,]*, *[\d.,$]+")
_OF_THE_NUMBERS = re.compile(
    r"(?i)\b(values|figures|amounts|quantities|generation|energy|output)( \w+){0,3} in$"
)

_VOID = re.compile(r"(?i)(^|[-:;,.(*] *|\b(is|was|been) )(cancell?ed|void|superseded)( by\b| *([-;,.)*]|$))")
_NOT_AS_THEY_STAND = re.compile(r"(?i)\bdo not use( this|[.!*]*$)|\bin thousands\b|\b000s\b")
_GROSS = re.compile(r"(?i)^(?!.*\bnet\b).*(\bgross (output|generation|energy|load|[mk]wh?)\b|(\(|are )gross)")


def question_zones(evidence: Evidence, plan: Plan) -> None:
    days, timezone = (
        {time.day for time in evidence.written(plan).read if time.zone is None},
        evidence.month.timezone,
    )
    for line, text in _free_lines(evidence, statements.zone_in) if days else ():
        of_the_year, named = offsets_in_year(min(days), timezone), _zones_in(text)
        if _STANDARD_TIME.search(text) and not named:
            named = {zone_name(min(of_the_year)): min(of_the_year)}
        is_the_pools = set(named.values()) >= of_the_year or any(
            all(offsets_on(day, zone) == offsets_on(day, timezone) for day in days) for zone in named.values()
        )
        if named and not is_the_pools:
            _ask(evidence, line, "doubtful_clock", "The hours are not moved", f'zone = "{min(named)}"')


def question_edges(evidence: Evidence, plan: Plan) -> None:
    is_said = plan.source_of("time_stamps") in (Source.HEADER, Source.SETTING, Source.STATEMENT)
    if is_said or len(plan.time_columns) > 1 or plan.time_columns[0].form == "days":
        return
    for line, text in _free_lines(evidence):
        edges = {word.lower() for word in _EDGE.findall(text)}
        if len(edges) == 1 and plan.time_stamps not in edges:
            edge = edges.pop()
            _ask(
                evidence,
                line,
                "doubtful_clock",
                f"The times are not read as {edge}",
                f'time_stamps = "{edge}"',
            )


def question_units(evidence: Evidence, plan: Plan) -> None:
    """Where a header gives the unit, only a line that speaks of the numbers themselves is held against it."""
    headed, read_in = in_headers(evidence, plan), units_read_in(plan)
    for line, text in _free_lines(evidence, statements.unit_in):
        for unit, before in () if _A_LABEL_AND_A_FIGURE.fullmatch(text) else _units_in(text):
            alike = [place for place, own in read_in.items() if own.kind == unit.kind]
            alike = [place for place in alike if place not in headed or _OF_THE_NUMBERS.search(before)]
            name = plan.number_places[alike[0]] if alike else ""
            is_open = needs_a_unit(name) and alike[0] not in plan.units
            differs = all(read_in[place].size != unit.size for place in alike)
            if alike and name not in evidence.stated.units and (is_open or differs):
                unconverted = f"The column {plan.headers[alike[0]]!r} is not converted"
                _ask(evidence, line, "wrong_unit", unconverted, f'units = {{ {name} = "{unit.name}" }}')
                break


def question_months(evidence: Evidence, plan: Plan) -> None:
    """Actual costs under a title that names only earlier months may be those months' costs."""
    month = evidence.month.days
    if plan.table.name != "fuel_actual" or {"month", "effective_from"} & set(plan.columns):
        return
    if any(statements.month_in(line.text, month) for line in evidence.lines):
        return
    named = {period: line for line, text in _free_lines(evidence) for period in periods_in(text, month)}
    months = [period for period in named if period == month_of(period.first) or evidence.file.is_in_root]
    if months and all(period.last < month.first for period in named):
        evidence.ask_about_line(named[max(months)], of_another_month(max(months), month, is_read=True))


def question_standing(evidence: Evidence, plan: Plan) -> None:
    """A line that says that the file is void, or that its numbers are gross or in thousands."""
    forms = [_VOID, _NOT_AS_THEY_STAND, *([_GROSS] if plan.table.name == "generation" else [])]
    for line in evidence.lines:
        if any(form.search(line.text[:300]) for form in forms):
            message = "The numbers are read as they stand, as final and net, whatever this says."
            remedy = f"Correct them if need be. If they are right, {OR_IGNORE}"
            evidence.ask_about_line(line, warning("doubtful_status", message, remedy))


def question_what_is_missing(header: Header, title: Sequence[Line], context: Context, log: FileLog) -> None:
    """A file that is refused for want of a date may have it in a title that is not obeyed."""
    if not any(finding.code == "missing_column" and finding.column == "date" for finding in log.findings):
        return
    for line in title:
        periods = periods_in(_ABOUT_THE_FILE.sub("", line.text[:300]), context.month.days)
        for day in [period for period in periods if period.first == period.last][:1]:
            message = "This names a day, but a title is not searched for the rows' date."
            remedy = (
                f"If the rows are for that day, give it a line of its own, such as Date: {day}; or state "
                f'every_row = {{ date = "{day}" }} under [read.{header.table.name}] in pool.toml.'
            )
            log.add(warning("missing_column", message, remedy), row=line.row, value=line.text)


def _free_lines(
    evidence: Evidence, statement: Callable[[str], object] = lambda _: None
) -> list[tuple[Line, str]]:
    """The lines that are not such a statement, each with its text less what tells of the file's making."""
    free = (line for line in evidence.lines if statement(line.text) is None)
    return [(line, _ABOUT_THE_FILE.sub("", line.text[:300])) for line in free]


def _ask(evidence: Evidence, line: Line, code: str, what_is_done: str, setting: str) -> None:
    message = f"{what_is_done}, since a title or a note is not obeyed."
    remedy = f"If this is about the table's rows, {evidence.to_state(setting)}. If not, {OR_IGNORE}"
    evidence.ask_about_line(line, warning(code, message, remedy))


def _zones_in(text: str) -> dict[str, Zone]:
    """`CT` or `Central` alone may be a turbine or a plant, so it counts only after a word of time."""
    named = {}
    for found in _ZONE.finditer(text):
        before, name, zone = text[: found.start()], found["zone"], parse_zone(found["zone"])
        is_sure = (len(name) > 2 and name != found["region"]) or _AFTER_A_WORD_OF_TIME.search(before)
        if zone is not None and is_sure and not _AFTER_A_TIME_OF_DAY.search(before):
            named[name] = zone
    return named


def _units_in(text: str) -> Iterator[tuple[UnitOfMeasure, str]]:
    """Each with the words before it. One that goes with a figure, as in `Total: 12 GWh`, is that figure's."""
    parts = re.findall(r"\$000s?|[$¢/]|[^\W\d_]+", _A_FIGURE.sub("", _A_DATE.sub("", text)).replace("-", ""))
    place = 0
    while place < len(parts):
        length = next((n for n in (4, 3, 2) if measure_of(" ".join(parts[place : place + n]))), 1)
        written, before = " ".join(parts[place : place + length]), " ".join(parts[:place])
        if written.lower().startswith("in "):
            written, before = written[3:], f"{before} in"
        are_initials = written in ("KW", "GW") and not before.lower().endswith(" in")
        if (unit := measure_of(written)) and not are_initials:
            yield unit, before
        place += length
