"""Time zones, as stamps, columns, headers and titles name them."""

import re
from datetime import timedelta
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
_SPELLED_OUT = rf"(?P<region>{'|'.join(_REGIONS)}) ?(?P<season>standard|daylight|prevailing)?(?: ?savings?)?"
_OFFSET = r"[-+−] ?(?:0\d|1[0-4]|\d)(?::?[0-5]\d)?"
_IANA = r"\b(?:America|US|Canada|Europe|Asia|Africa|Australia|Pacific|Atlantic|Etc)(?:/[\w+-]+){1,2}"
_WRITTEN_OUT = re.compile(rf"(?i:(?:utc|gmt) ?{_OFFSET})|{_IANA}")
_SHORT = "utc|gmt|[ecmp][sdp]?t|a[sd]t"
_IN_A_HEADER = re.compile(
    rf"\b(?:{_SHORT}|{_SPELLED_OUT}(?: time)?|local)\b|^(?:utc|gmt)|(?:utc|gmt|[ecmp][sdp]t)$"
)
_IN_A_TITLE = re.compile(
    rf"{_WRITTEN_OUT.pattern}|\b(?:UTC|GMT|[ECMP][SDP]T)\b"
    rf"|(?i:\b(?:{'|'.join(_REGIONS)}) (?:(?:standard|daylight|prevailing)(?: savings?)?(?: time)?|time)\b)"
)
_AFTER_A_WORD_OF_TIME = re.compile(
    r"(?i:times?|hours?|ending|beginning|stamps?|zone)(?: are| is)?(?: in)?[ :(]+"
    rf"([ECMP]T|(?i:{'|'.join(_REGIONS)}|utc))\b"
)
_WHEN_IT_WAS_MADE = re.compile(r"\d:\d\d(:\d\d)? *([ap]m)? *\(?$", re.IGNORECASE)


@lru_cache(maxsize=1024)
def parse_zone(text: str) -> Zone | None:
    """`EST`, `EPT`, `Central Standard Time`, `UTC-5`, `-05:00` or `America/Chicago`."""
    plain = " ".join(text.lower().split()).strip("()[]")
    if re.fullmatch(rf"z|0|utc|gmt|(?:utc|gmt)? ?{_OFFSET}", plain):
        digits = re.sub(r"\D", "", plain) or "0"
        hours, minutes = (digits, "0") if len(digits) <= 2 else (digits[:-2], digits[-2:])
        offset = timedelta(hours=int(hours), minutes=int(minutes))
        return -offset if re.search("[-−]", plain) else offset
    if re.fullmatch(_SHORT, plain):
        return _of_region(_BY_INITIAL[plain[0]], plain[1])
    if parts := re.fullmatch(rf"{_SPELLED_OUT}(?: ?time)?(?: \(\w+)?", plain):
        return _of_region(parts["region"], (parts["season"] or "prevailing")[0])
    try:
        name = text.title() if text.islower() else text
        return ZoneInfo(name).key if re.fullmatch(_IANA, name) else None
    except (KeyError, ValueError, OSError):
        return None


def split_zone(header: str) -> tuple[str, Zone | None]:
    """A header's other words, squashed, and the zone that it names. `local` names none."""
    if found := _WRITTEN_OUT.search(header):
        zone = parse_zone(found[0])
        return "".join(words(header if zone is None else header.replace(found[0], " "))), zone
    spaced = " ".join(words(header))
    zones = [parse_zone(found[0]) for found in _IN_A_HEADER.finditer(spaced)]
    return _IN_A_HEADER.sub("", spaced).replace(" ", ""), next((z for z in zones if z is not None), None)


def zones_in(line: str) -> dict[Zone, str]:
    """The zones that a line of a title names, each as it is first written.

    One that follows a time of day only says when the report was made.
    """
    found = [
        one[0] for one in _IN_A_TITLE.finditer(line) if not _WHEN_IT_WAS_MADE.search(line[: one.start()])
    ]
    named = found or _AFTER_A_WORD_OF_TIME.findall(line)
    return {zone: text for text in reversed(named) if (zone := parse_zone(text)) is not None}


def zone_name(zone: Zone) -> str:
    if isinstance(zone, str):
        return zone
    hours, minutes = divmod(abs(zone) // timedelta(minutes=1), 60)
    return f"UTC{'-' if zone < timedelta() else '+'}{hours:02}:{minutes:02}" if zone else "UTC"


def _of_region(region: str, season: str) -> Zone:
    name, behind = _REGIONS[region]
    return {"s": timedelta(hours=-behind), "d": timedelta(hours=1 - behind)}.get(season, name)
