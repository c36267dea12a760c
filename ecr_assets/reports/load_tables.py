"""The month's report on the pool's own load: the market, the fuel-clause paper and the two studies."""

from itertools import pairwise

import pandas as pd

from ecr_assets.billing.billings import last_standing, revisions_around
from ecr_assets.display.fields import CLOCK, ITEM_TITLES, MEMBER, PRICE, usd
from ecr_assets.display.frames import list_of_amounts, summed, tabulate
from ecr_assets.display.rounding import round_to_total
from ecr_assets.display.table import Field, Table
from ecr_assets.reports.figures import Figures
from ecr_core.money.cents import rounded

NOT_A_FILING = (
    "This is the support for a fuel-clause filing, and not the filing. 18 CFR 35.14 tests a purchase as a "
    "whole, with its capacity and wheeling charges, which are not here, and each state has rules of its own."
)
_STUDY_NOTE = "It is an estimate, with no tax and no change in which units run, and it changes no bill."
_ADMITTED = ["fuel_151_usd", "oil_151_usd", "purchase_fuel_usd", "includable_usd"]
_POSITION = {
    "output_mwh": ("Output", 1),
    "receipts_mwh": ("Scheduled purchases", 1),
    "deliveries_mwh": ("Less scheduled sales", -1),
    "pumping_mwh": ("Less pumping", -1),
    "load_mwh": ("Less own load", -1),
}
_FUEL_LINES = {
    "own_fuel_usd": ("Own fuel, accounts 151 and 518", 1),
    "purchase_fuel_usd": ("Fuel of purchases", 1),
    "includable_usd": ("Includable cost", 1),
    "sales_usd": ("Less outside sales", -1),
    "pumping_usd": ("Less pumping", -1),
    "market_usd": ("Market's charges", 1),
}


def _signed(frame: pd.DataFrame, lines: dict[str, tuple[str, int]]) -> pd.DataFrame:
    """What is taken away is shown as negative, so that each row adds across."""
    return frame.assign(**{name: sign * frame[name].astype(float) + 0.0 for name, (_, sign) in lines.items()})


def market_hours(figures: Figures) -> Table:
    lines = [Field(name, f"{title}, MWh", "mwh") for name, (title, _) in _POSITION.items()]
    fields = [*CLOCK, *lines, Field("position_mwh", "Position, MWh", "mwh"), PRICE]
    if figures.by_nodes:
        fields.append(Field("day_ahead_mwh", "Day-ahead position, MWh", "mwh"))
        fields.append(Field("day_ahead_part", "Day-ahead part", "percent"))
    note = "The market buys a position above zero, and supplies one below."
    return tabulate("Market hours", fields, _signed(figures.market, _POSITION), note)


def market_balance(figures: Figures) -> Table:
    hourly = market_hours(figures)
    frame = pd.DataFrame(
        [(title, hourly.total_of(name)) for name, (title, _) in _POSITION.items()], columns=["line", "mwh"]
    )
    note = (
        f"In each of the {len(figures.market):,} hours that have a load, the market buys the pool's surplus "
        "or supplies its shortfall. The total is the pool's net sale."
    )
    return tabulate("Market position", [Field("line", "Energy"), Field("mwh", "MWh", "mwh")], frame, note)


def market_trades(figures: Figures) -> Table:
    hours = figures.market.dropna(subset="transaction_id")
    value_usd = hours["position_mwh"] * hours["price_usd_per_mwh"]
    sides = hours.assign(
        side=hours["position_mwh"].gt(0).map({True: "Sold to the market", False: "Bought from the market"}),
        unpriced_mwh=hours["position_mwh"].where(value_usd.isna(), 0),
        value_usd=value_usd,
    ).sort_values("side", ascending=False, kind="stable")
    frame = summed(sides, "side", "transaction_id")
    frame["hours"] = frame["side"].map(sides["side"].value_counts())
    fields = [
        Field("side", "Trade"),
        Field("transaction_id", "Transaction"),
        Field("hours", "Hours", "count"),
        Field("position_mwh", "MWh", "mwh"),
        Field("unpriced_mwh", "MWh with no price", "mwh"),
        usd("value_usd", "At the market's prices"),
    ]
    return tabulate("Market trades", fields, frame).without_zeros("unpriced_mwh")


def fuel_clause(figures: Figures) -> Table:
    fields = [
        MEMBER,
        *(usd(name, title) for name, (title, _) in _FUEL_LINES.items()),
        usd("net_fuel_usd", "Net fuel"),
        Field("retained_mwh", "Retained MWh", "mwh"),
        Field("usd_per_mwh", "$/MWh retained", "rate", ("net_fuel_usd", "retained_mwh")),
    ]
    frame = _signed(figures.fuel_clause, _FUEL_LINES)
    table = tabulate("Fuel clause", fields, frame, NOT_A_FILING)
    return table.without_zeros("purchase_fuel_usd", "includable_usd", "pumping_usd", "market_usd")


def fuel_clause_changes(figures: Figures) -> Table:
    """From each billed paper to the next, and from the last to this one, for each member that moved."""
    states = [
        (f"Billing {each.billing}, {each.entry_date}", figures.billed_fuel.get(billed))
        for each in figures.billings
        if (billed := revisions_around(figures.billings, each)[1])
    ]
    if last := last_standing(figures.billings):
        states.append((f"Since billing {last.billing}", figures.fuel_clause))
    amounts, changes = [*_FUEL_LINES, "net_fuel_usd", "retained_mwh"], []
    for (_, before), (step, after) in pairwise([] if figures.is_superseded else states):
        if before is not None and after is not None:
            old, new = (_signed(paper, _FUEL_LINES).set_index("member")[amounts] for paper in (before, after))
            change = new.sub(old, fill_value=0).round(6) + 0.0
            changes += change[change.any(axis=1)].reset_index().assign(step=step).to_dict("records")
    fields = [
        Field("step", "Change"),
        MEMBER,
        *(usd(name, title) for name, (title, _) in _FUEL_LINES.items()),
        usd("net_fuel_usd", "Net fuel"),
        Field("retained_mwh", "Retained MWh", "mwh"),
    ]
    note = (
        "What the paper gained or lost with each later billing, and since the last. If the month is filed, "
        "carry what came after the filing into a later month."
    )
    frame = pd.DataFrame(changes, columns=[field.name for field in fields])
    table = tabulate("Fuel clause changes", fields, frame, note)
    return table.without_zeros(
        "purchase_fuel_usd", "includable_usd", "pumping_usd", "market_usd", "retained_mwh"
    )


def fuel_rate(figures: Figures) -> str:
    """The pool's net fuel for each MWh of its load, or why that is not known."""
    for pool in figures.fuel_clause_totals.dropna(subset="usd_per_mwh").itertuples():
        return (
            f"Net fuel is ${pool.usd_per_mwh:,.4f} for each MWh of a load of {pool.load_mwh:,.3f} MWh. "
            "That load includes any losses that sales and pumping pay for, and the retained MWh do not."
        )
    lacking = "Some hours have no load" if len(figures.market) else "The month has no native_load table"
    return f"{lacking}, so there is no cost for each MWh of load."


def fuel_clause_tie(figures: Figures) -> Table:
    """From the paper's net to all the cost that is left with the pool's own customers."""
    net_usd, retained = (
        figures.fuel_clause["net_fuel_usd"].sum(),
        figures.retained.filter(list(ITEM_TITLES)).sum(),
    )
    market_usd = figures.fuel_clause["market_usd"].sum()
    left_out = retained.drop(_ADMITTED).rename(ITEM_TITLES)
    lines = {
        "Net fuel": net_usd,
        **({"Less the market's charges, which are no source's cost": -market_usd} if market_usd else {}),
        **{f"{title}, not in the clause": amount for title, amount in left_out.items() if rounded(amount)},
        "Rounding to whole cents": retained[_ADMITTED].sum() + market_usd - net_usd,
    }
    return list_of_amounts("Fuel clause tie", "Left with own customers", lines)


def studies_by_member(figures: Figures) -> Table:
    fields = [MEMBER, usd("purchase_saving_usd", "Purchases saved"), usd("outage_cost_usd", "Outages cost")]
    note = "The two studies stand beside the net fuel. They are not added to it or taken from it."
    return tabulate("Studies by member", fields, figures.fuel_clause, note)


def purchase_savings(figures: Figures) -> Table:
    titles = "Purchase", "MWh kept", "MWh valued", "Avoided", "Paid", "Saving"
    note = (
        "What the running thermal units would have cost in place of each purchase that the pool kept for its "
        f"own load. Only the MWh that they had room to replace are valued. {_STUDY_NOTE}"
    )
    total_usd = figures.fuel_clause["purchase_saving_usd"].sum()
    return _study("What purchases saved", titles, figures.purchase_savings, total_usd, note)


def outage_costs(figures: Figures) -> Table:
    titles = "Unit", "MWh lost", "MWh it would have made", "Substitutes", "Its own cost", "Extra cost"
    note = f"What other sources cost in place of the capacity that was lost. {_STUDY_NOTE}"
    total_usd = figures.fuel_clause["outage_cost_usd"].sum()
    return _study("What outages cost", titles, figures.outage_costs, total_usd, note)


def _study(title: str, titles: tuple[str, ...], rows: pd.DataFrame, total_usd: float, note: str) -> Table:
    subject, whole, valued, others, own, difference = titles
    frame = rows.assign(
        total_usd=round_to_total(rows["total_usd"], total_usd, is_itemized=True),
        own_usd=rows["own_usd"].map(rounded),
    )
    frame["others_usd"] = (frame["own_usd"] + frame["total_usd"]).round(2)
    energy = [
        Field("hours", "Hours", "count"),
        Field("mwh", whole, "mwh"),
        Field("valued_mwh", valued, "mwh"),
    ]
    dollars = [usd("others_usd", others), usd("own_usd", own), usd("total_usd", difference)]
    return tabulate(title, [Field("source_id", subject), *energy, *dollars], frame, note)
