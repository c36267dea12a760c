"""Finds and opens the files and sheets that hold each of a month's tables."""

import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ecr_assets.inputs import limits
from ecr_assets.inputs.cells.periods import Period, month_of, parse_period, periods_in
from ecr_assets.inputs.findings import OR_IGNORE
from ecr_assets.inputs.formats.grid import CellGrid, Sheet, too_large, unreadable
from ecr_assets.inputs.plan import is_timed
from ecr_assets.inputs.sniff.evidence import Context, InputFile
from ecr_assets.inputs.sniff.header import Header
from ecr_assets.inputs.sniff.layout import find_header
from ecr_assets.inputs.sniff.shape import WIDE_TABLES
from ecr_assets.inputs.sources.entries import Entry, Origin, read_name
from ecr_assets.inputs.sources.opening import check_size, empty_file, grid_of_text, row_count
from ecr_assets.inputs.spelling import fold
from ecr_core.checks.finding import Finding, InputError
from ecr_core.tables.inputs import INPUT_TABLES
from ecr_core.tables.market_inputs import PRICE_TABLES

_ORIGINS: tuple[Origin, ...] = ("changes", "month", "root")
_PART = re.compile(r"(part|week|wk|day|page|file|batch|sheet)[ _-]*\d+( of \d+)?", re.IGNORECASE)
_NUMBER = re.compile(r"[\d_.() -]+")
_SET_ASIDE = re.compile(
    r"(?<![a-z])(old|backup|bak|copy|template|draft|example|archive)(?![a-z])", re.IGNORECASE
)
_FIRST_CHOICE = (".csv", ".tsv", ".txt", ".xlsx")


def _is_timed(table: str) -> bool:
    return is_timed(INPUT_TABLES[table])


def _about(finding: Finding, table: str, path: str) -> Finding:
    if finding.code == "too_large" and table in PRICE_TABLES:
        finding = replace(finding, remedy="Download only the pool's nodes, which market_nodes lists.")
    return replace(finding, table=table, path=path)


@dataclass(eq=False)
class Catalog:
    """`accounted` has the files and sheets that are read, or rightly passed over; `hashes` is by table."""

    entries: list[Entry]
    context: Context
    origins: dict[str, Origin] = field(default_factory=dict)
    hashes: dict[str, list[str]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    accounted: set[Entry | Sheet] = field(default_factory=set)
    of_other_months: list[str] = field(default_factory=list)

    @property
    def month(self) -> Period:
        return self.context.month.days

    def header_in(self, table: str, grid: CellGrid) -> Header:
        return find_header(InputFile(INPUT_TABLES[table], "", grid), self.context)

    def has_refused(self, table: str) -> bool:
        return any(finding.table == table and finding.severity == "error" for finding in self.findings)

    def open(self, table: str) -> list[InputFile]:
        """The nearest folder that has the table replaces the others. In it, a file outranks a sheet."""
        files: list[InputFile] = []
        for origin in _ORIGINS:
            entries = [entry for entry in self.entries if entry.origin == origin and entry.is_readable]
            own, sheets = self._own_files(table, entries), self._named_sheets(table, entries)
            if table in self.origins:
                self.accounted |= {*own, *(sheet for _, sheet in sheets)}
                continue
            for entry in self._without_twins(table, own):
                files += self._open_one(table, entry, None, files)
            for entry, sheet in sheets:
                if own or not sheet.is_visible:
                    why = f"the table is in {own[0].path.name}" if own else "it is hidden"
                    self._not_read(table, entry.cite(sheet), why)
                    self.accounted.add(sheet)
                else:
                    files += self._open_one(table, entry, sheet, files)
        if self.origins.get(table) == "root" and files and not any(file.is_in_root for file in files):
            self.origins[table] = "month"
        return files

    def period_of(self, table: str, label: str) -> Period | None:
        """A table with no hours comes a month at a time, so a day in its name may be when it was saved."""
        period = parse_period(label.strip("()[]"), self.month, is_daily=_is_timed(table))
        return period if period and (_is_timed(table) or period.first < period.last) else None

    def sheets_of(self, entry: Entry) -> list[Sheet]:
        return [sheet for sheet in entry.sheets or () if not self.context.settings.ignores(sheet.name)]

    def refuse(self, table: str | None, path: str, code: str, message: str, remedy: str) -> None:
        self.findings.append(Finding(code=code, table=table, path=path, message=message, remedy=remedy))

    def warn(self, table: str | None, path: str, code: str, message: str, remedy: str) -> None:
        self.refuse(table, path, code, message, remedy)
        self.findings[-1] = replace(self.findings[-1], severity="warning")

    def _is_a_part(self, table: str, label: str, *, is_alone: bool = True) -> bool:
        """Whether a label marks a month, a day, a part or a unit, and not something like `old` or `v2`.

        A bare number does so only if no file has the table's plain name.
        """
        if not label or self.period_of(table, label) or _PART.fullmatch(label):
            return True
        is_an_id = fold(label) in self.context.ids.get(WIDE_TABLES.get(table, ("unit",))[0], ())
        return _is_timed(table) and (is_an_id or (bool(_NUMBER.fullmatch(label)) and is_alone))

    def _own_files(self, table: str, entries: list[Entry]) -> list[Entry]:
        named = [entry for entry in entries if entry.named.table == table]
        is_alone = all(entry.named.label for entry in named)
        parts = [entry for entry in named if self._is_a_part(table, entry.named.label, is_alone=is_alone)]
        others = [entry for entry in named if entry not in parts and not _SET_ASIDE.search(entry.path.stem)]
        are_peers = not parts and len(others) > 1 and _is_timed(table)  # such as east and west
        parts += [entry for entry in others if are_peers or entry.is_in_subfolder]
        periods = {entry: self.period_of(table, entry.named.label) for entry in parts}
        current = [entry for entry, period in periods.items() if not period or period.touches(self.month)]
        for entry in (entry for entry in parts if entry not in current):
            if entry.origin != "root" and _is_timed(table) and not current:
                return parts  # their rows will say which month they are
            self.accounted.add(entry)
            message = f"By its name this file is for {periods[entry]}, so it is not read."
            if entry.origin == "root":
                self.of_other_months.append(entry.within)
            elif table not in self.origins:
                remedy = f"If it is for this month, correct its name. If not, move it, or {OR_IGNORE}"
                (self.warn if current else self.refuse)(table, entry.within, "other_month", message, remedy)
        dated = [entry for entry in current if periods[entry] == self.month and entry.origin == "root"]
        self.accounted.update(current)
        current.sort(key=lambda entry: bool(entry.named.label))
        return dated if dated and not _is_timed(table) else current

    def _without_twins(self, table: str, entries: list[Entry]) -> list[Entry]:
        """A file that is the same as another, or the workbook that another was saved from, is read once."""
        kept: list[Entry] = []
        for entry in sorted(entries, key=lambda entry: entry.path.suffix.lower() not in _FIRST_CHOICE):
            twin = next((one for one in kept if fold(one.named.label) == fold(entry.named.label)), None)
            if twin and entry.path.suffix.lower() in _FIRST_CHOICE:
                message = f"The same table is also in {entry.path.name}."
                remedy = "Keep the right one. If each has some of the rows, add part 2 to one's name."
                self.refuse(table, twin.within, "two_formats", message, remedy)
                self.origins[table] = entry.origin
                return []
            with suppress(InputError):
                twin = twin or next(
                    (one for one in kept[:1] if not one.named.label and one.data == entry.data), None
                )
            if twin:
                self._not_read(table, entry.within, f"the table is in {twin.path.name}")
            else:
                kept.append(entry)
        return kept

    def _not_read(self, table: str, path: str, why: str) -> None:
        message = f"This is not read, since {why}."
        remedy = f"Move any rows that belong in the table. Then remove it, or {OR_IGNORE}"
        self.warn(table, path, "file_not_read", message, remedy)

    def _named_sheets(self, table: str, entries: list[Entry]) -> list[tuple[Entry, Sheet]]:
        """The sheets named after the table, in workbooks that are named after another or after none."""
        found = []
        for entry in (entry for entry in entries if entry.is_workbook and entry.named.table != table):
            home, label = entry.named
            periods = periods_in(label, self.month) if entry.origin == "root" else []
            if _SET_ASIDE.search(label) or (periods and not any(map(self.month.touches, periods))):
                continue
            with suppress(InputError):
                sheets = self.sheets_of(entry)
                for sheet in sheets if len(sheets) > 1 or home is None else ():
                    period = self.period_of(table, read_name(sheet.name).label)
                    is_current = self.month.touches(period or self.month)
                    if is_current and self._is_named_for(table, sheet, is_sure=home is None):
                        found.append((entry, sheet))
        return found

    def _is_named_for(self, table: str, sheet: Sheet, *, is_sure: bool) -> bool:
        """It must have the table's columns too; or some of them, in a workbook that is no other table's."""
        named = read_name(sheet.name)
        if named.table != table or not self._is_a_part(table, named.label):
            return False
        try:
            if not len(sheet.grid.numbers):
                return False
            header = self.header_in(table, sheet.grid)
        except InputError:
            return True  # opening it says why
        return header.is_whole or (is_sure and header.known >= 2)

    def _open_one(
        self, table: str, entry: Entry, sheet: Sheet | None, earlier: list[InputFile]
    ) -> list[InputFile]:
        self.origins[table] = entry.origin
        self.accounted |= {entry, sheet or entry}
        try:
            if sheet:
                files = [self._in_sheet(table, entry, sheet, entry.cite(sheet))]
            elif entry.sheets is None:
                grid = grid_of_text(INPUT_TABLES[table], entry.data, self.context)
                files = [self._file(table, entry, entry.within, grid, entry.named.label)]
            else:
                files = self._in_workbook(table, entry)
            if sum(len(file.grid.numbers) for file in [*earlier, *files]) > limits.MAX_ROWS:
                raise too_large("rows, with the table's other files", limits.MAX_ROWS)
            for file in files:
                check_size(file, find_header(file, self.context))
        except InputError as fault:
            path = entry.cite(sheet) if sheet else entry.within
            self.findings += [_about(finding, table, path) for finding in fault.findings]
            return []
        self.hashes.setdefault(table, []).append(hashlib.sha256(entry.data).hexdigest())
        return files

    def _file(self, table: str, entry: Entry, path: str, grid: CellGrid, *labels: str) -> InputFile:
        """In a month's folder, a bare number is a day of that month, for a file that gives no date."""
        period = next(filter(None, (self.period_of(table, label) for label in labels)), None)
        days = [label for label in labels if re.fullmatch(r"[0-9]{1,2}", label) and entry.origin != "root"]
        dates = [f"{self.month.first:%Y-%m}-{int(day):02}" for day in days if table in WIDE_TABLES]
        is_of_one_month = period is not None and month_of(period.first) == month_of(period.last)
        is_in_root = entry.origin == "root" and not is_of_one_month
        return InputFile(INPUT_TABLES[table], path, grid, (*labels, *dates), period, is_in_root=is_in_root)

    def _in_sheet(self, table: str, entry: Entry, sheet: Sheet, path: str) -> InputFile:
        return self._file(table, entry, path, sheet.grid, read_name(sheet.name).label, entry.named.label)

    def _in_workbook(self, table: str, entry: Entry) -> list[InputFile]:
        """The sheets with the table's columns. An old copy never stands in for the sheet with its name."""
        sheets = [sheet for sheet in self.sheets_of(entry) if len(sheet.grid.numbers)]
        others = {sheet: name for sheet in sheets if (name := read_name(sheet.name).table) and name != table}
        theirs = [one for one, name in others.items() if self._is_named_for(name, one, is_sure=False)]
        sheets = [sheet for sheet in sheets if sheet not in theirs] or sheets
        if not sheets:
            raise empty_file(INPUT_TABLES[table])
        files = {sheet: self._in_sheet(table, entry, sheet, entry.within) for sheet in sheets}
        named = next((sheet for sheet in sheets if read_name(sheet.name) == (table, "")), None)
        headers = {sheet: find_header(file, self.context) for sheet, file in files.items()}
        with_rows = [sheet for sheet in sheets if row_count(files[sheet], headers[sheet])]
        fitting = [sheet for sheet in sheets if headers[sheet].is_whole]
        self.accounted.update(fitting)
        fitting = [sheet for sheet in fitting if sheet in with_rows] or fitting[:1]
        fitting = [sheet for sheet in fitting if sheet.is_visible] or fitting
        if named and named in with_rows and headers[named].is_a_header and not headers[named].is_whole:
            fitting = [named]
        chosen = fitting or [max(sheets, key=lambda sheet: headers[sheet].fit)]
        if len(chosen) > 1:
            chosen = self._among_several(table, {sheet: files[sheet] for sheet in chosen}, named)
        self.accounted.update(chosen)
        for sheet in (sheet for sheet in chosen if not sheet.is_visible):
            message = f"The table is read from the hidden sheet {sheet.name!r}."
            self.warn(table, entry.within, "hidden_sheet", message, "Unhide it, if it is the right one.")
        if len(chosen) > 1:
            return [replace(files[sheet], path=entry.cite(sheet)) for sheet in chosen]
        return [replace(files[chosen[0]], sheet=chosen[0].name if len(sheets) > 1 else "")]

    def _among_several(self, table: str, files: dict[Sheet, InputFile], named: Sheet | None) -> list[Sheet]:
        """Sheets that are each for a day, a month, a unit or a part are read together."""
        message = (
            f"The sheets {', '.join(repr(sheet.name) for sheet in files)} all have this table's columns."
        )
        if named in files:
            remedy = f"Only {named.name!r} is read; move any rows that belong there."
            self.warn(table, files[named].path, "several_sheets", message, remedy)
            return [named]
        parts = [
            sheet
            for sheet in files
            if _is_timed(table) and self._is_a_part(table, read_name(sheet.name).label)
        ]
        if all(file.period or sheet in parts for sheet, file in files.items()):
            current = [sheet for sheet in files if self.month.touches(files[sheet].period or self.month)]
            if current:
                return current
            message = f"By their names, none of the sheets is for {self.month}."
        remedy = (
            f"If each has some of the rows, put them on one sheet. If one is the table, name it {table}, or "
            "name each after its month."
        )
        raise unreadable("several_sheets", message, remedy)
