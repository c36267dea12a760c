"""Printing a month's exceptions in a few lines."""

import click
import pandas as pd

from ecr_assets.billing.changes import LOST_ROWS, LOST_TABLE, UNDATED_ACTUALS
from ecr_assets.billing.freezing import HELD_BACK
from ecr_assets.clock import format_hour
from ecr_assets.display.text import plain
from ecr_assets.display.words import counted
from ecr_assets.warehouse.billing_notices import ACTUALS_MISSING, RESTATED
from ecr_core.money.cents import dollars

_ALWAYS_SHOWN = (ACTUALS_MISSING, RESTATED, HELD_BACK, LOST_TABLE, LOST_ROWS, UNDATED_ACTUALS)
_SHOWN_IN_FULL = 8


def print_exceptions(exceptions: pd.DataFrame, timezone: str, where_all_are: str) -> None:
    """Errors first, then what bears on a billing, then doubts by their dollars, then other warnings."""
    counts = exceptions["severity"].value_counts().sort_index()
    listed = ", ".join(counted(count, str(severity)) for severity, count in counts.items())
    click.echo(f"Exceptions: {listed or 'none'}")
    rows = exceptions.sort_values(["hour_start_utc", "message"])
    is_error, is_billing = rows["severity"] == "error", rows["code"].isin(_ALWAYS_SHOWN)
    is_doubt = rows["at_stake_usd"].notna() & ~is_error & ~is_billing
    is_cut = _print_kinds(rows[is_error], timezone)
    for code, message in rows.loc[is_billing, ["code", "message"]].itertuples(index=False):
        click.echo(f"  warning {code}: {plain(message)}")
    is_cut |= _print_doubts(rows[is_doubt])
    is_cut |= _print_kinds(rows[~(is_error | is_billing | is_doubt)], timezone)
    if is_cut:
        click.echo(f"  {where_all_are}")


def _print_kinds(rows: pd.DataFrame, timezone: str) -> bool:
    """A line for each code, the most frequent first. True if any exception was left out."""
    kinds = sorted((kind for _, kind in rows.groupby("code")), key=len, reverse=True)[:_SHOWN_IN_FULL]
    for kind in kinds:
        first = kind.iloc[0]
        where = [f"{len(kind):,} times, first"] if len(kind) > 1 else []
        if pd.notna(first["hour_start_utc"]):
            where.append(f"in hour {format_hour(first['hour_start_utc'], timezone)}")
        place = f" ({' '.join(where)})" if where else ""
        click.echo(f"  {first['severity']} {first['code']}{place}: {plain(first['message'])}")
    return len(rows) > len(kinds)


def _print_doubts(rows: pd.DataFrame) -> bool:
    """A line for each, so that every delivery concerned is named. True if any message was left out."""
    ranked = rows.sort_values("at_stake_usd", ascending=False, kind="stable").to_dict("records")
    for place, doubt in enumerate(ranked):
        names = [name for name in (doubt["transaction_id"], doubt["source_id"]) if pd.notna(name)]
        subject = f"{names[0]}, " if names else ""
        heading = f"  warning {doubt['code']} ({subject}{dollars(doubt['at_stake_usd'])} at stake)"
        click.echo(plain(f"{heading}: {doubt['message']}" if place < _SHOWN_IN_FULL else heading))
    return len(ranked) > _SHOWN_IN_FULL
