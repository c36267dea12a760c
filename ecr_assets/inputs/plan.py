"""The record of how to read one file. `sniff` makes it, `apply` follows it, and `pool.toml` can state it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from enum import StrEnum
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from ecr_assets.inputs.cells.dates import Order
from ecr_assets.inputs.cells.numbers import Mark
from ecr_assets.inputs.cells.zones import Zone
from ecr_assets.inputs.settings import Edge, FlagMeaning, Numbering
from ecr_core.tables.declaration import Table
from ecr_core.tables.market_inputs import PRICE_TABLES

# A wide table's shape, by the column whose values run across its header.
SHAPES = {
    "": "rows",
    "unit": "a column for each unit",
    "transaction": "a column for each transaction",
    "member": "a column for each member",
    "pollutant": "a column for each pollutant",
    "resource": "a column for each resource",
    "node": "a column for each node",
    "term": "a column for each axis",
    "date": "a column for each date",
    "hour_ending": "a column for each hour",
    "hour_beginning": "a column for each hour",
    "time": "a column for each time",
    "interval_from_0": "a column for each interval",
    "interval_from_1": "a column for each interval",
}
# Two reasons for which rows are left out.
OF_OTHER_MONTHS = "of other months"
NOT_IN_USE = "of nodes that the pool does not use"


class Source(StrEnum):
    """Where a field of a plan came from."""

    SETTING = "pool.toml"
    HEADER = "the header"
    CELLS = "the cells"
    STATEMENT = "a statement in the title, a note or the name"
    OTHER_FILES = "the month's other files"
    FOLDER = "the folder"
    DEFAULT = "the default"


class Line(NamedTuple):
    """A row of a title or of the notes, with its cells joined; or a part of the file's name, as row 0."""

    row: int
    text: str


class Found(NamedTuple):
    """The value of one field, and its evidence."""

    value: Any
    source: Source
    line: Line | None = None  # the statement


class Across(NamedTuple):
    """A column of a wide table, which holds the table's column `name` for one id or time, the `key`.

    With a `row`, that one cell holds it for all the rows, as in a row of sequences under the header.
    """

    place: int
    key: str
    name: str
    row: int | None = None


@dataclass(frozen=True)
class TimeColumn:
    """How a column of `Plan.columns` gives a time, with the columns that give its date and its DST flag.

    Its `form` is numbered hours, a date and such a number in one cell, times, or days alone. `edge` is the
    end of the hour or interval that it marks, if the header says, and `zone` is the one in its header.
    """

    name: str
    form: Literal["hours", "date and hour", "times", "days"] = "hours"
    date: str | None = None
    flag: str | None = None
    edge: Edge | None = None
    zone: Zone | None = None
    half: Literal[0, 1] | None = None  # of a range, such as 07:00-22:00
    is_a_minute_short: bool = False  # as 07:59 is, for the end of an hour

    @property
    def side(self) -> str:
        """`from_` or `to_`, if it gives the first or the last hour of a span."""
        if self.half is not None:
            return ("from_", "to_")[self.half]
        return next((side for side in ("from_", "to_") if self.name.startswith(side)), "")

    @property
    def is_numbered(self) -> bool:
        return self.form in ("hours", "date and hour")


@dataclass(frozen=True)
class Plan:
    """Places count a file's columns from 0, and rows have their numbers in a spreadsheet.

    Where a field is None, a cell that depends on it is refused. `sources` says where each field came from.
    """

    table: Table
    header_rows: tuple[int, ...] = (1,)
    headers: tuple[str, ...] = ()
    columns: Mapping[str, int] = field(default_factory=dict)  # the place of each column that is read
    across_name: str = ""
    across: tuple[Across, ...] = ()
    every_row: Mapping[str, str] = field(default_factory=dict)  # what the file gives once, such as its date

    # Which rows count
    day_headings: Mapping[int, str] = field(default_factory=dict)  # by row, the date of the rows below it
    skip_rows: frozenset[int] = frozenset()  # those that are no data, such as totals and notes
    left_out: Mapping[str, frozenset[int]] = field(default_factory=dict)  # rows of data, by the reason
    leave_out: Mapping[int, frozenset[str]] = field(default_factory=dict)  # by place, the statuses, folded
    keep_only: Mapping[int, frozenset[str]] = field(default_factory=dict)  # by place, the ids in use, folded
    has_other_months: bool = False

    # Numbers
    units: Mapping[int, str | int] = field(default_factory=dict)  # by place, its unit or that of its units
    decimal_mark: Mark | None = "."

    # The clock
    time_columns: tuple[TimeColumn, ...] = ()  # one, or a start and an end
    repeated_times: tuple[TimeColumn, ...] = ()  # other columns, which must agree with those
    date_order: Order | None = None
    zone: Zone | None = None  # of the times that name none; None is the pool's clock
    time_stamps: Edge | None = None  # for a lone column of times
    midnight_ends_its_date: bool = False
    hour_numbering: Numbering = "clock"
    dst_flag: FlagMeaning = "repeated"
    spring_padding: tuple[int, ...] = ()  # the hours whose zeros only pad the spring day to 24
    interval_minutes: int = 60
    uneven_intervals: bool = False

    sources: Mapping[str, Source] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, dict):
                object.__setattr__(self, name, MappingProxyType(value))

    def knowing(self, name: str, found: Found) -> "Plan":
        return replace(self, **{name: found.value}, sources={**self.sources, name: found.source})

    def source_of(self, name: str) -> Source:
        return self.sources.get(name, Source.DEFAULT)

    def flag_meaning(self, column: TimeColumn) -> FlagMeaning | None:
        """What a column's flag marks, if it has one."""
        if column.flag is None:
            return None
        return self.dst_flag if column.flag.endswith("dst_flag") else "repeated"

    @property
    def is_timed(self) -> bool:
        return is_timed(self.table)

    @property
    def interval(self) -> timedelta:
        return timedelta(minutes=self.interval_minutes)

    @property
    def places_read(self) -> set[int]:
        units = (unit for unit in self.units.values() if isinstance(unit, int))
        return {*self.columns.values(), *(one.place for one in self.across), *units, *self.leave_out}

    @property
    def number_places(self) -> dict[int, str]:
        return number_places(self.table, self.columns, self.across)


def number_places(table: Table, columns: Mapping[str, int], across: tuple[Across, ...]) -> dict[int, str]:
    """The columns of numbers, each with the name of what it holds."""
    names = {column.name for column in table.columns if column.kind in ("number", "integer")}
    held = {place: name for name, place in columns.items()}
    held |= {one.place: one.name for one in across if one.row is None}
    return {place: name for place, name in held.items() if name in names}


def is_timed(table: Table) -> bool:
    return any(column.kind == "hour" for column in table.columns)


def is_of_spans(table: Table) -> bool:
    return "from_hour_start_utc" in table.names


def has_hourly_energy(table: Table) -> bool:
    return {"hour_start_utc", "mwh"} <= set(table.names)


def has_intervals(table: Table) -> bool:
    """Whether its rows may be blocks or intervals, which are then added up to hours, or averaged."""
    return has_hourly_energy(table) or table.name in PRICE_TABLES
