"""`ecr journal`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecr_assets.cli.options import choose_month, month_option, only_once, pool_and_database_options
from ecr_assets.display.text import plain
from ecr_assets.display.words import counted
from ecr_core.money.cents import dollars

if TYPE_CHECKING:
    from ecr_assets.inputs import Pool

_FORMS = {".csv": "csv", ".xlsx": "xlsx"}


@click.command("journal")
@pool_and_database_options
@month_option
@click.option(
    "--billing",
    "number",
    type=click.IntRange(min=1),
    multiple=True,
    callback=only_once,
    metavar="N",
    help="The billing, which may be a void. Default: the month's last.",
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
    number: int | None,
    output: Path | None,
    current_accounts: bool,
) -> None:
    """Write a billing's entries for the general ledger.

    Debits equal credits. A correction has only its difference, and a void the reverse of what it cancels.
    The view `journal` has the entries of every billing.
    """
    from ecr_assets.billing.accounts import ChartOfAccounts
    from ecr_assets.billing.billings import find_billing, list_billings
    from ecr_assets.billing.journal import accounts_used, entries_of
    from ecr_assets.cli import results
    from ecr_assets.warehouse.connections import reading

    if output and output.suffix.lower() not in _FORMS:
        raise click.BadParameter("its name must end in .csv or .xlsx.", param_hint="--output")
    if current_accounts and pool is None:
        raise click.UsageError("--current-accounts needs POOL, whose pool.toml has them.")
    with reading(database) as con:
        month = choose_month(con, month)
        billing = find_billing(list_billings(con, month), month, number, "entries")
        used = accounts_used(con, billing)
        current = ChartOfAccounts.of(pool.settings.accounts).by_purpose() if pool else used
        accounts = current if current_accounts else used
        entries = entries_of(con, billing, accounts)
        if output:
            [(lines, debits)] = entries.aggregate("count(*), coalesce(sum(debit_usd), 0)").fetchall()
            results.save_result(entries, _FORMS[output.suffix.lower()], output.expanduser())
            click.echo(
                f"{plain(output)} has billing {billing.billing} of {month}: {counted(lines, 'line')}, with "
                f"{dollars(debits)} of debits and the same of credits."
            )
        else:
            results.print_result(entries, "csv")
    if changed := [purpose for purpose in used if accounts[purpose] != current[purpose]]:
        click.echo(
            f"Note: these are the accounts that billing {billing.billing} was recorded with. pool.toml "
            f"now has others for {', '.join(sorted(changed))}; add --current-accounts to use them.",
            err=True,
        )
