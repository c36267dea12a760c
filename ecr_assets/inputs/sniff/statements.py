"""The second list: the lines of a title or a note that are obeyed, if they are the whole line.

Each function gives what a line states, or None if it is free text.
"""

import re
from typing import Literal

from ecr_assets.inputs.cells.dates import MONTH_NUMBERS, parse_stamp
from ecr_assets.inputs.cells.measures import UnitOfMeasure, measure_of
from ecr_assets.inputs.cells.periods import Period, month_of, parse_period
from ecr_assets.inputs.cells.zones import Zone, parse_zone
from ecr_assets.inputs.settings import Edge
from ecr_assets.inputs.spelling import words

# The words that may stand around a unit, a day or a month, as in `All values are in kWh`.
_SUBJECT = (
    "all total net hourly daily monthly actual actuals estimated values value figures amounts quantities "
    "data units unit uom energy output generation load loads schedules sales fuel rates prices costs report "
    "are is shown stated reported expressed for of the month in"
)
_WORD = rf"(?:{'|'.join(_SUBJECT.split())})\b"
_BEFORE, _AFTER = rf"(?:{_WORD}[ ,:-]*)*", rf"(?:[ ,:-]*\b{_WORD})*"
_A_MONTH = rf"(?:(?:{'|'.join(MONTH_NUMBERS)})\.? \d{{4}}[ ,:-]*{_BEFORE})?"
_TIMES = "hours?|times?|time ?stamps?|dates and times|intervals?"

_ZONE = (
    # All Hours-Ending are Eastern Standard Time (EST), as MISO has it; Times in UTC; Hour ending (CPT)
    rf"(?:all )?(?:{_TIMES})(?:[ -](?P<edge>ending|beginning))?(?: are| is)?(?: shown| given| reported)?"
    r"(?: in |(?<=are) |(?<=is) | (?=\())(?P<zone>.+)",
    r"time ?zone(?: is|:|,|:,| =)? (?P<zone>.+)",
    r"(?P<zone>[a-z]+ (?:standard |daylight |prevailing )?time(?: \(\w+\))?)",  # Eastern Standard Time (EST)
)
_EDGE = (
    rf"(?:(?:all )?(?:{_TIMES}|values) are )?"
    r"(?:hour|interval|period)s?(?: are)?[ -](?P<edge>ending|beginning)"
)
_UNIT = rf"{_BEFORE}{_A_MONTH}(?P<unit>.+)"
_DAY = (
    r"date: (?P<day>\S+) and version: .*",  # ISO New England's settlement reports
    r"for (?:report )?date:?,? (?P<day>.+)",
    rf"{_BEFORE}for:?,? (?P<day>.+)",  # Report for: 07/01/2025 - 07/01/2025, as ISO New England has it
    r"(?:(?:operating|market|trade|flow|delivery) )?(?:date|day):?,? (?P<day>.+)",
    r"(?P<day>.+)",  # a date alone, as MISO has it
)
_MONTH = rf"{_BEFORE}(?P<month>.+?){_AFTER}"
# Unlike the rest, these may be anywhere in a line or a file's name, since they only raise a question.
_PRICES = {
    "day_ahead_prices": re.compile(r"\b(da|dam|day ?ahead|damspnp|damlzhbspp)\b"),
    "real_time_prices": re.compile(r"\b(rt|rtm|rtd|rtpd|rtbm|real ?time|spphlznp|rtmlzhbspp)\b"),
}
_STANDARD_TIME = re.compile(r"\(?(local )?standard time( all year| year[- ]round)?( \(lst\))?\)?|lst")


def zone_in(line: str) -> Zone | Literal["standard"] | None:
    """`standard` is the pool's own standard time."""
    for found in filter(None, (_match(form, line) for form in _ZONE)):
        if _STANDARD_TIME.fullmatch(found["zone"].lower()):
            return "standard"
        if not found["zone"].isdigit() and (zone := parse_zone(found["zone"])) is not None:
            return zone
    return None


def edge_in(line: str) -> Edge | None:
    found = _match(_EDGE, line) or (_match(_ZONE[0], line) if zone_in(line) is not None else None)
    if found is None or not found["edge"]:
        return None
    return "ending" if found["edge"].lower() == "ending" else "beginning"


def unit_in(line: str) -> UnitOfMeasure | None:
    """`KW` alone is more likely someone's initials."""
    found = _match(_UNIT, line)
    return measure_of(found["unit"]) if found and line not in ("KW", "GW") else None


def day_in(line: str, month: Period) -> str | None:
    """The date as it is written, so that the file's order of day and month applies to it."""
    for found in filter(None, (_match(form, line) for form in _DAY)):
        period = parse_period(found["day"], month, is_daily=True)
        if period and period.first == period.last:
            written = found["day"].partition(" - ")[0]
            stamp = parse_stamp(written)
            if stamp is None or not stamp.time:  # with a time of day, it says when the file was made
                return written if stamp else str(period.first)
    return None


def month_in(line: str, month: Period) -> Period | None:
    found = _match(_MONTH, line)
    period = parse_period(found["month"], month) if found else None
    return period if period and period == month_of(period.first) else None


def prices_in(line: str) -> set[str]:
    """The tables of prices whose market the line names."""
    return {table for table, names in _PRICES.items() if names.search(" ".join(words(line)))}


def _match(form: str, line: str) -> re.Match[str] | None:
    """A mark or a `Note:` before the line does not count, and neither does a period after it."""
    bare = re.sub(r"^[*#\s]*(notes?: *)?|[.*\s]*$", "", " ".join(line[:200].split()), flags=re.IGNORECASE)
    return re.fullmatch(form, bare, re.IGNORECASE)
