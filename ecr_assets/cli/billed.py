"""Printing what a billing billed, and what is left to bill."""

from collections.abc import Sequence
from pathlib import Path

import click
from duckdb import DuckDBPyConnection

from ecr_assets.cli.output import money, plain, print_table
from ecr_assets.operating_system import quoted
from ecr_assets.warehouse.closing import Billing, last_standing
from ecr_core.money.cents import dollars


def print_billing(con: DuckDBPyConnection, billing: Billing) -> None:
    """A line for each buyer that has an invoice or an amount."""
    rows = con.execute(
        "SELECT invoice, company, sum(before_usd), sum(after_usd), sum(amount_usd) AS usd FROM billing_lines "
        "WHERE month = ? AND billing = ? GROUP BY ALL HAVING invoice IS NOT NULL OR usd <> 0 ORDER BY ALL",
        [billing.month, billing.billing],
    ).fetchall()
    if not rows:
        click.echo("No buyer's amount changes, so there is no invoice. The journal has any cost that moved.")
        return
    print_table(
        ["Invoice", "Buyer", "Billed before $", "Billed in all $", "This billing $"],
        [(invoice or "none (market)", company, *map(money, amounts)) for invoice, company, *amounts in rows],
        total=["Total", "", "", "", money(billing.amount_usd)],
        right={2, 3, 4},
    )


def print_next_steps(database: Path, month: str) -> None:
    where = plain(f"--db {quoted(database)} --month {month}")
    click.echo(f"Write the documents with `ecr report {where}`, and the entries with `ecr journal {where}`.")


def print_market_note(con: DuckDBPyConnection, months: Sequence[str]) -> None:
    """For under a table of what is due, which has the balancing delivery although nobody invoices it."""
    [(usd,)] = con.execute(
        "SELECT sum(due_usd) FROM due_history JOIN (SELECT month, due_revision AS revision FROM months) "
        "USING (month, revision) WHERE list_contains(?, month) AND NOT is_invoiced",
        [list(months)],
    ).fetchall()
    if usd:
        click.echo(
            f"Of what is due, {dollars(usd)} is from the market, which is journaled but gets no invoice."
        )


def print_left_to_bill(con: DuckDBPyConnection, month: str) -> None:
    """For a closed month, each buyer's net change since the last billing that stands."""
    last = last_standing(con, month)
    if last is None:
        return
    since = f"billing {last.billing} (revision {last.revision})"
    rows = con.execute(
        "SELECT company, sum(billed_usd), sum(due_usd), sum(left_usd) FROM amounts_due WHERE month = ? "
        "GROUP BY company HAVING bool_or(left_usd <> 0) ORDER BY company",
        [month],
    ).fetchall()
    if rows:
        click.echo(f"Left to bill in {month} since {since}; `ecr close --correction` bills it:")
        print_table(
            ["Buyer", "Billed $", "Due $", "Left $"],
            [
                (company, money(billed), money(due), money(left, signed=True))
                for company, billed, due, left in rows
            ],
            total=["Net change", "", "", money(sum(row[3] for row in rows), signed=True)],
            right={1, 2, 3},
        )
    elif con.execute("FROM billing_corrections WHERE month = ?", [month]).fetchall():
        click.echo(
            f"No buyer's amount for {month} has changed since {since}, but members' costs have: see "
            "billing_corrections. `ecr close --correction` records that for the journal."
        )
    elif con.execute("FROM months WHERE month = ? AND due_revision <> revision", [month]).fetchall():
        click.echo(f"Nothing is left to bill in {month} while it lacks the actual rates of {since}.")
    else:
        click.echo(f"Nothing is left to bill in {month} since {since}.")
