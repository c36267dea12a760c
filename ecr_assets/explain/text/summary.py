"""A delivery's month, and the command that explains its most expensive hour."""

from collections.abc import Callable

from ecr_assets.display.fields import ITEM_TITLES
from ecr_assets.display.table import shown
from ecr_assets.display.words import counted
from ecr_assets.explain.month import MonthExplanation
from ecr_assets.explain.rows import Row
from ecr_assets.explain.text.blocks import (
    Blocks,
    Bold,
    Cells,
    Heading,
    Verbatim,
    by_basis,
    cell_table,
    figure,
    spaced,
)
from ecr_assets.explain.text.framing import doubts, month_opening
from ecr_core.money.cents import dollars, money

_BREAKDOWNS: dict[str, tuple[str, Callable[[str], str]]] = {
    "Part": ("components", spaced),
    "Source": ("sources", str),
    "Cost item": ("items", ITEM_TITLES.__getitem__),
    "Member": ("members", str),
}
_COSTS = {">Cost $": "cost_usd", ">$/MWh": "cost_usd_per_mwh"}


def tell_month(told: MonthExplanation, command_for: Callable[[str], str]) -> Blocks:
    yield from month_opening(told.subject)
    for found in told.exceptions:
        yield f"{counted(found['count'], found['severity'])} with the code {found['code']}."
    if told.hours:
        yield from (*_totals(told), *doubts(told.doubts), *breakdowns(told), *hours(told))
        doubted = [max(doubt["hours"], key=doubt["hours"].get) for doubt in told.doubts]
        hour = doubted[0] if doubted else told.most_expensive_hours[0]["hour"]
        yield from ("", "For the arithmetic of an hour:", Verbatim(command_for(hour)))
    else:
        yield "It has no schedule and no cost in this month."
    yield ""
    for charge in told.costs:
        differs = "" if charge.is_tied else f"NOT the ledger's {money(charge.ledger_usd)}, but "
        yield Bold(f"At {charge.basis} rates, the month's cost is {differs}{dollars(charge.statement_usd)}")


def breakdowns(told: MonthExplanation, *, with_members: bool = True) -> Blocks:
    if told.costs[-1].sources:
        yield Heading("What the cost is made of")
    for title, (field, named) in _BREAKDOWNS.items():
        parts = {charge.basis: _largest_first(getattr(charge, field), named) for charge in told.costs}
        if any(parts.values()) and (with_members or field != "members"):
            yield by_basis(title, parts, money)
    if told.tons:
        yield cell_table([{"Pollutant": name, ">Tons": figure(tons)} for name, tons in told.tons.items()])


def hours(told: MonthExplanation, *, with_price: bool = True) -> Blocks:
    in_all, per_mwh = told.most_expensive_hours, told.most_expensive_hours_per_mwh
    lists = {f"The most expensive hours, at {told.costs[-1].basis} rates": in_all}
    if per_mwh != in_all:
        lists["The most expensive for each scheduled MWh"] = per_mwh
    amounts = _COSTS | {">Price": "price_usd_per_mwh"} if with_price else _COSTS
    for title, listed in lists.items():
        if listed:
            yield from (Heading(title), cell_table([_hour_cells(row, amounts) for row in listed]))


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
    if (terms := told.subject.terms) and terms.is_invoiced and told.due_usd not in (None, best.statement_usd):
        how = "at its price" if terms.billed_at == "price" else "at cost with an adder"
        yield f"It is billed {how}, which comes to {dollars(told.due_usd or 0)}; see --for-buyer."


def _largest_first(usd: dict[str, float], named: Callable[[str], str]) -> dict[str, float]:
    return {named(key): usd[key] for key in sorted(usd, key=lambda key: (-usd[key], key))}


def _hour_cells(row: Row, amounts: dict[str, str]) -> Cells:
    cells = {"Hour": row["hour"], ">Scheduled MWh": f"{row['scheduled_mwh']:,.3f}"}
    return cells | {title: shown(row[name], "usd") for title, name in amounts.items()}
