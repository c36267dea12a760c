"""The month's report on settling by nodes: the tie to the statement, who bears it, and units' margins."""

import pandas as pd

from ecr_assets.display.fields import MEMBER, usd
from ecr_assets.display.frames import list_of_amounts, summed, tabulate
from ecr_assets.display.rounding import round_to_total
from ecr_assets.display.table import Field, Table
from ecr_assets.stored_month import StoredMonth
from ecr_core.money.cents import rounded
from ecr_core.tables.market_inputs import ENERGY

_KINDS = {
    "unit": "Units",
    "receipt": "Scheduled purchases",
    "delivery": "Scheduled sales",
    "pumping": "Pumping",
    "load": "Own load",
}
_SIGNS = "A charge to the pool is positive, and a credit negative."
_CHARGE = Field("charge", "Charge")
_SPLIT = [
    usd("statement_usd", "Statement"),
    usd("sales_usd", "Outside sales"),
    usd("load_usd", "Own load"),
    usd("fuel_clause_usd", "In the fuel clause"),
]


def settlement_tables(stored: StoredMonth) -> dict[str, Table]:
    """By name; none unless the month is settled by nodes."""
    if "real_time_prices" not in stored.revision.hashes:
        return {}
    resources, charges = stored.query("reports/market_resources"), stored.query("reports/market_charges")
    resources["total_usd"] = round_to_total(resources["total_usd"])
    resources["day_ahead_usd"] = round_to_total(resources["day_ahead_usd"])
    resources["real_time_usd"] = (resources["total_usd"] - resources["day_ahead_usd"]).round(2)
    ours_usd, by_member = rounded(resources["total_usd"].sum()), stored.query("reports/market_members")
    by_kind = summed(resources.assign(kind=resources["kind"].map(_KINDS)), "kind")
    return {
        "by_kind": _settlement("Settlement by nodes", [Field("kind", "Resources")], by_kind),
        "tie": _tie(charges, ours_usd),
        "charges": _charges(charges),
        "own_load": _own_load(charges, ours_usd, stored.query("reports/market_causes")),
        "members": tabulate(
            "Market charges by member",
            [MEMBER, *_SPLIT],
            summed(by_member, "member"),
            "Members bear both parts by their load ratios.",
        ).without_zeros("fuel_clause_usd"),
        "units": _units(stored.query("reports/unit_margins"), stored.revision.basis),
        "by_resource": _settlement(
            "Settlement by resource", [Field("resource", "Resource"), Field("node", "Node")], resources
        ),
        "fuel_clause": _in_the_fuel_clause(by_member),
    }


def _settlement(title: str, subject: list[Field], rows: pd.DataFrame) -> Table:
    fields = [
        *subject,
        Field("mwh", "Actual MWh", "mwh"),
        Field("award_mwh", "Awarded MWh", "mwh"),
        usd("day_ahead_usd", "Day-ahead"),
        usd("real_time_usd", "Real time"),
        usd("total_usd", "Total"),
    ]
    note = (
        "Each resource's award is settled at its node's day-ahead price, and its deviation at the real-time "
        f"price. {_SIGNS} Energy that the pool supplied is negative too."
    )
    return tabulate(title, fields, rows, note)


def _tie(charges: pd.DataFrame, ours_usd: float) -> Table:
    energy, others = charges.iloc[0], charges.iloc[1:]
    lines = {"Our settlement by nodes": ours_usd}
    if energy["is_on_statement"]:
        lines["The statement's lines for energy, less ours"] = energy["statement_usd"] - ours_usd
    if len(others):
        lines["Its other charges and credits"] = others["statement_usd"].sum()
    if energy["is_on_statement"]:
        note = "The total is that of the market's statement."
    elif len(others):
        note = "The statement has no line for energy, so our settlement stands in for it."
    else:
        note = "The month has no market_statement yet, so our settlement stands in for it."
    return list_of_amounts("Tie to the statement", "From our settlement to the statement", lines, note)


def _charges(charges: pd.DataFrame) -> Table:
    note = (
        "Of energy, outside sales are credited with the revenue of the sale to the market. A shared charge "
        "goes by that sale's MWh against the load's, or by its share of the unit that the charge names. No "
        "contract bears any part."
    )
    table = tabulate(
        "Who bears the statement", [_CHARGE, Field("borne_by", "Borne by"), *_SPLIT], charges, note
    )
    return table.without_zeros("fuel_clause_usd")


def _own_load(charges: pd.DataFrame, ours_usd: float, causes: pd.DataFrame) -> Table:
    energy, others = charges.iloc[0], charges.iloc[1:]
    bought_usd, undone_usd = (rounded(causes[name].item()) for name in ("bought_usd", "undone_usd"))
    lines = {
        "Energy bought from the market, at the load's node": bought_usd,
        "Congestion and losses: other nodes' prices against the load's": (
            ours_usd - energy["sales_usd"] - bought_usd - undone_usd
        ),
        "Day-ahead positions undone in real time": undone_usd,
    }
    if energy["is_on_statement"]:
        lines["The statement's lines for energy, less ours"] = energy["statement_usd"] - ours_usd
    lines |= {f"Its part of {row.charge}": row.load_usd for row in others.itertuples() if row.load_usd}
    note = "Whatever the hour's sale does not earn stays with the pool's own load, gains and losses alike."
    return list_of_amounts("What own load bears", "Own load bears", lines, note)


def _units(units: pd.DataFrame, basis: str) -> Table:
    fields = [
        Field("unit", "Unit"),
        Field("node", "Node"),
        Field("mwh", "MWh", "mwh"),
        usd("revenue_usd", "Revenue"),
        usd("cost_usd", "Variable cost"),
        usd("margin_usd", "Margin"),
        Field("hours_run", "Hours run", "count"),
        Field("hours_below_cost", "Hours below cost", "count"),
        usd("below_cost_usd", "Margin in those hours"),
    ]
    note = (
        f"What the market paid at each unit's node, against its whole variable cost at {basis} rates: "
        "heat from zero and start-ups, with no tax. Make-whole credits are not in the revenue."
    )
    if units["cost_usd"].hasnans:
        note += " A unit with no cost data has no margin, so the totals do not add across."
    return tabulate("Units against the market", fields, units, note)


def _in_the_fuel_clause(by_member: pd.DataFrame) -> Table:
    marked = by_member.dropna(subset="fuel_clause_usd")
    parts = marked.pivot(index="charge", columns="member", values="fuel_clause_usd").loc[
        marked["charge"].unique()
    ]
    names = {member: f"member_{number}_usd" for number, member in enumerate(parts)}
    frame = parts.rename(columns=names).assign(total_usd=parts.sum(axis=1).round(2)).reset_index()
    note = (
        f"Own load's part of each charge that is marked in_fuel_clause. From {ENERGY}, the purchase from the "
        "market is taken away, since it is already among the purchases."
    )
    fields = [_CHARGE, *(usd(name, str(member)) for member, name in names.items()), usd("total_usd", "Total")]
    return tabulate("Market in the fuel clause", fields, frame, note)
