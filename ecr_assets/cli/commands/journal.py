"""`ecr journal`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecr_assets.cli.options import (
    MONTH,
    billing_option,
    choose_month,
    month_option,
    only_once,
    pool_and_database_options,
)
from ecr_assets.display.text import plain
from ecr_assets.display.words import counted
from ecr_core.money.cents import dollars

if TYPE_CHECKING:
    from ecr_assets.billing.billings import Billing
    from ecr_assets.inputs import Pool

_FORMS = {".csv": "csv", ".xlsx": "xlsx"}


@click.command("journal")
@pool_and_database_options
@month_option
@billing_option("The billing, which may be a void. Default: the month's last.")
@click.option(
    "--period",
    type=MONTH,
    multiple=True,
    callback=only_once,
    help="Every entry that is dated in this month, whichever month it is for.",
)
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write to this .csv or .xlsx file. Default: CSV on standard output.",
)
@click.option("--current-accounts", is_flag=True, help="Use the accounts that pool.toml has now.")
def command(
    database: Path,
    pool: "Pool | None",
    month: str | None,
    billing: int | None,
    period: str | None,
    output: Path | None,
    current_accounts: bool,
) -> None:
    """Write the entries for the general ledger: those of a period, or of one billing.

    Debits equal credits. A correction has only its difference, and a void the reverse of what it cancels. So
    every billing must be posted once, which is what posting each --period does.
    """
    from ecr_assets.billing import journal
    from ecr_assets.billing.accounts import ChartOfAccounts
    from ecr_assets.billing.billings import find_billing, list_billings
    from ecr_assets.cli import results
    from ecr_assets.cli.billed import warn_of_register
    from ecr_assets.warehouse.connections import reading

    if output and output.suffix.lower() not in _FORMS:
        raise click.BadParameter("its name must end in .csv or .xlsx.", param_hint="--output")
    if current_accounts and pool is None:
        raise click.UsageError("--current-accounts needs POOL, whose pool.toml has them.")
    if period and billing:
        raise click.UsageError("Give --period or --billing, not both.")
    warn_of_register(database)
    current = ChartOfAccounts.of(pool.settings.accounts).by_purpose() if pool else {}
    with reading(database) as con:
        if period:
            month = month and choose_month(con, month)
            what, notes = (
                f"the entries dated in {period}",
                _about_period(journal.billings_in(con, month, period)),
            )
        else:
            month = choose_month(con, month)
            billings = list_billings(con, month)
            billing = find_billing(billings, month, billing, "entries").billing
            what, notes = f"billing {billing} of {month}", _about_others(billings, billing)
        entries = journal.entries(con, month, billing, period)
        used = entries.select("purpose, account").distinct().fetchall()
        if current_accounts:
            entries = journal.in_accounts(entries, current)
        elif changed := sorted({name for name, account in used if current.get(name, account) != account}):
            notes.append(
                "Note: these are the accounts that the entries were recorded with. pool.toml now has others "
                f"for {', '.join(changed)}; add --current-accounts to use them."
            )
        if output:
            [(lines, debits)] = entries.aggregate("count(*), coalesce(sum(debit_usd), 0)").fetchall()
            results.save_result(entries, _FORMS[output.suffix.lower()], output.expanduser())
            click.echo(
                f"{plain(output)} has {what}: {counted(lines, 'line')}, with {dollars(debits)} of debits and "
                "the same of credits."
            )
        else:
            results.print_result(entries, "csv")
    for note in notes:
        click.echo(note, err=True)


def _about_period(billings: "list[Billing]") -> list[str]:
    listed = [f"  {each.month}, {_named(each)}" for each in billings]
    return ["The period has these billings:", *listed] if listed else ["No billing is dated in that period."]


def _about_others(billings: "list[Billing]", number: int) -> list[str]:
    others = [f"  {_named(each)}" for each in billings if each.billing != number]
    heading = (
        f"Note: this is only {_named(billings[number - 1])}. Each of the month's other billings must be "
        "posted once too; --period gives all that are dated in a month."
    )
    return [heading, *others] if others else []


def _named(billing: "Billing") -> str:
    return (
        f"billing {billing.billing} ({billing.kind_in_words}, {billing.entry_date}, "
        f"{dollars(billing.amount_usd)})"
    )
