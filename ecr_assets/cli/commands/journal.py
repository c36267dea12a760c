"""`ecr journal`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecr_assets.cli.options import choose_month, month_option, only_once, pool_and_database_options
from ecr_assets.cli.output import counted, plain
from ecr_assets.errors import UserError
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
    from ecr_assets.cli import results
    from ecr_assets.warehouse.closing import list_billings
    from ecr_assets.warehouse.connections import reading
    from ecr_assets.warehouse.journal import Accounts

    if output and output.suffix.lower() not in _FORMS:
        raise click.BadParameter("its name must end in .csv or .xlsx.", param_hint="--output")
    if current_accounts and pool is None:
        raise click.UsageError("--current-accounts needs POOL, whose pool.toml has them.")
    with reading(database) as con:
        month = choose_month(con, month)
        count = len(list_billings(con, month))
        if not count:
            raise UserError(f"{month} has not been billed, so it has no entries. Use `ecr close` first.")
        if number and number > count:
            raise UserError(f"{month} has no billing {number}. Its last is {count}.")
        number = number or count
        chosen, key = "FROM journal WHERE month = $1 AND billing = $2", [month, number]
        used = dict(con.execute(f"SELECT DISTINCT purpose, account {chosen}", key).fetchall())
        current = Accounts.of(pool.settings.accounts).by_purpose() if pool else used
        accounts = current if current_accounts else used
        [(lines, debits)] = con.execute(
            f"SELECT count(*), coalesce(sum(debit_usd), 0) {chosen}", key
        ).fetchall()
        entries = con.sql(
            "SELECT * REPLACE (($3::VARCHAR[])[list_position($4::VARCHAR[], purpose)] AS account) "
            f"{chosen} ORDER BY line",
            params=[*key, list(accounts.values()), list(accounts)],
        )
        if output:
            results.write_file(entries, _FORMS[output.suffix.lower()], output.expanduser())
            click.echo(
                f"{plain(output)} has billing {number} of {month}: {counted(lines, 'line')}, with "
                f"{dollars(debits)} of debits and the same of credits."
            )
        else:
            results.write_csv(entries, sys.stdout)
    if changed := [purpose for purpose in used if accounts[purpose] != current[purpose]]:
        click.echo(
            f"Note: these are the accounts that billing {number} was recorded with. pool.toml now has "
            f"others for {', '.join(sorted(changed))}; add --current-accounts to use them.",
            err=True,
        )
