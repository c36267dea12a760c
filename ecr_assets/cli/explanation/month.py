"""A delivery's month, and the command that explains its dearest hour."""

from collections.abc import Callable, Sequence

import click

from ecr_assets.cli.explanation.text import heading, print_subject, say, spaced, table
from ecr_assets.cli.output import dollars, money, plain
from ecr_assets.cli.quoting import quoted
from ecr_assets.reports.exhibit import ITEM_TITLES
from ecr_assets.reports.explain import MonthExplanation
from ecr_assets.reports.explain.worked import Row
from ecr_assets.reports.headlines import counted
from ecr_assets.reports.standing import month_name


def print_month(told: MonthExplanation, command: Sequence[str]) -> None:
    """`command` is the start of one that reads the same revision."""
    print_subject(told.subject, month_name(told.subject.month))
    for found in told.exceptions:
        say(f"{counted(found['count'], found['severity'])} with the code {found['code']}.")
    if told.hours:
        _print_summary(told)
        if told.costs[-1].sources:
            heading("What the cost is made of")
        _print_parts(told, "Part", "components", spaced)
        _print_parts(told, "Source", "sources", str)
        _print_parts(told, "Cost item", "items", ITEM_TITLES.__getitem__)
        _print_parts(told, "Member", "members", str)
        _print_hours(f"The dearest hours, at {told.costs[-1].basis} rates", told.dearest_hours)
        if told.dearest_hours_per_mwh != told.dearest_hours:
            _print_hours("The dearest for each scheduled MWh", told.dearest_hours_per_mwh)
        name, hour = told.subject.transaction_id, told.dearest_hours[0]["hour"]
        words = ["--hour", hour, "--", name] if name.startswith("-") else [name, "--hour", hour]
        click.echo(f"\nFor the arithmetic of an hour:\n  {plain(' '.join(map(quoted, [*command, *words])))}")
    else:
        say("It has no schedule and no cost in this month.")
    click.echo()
    for costs in told.costs:
        differs = f"NOT the ledger's {money(costs.ledger_usd)}, but " * (not costs.is_tied)
        figure = dollars(costs.statement_usd)
        click.secho(f"At {costs.basis} rates, the statement has {differs}{figure}", bold=True)


def _print_summary(told: MonthExplanation) -> None:
    best = told.costs[-1]
    click.echo()
    say(
        f"In {counted(told.hours, 'hour')}, {told.scheduled_mwh:,.3f} MWh were scheduled and the sources",
        f"gave {told.supplied_mwh:z,.3f}, which cost {dollars(best.statement_usd)} at {best.basis} rates.",
        f"Of that, {dollars(best.redispatch_usd)} is there only because actual output was not optimal."
        * bool(best.redispatch_usd),
    )
    if told.revenue_usd is not None and told.margin_usd is not None:
        say(
            f"The revenue is {dollars(told.revenue_usd)} and the margin {dollars(told.margin_usd)},",
            f"with {counted(told.hours_below_cost, 'hour')} sold below cost.",
            f"The margin leaves out {dollars(told.unpriced_cost_usd)} of cost in hours with no price."
            * bool(told.unpriced_cost_usd),
        )


def _print_parts(told: MonthExplanation, title: str, field: str, named: Callable[[str], str]) -> None:
    """The dearest first."""
    parts: list[dict[str, float]] = [getattr(costs, field) for costs in told.costs]
    keys = sorted({key for part in parts for key in part}, key=lambda key: (-parts[-1].get(key, 0), key))
    if keys:
        table(
            [title, *(f">{costs.basis.capitalize()} $" for costs in told.costs)],
            ([named(key), *(money(part.get(key, 0)) for part in parts)] for key in keys),
            ["Total", *(money(sum(part.values())) for part in parts)],
        )


def _print_hours(title: str, hours: Sequence[Row]) -> None:
    if hours:
        heading(title)
        amounts = ("cost_usd", "cost_usd_per_mwh", "price_usd_per_mwh")
        table(
            ["Hour", ">Scheduled MWh", ">Cost $", ">$/MWh", ">Price"],
            (
                [row["hour"], f"{row['scheduled_mwh']:,.3f}", *(money(row[n]) for n in amounts)]
                for row in hours
            ),
        )
