"""`ecr diff`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecr_assets.cli.options import all_rows_option, choose_month, database_options, json_option, month_option
from ecr_assets.display.table import Kind, Table
from ecr_assets.display.text import print_table

if TYPE_CHECKING:
    from ecr_assets.warehouse.revisions import Revision


@click.command("diff")
@database_options
@month_option
@click.option(
    "--revision",
    "numbers",
    type=click.IntRange(min=1),
    multiple=True,
    metavar="N",
    help="Twice: from the first to the second. Once: from it to the latest. Default: the last two.",
)
@all_rows_option
@json_option
def command(database: Path, month: str | None, numbers: Sequence[int], show_all: bool, as_json: bool) -> None:
    """Show what changed between two revisions: inputs and rules, then costs, then what each buyer owes."""
    from ecr_assets.billing.billings import list_billings
    from ecr_assets.billing.differences import compare_revisions
    from ecr_assets.cli.billed import print_left_to_bill
    from ecr_assets.cli.differences import ROWS_SHOWN, print_differences, print_json
    from ecr_assets.warehouse.connections import reading
    from ecr_assets.warehouse.revisions import find_revision

    if len(numbers) > 2:
        raise click.UsageError("Give --revision at most twice.")
    with reading(database) as con:
        month = choose_month(con, month)
        latest = find_revision(con, month).revision
        if not numbers or tuple(numbers) == (latest,):
            numbers = [max(latest - 1, 1)]
        old, new = (find_revision(con, month, number) for number in [*numbers, latest][:2])
        differences = compare_revisions(con, old, new, None if show_all or as_json else ROWS_SHOWN)
        if as_json:
            print_json(differences, **{"month": month, "from": old, "to": new})
        elif latest == 1:
            click.echo(f"{month} has only revision 1, so there is nothing to compare.")
        else:
            standing = [billing for billing in list_billings(con, month) if billing.stands]
            _print_revisions(old, new, {billing.revision: billing.kind for billing in standing})
            print_differences(differences, new.timezone)
            if standing:
                click.echo()
                print_left_to_bill(con, month)


def _print_revisions(old: "Revision", new: "Revision", billed: dict[int, str]) -> None:
    click.echo(f"{old.month}, from revision {old.revision} to revision {new.revision}\n")
    marks = {"close": " (closed)", "correction": " (billed)"}
    columns: dict[str, Kind] = {
        "Revision": "text",
        "Made (UTC)": "time",
        "Status": "text",
        "Method": "text",
        "Edition": "number",
        "Solver": "text",
        "ECR": "text",
        "Hours": "number",
        "Errors": "number",
        "Regulation $": "usd",
    }
    rows = []
    for each in (old, new):
        name = f"{each.revision}{marks.get(billed.get(each.revision, ''), '')}"
        how = each.status, each.method, each.edition, each.solver, each.product_version
        rows.append([name, each.created_at_utc, *how, each.hours, each.errors, each.regulation_usd])
    print_table(Table.of(columns, rows))
