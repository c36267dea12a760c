"""`ecr sql`."""

import os
import sys
from pathlib import Path

import click

from ecr_assets.cli.options import db_option, resolve_database
from ecr_assets.errors import UserError

_FILE_FORMATS = ("csv", "json", "parquet", "xlsx")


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
    from ecr_assets.warehouse.damage import is_damage
    from ecr_assets.warehouse.read_only import ONLY_READS, run_read_only
    from ecr_assets.warehouse.sqltext import read_sql

    database, query = _database_and_query(words, db)
    form = _choose_format(form, output)
    with reading(database, with_comments=True) as con:
        try:
            result = run_read_only(con, read_sql("cli/contents") if query is None else query)
            if result is None:
                click.echo("The query ran, and gave no table.", err=True)
            elif output:
                results.save_result(result, form, output)
                click.echo(f"Wrote {output}", err=True)
            else:
                results.print_result(result, form)
        except duckdb.Error as error:
            if is_damage(error):
                raise
            is_write = "read-only" in str(error) or "has been locked" in str(error)
            raise UserError(f"{error}\n{ONLY_READS}" if is_write else str(error)) from error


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


def _choose_format(form: str | None, output: Path | None) -> str:
    if output is None:
        if form in ("parquet", "xlsx"):
            raise click.UsageError(f"The format {form} needs a file: add --output FILE.")
        return form or "table"
    form = form or output.suffix.lower().removeprefix(".")
    if form not in _FILE_FORMATS:
        raise click.UsageError("End --output with .xlsx, .csv, .json or .parquet, or give one as --format.")
    return form
