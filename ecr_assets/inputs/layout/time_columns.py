"""The columns that bear on a row's time, and that only their cells can show to do so."""

import re

import numpy as np

from ecr_assets.inputs.formats.grid import text_of
from ecr_assets.inputs.layout.headers import is_clock
from ecr_assets.inputs.spelling import squash
from ecr_assets.inputs.table_file import TableFile
from ecr_assets.inputs.times.dates import MONTH_NUMBERS, parse_stamp
from ecr_assets.inputs.times.periods import Period
from ecr_assets.inputs.times.zones import parse_zone

_WHOLE = re.compile(r"\d{1,3}(\.0+)?").fullmatch
_PART = re.compile(
    r"(delivery|opr|operating|settlement|trade|trading|dispatch|sub|fiveminute|\d+min(ute)?)?"
    r"(interval|int|period|quarter|quarterhour|qh|subhour)(number|num|no|id|index|ofhour|ofday)?"
)
_ZONE = re.compile(r"(utc|gmt|tz)offset|offsetfrom(utc|gmt)|timezone(code|name|id)")
_ZONE_CODE = re.compile("[ECMP][SDP]T|UTC|GMT").fullmatch
_DURATION = re.compile(r"(interval|block)?(duration|length|resolution)(in)?[a-z]{0,7}|interval(min|minutes)")
_CLOCK = r"((?:he ?)?\d[\d:]*(?: ?[ap]m)?)"
_RANGE = re.compile(rf"{_CLOCK} ?(?:-|–|to) ?{_CLOCK}", re.IGNORECASE)


def recognize_time_columns(file: TableFile) -> None:
    """A zone, a duration, the number or the minute of an interval, or a `date` that holds time stamps."""
    layout, places = file.layout, file.places
    has_hours = any(name.startswith("hour_") for name in layout.present)
    counts_time = file.table.name == "mho_schedules" and not has_hours
    for name, place in list(places.items()):
        is_counted = name.split()[0] == "stamp" and file.mostly(place, _WHOLE)
        if is_counted and (
            has_hours or file.matches(place, lambda text: _WHOLE(text) and float(text) > 25).any()
        ):
            del places[name]
    for place in layout.unread_places:
        header = squash(layout.heeded[place])
        is_zone = _ZONE.fullmatch(header) and file.mostly(place, lambda text: parse_zone(text) is not None)
        is_duration = _DURATION.fullmatch(header) or (header in ("hours", "minutes") and counts_time)
        if is_zone or header in ("timezone", "tz") or file.mostly(place, _ZONE_CODE):
            places.setdefault("zone", place)
        elif is_duration and "mwh" in file.table.names and not file.is_of_spans:
            places.setdefault("duration", place)
        elif _PART.fullmatch(header) and file.mostly(place, _WHOLE):
            places.setdefault("part", place)
        elif re.fullmatch("minute(beginning|ending)?", header) and has_hours and file.mostly(place, _WHOLE):
            places.setdefault("minute", place)
    if not any(map(is_clock, layout.present)) and "part" not in places:
        _find_stamps_among_dates(file)


def _find_stamps_among_dates(file: TableFile) -> None:
    places, zones = file.places, file.layout.zones
    dates = {"from_date", "to_date"} & set(places) or {"date"} & set(places)
    cells = [cell for name in dates for cell in file.distinct(places[name])[0][:200]]
    if any((stamp := parse_stamp(text_of(cell))) and stamp.time for cell in cells):
        places.update({name.replace("date", "stamp"): places.pop(name) for name in sorted(dates)})
        zones.update({name.replace("date", "stamp"): zones.pop(name) for name in dates & set(zones)})


def complete_time_columns(file: TableFile, month: Period) -> None:
    """Joins a date that is in pieces, splits a range such as `07:00-22:00`, and fills a price's hour."""
    places = file.places
    if "date" in places and file.mostly(places["date"], _WHOLE):
        _join_the_date(file, month)
    for name, place in list(places.items()):
        if is_clock(name) and "date" in places and file.mostly(place, _RANGE.fullmatch):
            cells, which = file.distinct(place)
            ends = [
                found.groups() if (found := _RANGE.fullmatch(text)) else (text, text)
                for text in map(text_of, cells)
            ]
            are_hours = name == "hour_ending" and not any(
                re.search(r"(?i)[:m]|\d{4}", end[0]) for end in ends
            )
            places["range"] = places.pop(name)
            for number, side in enumerate(("from_", "to_")):
                new = side + ("hour_ending" if are_hours else "stamp")
                places[new] = file.add_column(
                    file.layout.headers[place], [end[number] for end in ends], which
                )
                file.layout.zones |= {new: file.layout.zones[name]} if name in file.layout.zones else {}
    if file.table.name == "fuel_prices" and "hour_ending" in places:
        column = file.rows.codes[:, places["hour_ending"]]
        column[column == 0] = len(file.rows.cells)
        file.rows.cells.append("1")


def _join_the_date(file: TableFile, month: Period) -> None:
    """In a month's folder, the day alone is enough."""
    found = {squash(file.layout.heeded[place]): place for place in file.layout.unread_places}
    pieces = {name: found[name] for name in ("year", "month") if name in found} | {"day": file.places["date"]}
    if "month" not in pieces and file.is_in_root:
        return
    kinds, which = np.unique(file.rows.codes[:, list(pieces.values())], axis=0, return_inverse=True)
    dates = []
    for codes in kinds:
        given = {
            name: text_of(file.rows.cells[code]).lower() for name, code in zip(pieces, codes, strict=True)
        }
        number = MONTH_NUMBERS.get(given.get("month", ""), given.get("month", month.first.month))
        dates.append(f"{given.get('year', month.first.year)}-{number}-{given['day']}")
    file.places.update(pieces, date=file.add_column(file.layout.headers[pieces["day"]], dates, which.ravel()))
