"""`ecr explain`."""

from collections.abc import Sequence
from pathlib import Path

import click

from ecr_assets.cli.options import db_option, month_option, resolve_database, revision_option
from ecr_assets.display.text import plain
from ecr_assets.operating_system import quoted


@click.command("explain")
@click.argument("words", nargs=-1, metavar="[POOL] DELIVERY")
@db_option
@month_option
@revision_option
@click.option(
    "--hour",
    metavar="HOUR",
    help="A date and an hour ending, as '2025-07-04 14'; the repeated autumn hour is '2025-11-02 2*'.",
)
@click.option("--json", "as_json", is_flag=True, help="Print all of it as JSON, at full precision.")
@click.option("--for-buyer", is_flag=True, help="Print a form that can be sent to the delivery's buyer.")
@click.option("--show-members", is_flag=True, help="With --for-buyer, show each member's part of the cost.")
def command(
    words: Sequence[str],
    db: Path | None,
    month: str | None,
    revision: int | None,
    hour: str | None,
    as_json: bool,
    for_buyer: bool,
    show_members: bool,
) -> None:
    """Show why a delivery cost what it did.

    With --hour, every step from the hour's order to the ledger's figure, for checking with a calculator.
    Without, the delivery's month and its most expensive hours. Pumping is the delivery pumping:UNIT.

    In place of a delivery, name a purchase to see what it saved, or a unit to see what its outages cost.
    """
    from ecr_assets.cli.hour_option import choose_month_and_hour
    from ecr_assets.explain import explain, to_json
    from ecr_assets.explain.text.blocks import print_blocks
    from ecr_assets.explain.text.buyer import tell_buyer
    from ecr_assets.explain.text.outline import tell
    from ecr_assets.stored_month import StoredMonth
    from ecr_assets.warehouse.connections import reading

    if for_buyer and as_json:
        raise click.UsageError("The JSON has other buyers and our costs, so it cannot go with --for-buyer.")
    if len(words) > 2:
        raise click.UsageError('Name one delivery. Quote a name or an hour with a space: "2025-07-04 14".')
    if len(words) < (1 if db else 2):
        raise click.UsageError("Name the pool's folder (or --db FILE) and a delivery.")
    *pool, delivery = words
    with reading(resolve_database(Path(pool[0]) if pool else None, db)) as con:
        month, start = choose_month_and_hour(con, month, revision, hour)
        told = explain(StoredMonth.open(con, month, revision), delivery, start)

    def command_for(hour: str) -> str:
        place = ["--db", db] if db else pool
        earlier = ["--revision", revision] if revision else []
        name = told.subject.transaction_id
        rest = ["--hour", hour, "--", name] if name.startswith("-") else [name, "--hour", hour]
        return " ".join(map(quoted, ["ecr", "explain", *place, *earlier, *rest]))

    if as_json:
        click.echo(to_json(told))
    elif not for_buyer:
        print_blocks(tell(told, command_for))
    elif told.is_tied:
        print_blocks(tell_buyer(told, show_members=show_members))
        for doubt in getattr(told, "doubts", []):
            click.echo(plain(f"Before you send this, note {doubt['code']}: {doubt['message']}"), err=True)
    if not told.is_tied:
        raise click.ClickException("These figures do not tie. Do not bill; `ecr verify` shows what differs.")
