"""The data dictionary, from the column declarations: `python docs/dictionary.py` writes it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from ecr_assets.pipeline.hours import STORED_WORKINGS
from ecr_assets.samples.starter import file_columns
from ecr_assets.warehouse.catalog import PUBLISHED
from ecr_assets.warehouse.sqltext import SQL_TYPES
from ecr_core.money.statements import CENTS
from ecr_core.tables.declaration import Column
from ecr_core.tables.inputs import INPUT_TABLES

_SHARED_BY = 4  # tables; such a column is described once
_OPENING = """\
# Data dictionary

Generated from the column declarations by `python docs/dictionary.py`.

## Input files

[Files](files.md) says where they go and how they may be written. A column that is not required may be blank
or absent.
"""
_DATABASE = """\
## The database

[Tables](tables.md) says how these join. Each input table is also there, as `input_<table>` and
`stored_<table>`, with `hour_start_utc` for its hours. `workings` is not in the database: it is the Parquet
files of the asset `hour_reconstruction`.

### Shared columns

Dollars are DOUBLE, or DECIMAL(18, 2) in a table that says that they are in cents.
"""


def dictionary() -> str:
    return "\n".join([_OPENING, *_files(), _DATABASE, *_database()])


def _files() -> Iterator[str]:
    for table in INPUT_TABLES.values():
        yield f"### `{table.name}`\n\n{table.meaning}{'' if table.required else ' The file is optional.'}\n"
        rows = [
            (f"`{c.name}`", c.kind, "yes" if c.required else "", _meaning(c)) for c in file_columns(table)
        ]
        yield grid(("Column", "Type", "Required", "Meaning"), rows)


def _database() -> Iterator[str]:
    tables = [t for t in (*PUBLISHED, STORED_WORKINGS) if not t.name.startswith(("input_", "stored_"))]
    uses = Counter(_described(column) for table in tables for column in table.columns)
    shared = {row[0]: row for row, count in reversed(uses.most_common()) if count >= _SHARED_BY}
    heading = ("Column", "Type", "Meaning")
    yield grid(heading, sorted(shared.values()))
    for table in tables:
        rows = [_described(column) for column in table.columns]
        common = [row for row in rows if shared.get(row[0]) == row]
        key = f" One row for each {', '.join(f'`{name}`' for name in table.key)}." if table.key else ""
        yield f"### `{table.name}`\n\n{table.meaning}{key}\n"
        if common:
            cents = " Its dollars are in cents." if CENTS[-1] in table.columns else ""
            yield f"Shared columns: {', '.join(name for name, _, _ in common)}.{cents}\n"
        if own := [row for row in rows if row not in common]:
            yield grid(heading, own)


def _described(column: Column) -> tuple[str, str, str]:
    is_shared_amount = column.name in (item.name for item in CENTS)
    return f"`{column.name}`", "dollars" if is_shared_amount else SQL_TYPES[column.kind], _meaning(column)


def _meaning(column: Column) -> str:
    parts = [column.meaning]
    if column.choices:
        parts.append(f"One of {', '.join(f'`{choice}`' for choice in column.choices)}.")
    if column.default is not None and not column.required:
        default = ("no", "yes")[column.default] if isinstance(column.default, bool) else column.default
        parts.append(f"Blank: {default}.")
    return " ".join(parts)


def grid(heading: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [heading, ("---",) * len(heading), *rows])


if __name__ == "__main__":
    Path(__file__).with_name("data-dictionary.md").write_text(dictionary(), encoding="utf-8", newline="\n")
