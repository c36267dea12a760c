"""Changes a pool's files as a person or a program would, and reads the result."""

import csv
import io
import zipfile
from dataclasses import dataclass
from pathlib import Path

import openpyxl

from ecr_assets.inputs import MonthRefused, content_hash, open_pool, parse_month, read_month

CASES = Path(__file__).parents[1] / "cases"
_OF_EVERY_SMALL_CASE = ("partial_month", "missing_hours")


@dataclass
class Folder:
    path: Path

    @property
    def month(self):
        return open_pool(self.path).months()[0]

    def file(self, table):
        found = [*self.path.glob(f"*/{table}.*"), *self.path.glob(f"{table}.*")]
        return found[0] if found else self.path / self.month / f"{table}.csv"

    def rows(self, table):
        return list(csv.reader(io.StringIO(self.file(table).read_text("utf-8"))))

    def write(self, table, content, *, delimiter=",", suffix=".csv"):
        """Replaces a table's file with bytes, text or rows."""
        path = self.file(table)
        path.unlink(missing_ok=True)
        path = path.with_suffix(suffix)
        if isinstance(content, list) and suffix == ".xlsx":
            content = workbook(content)
        if isinstance(content, list):
            text = io.StringIO()
            csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(content)
            content = text.getvalue()
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return self

    def replace(self, table, old, new):
        text = self.file(table).read_text("utf-8")
        assert old in text
        return self.write(table, text.replace(old, new))

    def append(self, table, line):
        return self.write(table, f"{self.file(table).read_text('utf-8')}{line}\n")

    def set(self, table, row, **values):
        """Sets cells of the row with that spreadsheet number, adding any column that the file lacks."""
        rows = self.rows(table)
        for column, value in values.items():
            if column not in rows[0]:
                rows = [[*rows[0], column], *([*cells, ""] for cells in rows[1:])]
            rows[row - 1][rows[0].index(column)] = value
        return self.write(table, rows)

    def map(self, table, column, change):
        head, *body = self.rows(table)
        for cells in body:
            cells[head.index(column)] = change(cells[head.index(column)])
        return self.write(table, [head, *body])

    def setting(self, line):
        with (self.path / "pool.toml").open("a") as file:
            file.write(f"{line}\n")
        return self

    def read(self, month=None):
        return read_month(open_pool(self.path), month or self.month)

    def hashes(self):
        """Of the tables as their files give them. The same tables get the same verdict from the rules."""
        parsed = self.parsed()
        assert [str(finding) for finding in parsed.findings if finding.severity == "error"] == []
        return {name: content_hash(name, frame) for name, frame in parsed.frames.items()}

    def parsed(self):
        """The month before the rules on its values, which take most of the time of reading it."""
        return parse_month(open_pool(self.path), self.month)

    def said(self):
        """The findings on the form of the files."""
        return sorted(self.parsed().findings, key=lambda finding: finding.severity)

    def add(self, name, content):
        """Puts a file of text, or a workbook, in the month's folder."""
        path = self.path / self.month / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(content, "utf-8") if isinstance(content, str) else content.save(path)
        return self

    def findings(self):
        try:
            findings = self.read().findings
        except MonthRefused as refusal:
            findings = refusal.findings
        return [finding for finding in findings if finding.code not in _OF_EVERY_SMALL_CASE]

    def errors(self):
        return [finding for finding in self.findings() if finding.severity == "error"]

    def error(self):
        """The one error; more would mean that one fault was reported as several."""
        (error,) = self.errors()
        return error


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    return book


def patch(pool, table, old, new):
    """Edits the sheet's XML, to store what only Excel would."""
    path = pool.file(table)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
    assert old in parts[sheet]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(old, new) if name == sheet else content)
    return pool
