"""What a row means if it is a table's header."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ecr_assets.inputs.layout.vocabulary import meaning_of
from ecr_assets.inputs.measures import measure_of, split_measure
from ecr_assets.inputs.spelling import fold
from ecr_assets.inputs.times.dates import parse_hour_label, parse_stamp, parse_time
from ecr_assets.inputs.times.zones import Zone
from ecr_core.tables.declaration import Table

KnownIds = Mapping[str, set[str]]  # by column, the ids that the pool defines, folded

# The tables that may be wide: the column of ids that may run across, and what the cells then hold.
WIDE_TABLES = {
    "generation": ("unit", "mwh"),
    "pumping": ("unit", "mwh"),
    "mho_schedules": ("transaction", "mwh"),
    "native_load": ("", "mwh"),
    "fuel_prices": ("unit", "fuel_151_cents_per_mmbtu"),
    "emission_rates": ("pollutant", "lb_per_mmbtu"),
    "owners": ("member", "percent"),
}
_CLOCK = re.compile(r"(from_|to_)?(hour_|stamp).*")
_GAP = re.compile(r"[\s_.:(\[/|-]+")
_ENERGY = re.compile(r"^[kmg]wh?r?[\s_]*(?=\d|h)|[\s_(]*\b[kmg]wh?r?\)?$|_[kmg]wh?$", re.IGNORECASE)
_FIRST_HOUR_BEGINNING = re.compile("(hb|hour[ _]*b).*|(h|hr|hour)?[ _]*[0:]+|12(:00)? ?am")
_TOTAL = re.compile(r".*\b(totals?|sum|average|avg|check)\b.*")


class Across(NamedTuple):
    """A column of a wide table: the id or the time that it is for, what it holds, and its other words."""

    key: str
    name: str
    rest: str = ""


@dataclass
class HeaderLayout:
    """Places count from 0. `heeded` are the headers once `pool.toml` has renamed or blanked them.

    A time may be given twice, and its second column is then named like `stamp_ending 2`.
    """

    table: Table
    headers: list[str]
    heeded: list[str]
    places: dict[str, int] = field(default_factory=dict)
    zones: dict[str, Zone] = field(default_factory=dict)
    across: dict[int, Across] = field(default_factory=dict)
    across_name: str = ""  # the column whose values run across
    supplied: dict[str, str] = field(default_factory=dict)  # by the file's name or its title
    clashes: list[tuple[int, int]] = field(default_factory=list)

    @property
    def present(self) -> set[str]:
        return {*self.places, *self.supplied, self.across_name, *(one.name for one in self.across.values())}

    @property
    def unread_places(self) -> list[int]:
        """The columns that have a header, are not read, and are not listed under `ignore`."""
        taken = {*self.places.values(), *self.across, *(place for _, place in self.clashes)}
        return [place for place, text in enumerate(self.heeded) if text and place not in taken]

    @property
    def missing(self) -> list[str]:
        """The columns that the table needs and the row lacks."""
        present = self.present
        needed = [column.name for column in self.table.columns if column.required and column.kind != "hour"]
        return self._missing_times(present) + [name for name in needed if name not in present]

    @property
    def known(self) -> int:
        return len(self.places) + len(self.across)

    @property
    def score(self) -> float:
        """1 or more if the row has all that the table needs; otherwise how near it comes."""
        is_whole = not self.missing and self.known >= 2
        count = len(self.places) + bool(self.across and self.places) + (len(self.across) >= 12)
        return is_whole + count / (count + 1)

    def _missing_times(self, present: set[str]) -> list[str]:
        clocks = {found[1] or "" for name in present if (found := _CLOCK.fullmatch(name))}
        has_days = {"from_date", "to_date"} <= present
        if "hour_start_utc" in self.table.names:
            sides = [""]
            is_whole = (
                bool(clocks - {"to_"})
                or {"date", "part"} <= present
                or (has_days and self.table.name == "mho_schedules")
                or (self.table.name == "fuel_prices" and bool({"date", "from_date"} & present))
            )
            if self.across_name.startswith("hour_") and "date" not in present:
                return ["date"]
        elif "from_hour_start_utc" in self.table.names:
            sides = [side for side in ("from_", "to_") if side not in clocks]
            is_whole = not sides or (len(sides) == 2 and (has_days or "" in clocks))
        else:
            return []
        names = [side + name for side in sides for name in ("date", "hour_ending")]
        return [] if is_whole else [name for name in names if name not in present]


def is_clock(name: str) -> bool:
    """Whether a column with this name holds hours or time stamps."""
    return bool(_CLOCK.fullmatch(name)) and not name.endswith("_utc")


def read_header(table: Table, headers: list[str], heeded: list[str], ids: KnownIds) -> HeaderLayout:
    layout = HeaderLayout(table, headers, heeded)
    found = [
        (meaning, place) for place, text in enumerate(heeded) if text and (meaning := meaning_of(table, text))
    ]
    ranks: dict[str, int] = {}
    for meaning, place in sorted(found, key=lambda pair: pair[0].rank):
        name = meaning.name
        if name in ranks and is_clock(name):
            name = f"{name} {place}"
        if name not in ranks:
            ranks[name], layout.places[name] = meaning.rank, place
            if meaning.zone is not None:
                layout.zones[name] = meaning.zone
        elif ranks[name] == meaning.rank:
            layout.clashes.append((layout.places[name], place))
    if table.name in WIDE_TABLES:
        _find_what_runs_across(layout, ids)
    return layout


def _find_what_runs_across(layout: HeaderLayout, ids: KnownIds) -> None:
    key, value = WIDE_TABLES[layout.table.name]
    free = {place: layout.heeded[place] for place in layout.unread_places}
    name, across = key, {}
    if key and key not in layout.places and value not in layout.places and layout.places:
        across = _ids_across(layout.table, free, None if key == "pollutant" else ids.get(key, set()), value)
    if not across and "hour_start_utc" in layout.table.names:
        name, across = _times_across(layout, free, value)
    if not across or (value in layout.places and len(across) < 2):
        return
    layout.across, layout.across_name = across, name
    for unused in [
        value,
        *(one for one in layout.places if one.startswith("stamp") and name not in (key, "date")),
    ]:
        layout.places.pop(unused, None)  # the day's total, and when the row was written
    meant = {place: (parse_hour_label(one.key) or fold(one.key), one.name) for place, one in across.items()}
    first = {what: place for place, what in reversed(meant.items())}
    layout.clashes += [(first[what], place) for place, what in meant.items() if first[what] != place]


def _ids_across(table: Table, free: dict[int, str], ids: set[str] | None, value: str) -> dict[int, Across]:
    """Headers such as `Alder`, `Alder (MW)` or `Price A`. With no list of ids, any header is one."""

    def read(text: str) -> Across | None:
        if ids is not None and fold(text) in ids:
            return Across(text, value)
        for gap in _GAP.finditer(text):
            before, after = text[: gap.start()], text[gap.end() :]
            for key, rest in ((before, after), (after.rstrip(")]"), before)):
                if (key == before) if ids is None else (fold(key) in ids):
                    meaning = meaning_of(table, rest)
                    if (meaning and meaning.name in table.names) or measure_of(rest):
                        return Across(key, meaning.name if meaning else value, rest)
        return (
            Across(text, value) if ids is None and not is_total(text) and "note" not in fold(text) else None
        )

    return {place: found for place, text in free.items() if (found := read(text))}


def _times_across(layout: HeaderLayout, free: dict[int, str], value: str) -> tuple[str, dict[int, Across]]:
    """Hours, times of day, dates or time stamps, whichever the rows do not give."""
    keys = {place: _ENERGY.sub("", text) for place, text in free.items()}

    def across(places: list[int]) -> dict[int, Across]:
        return {place: Across(keys[place], value, "".join(_ENERGY.findall(free[place]))) for place in places}

    stamps = {place: stamp for place, text in keys.items() if (stamp := parse_stamp(text))}
    has_clock = any(
        is_clock(name) and (name.startswith("hour_") or "date" not in layout.places) for name in layout.places
    )
    if stamps and "date" not in layout.places:
        has_times = any(stamp.time for stamp in stamps.values())
        return ("stamp" if has_times else "date"), {} if has_times and has_clock else across(list(stamps))
    hours = [place for place, text in keys.items() if parse_hour_label(text)]
    minutes = [place for place, text in keys.items() if place not in hours and parse_time(text)]
    if has_clock:
        return "", {}
    counted = [place for place, text in keys.items() if text.isdigit() and len(text) < 4]
    if len(counted) > 45:  # the day's half hours, quarters or five minutes
        return "part", across(counted)
    if len(minutes) > 1:
        return "stamp", across(sorted(hours + minutes))
    is_beginning = bool(hours and _FIRST_HOUR_BEGINNING.fullmatch(fold(keys[hours[0]])))
    return ("hour_beginning" if is_beginning else "hour_ending"), across(hours)


def is_total(header: str) -> bool:
    stem, measure = split_measure(header)
    return bool(_TOTAL.fullmatch(fold(header).replace("_", " "))) or (measure is not None and not stem)
