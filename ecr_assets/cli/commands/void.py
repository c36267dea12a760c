"""`ecr void`."""

from pathlib import Path

import click

from ecr_assets.cli.options import choose_month, database_options, month_option


@click.command("void")
@database_options
@month_option
@click.option("--note", metavar="TEXT", required=True, help="Why. It is kept with the void.")
def command(database: Path, month: str | None, note: str) -> None:
    """Cancel a month's last billing that stands.

    The billing stays on the month's list, and the void is added after it. What it billed is left to bill
    again. With no billing left, the month is open.
    """
    from ecr_assets.billing.billings import last_standing, list_billings
    from ecr_assets.billing.recording import Request, void
    from ecr_assets.cli.billed import print_billing, print_left_to_bill, print_next_steps
    from ecr_assets.warehouse.connections import reading

    if not note.strip():
        raise click.BadParameter("say why the billing is void.", param_hint="--note")
    with reading(database) as con:
        month = choose_month(con, month)
        request = Request.of(con, database, month, note)
    billing = void(request)
    click.echo(
        f"Billing {billing.previous_billing} of {month} is void. Billing {billing.billing} reverses it."
    )
    with reading(database) as con:
        print_billing(con, billing)
        print_left_to_bill(con, month)
        if last_standing(list_billings(con, month)) is None:
            click.echo(
                f"{month} is open again, so its next run takes the root's tables and the newest rules."
            )
    print_next_steps(database, month)
