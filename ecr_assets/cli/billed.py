"""Printing what a billing billed, and what is left."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import click
from duckdb import DuckDBPyConnection

from ecr_assets.billing import register
from ecr_assets.billing.billings import Billing, buyer_totals, list_billings
from ecr_assets.billing.left import Left, due_from_market
from ecr_assets.billing.requests import Request
from ecr_assets.cli.options import choose_month
from ecr_assets.display.table import Kind, Table
from ecr_assets.display.text import plain, print_table
from ecr_assets.operating_system import quoted
from ecr_assets.warehouse.connections import reading
from ecr_core.money.cents import dollars

_BILLED: dict[str, Kind] = {
    "Invoice": "text",
    "Buyer": "text",
    "Billed before $": "usd",
    "Billed in all $": "usd",
    "This billing $": "usd",
}
_SETTLED: dict[str, Kind] = {"Member": "text", "Cost $": "usd", "Margin $": "usd", "Owed to it $": "usd"}
_LEFT: dict[str, Kind] = {"Buyer": "text", "Billed $": "usd", "Due $": "usd", "Left $": "usd_change"}


def open_request(database: Path, month: str | None, note: str | None, day: date | None = None) -> Request:
    """The register is asked first, since a database that lost its billings may have lost the month too."""
    register.require_agreement(database)
    with reading(database) as con:
        month = choose_month(con, month)
        return Request(database, month, list_billings(con, month), note, day)


def print_billing(con: DuckDBPyConnection, billing: Billing) -> None:
    none = "none (by hand)" if billing.is_by_hand else "none (market)"
    rows = [buyer._replace(invoice=buyer.invoice or none) for buyer in buyer_totals(con, billing)]
    if rows:
        print_table(Table.of(_BILLED, rows, total=["Total", None, None, None, billing.amount_usd]))
    else:
        click.echo("No buyer's amount changes, so there is no invoice. The journal has any cost that moved.")
    settled = con.execute(
        "SELECT member, cost_usd, margin_usd, owed_usd FROM member_settlements WHERE month = ? AND billing "
        "= ? AND (cost_usd <> 0 OR margin_usd <> 0) ORDER BY member",
        [billing.month, billing.billing],
    ).fetchall()
    if settled:
        click.echo()
        print_table(Table.of(_SETTLED, settled))


def warn_of_register(database: Path, *, may_create: bool = False) -> None:
    """Brings the register up to date, and says so if the database has lost billings."""
    if warning := register.keep_up(database, may_create=may_create):
        click.echo(plain(warning), err=True)


def print_next_steps(database: Path, month: str) -> None:
    where = plain(f"--db {quoted(database)} --month {month}")
    click.echo(f"Write the documents with `ecr report {where}`, and the entries with `ecr journal {where}`.")


def print_market_note(con: DuckDBPyConnection, months: Sequence[str]) -> None:
    """For under a table of what is due, which has the market's sale although nobody invoices it."""
    if usd := due_from_market(con, months):
        click.echo(
            f"Of what is due, {dollars(usd)} is from the market, which is journaled but gets no invoice."
        )


def print_left_to_bill(con: DuckDBPyConnection, month: str) -> None:
    """For a closed month, each buyer's net change since the last billing that stands."""
    left = Left.read(con, month)
    if left is None:
        return
    since = f"billing {left.since.billing} (revision {left.since.revision})"
    if left.buyers:
        click.echo(f"Left to bill in {month} since {since}; `ecr close --correction` bills it:")
        net_usd = sum(buyer.to_bill_usd for buyer in left.buyers)
        print_table(Table.of(_LEFT, left.buyers, total=["Net change", None, None, net_usd]))
        if left.since.is_of_first_release:
            click.echo(
                "ECR's first release closed this month, and kept no corrections. If you have billed this one "
                "yourself, do not bill it twice: record it with `ecr close --correction --by-hand`."
            )
    elif left.to_book_usd:
        click.echo(f"No buyer's amount for {month} has changed since {since}.")
    elif left.have_members_moved:
        click.echo(
            f"No buyer's amount for {month} has changed since {since}, but members' costs or load "
            "ratios have. `ecr close --correction` records that for the journal and their settlements."
        )
    elif left.lacks_billed_actuals:
        click.echo(f"Nothing is left to bill in {month} while it lacks the actual rates of {since}.")
    else:
        click.echo(f"Nothing is left to bill in {month} since {since}.")
    if left.to_book_usd:
        click.echo(
            f"The market's sale has {dollars(left.to_book_usd)} left to book. `ecr close --correction` "
            "puts it in the journal, and on no invoice."
        )
