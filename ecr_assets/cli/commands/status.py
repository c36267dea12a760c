"""`ecr status`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ecr_assets.cli.options import choose_months, months_option, pool_and_database_options
from ecr_assets.cli.output import counted, money, plain, print_table

if TYPE_CHECKING:
    from ecr_assets.inputs import Pool
    from ecr_assets.warehouse.closing import Billing

_MONTHS = """
SELECT
    month, is_partial, hours, basis, method, revision, warnings, errors, last_billing,
    coalesce(sum(billed_usd), 0) AS billed_usd, coalesce(sum(left_usd), 0) AS left_usd
FROM months LEFT JOIN amounts_due USING (month)
WHERE list_contains(?, month)
GROUP BY ALL
ORDER BY month
"""


@click.command("status")
@pool_and_database_options
@months_option
def command(database: Path, pool: "Pool | None", months: tuple[str, ...]) -> None:
    """Show where each month stands: what is billed and what is left, and whether it is behind its files.

    With --month, it also lists the month's billings.
    """
    from ecr_assets.cli.billed import print_left_to_bill, print_market_note
    from ecr_assets.warehouse.closing import list_billings
    from ecr_assets.warehouse.connections import reading
    from ecr_assets.warehouse.sqltext import read_sql
    from ecr_assets.watch.behind import behind

    with reading(database) as con:
        chosen = choose_months(con, months)
        result = con.execute(_MONTHS, [chosen])
        names = [column[0] for column in result.description]
        rows = [dict(zip(names, row, strict=True)) for row in result.fetchall()]
        _print_months(rows)
        print_market_note(con, chosen)
        for (month,) in con.execute(read_sql("warehouse/unsettled_months"), [chosen]).fetchall():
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


def _print_months(rows: list[dict[str, Any]]) -> None:
    lines = [
        (
            row["month"],
            f"partial ({counted(row['hours'], 'hour')})" if row["is_partial"] else "whole",
            *(row[name] for name in ("basis", "method", "revision", "warnings", "errors")),
            f"closed, billing {row['last_billing']}" if row["last_billing"] else "open",
            money(row["billed_usd"]),
            money(row["left_usd"]),
        )
        for row in rows
    ]
    totals = [money(sum(row[name] for row in rows)) for name in ("billed_usd", "left_usd")]
    headers = ["Month", "Hours", "Basis", "Method", "Revision", "Warnings", "Errors", "State"]
    print_table(
        [*headers, "Billed $", "Left to bill $"],
        lines,
        total=["Total", *[""] * (len(headers) - 1), *totals] if len(rows) > 1 else None,
    )


def _print_billings(month: str, billings: "list[Billing]") -> None:
    if not billings:
        return
    rows = [
        (
            each.billing,
            f"void of {each.previous_billing}" if each.kind == "void" else each.kind,
            f"voided by {each.voided_by}" if each.voided_by else "stands" if each.stands else "",
            each.revision,
            each.basis,
            f"{each.recorded_at_utc:%Y-%m-%d %H:%M}",
            each.user_name,
            money(each.amount_usd),
            each.note,
        )
        for each in billings
    ]
    click.echo(f"\nThe billings of {month}:")
    headers = ["Billing", "Kind", "State", "Revision", "Basis", "Recorded (UTC)", "User", "Amount $", "Note"]
    print_table(headers, rows, right={0, 3, 7})
