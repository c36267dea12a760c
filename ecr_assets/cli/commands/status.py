"""`ecr status`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ecr_assets.cli.options import choose_months, months_option, pool_and_database_options
from ecr_assets.display.table import Kind, Table
from ecr_assets.display.text import plain, print_table
from ecr_assets.display.words import counted

if TYPE_CHECKING:
    from ecr_assets.billing.billings import Billing
    from ecr_assets.inputs import Pool

_MONTH_COLUMNS: dict[str, Kind] = {
    **dict.fromkeys(["Month", "Hours", "Basis", "Method"], "text"),
    **dict.fromkeys(["Revision", "Warnings", "Errors"], "number"),
    "State": "text",
    **dict.fromkeys(["Billed $", "Left to bill $", "Market, left to book $"], "usd"),
}
_BILLING_COLUMNS: dict[str, Kind] = {
    "Billing": "number",
    "Kind": "text",
    "State": "text",
    "Revision": "number",
    "Basis": "text",
    "Date": "date",
    "Recorded (UTC)": "time",
    "User": "text",
    "Amount $": "usd",
    "Note": "text",
}


@click.command("status")
@pool_and_database_options
@months_option
def command(database: Path, pool: "Pool | None", months: tuple[str, ...]) -> None:
    """Show where each month stands: what is billed and what is left, and whether it is behind its files.

    With --month, it also lists the month's billings.
    """
    from ecr_assets.billing.billings import list_billings
    from ecr_assets.billing.left import months_with_something_left
    from ecr_assets.cli.billed import print_left_to_bill, print_market_note, warn_of_register
    from ecr_assets.warehouse.connections import reading
    from ecr_assets.warehouse.sqltext import read_sql
    from ecr_assets.watch.behind import behind

    warn_of_register(database)
    with reading(database) as con:
        chosen = choose_months(con, months)
        _print_months(con.execute(read_sql("cli/status"), [chosen]).fetchall())
        print_market_note(con, chosen)
        for month in months_with_something_left(con, chosen):
            click.echo()
            print_left_to_bill(con, month)
        for month in chosen if months else ():
            _print_billings(month, list_billings(con, month))
    late = {month: why for month, why in behind(database, pool).items() if month in months or not months}
    if late:
        click.echo("\nBehind:")
    for month, why in late.items():
        click.echo(f"  {month}: {plain(why)}")
    if pool is None:
        click.echo("\nThe pool's files were not found, so they were not compared. Name POOL for that.")


def _print_months(months: list[tuple[Any, ...]]) -> None:
    rows: list[list[Any]] = []
    for month, is_partial, hours, *facts, last_billing, billed, to_bill, to_book in months:
        extent = f"partial ({counted(hours, 'hour')})" if is_partial else "whole"
        state = f"closed, billing {last_billing}" if last_billing else "open"
        rows.append([month, extent, *facts, state, billed, to_bill, to_book])
    total = [
        sum(row[n] for row in rows) if kind == "usd" else None
        for n, kind in enumerate(_MONTH_COLUMNS.values())
    ]
    table = Table.of(_MONTH_COLUMNS, rows, ["Total", *total[1:]] if len(rows) > 1 else None)
    print_table(table.without_zeros("Market, left to book $"))


def _print_billings(month: str, billings: "list[Billing]") -> None:
    if not billings:
        return
    rows = [
        (
            each.billing,
            each.kind_in_words,
            f"voided by {each.voided_by}" if each.voided_by else "stands" if each.stands else "",
            each.revision,
            each.basis,
            each.entry_date,
            each.recorded_at_utc,
            each.user_name,
            each.amount_usd,
            each.note,
        )
        for each in billings
    ]
    click.echo(f"\nThe billings of {month}:")
    print_table(Table.of(_BILLING_COLUMNS, rows))
