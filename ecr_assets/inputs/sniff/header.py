"""What a row means if it is a table's header, and how well it fits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ecr_assets.inputs.apply.row_times import PARTS
from ecr_assets.inputs.cells.zones import Zone, split_zone
from ecr_assets.inputs.plan import Across
from ecr_assets.inputs.settings import Settings, TableSettings
from ecr_assets.inputs.sniff.steering import role_of
from ecr_assets.inputs.sniff.vocabulary import STATED, Meaning, clock_named, meaning_of
from ecr_assets.inputs.spelling import fold, squash
from ecr_core.tables.declaration import Table
from ecr_core.tables.inputs import LOSS_COEFFICIENTS

_CORNERS = ("axis", "axes", "lossaxis")
_MANY = 12  # columns across; a row of data has only a few numbers that look like hours


@dataclass(frozen=True)
class Header:
    """`known_as` are the `texts` once `pool.toml` has renamed them, with a blank for one that it ignores."""

    table: Table
    texts: tuple[str, ...]
    known_as: tuple[str, ...]
    rows: tuple[int, ...] = (1,)
    stated_places: frozenset[int] = frozenset()  # of the columns that the table's section names
    columns: Mapping[str, int] = field(default_factory=dict)
    zones: Mapping[str, Zone] = field(default_factory=dict)
    unit_texts: Mapping[int, str] = field(default_factory=dict)  # where the unit is not the header's end
    clashes: tuple[tuple[int, int], ...] = ()
    across_name: str = ""
    across: tuple[Across, ...] = ()
    every_row: Mapping[str, str] = field(default_factory=dict)
    day_headings: Mapping[int, str] = field(default_factory=dict)

    @property
    def present(self) -> set[str]:
        names = {*self.columns, *self.every_row, self.across_name, *(one.name for one in self.across)}
        return names | {"date"} if self.day_headings or "day" in names else names

    @property
    def other_places(self) -> list[int]:
        """The columns that have a header, are none of the table's, and are not listed under `ignore`."""
        taken = {*self.columns.values(), *(one.place for one in self.across), *(n for _, n in self.clashes)}
        return [place for place, text in enumerate(self.known_as) if text and place not in taken]

    def places_that(self, role: str) -> list[int]:
        """The other columns that the list of steering headers gives this role."""
        return [place for place in self.other_places if role_of(self.table, self.known_as[place]) == role]

    def zone_of(self, name: str, date: str | None) -> Zone | None:
        """The zone that the header of a column of time names, or else that of its column of dates."""
        return self.zones.get(name, self.zones.get(date or ""))

    def place_of(self, text: str) -> int | None:
        return next((place for place, own in enumerate(self.texts) if fold(own) == fold(text)), None)

    @property
    def missing(self) -> list[str]:
        """The columns that the table needs and the row lacks."""
        if self.table is LOSS_COEFFICIENTS:
            return [] if self.columns else ["axis"]
        needed = [column.name for column in self.table.columns if column.required and column.kind != "hour"]
        return [name for name in [*self._times_needed(), *needed] if name not in self.present]

    @property
    def known(self) -> int:
        return len(self.columns) + len(self.across)

    @property
    def is_whole(self) -> bool:
        if self.table is LOSS_COEFFICIENTS and self.columns:  # a blank corner alone proves little
            return bool(self.known_as[self.columns["axis"]]) or "b0" in map(fold, self.known_as)
        return not self.missing and self.known >= 2

    @property
    def nearness(self) -> int:
        """How much of a header it is. The columns that run across count as one, or as two if many."""
        return len(self.columns) + bool(self.across and self.columns) + (len(self.across) >= _MANY)

    @property
    def is_a_header(self) -> bool:
        return self.nearness > 0

    @property
    def fit(self) -> tuple[bool, int]:
        return self.is_whole, self.nearness

    def _times_needed(self) -> list[str]:
        present, name = self.present, self.table.name
        sides = {clock.side for clock in map(clock_named, present) if clock}
        has_days = {"from_date", "to_date"} <= present
        if "from_hour_start_utc" in self.table.names:
            lacking = [side for side in ("from_", "to_") if side not in sides]
            is_one_hour_or_whole_days = len(lacking) == 2 and (has_days or "" in sides)
            return (
                []
                if is_one_hour_or_whole_days
                else [f"{one}{end}" for one in lacking for end in ("date", "hour_ending")]
            )
        if "hour_start_utc" not in self.table.names:
            return []
        if self.across_name.startswith("hour_") or present & {"interval_number", *PARTS}:
            return [] if sides and not self.across_name.startswith("hour_") else ["date"]
        is_by_days = (
            has_days if name == "mho_schedules" else name == "fuel_prices" and present & {"date", "from_date"}
        )
        return [] if sides - {"to_"} or is_by_days else ["date", "hour_ending"]


def read_header(table: Table, texts: Sequence[str], settings: Settings, stated: TableSettings) -> Header:
    """Where two headers stand for one column, the better rank wins and the other is an extra column."""
    renamed, named = settings.renamed(table.name), {fold(text): ours for text, ours in stated.columns.items()}
    known_as = tuple(
        named.get(fold(text), "" if settings.ignores(text) else renamed.get(fold(text), text))
        for text in texts
    )
    stated_places = frozenset(place for place, text in enumerate(texts) if fold(text) in named)
    header = Header(table, tuple(texts), known_as, stated_places=stated_places)
    if table is LOSS_COEFFICIENTS:
        return replace(header, columns=_corner(known_as))
    meanings = {
        place: found for place, text in enumerate(known_as) if text and (found := meaning_of(table, text))
    }
    unit_texts = {}
    for place in stated_places & set(meanings):
        meanings[place] = _as_stated(meanings[place], texts[place])
        if squash(known_as[place]) == squash(meanings[place].name):
            unit_texts[place] = texts[place]  # naming its column does not change a header's unit
    columns: dict[str, int] = {}
    zones: dict[str, Zone] = {}
    clashes = []
    for place, meaning in sorted(meanings.items(), key=lambda pair: pair[1].rank):
        name, clock = meaning.name, clock_named(meaning.name)
        if clock and name in columns:
            name = f"{clock.side}second_{name.removeprefix(clock.side)}"
        if name not in columns:
            columns[name] = place
            zones |= {} if meaning.zone is None else {name: meaning.zone}
        elif meanings[columns[name]].rank == meaning.rank and not clock:
            clashes.append((columns[name], place))
    return replace(header, columns=columns, zones=zones, unit_texts=unit_texts, clashes=tuple(clashes))


def _as_stated(meaning: Meaning, text: str) -> Meaning:
    """Naming its column does not change a header's zone."""
    keeps_its_zone = meaning.zone is None and (clock_named(meaning.name) or meaning.name.endswith("date"))
    return meaning._replace(rank=STATED, zone=split_zone(text)[1] if keeps_its_zone else meaning.zone)


def _corner(known_as: Sequence[str]) -> dict[str, int]:
    """A matrix's header has `axis`, or a blank corner, and then at least one more name."""
    named = [place for place, text in enumerate(known_as) if text]
    corners = [place for place in named if squash(known_as[place]) in _CORNERS and len(named) > 1]
    corners += [named[0] - 1] if named and named[0] > 0 else []
    return {"axis": corners[0]} if corners else {}
