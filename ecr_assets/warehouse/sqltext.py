"""SQL text: quoting, declared columns, and the queries kept in each package's `sql/`."""

import re
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path
from string import Template

from ecr_core.tables.declaration import Column, Kind

SQL_TYPES: dict[Kind, str] = {
    "text": "VARCHAR",
    "number": "DOUBLE",
    "integer": "BIGINT",
    "flag": "BOOLEAN",
    "hour": "TIMESTAMP",
    "date": "DATE",
    "cents": "DECIMAL(18, 2)",
}


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str | Path) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def column_list(columns: Iterable[Column], pattern: str = "{name}") -> str:
    """`pattern` once for each column, with its quoted `{name}` and its `{type}`, between commas."""
    return ", ".join(pattern.format(name=identifier(c.name), type=SQL_TYPES[c.kind]) for c in columns)


def read_sql(name: str, /, **fragments: str) -> str:
    """The query `billing/hours` is the file `billing/sql/hours.sql`, and so for any package.

    In it, `${billing/left}` stands for that other query, and `${name}` for one of the `fragments`. Those are
    our SQL, never values.
    """
    package, _, file = name.partition("/")
    text = files("ecr_assets").joinpath(package, "sql", f"{file}.sql").read_text(encoding="utf-8")
    text = re.sub(r"\$\{(\w+/\w+)\}", lambda other: read_sql(other[1]), text)
    return Template(text).safe_substitute(fragments)
