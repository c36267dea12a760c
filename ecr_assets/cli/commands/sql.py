"""`ecr sql`."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecr_assets.cli.options import db_option, resolve_database
from ecr_assets.errors import UserError

if TYPE_CHECKING:
    from duckdb import DuckDBPyRelation

_FILE_FORMATS = ("csv", "json", "parquet")


@click.command("sql")
@click.argument("words", nargs=-1, metavar="[POOL] [QUERY]")
@db_option
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", *_FILE_FORMATS], case_sensitive=False),
    help="Default: a table, or what the ending of --output says.",
)
@click.option("--output", "-o", type=click.Path(dir_okay=False, path_type=Path), help="Write to this file.")
def command(words: tuple[str, ...], db: Path | None, form: str | None, output: Path | None) -> None:
    """Run a read-only query on the database.

    With no QUERY, list the tables and views. A QUERY of - is read from standard input.

    \b
    ecr sql pool "SELECT * FROM statements_by_buyer"
    ecr sql --db ecr.duckdb "SELECT * FROM allocations" --output ledger.parquet
    """
    import duckdb

    from ecr_assets.cli import results
    from ecr_assets.warehouse.connections import reading
    from ecr_assets.warehouse.sqltext import read_sql

    database, query = _database_and_query(words, db)
    form = _choose_format(form, output, database)
    with reading(database) as con:
        try:
            result = con.sql(read_sql("contents") if query is None else query)
            if result is None:
                click.echo("The query ran, and gave no table.", err=True)
            elif output:
                _write_file(result, form, output)
            elif form == "table":
                results.print_result(result)
            else:
                (results.write_csv if form == "csv" else results.write_json)(result, sys.stdout)
        except duckdb.Error as error:
            hint = "\n`ecr sql` only reads. Add your own tables and views with a DuckDB client."
            raise UserError(f"{error}{hint if 'read-only' in str(error) else ''}") from error


def _database_and_query(words: tuple[str, ...], db: Path | None) -> tuple[Path, str | None]:
    if len(words) > 2:
        raise click.UsageError("Put the query in quotes, as one argument.")
    # os.path.exists, unlike Path's, answers no for a query that is too long to be a file's name.
    has_pool = len(words) == 2 or (bool(words) and os.path.exists(words[0]))  # noqa: PTH110
    query = words[-1] if len(words) > has_pool else None
    database = resolve_database(Path(words[0]) if has_pool else None, db)
    if query == "-":
        try:
            query = sys.stdin.buffer.read().decode("utf-8-sig")
        except UnicodeDecodeError as error:
            raise UserError("The query on standard input is not UTF-8 text. Save it as UTF-8.") from error
    if query is not None and not query.strip():
        raise click.UsageError("The query is empty.")
    return database, query


def _choose_format(form: str | None, output: Path | None, database: Path) -> str:
    if output is None:
        if form == "parquet":
            raise click.UsageError("Parquet needs a file: add --output FILE.")
        return form or "table"
    if output.resolve() == database.resolve() or output.suffix.lower() in (".duckdb", ".wal"):
        raise click.UsageError(f"--output {output} would take the place of a database. Name another file.")
    if not output.parent.is_dir():
        raise UserError(f"There is no folder {output.parent} to write {output.name} in.")
    form = form or output.suffix.lower().removeprefix(".")
    if form not in _FILE_FORMATS:
        raise click.UsageError("End --output with .csv, .json or .parquet, or give one of those as --format.")
    return form


def _write_file(result: "DuckDBPyRelation", form: str, output: Path) -> None:
    """A query that fails part of the way leaves an earlier file as it was."""
    from ecr_assets.cli.results import write_csv, write_json

    is_device = output.exists() and not output.is_file()
    target = output if is_device else output.resolve()
    draft = target if is_device else target.with_name(f".{target.name}.{os.getpid()}.draft")
    try:
        if form == "parquet":
            result.write_parquet(str(draft))
        else:
            # Excel reads a CSV file as UTF-8 only if it starts with the mark.
            with draft.open("w", encoding="utf-8-sig" if form == "csv" else "utf-8", newline="") as stream:
                (write_csv if form == "csv" else write_json)(result, stream)
        if not is_device:
            draft.replace(target)
    finally:
        if not is_device:
            draft.unlink(missing_ok=True)
    click.echo(f"Wrote {output}", err=True)
