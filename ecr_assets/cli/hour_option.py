"""The month and the hour that a command is about, where --hour settles the month."""

from datetime import datetime

import click
from duckdb import DuckDBPyConnection

from ecr_assets.cli.options import choose_month
from ecr_assets.clock import parse_hour
from ecr_assets.errors import UserError
from ecr_assets.warehouse.revisions import find_revision, list_months


def choose_month_and_hour(
    con: DuckDBPyConnection, month: str | None, revision: int | None, hour: str | None
) -> tuple[str, datetime | None]:
    """The month, and the start in UTC of the hour as it was written on that month's clock."""
    if hour is None:
        return choose_month(con, month), None
    months, written = list_months(con), hour.strip()[:7]
    if written not in months and months:
        _parse(hour, find_revision(con, months[0]).timezone)  # what is no hour at all is told so first
    if month not in (None, written):
        raise click.UsageError(f"The hour {hour!r} is not in {month}.")
    month = choose_month(con, written)
    return month, _parse(hour, find_revision(con, month, revision).timezone)


def _parse(hour: str, timezone: str) -> datetime:
    try:
        return parse_hour(hour, timezone)
    except UserError as error:
        raise click.BadParameter(str(error), param_hint="--hour") from error
