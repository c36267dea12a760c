"""A delivery's month, and the command that explains its most expensive hour."""

from collections.abc import Callable, Sequence

from ecr_assets.explain import MonthExplanation
from ecr_assets.explain.rows import Row
from ecr_assets.explain.text.blocks import Blocks, Bold, Heading, Table, Verbatim, cents, opening, spaced
from ecr_assets.reports.cents import dollars
from ecr_assets.reports.exhibit import ITEM_TITLES
from ecr_assets.reports.headlines import counted
from ecr_assets.reports.status_labels import month_name

_BREAKDOWNS: dict[str, tuple[str, Callable[[str], str]]] = {
    "Part": ("components", spaced),
    "Source": ("sources", str),
    "Cost item": ("items", ITEM_TITLES.__getitem__),
    "Member": ("members", str),
}
_AMOUNTS = {">Cost $": "cost_usd", ">$/MWh": "cost_usd_per_mwh", ">Price": "price_usd_per_mwh"}


def tell_month(told: MonthExplanation, command_for: Callable[[str], str]) -> Blocks:
    """`command_for` gives the command that explains an hour of the same delivery and revision."""
    yield from opening(told.subject, month_name(told.subject.month))
    for found in told.exceptions:
        yield f"{counted(found['count'], found['severity'])} with the code {found['code']}."
    if told.hours:
        yield from _totals(told)
        if told.costs[-1].sources:
            yield Heading("What the cost is made of")
        for title, (field, named) in _BREAKDOWNS.items():
            parts = {charge.basis: _largest_first(getattr(charge, field), named) for charge in told.costs}
            if any(parts.values()):
                yield Table.by_basis(title, parts, cents)
        in_all, per_mwh = told.most_expensive_hours, told.most_expensive_hours_per_mwh
        yield from _hours(f"The most expensive hours, at {told.costs[-1].basis} rates", in_all)
        if per_mwh and per_mwh != in_all:
            yield from _hours("The most expensive for each scheduled MWh", per_mwh)
        yield from ("", "For the arithmetic of an hour:", Verbatim(command_for(in_all[0]["hour"])))
    else:
        yield "It has no schedule and no cost in this month."
    yield ""
    for charge in told.costs:
        differs = "" if charge.is_tied else f"NOT the ledger's {cents(charge.ledger_usd)}, but "
        yield Bold(f"At {charge.basis} rates, the statement has {differs}{dollars(charge.statement_usd)}")


def _totals(told: MonthExplanation) -> Blocks:
    best = told.costs[-1]
    yield ""
    yield (
        f"In {counted(told.hours, 'hour')}, {told.scheduled_mwh:,.3f} MWh were scheduled and the sources "
        f"gave {told.supplied_mwh:z,.3f}, which cost {dollars(best.statement_usd)} at {best.basis} rates."
    )
    if best.redispatch_usd:
        yield f"Of that, {dollars(best.redispatch_usd)} is there only because actual output was not optimal."
    if told.revenue_usd is not None and told.margin_usd is not None:
        yield (
            f"The revenue is {dollars(told.revenue_usd)} and the margin {dollars(told.margin_usd)}, "
            f"with {counted(told.hours_below_cost, 'hour')} sold below cost."
        )
        if told.unpriced_cost_usd:
            yield f"The margin leaves out {dollars(told.unpriced_cost_usd)} of cost in hours with no price."


def _largest_first(usd: dict[str, float], named: Callable[[str], str]) -> dict[str, float]:
    return {named(key): usd[key] for key in sorted(usd, key=lambda key: (-usd[key], key))}


def _hours(title: str, hours: Sequence[Row]) -> Blocks:
    yield Heading(title)
    yield Table(
        [
            {"Hour": row["hour"], ">Scheduled MWh": f"{row['scheduled_mwh']:,.3f}"}
            | {column: cents(row[name]) for column, name in _AMOUNTS.items()}
            for row in hours
        ]
    )
