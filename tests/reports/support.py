"""Reading pages, workbooks and printed tables as a person would."""

import csv
import re
import zipfile
from decimal import Decimal
from html.parser import HTMLParser
from pathlib import Path

import openpyxl

from ecr_assets.reports.figures import Figures
from ecr_assets.reports.month_report import month_page
from ecr_assets.stored_month import StoredMonth
from ecr_assets.warehouse.connections import reading
from tests.warehouse.support import stack_site

HOUR = "2024-01-15 14"
NAMES = {
    "A": "=1+1",
    "B": "</script><b>x",
    "Company A": "a/b",
    "Company B": "..",
    "Cedar": "<b>",
    "Birch": '<r>&amp;"{{ 7*7 }}</r>',
    "East": "@SUM(1)",
    "West": "<img src=x>",
}
POOL_NAME = "</style></title><b>'"


def renamed_site(folder, names):
    site = stack_site(folder)
    for path in site.pool.rglob("*.csv"):
        rows = list(csv.reader(path.read_text().splitlines()))
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([names.get(cell, cell) for cell in row] for row in rows)
    (site.pool / "pool.toml").write_text(f'name = "{POOL_NAME}"\ntimezone = "America/New_York"\n')
    return site


def write(site, folder, *arguments):
    """The files of `ecr report`, by their names without the month."""
    done = site.ecr("report", "--out", folder, *arguments)
    assert done.exit_code == 0, done.output
    return {path.name.removeprefix(f"{site.month}-"): path for path in map(Path, done.stdout.splitlines())}


def report_page(site, revision=None):
    """The month's page alone, with no data for its charts."""
    with reading(site.database) as con:
        return Page(month_page(Figures.read(StoredMonth.open(con, site.month, revision)), {"deliveries": []}))


def statement_page(site, folder, buyer):
    [path] = (
        path for name, path in write(site, folder, "--buyer", buyer).items() if re.match("stat.*html", name)
    )
    return Page(path)


def number(text):
    return Decimal(re.sub("[,$%]", "", text).replace("−", "-") or 0)


def set_terms(site, **terms):
    """Each delivery's `billed_at,adder_percent,adder_usd_per_mwh`, in the pool of `stack_site`."""
    header = "transaction,direction,company,state,type,billed_at,adder_percent,adder_usd_per_mwh"
    rows = [f"{name},delivery,Company {name},PA,short_term,{terms.get(name, ',,')}" for name in "AB"]
    site.file("transactions").write_text("\n".join([header, *rows, ""]))


def priced(site):
    """A sells at 30 $/MWh, for $1,500, and B at 20, for $2,000."""
    site.edit("mho_schedules", "sequence", "sequence,price_usd_per_mwh")
    site.edit("mho_schedules", "A,50,2", "A,50,2,30")
    site.edit("mho_schedules", "B,100,1", "B,100,1,20")
    return site


def bill(site, *arguments):
    site.run()
    done = site.ecr("close", *arguments)
    assert done.exit_code == 0, done.output


def everything_in(path):
    """All the text in a page or a workbook, whether or not it shows."""
    if path.suffix == ".html":
        return path.read_text(encoding="utf-8")
    with zipfile.ZipFile(path) as book:
        return b"".join(map(book.read, book.namelist())).decode()


class Page(HTMLParser):
    """A page's text, its tags, and its tables by label, each a list of rows by column title."""

    def __init__(self, path_or_text):
        super().__init__()
        self.text, self.tags, self._cells, self._open = "", [], {}, None
        self.feed(path_or_text if isinstance(path_or_text, str) else everything_in(path_or_text))
        self.tables = {
            label: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
            for label, rows in self._cells.items()
        }

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        if tag == "a":
            return
        self._open = tag
        if tag == "table":
            self._rows = self._cells[dict(attributes)["aria-label"]] = []
        elif tag == "tr":
            self._rows.append([])
        elif tag in ("td", "th"):
            self._rows[-1].append("")

    def handle_endtag(self, tag):
        self._open = None

    def handle_data(self, data):
        if self._open not in ("script", "style"):
            self.text += data
        if self._open in ("td", "th"):
            self._rows[-1][-1] += data.replace("\xa0", " ")

    def column(self, table, title):
        """By each row's first cell."""
        return {next(iter(row.values())): row[title] for row in self.tables[table]}


def sheet_rows(path, name):
    """A sheet's rows below its header, by column title."""
    header, *rows = openpyxl.load_workbook(path)[name].iter_rows(min_row=5, values_only=True)
    return [dict(zip(header, row, strict=True)) for row in rows]


def cells_of(path):
    book = openpyxl.load_workbook(path)
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]
