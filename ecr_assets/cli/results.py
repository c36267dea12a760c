"""The result of a user's query, as a table or a file. DuckDB spells each value, so none loses a digit."""

import json
import re
import sys
from pathlib import Path
from typing import TextIO

import click
from duckdb import DuckDBPyRelation

from ecr_assets.display.csv import write_csv
from ecr_assets.display.relations import (
    FLOATS,
    NUMBERS,
    as_table,
    fields_of,
    relation_to_xlsx,
    rows_of,
    types_of,
)
from ecr_assets.display.table import Table
from ecr_assets.display.text import print_table
from ecr_assets.errors import UserError
from ecr_assets.files import drafting
from ecr_assets.inputs.pool import table_named
from ecr_assets.inputs.settings import MONTH_PATTERN

MOST_TABLE_ROWS = 1000

_NESTED = {"list", "array", "struct", "map"}


def print_result(result: DuckDBPyRelation, form: str) -> None:
    """`form` is table, csv or json."""
    if form == "table":
        _print_for_people(result)
    else:
        _write_text(result, form, sys.stdout)


def save_result(result: DuckDBPyRelation, form: str, output: Path) -> None:
    """`form` is csv, json, parquet or xlsx. A query that fails partway leaves an earlier file as it was."""
    if output.exists() and not output.is_file():  # such as /dev/stdout
        _write(result, form, output)
        return
    target = output.resolve()
    _check_target(target)
    with drafting(target) as draft:
        _write(result, form, draft)


def _print_for_people(result: DuckDBPyRelation) -> None:
    """Floats go to six decimals, and a long result is cut short and says so."""
    spelled = [
        f"(round(#{n}::DOUBLE, 6) + 0)::VARCHAR" if kind in FLOATS else f"#{n}::VARCHAR"
        for n, kind in enumerate(types_of(result), 1)
    ]
    rows = result.select(", ".join(spelled)).limit(MOST_TABLE_ROWS + 1).fetchall()
    print_table(Table(fields_of(result), rows[:MOST_TABLE_ROWS]))
    if len(rows) > MOST_TABLE_ROWS:
        click.echo(f"Only the first {MOST_TABLE_ROWS:,} rows are shown. --format csv gives them all.")


def _check_target(target: Path) -> None:
    if not target.parent.is_dir():
        raise UserError(f"There is no folder {target.parent} to write {target.name} in.")
    start = b""
    if target.exists():
        with target.open("rb") as file:
            start = file.read(12)
    if target.suffix.lower() in (".duckdb", ".wal") or start.endswith(b"DUCK"):
        raise click.UsageError(f"{target} would take the place of a database. Name another file.")
    if start and _is_input(target):
        raise click.UsageError(f"{target} would take the place of one of the pool's files. Name another.")


def _is_input(path: Path) -> bool:
    """A file of a pool that is named after a table, or any that is in a month's folder."""
    for pool in (folder for folder in path.parents[:3] if (folder / "pool.toml").exists()):
        first = path.relative_to(pool).parts[0]
        return first == "pool.toml" or bool(
            table_named(Path(first).stem) or re.fullmatch(MONTH_PATTERN, first)
        )
    return False


def _write(result: DuckDBPyRelation, form: str, path: Path) -> None:
    if form == "parquet":
        result.write_parquet(str(path))
    elif form == "xlsx":
        path.write_bytes(relation_to_xlsx(result))
    else:
        # Excel reads a CSV file as UTF-8 only if it starts with the mark.
        with path.open("w", encoding="utf-8-sig" if form == "csv" else "utf-8", newline="") as stream:
            _write_text(result, form, stream)


def _write_text(result: DuckDBPyRelation, form: str, stream: TextIO) -> None:
    if form == "csv":
        write_csv(as_table(result), stream)
    else:
        _write_json(result, stream)


def _write_json(result: DuckDBPyRelation, stream: TextIO) -> None:
    """An array with an object for each row. A repeated column name gets a number, as in `total_usd_2`."""
    names: list[str] = []
    for column in result.columns:
        name, repeat = column, 1
        while name in names:
            repeat += 1
            name = f"{column}_{repeat}"
        names.append(name)
    keys, separator = [json.dumps(name) for name in names], "\n"
    stream.write("[")
    for row in rows_of(result, [_json_sql(f"#{n}", kind) for n, kind in enumerate(types_of(result), 1)]):
        members = (f"{key}: {text or 'null'}" for key, text in zip(keys, row, strict=True))
        stream.write(f"{separator}{{{', '.join(members)}}}")
        separator = ",\n"
    stream.write("\n]\n")


def _json_sql(column: str, kind: str) -> str:
    if kind in FLOATS:
        return f"CASE WHEN isfinite({column}) THEN {column}::VARCHAR END"
    if kind in NUMBERS or kind == "boolean":
        return (
            f"regexp_replace({column}::VARCHAR, '^(-?)\\.', '\\10.')"  # JSON wants a digit before the point
        )
    return f"to_json({column if kind in _NESTED else f'{column}::VARCHAR'})::VARCHAR"
