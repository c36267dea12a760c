"""The form that can be sent to the buyer. It is built from the few sections that are safe, and no others.

It has nothing of any other delivery: no names, no order, and in a group not even the step's levels, from
which their schedules would follow. At cost it has no price, and at price no cost.
"""

from dataclasses import replace

from ecr_assets.billing.terms import Terms
from ecr_assets.display.words import counted
from ecr_assets.errors import UserError
from ecr_assets.explain import Explanation
from ecr_assets.explain.hour import HourExplanation
from ecr_assets.explain.month import MonthExplanation
from ecr_assets.explain.text import energy, money, rates, summary
from ecr_assets.explain.text.blocks import Blocks, Bold, Heading, cell_table, figure, given
from ecr_assets.explain.text.framing import hour_opening, month_opening, numbered
from ecr_core.money.cents import dollars, rounded
from ecr_core.money.dues import adders_usd

_ABOUT_COST = ("Estimated", "Adjustment withheld", "Actuals missing")
_PARTS = {
    "direct": "Direct is the energy of sources that are assigned to the delivery, costed from zero.",
    "startup": "Startup is its share of starting those units.",
    "incremental": "Incremental is the energy that the pool's other sources would not have supplied.",
    "minimum_credit": "Minimum credit is for oil that a unit would have needed at a lower output.",
    "spinning": "Spinning is for units kept on line for it, less a credit for energy that it did not take.",
}
_ROUNDED_ONCE = "The month's amount is the sum of its hours, rounded once to the cent."


def tell_buyer(told: Explanation, *, show_members: bool = False) -> Blocks:
    name, terms = told.subject.transaction_id, told.subject.terms
    if terms is None or not terms.is_invoiced or not isinstance(told, HourExplanation | MonthExplanation):
        raise UserError(f"{name!r} is not a sale that a buyer is invoiced for. Leave out --for-buyer.")
    subject = told.subject
    if terms.billed_at == "price":
        subject = replace(subject, notices=[n for n in subject.notices if not n.startswith(_ABOUT_COST)])
    if isinstance(told, HourExplanation):
        told = replace(told, subject=subject, costs=told.costs[-1:])
        return _hour_at_price(told) if terms.billed_at == "price" else _hour(told, terms, show_members)
    told = replace(told, subject=subject, costs=told.costs[-1:])
    return _month_at_price(told) if terms.billed_at == "price" else _month(told, terms, show_members)


def _hour(told: HourExplanation, terms: Terms, show_members: bool) -> Blocks:
    [charge] = told.costs
    mwh = told.place.scheduled_mwh
    is_alone = sum(place.step == told.place.step for place in told.order) == 1
    yield from hour_opening(told.subject, told.hour, told.hour_start_utc)
    yield ""
    yield (
        f"{given(mwh, 4)} MWh were scheduled. They are billed at cost, which is what "
        "the pool would not have spent in this hour without them."
    )
    if not is_alone:
        yield "They were costed together with other energy, and each quantity below is this delivery's share."
    yield from numbered(
        ("Energy and heat", energy.moves(told) if is_alone else iter(())),
        ("Dollars", money.lines(told, with_shares=is_alone)),
        ("Tons and allowances", rates.emissions(told)),
        ("Members' shares", money.members(told) if show_members else iter(())),
        (
            "The hour's amount",
            _amount(terms, charge.ledger_usd, charge.redispatch_usd, mwh),
        ),
    )
    yield from ("", _ROUNDED_ONCE)


def _month(told: MonthExplanation, terms: Terms, show_members: bool) -> Blocks:
    [charge] = told.costs
    yield from month_opening(told.subject)
    yield ""
    yield (
        f"{told.scheduled_mwh:,.3f} MWh were scheduled, and {counted(told.hours, 'hour')} had a schedule or "
        "a cost. They are billed at cost, which is what the pool would not have spent without them."
    )
    yield from summary.breakdowns(told, with_members=show_members)
    if parts := [_PARTS[part] for part in charge.components]:
        yield from ("", " ".join(parts))
    yield from summary.hours(told, with_price=False)
    yield Heading("The amount")
    yield from _amount(terms, charge.ledger_usd, charge.redispatch_usd, told.scheduled_mwh)
    yield from ("", Bold(f"At {charge.basis} rates, the month's amount is {dollars(told.due_usd or 0)}"))


def _amount(terms: Terms, cost_usd: float, redispatch_usd: float, mwh: float) -> Blocks:
    if rounded(redispatch_usd):
        yield (
            f"Of the cost, {dollars(redispatch_usd)} is redispatch: the cost of the difference between the "
            "units' actual output and their cheapest dispatch, which this method charges to the sale."
        )
    amounts = {"Cost": cost_usd}
    on_cost, on_energy = adders_usd(cost_usd, mwh, terms.adder_percent, terms.adder_usd_per_mwh)
    if terms.adder_percent:
        amounts[f"Adder, {given(terms.adder_percent)}% of the cost"] = on_cost
    if terms.adder_usd_per_mwh:
        title = f"Adder, {given(mwh, 4)} MWh × {given(terms.adder_usd_per_mwh)} $/MWh"
        amounts[title] = on_energy
    rows = [{"": title, ">$": figure(usd)} for title, usd in amounts.items()]
    yield cell_table(rows, {"": "Amount", ">$": figure(sum(amounts.values()))})


def _hour_at_price(told: HourExplanation) -> Blocks:
    mwh, price = told.place.scheduled_mwh, told.place.price_usd_per_mwh or 0.0
    yield from hour_opening(told.subject, told.hour, told.hour_start_utc)
    yield from ("", f"The delivery is billed at its scheduled price. {_ROUNDED_ONCE}", "")
    yield Bold(f"{given(mwh, 6)} MWh × {given(price)} $/MWh = ${figure(mwh * price)}")


def _month_at_price(told: MonthExplanation) -> Blocks:
    yield from month_opening(told.subject)
    yield from ("", f"The delivery is billed at its scheduled price. {_ROUNDED_ONCE}")
    days = [(row["date"], row["scheduled_mwh"], row["price_usd_per_mwh"]) for row in told.revenue_by_day]
    if days:
        rows = [
            {"Date": date, ">MWh": figure(mwh), ">× $/MWh": given(price), ">= $": figure(mwh * price)}
            for date, mwh, price in days
        ]
        usd = sum(mwh * price for _, mwh, price in days)
        yield cell_table(rows, {"Date": "Total", ">MWh": figure(told.scheduled_mwh), ">= $": figure(usd)})
    yield from ("", Bold(f"The month's amount is {dollars(told.due_usd or 0)}"))
