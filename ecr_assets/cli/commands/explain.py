"""`ecr explain`."""

from collections.abc import Sequence
from pathlib import Path

import click

from ecr_assets.cli.options import db_option, month_option, resolve_database, revision_option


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
def command(
    words: Sequence[str],
    db: Path | None,
    month: str | None,
    revision: int | None,
    hour: str | None,
    as_json: bool,
) -> None:
    """Show why a delivery cost what it did.

    With --hour, every step from the hour's order to the ledger's figure, for checking with a calculator.
    Without, the delivery's month and its dearest hours. Pumping is the delivery pumping:UNIT.
    """
    from ecr_assets.cli.explanation.hour import print_hour
    from ecr_assets.cli.explanation.month import print_month
    from ecr_assets.cli.hour_option import choose_month_and_hour
    from ecr_assets.reports.books import Books
    from ecr_assets.reports.explain import HourExplanation, explain_hour, explain_month, to_json
    from ecr_assets.warehouse.connections import reading

    if len(words) > 2:
        raise click.UsageError('Name one delivery. Quote a name or an hour with a space: "2025-07-04 14".')
    if len(words) < (1 if db else 2):
        raise click.UsageError("Name the pool's folder (or --db FILE) and a delivery.")
    *pool, delivery = words
    with reading(resolve_database(Path(pool[0]) if pool else None, db)) as con:
        month, start = choose_month_and_hour(con, month, revision, hour)
        books = Books.open(con, month, revision)
        told = explain_month(books, delivery) if start is None else explain_hour(books, delivery, start)

    if as_json:
        click.echo(to_json(told))
    elif isinstance(told, HourExplanation):
        print_hour(told)
    else:
        place = ["--db", str(db)] if db else pool
        print_month(told, ["ecr", "explain", *place, *(["--revision", str(revision)] if revision else [])])
    if not told.is_tied:
        raise click.ClickException("These figures do not tie. Do not bill; `ecr verify` shows what differs.")
