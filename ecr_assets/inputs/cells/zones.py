"""Time zones, as stamps, columns, headers and titles name them."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from ecr_assets.inputs.spelling import words

Zone = str | timedelta  # an IANA zone, whose clocks may change, or a fixed offset from UTC

# Each region's zone, and the hours by which its standard time is behind UTC.
_REGIONS = {
    "eastern": ("America/New_York", 5),
    "central": ("America/Chicago", 6),
    "mountain": ("America/Denver", 7),
    "pacific": ("America/Los_Angeles", 8),
    "atlantic": ("America/Halifax", 4),
}
_BY_INITIAL = {region[0]: region for region in _REGIONS}
SPELLED_OUT = rf"(?P<region>{'|'.join(_REGIONS)}) ?(?P<season>standard|daylight|prevailing)?(?: ?savings?)?"
_OFFSET = r"[-+−] ?(?:0\d|1[0-4]|\d)(?::?[0-5]\d)?"
_IANA = r"\b(?:America|US|Canada|Europe|Asia|Africa|Australia|Pacific|Atlantic|Etc)(?:/[\w+-]+){1,2}"
WRITTEN_OUT = rf"(?i:(?:utc|gmt) ?{_OFFSET})|{_IANA}"
_SHORT = "utc|gmt|[ecmp][sdp]?t|a[sd]t"
_OF_AN_E_TAG = "[AECMP][SDP]|UT"  # a region's initial, and S for standard, D for daylight or P for prevailing
_WHOLE_IN_A_HEADER = re.compile(rf"{WRITTEN_OUT}|\((?:{_OF_AN_E_TAG})\)")
_AMONG_WORDS = re.compile(
    rf"\b(?:{_SHORT}|{SPELLED_OUT}(?: time)?|local)\b|^(?:utc|gmt)|(?:utc|gmt|[ecmp][sdp]t)$"
)


@lru_cache(maxsize=1024)
def parse_zone(text: str) -> Zone | None:
    """`EST`, `EPT`, an e-Tag's `ED`, `Central Standard Time`, `UTC-5`, `-05:00` or `America/Chicago`."""
    plain = " ".join(text.lower().split()).strip("()[]")
    if re.fullmatch(rf"z|0|utc?|gmt|(?:utc|gmt)? ?{_OFFSET}", plain):
        digits = re.sub(r"\D", "", plain) or "0"
        hours, minutes = (digits, "0") if len(digits) <= 2 else (digits[:-2], digits[-2:])
        offset = timedelta(hours=int(hours), minutes=int(minutes))
        return -offset if re.search("[-−]", plain) else offset
    if re.fullmatch(_SHORT, plain) or re.fullmatch(_OF_AN_E_TAG, plain.upper()):
        return _of_region(_BY_INITIAL[plain[0]], plain[1])
    if parts := re.fullmatch(rf"{SPELLED_OUT}(?: ?time)?(?: \(\w+)?", plain):
        return _of_region(parts["region"], (parts["season"] or "prevailing")[0])
    try:
        name = text.title() if text.islower() else text
        return ZoneInfo(name).key if re.fullmatch(_IANA, name) else None
    except (KeyError, ValueError, OSError):
        return None


def split_zone(header: str) -> tuple[str, Zone | None]:
    """A header's other words, squashed, and the zone that it names. `local` names none."""
    if found := _WHOLE_IN_A_HEADER.search(header):
        zone = parse_zone(found[0])
        return "".join(words(header if zone is None else header.replace(found[0], " "))), zone
    spaced = " ".join(words(header))
    zones = [parse_zone(found[0]) for found in _AMONG_WORDS.finditer(spaced)]
    return _AMONG_WORDS.sub("", spaced).replace(" ", ""), next((z for z in zones if z is not None), None)


def zone_name(zone: Zone) -> str:
    if isinstance(zone, str):
        return zone
    hours, minutes = divmod(abs(zone) // timedelta(minutes=1), 60)
    return f"UTC{'-' if zone < timedelta() else '+'}{hours:02}:{minutes:02}" if zone else "UTC"


@lru_cache(maxsize=4096)
def offsets_on(day: date, zone: Zone) -> set[timedelta]:
    """A zone's offsets from UTC on a day: two if its clocks change."""
    if isinstance(zone, timedelta):
        return {zone}
    moments = (datetime(day.year, day.month, day.day, hour, tzinfo=ZoneInfo(zone)) for hour in (0, 23))
    return {moment.utcoffset() or timedelta() for moment in moments}


def offsets_in_year(day: date, zone: Zone) -> set[timedelta]:
    """The least of them is standard time."""
    return offsets_on(date(day.year, 1, 15), zone) | offsets_on(date(day.year, 7, 15), zone)


def _of_region(region: str, season: str) -> Zone:
    name, behind = _REGIONS[region]
    return {"s": timedelta(hours=-behind), "d": timedelta(hours=1 - behind)}.get(season, name)
