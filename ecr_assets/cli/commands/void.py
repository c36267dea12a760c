"""`ecr void`."""

from datetime import date
from pathlib import Path

import click

from ecr_assets.cli.options import billing_option, database_options, date_option, month_option


@click.command("void")
@database_options
@month_option
@click.option("--note", metavar="TEXT", required=True, help="Why. It is kept with the void.")
@billing_option("The billing to void, which makes the command safe to repeat. Default: the last that stands.")
@date_option
def command(database: Path, month: str | None, note: str, billing: int | None, day: date | None) -> None:
    """Cancel a month's last billing that stands.

    The billing stays on the month's list, and the void is added after it. What it billed is left to bill
    again. To mend only an address or a reference, use `ecr reissue`.
    """
    from ecr_assets.billing.billings import last_standing, list_billings
    from ecr_assets.billing.recording import void
    from ecr_assets.cli.billed import open_request, print_billing, print_left_to_bill, print_next_steps
    from ecr_assets.warehouse.connections import reading

    if not note.strip():
        raise click.BadParameter("say why the billing is void.", param_hint="--note")
    request = open_request(database, month, note, day)
    outcome, month = void(request, billing), request.month
    canceled, number = outcome.billing.previous_billing, outcome.billing.billing
    if not outcome.is_new:
        click.echo(
            f"Billing {canceled} of {month} was already voided, by billing {number}. Nothing was recorded."
        )
        return
    click.echo(
        f"Billing {canceled} of {month} is void. Billing {number}, dated {outcome.billing.entry_date}, "
        "reverses it."
    )
    with reading(database) as con:
        print_billing(con, outcome.billing)
        print_left_to_bill(con, month)
        if last_standing(list_billings(con, month)) is None:
            click.echo(
                f"{month} is open again. It keeps the rules that it was billed by, and if it is frozen the "
                "root's tables too, until `ecr run --restate`."
            )
    print_next_steps(database, month)
