"""The arguments that several commands share. Nothing heavy is imported until a command runs."""

import functools
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ecr_assets.errors import UserError
from ecr_assets.warehouse.paths import default_database

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


class _Month(click.ParamType[str]):
    name = "YYYY-MM"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if not re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", value):
            self.fail(f"{value!r} is not a month. Write it as 2025-07.", param, ctx)
        return str(value)


class _Day(click.ParamType[date]):
    name = "YYYY-MM-DD"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        try:
            return datetime.strptime(value, "%Y-%m-%d").date()
        except ValueError:
            self.fail(f"{value!r} is not a date. Write it as 2025-08-05.", param, ctx)


MONTH = _Month()

db_option = click.option(
    "--db", type=click.Path(dir_okay=False, path_type=Path), help="The database. Default: POOL/ecr.duckdb."
)


def only_once(ctx: click.Context, param: click.Parameter, values: Sequence[Any]) -> Any:
    """The callback of an option with `multiple=True` that takes one value. Click would keep only the last."""
    if len(set(values)) > 1:
        given = " and ".join(map(str, dict.fromkeys(values)))
        raise click.BadParameter(
            f"it takes one at a time, and was given {given}. Nothing was done.", ctx, param
        )
    return values[0] if values else None


month_option = click.option(
    "--month", type=MONTH, multiple=True, callback=only_once, help="The month. Needed if there are several."
)
months_option = click.option(
    "--month", "months", type=MONTH, multiple=True, help="A month; may be repeated. Default: all."
)
revision_option = click.option(
    "--revision",
    type=click.IntRange(min=1),
    multiple=True,
    callback=only_once,
    metavar="N",
    help="The revision. Default: the latest.",
)
date_option = click.option(
    "--date",
    "day",
    type=_Day(),
    multiple=True,
    callback=only_once,
    help="The date of its invoices and entries. Default: today, on the pool's clock.",
)
all_rows_option = click.option(
    "--all", "show_all", is_flag=True, help="List every changed row, not the first few."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print all of it as JSON.")
_pool_argument = click.argument("pool", required=False, type=click.Path(path_type=Path))


def billing_option(help: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return click.option(
        "--billing", type=click.IntRange(min=1), multiple=True, callback=only_once, metavar="N", help=help
    )


def resolve_database(pool: Path | None, db: Path | None) -> Path:
    """The database named by --db, or else the pool's own. A file given in place of POOL is the database."""
    if db is not None:
        return db.expanduser()
    if pool is None:
        raise click.UsageError("Name the pool's folder, or the database with --db FILE.")
    return pool if pool.is_file() else default_database(pool)


def database_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds an optional POOL and --db, and gives the command the one argument `database`."""

    @functools.wraps(command)
    def with_database(pool: Path | None, db: Path | None, **others: Any) -> Any:
        return command(database=resolve_database(pool, db), **others)

    return _pool_argument(db_option(with_database))


def pool_and_database_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """As `database_options`, and also `pool`: the one named, or else the one around the database, or None."""

    @functools.wraps(command)
    def with_both(pool: Path | None, db: Path | None, **others: Any) -> Any:
        from ecr_assets.inputs import open_pool

        database = resolve_database(pool, db)
        if pool and db and not pool.is_file():
            return command(database=database, pool=open_pool(pool), **others)
        is_in_pool = any(database.parent.glob("[Pp]ool.toml"))
        return command(database=database, pool=open_pool(database.parent) if is_in_pool else None, **others)

    return _pool_argument(db_option(with_both))


def choose_month(con: "DuckDBPyConnection", month: str | None) -> str:
    """The month asked for, which must be published, or else the only one."""
    from ecr_assets.warehouse.revisions import list_months

    months = list_months(con)
    if not months:
        raise UserError("The database has no months yet. Cost one with `ecr run`.")
    if month is None and len(months) > 1:
        raise click.UsageError(f"Choose a month with --month. The database has {', '.join(months)}.")
    if month is not None and month not in months:
        raise UserError(f"The database has no month {month}. It has {', '.join(months)}.")
    return month or months[0]


def choose_months(con: "DuckDBPyConnection", months: Sequence[str]) -> list[str]:
    """The months asked for, in order, or else all of them."""
    from ecr_assets.warehouse.revisions import list_months

    return [choose_month(con, month) for month in sorted(set(months)) or list_months(con)] or [
        choose_month(con, None)
    ]
