"""All that a guess about one file may rest on. What another file shows is passed in, never fetched."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import Any, cast

from ecr_assets.inputs.apply.instants import Instants
from ecr_assets.inputs.apply.months import Month, RowTimes
from ecr_assets.inputs.apply.records import Records, body_of, records_of, select_rows
from ecr_assets.inputs.apply.row_times import instants_of, times_of
from ecr_assets.inputs.apply.written_times import WrittenTimes, read_times
from ecr_assets.inputs.cells.periods import Period
from ecr_assets.inputs.findings import FileLog, error, warning
from ecr_assets.inputs.formats.column import CellColumn, column_at
from ecr_assets.inputs.formats.grid import CellGrid
from ecr_assets.inputs.plan import Line, Plan, Source, TimeColumn, is_timed
from ecr_assets.inputs.settings import Settings, TableSettings
from ecr_assets.inputs.sniff.header import Header
from ecr_assets.inputs.sniff.steering import DEFINING_TABLES, role_of
from ecr_core.checks.finding import Finding
from ecr_core.tables.declaration import Table

_NOTHING_STATED = TableSettings()


@dataclass(frozen=True)
class Context:
    """The month and the settings; and by column, the ids that the pool defines, folded."""

    month: Month
    settings: Settings
    sections: Mapping[str, TableSettings] = field(default_factory=dict)
    ids: Mapping[str, set[str]] = field(default_factory=dict)

    def stated(self, table: Table) -> TableSettings:
        return self.sections.get(table.name, _NOTHING_STATED)

    def ids_in(self, table: Table) -> dict[str, set[str]]:
        """Those by which a row of the table can be told from a note or a total."""
        if table.name in DEFINING_TABLES:
            return {}
        columns = {"unit", "transaction", "source", *table.names} - {"member"}
        return {name: ids for name, ids in self.ids.items() if name in columns}


@dataclass(frozen=True, eq=False)
class InputFile:
    """A file or a sheet that holds a table. `labels` and `period` are what else its name says."""

    table: Table
    path: str
    grid: CellGrid
    labels: tuple[str, ...] = ()
    period: Period | None = None
    sheet: str = ""  # if it was chosen among several
    is_in_root: bool = False  # so that it may hold the rows of other months too


@dataclass(frozen=True, eq=False)
class Sniffed:
    """A file's plan, or None if it cannot be read; and the fixed offsets from UTC that it has by day."""

    file: InputFile
    plan: Plan | None
    log: FileLog
    offsets: frozenset[tuple[date, timedelta]] = frozenset()
    needs_other_files: bool = False
    names_its_month: bool = False


@dataclass(eq=False)
class Evidence:
    """`lines` are the title and the notes. `not_data` are the totals and the like below the header."""

    file: InputFile
    context: Context
    header: Header
    lines: Sequence[Line]
    not_data: frozenset[int]
    log: FileLog
    other_files: Sequence[Sniffed] = ()
    has_asked_others: bool = False
    _cache: dict[object, Any] = field(default_factory=dict)

    @property
    def table(self) -> Table:
        return self.file.table

    @property
    def month(self) -> Month:
        return self.context.month

    @property
    def stated(self) -> TableSettings:
        return self.context.stated(self.table)

    @cached_property
    def data(self) -> CellGrid:
        """The rows of data, whether or not they count."""
        grid = self.file.grid
        return body_of(grid, (grid.numbers > self.header.rows[-1]) & ~grid.rows_numbered(self.not_data))

    @property
    def is_timed(self) -> bool:
        return is_timed(self.table)

    def role(self, place: int) -> str | None:
        """What the list of steering headers has a column do."""
        return role_of(self.table, self.header.known_as[place])

    def rows(self, plan: Plan) -> CellGrid:
        """The rows that count, by the plan so far."""
        key = "rows", tuple(plan.leave_out.items()), tuple(plan.keep_only), tuple(plan.left_out.items())
        if key not in self._cache:
            self._cache[key] = body_of(self.file.grid, select_rows(plan, self.file.grid)[0])
        return cast(CellGrid, self._cache[key])

    def column(self, place: int, plan: Plan | None = None) -> CellColumn:
        """In all the rows of data; or with a plan, in those that count."""
        return column_at(self.rows(plan) if plan else self.data, place, self.header.texts[place])

    def records(self, plan: Plan) -> Records:
        """The records that count. It is asked only once the plan says which those are."""
        key = "records", tuple(plan.columns)
        if key not in self._cache:
            self._cache[key] = records_of(plan, self.file.grid, select_rows(plan, self.file.grid)[0])
        return cast(Records, self._cache[key])

    def written(self, plan: Plan, column: TimeColumn | None = None) -> WrittenTimes:
        """A column of times, by default the plan's first, as the plan so far would read it."""
        column = column or plan.time_columns[0]
        moves_midnight = plan.midnight_ends_its_date and column in plan.time_columns
        conventions = plan.date_order, plan.zone, moves_midnight, plan.uneven_intervals
        key = column, column in plan.time_columns[1:], conventions
        if key not in self._cache:
            self._cache[key] = read_times(plan, self.records(plan), column, FileLog())
        return cast(WrittenTimes, self._cache[key])

    def instants(self, plan: Plan) -> list[Instants]:
        """The plan's columns of time, as it would place them so far."""
        columns = [self.written(plan, column) for column in plan.time_columns]
        key = "instants", *map(id, columns), plan.time_stamps, plan.interval_minutes
        if key not in self._cache:
            self._cache[key] = instants_of(plan, columns, self.month)
        return cast(list[Instants], self._cache[key])

    def times(self, plan: Plan) -> RowTimes:
        """When each of the records starts and ends, by the finished plan."""
        return times_of(plan, self.records(plan), self.instants(plan), self.month, FileLog())[0]

    def others(self) -> list[tuple[Sniffed, Plan]]:
        """The month's other files, each as it was sniffed alone."""
        self.has_asked_others = True
        return [(one, one.plan) for one in self.other_files if one.plan and one.file is not self.file]

    def shown_by_others(self, name: str, *sources: Source) -> set[Any]:
        """The values that other files show a field of their plans to have, by default by their cells."""
        sources = sources or (Source.CELLS,)
        return {getattr(plan, name) for _, plan in self.others() if plan.source_of(name) in sources}

    def to_state(self, line: str) -> str:
        return f"state {line} under [read.{self.table.name}] in pool.toml"

    def ask_about_line(self, line: Line, finding: Finding) -> None:
        self.log.add(finding, row=line.row, value=line.text)

    def ask_about_column(self, place: int, finding: Finding) -> None:
        self.log.add(finding, row=self.header.rows[-1], column=self.header.texts[place])

    def does_not_fit(self, message: str) -> Finding:
        remedy = f"If the file has changed, correct the lines under [read.{self.table.name}] in pool.toml."
        return error("does_not_fit", message, remedy)

    def overruled(self, name: str, says: str, remedy: str) -> Finding:
        """pool.toml is obeyed, but a file that says otherwise may have changed since it was written."""
        message = f"This says {says}, but {name} under [read.{self.table.name}] in pool.toml is obeyed."
        return warning(
            "does_not_fit", message, f"If the file has changed, correct pool.toml. If not, {remedy}"
        )
